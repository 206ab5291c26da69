//! Standard error: the log, and a progress line when it is a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressStyle};
use log::{Level, LevelFilter};

static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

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
        above_progress(&io::stderr(), || io::stderr().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether a progress line would be seen, and `-q` has not refused it.
pub fn wants_progress() -> bool {
    log::log_enabled!(Level::Warn) && io::stderr().is_terminal()
}

pub fn show_progress(message: String) {
    let line = PROGRESS.get_or_init(|| {
        let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
        ProgressBar::new_spinner().with_style(style)
    });
    if !line.is_finished() {
        line.set_message(message);
        line.tick();
    }
}

/// Removes the progress line for good.
pub fn end_progress() {
    PROGRESS.get_or_init(ProgressBar::hidden).finish_and_clear();
}

/// Runs `print`, which writes to `stream`, with the progress line out of the way.
pub fn above_progress<T>(stream: &impl IsTerminal, print: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(line) if stream.is_terminal() => line.suspend(print),
        _ => print(),
    }
}
