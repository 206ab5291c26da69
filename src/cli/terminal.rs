//! Standard error: the log, and a progress line when it is a terminal.
//!
//! The progress line is erased before anything else is printed. Standard output may reach the same
//! terminal a little later, through a pipe, so the line then stays away for a while.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use log::{Level, LevelFilter};
use parking_lot::Mutex;

/// How long the reader of a pipe is given to pass on what it has read.
const PIPE_DELAY: Duration = Duration::from_millis(400);
const ERASE_LINE: &str = "\r\x1b[K";
/// A line that wrapped could not be erased whole.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

static HAS_TERMINAL: LazyLock<bool> = LazyLock::new(|| {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
});
static PROGRESS: Mutex<ProgressLine> =
    Mutex::new(ProgressLine { is_shown: false, has_ended: false, printing: 0, hidden_until: None });

struct ProgressLine {
    is_shown: bool,
    has_ended: bool,
    /// The threads that are printing something else. They may block, so they do not hold the lock.
    printing: usize,
    hidden_until: Option<Instant>,
}

impl ProgressLine {
    fn erase(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
    }
}

pub fn start_logging(level: LevelFilter) {
    env_logger::Builder::new()
        .filter_level(level)
        .target(env_logger::Target::Pipe(Box::new(LogStream)))
        .format(|out, record| match record.level() {
            Level::Error => writeln!(out, "error: {}", record.args()),
            Level::Warn => writeln!(out, "warning: {}", record.args()),
            _ => writeln!(out, "{}", record.args()),
        })
        .init();
}

struct LogStream;

impl Write for LogStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        without_progress(Duration::ZERO, || io::stderr().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether a progress line would be seen, and `-q` has not refused it.
pub fn wants_progress() -> bool {
    log::log_enabled!(Level::Warn) && *HAS_TERMINAL
}

pub fn show_progress(message: &str) {
    let text = format!("{ERASE_LINE}{WRAP_OFF}{message}{WRAP_ON}");
    let mut line = PROGRESS.lock();
    if !line.has_ended && line.printing == 0 && line.hidden_until.is_none_or(|until| until <= Instant::now())
    {
        line.is_shown = true;
        _ = io::stderr().write_all(text.as_bytes());
    }
}

/// Removes the progress line for good.
pub fn end_progress() {
    let mut line = PROGRESS.lock();
    line.has_ended = true;
    line.erase();
}

/// Runs `print`, which writes to standard output, with the progress line out of the way.
pub fn print_to_stdout<T>(print: impl FnOnce() -> T) -> T {
    static IS_FILE: LazyLock<bool> =
        LazyLock::new(|| std::fs::metadata("/dev/stdout").is_ok_and(|metadata| metadata.is_file()));
    static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
    if *IS_FILE {
        return print();
    }
    without_progress(if *IS_TERMINAL { Duration::ZERO } else { PIPE_DELAY }, print)
}

/// Keeps the progress line away while `print` runs, and for `delay` after it.
fn without_progress<T>(delay: Duration, print: impl FnOnce() -> T) -> T {
    if !wants_progress() {
        return print();
    }
    {
        let mut line = PROGRESS.lock();
        line.printing += 1;
        line.erase();
    }
    let result = print();
    let mut line = PROGRESS.lock();
    line.printing -= 1;
    line.hidden_until = line.hidden_until.max(Some(Instant::now() + delay));
    result
}
