//! Runs the binary and takes its output apart.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Output, Stdio};

pub const SOLVE: &str = env!("CARGO_BIN_EXE_solve");

/// Two solutions, as the third variable is free.
pub const SAT: &str = "p cnf 3 2\n1 2 0\n-1 0\n";
pub const UNSAT: &str = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n";
/// The optimum is 7, at x = 3 and y = 4.
pub const COP: &str = r#"<instance format="XCSP3" type="COP">
  <variables> <var id="x"> 0..4 </var> <var id="y"> 0..4 </var> </variables>
  <constraints>
    <intension id="order"> lt(x,y) </intension>
  </constraints>
  <objectives> <maximize> add(x,y) </maximize> </objectives>
</instance>"#;

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    /// What follows the prefix on each line that has it.
    pub fn lines(&self, prefix: &str) -> Vec<&str> {
        self.stdout.lines().filter_map(|line| line.strip_prefix(prefix)).collect()
    }

    /// The words of the `s` line, once the output has been found to follow the protocol.
    pub fn status(&self) -> &str {
        assert!(self.stdout.ends_with('\n'), "{self:?}");
        let is_protocol =
            |line: &str| ["s ", "v ", "o ", "c ", "d "].iter().any(|prefix| line.starts_with(prefix));
        assert!(self.stdout.lines().all(is_protocol), "{self:?}");
        let mut rest = self.stdout.lines().skip_while(|line| !line.starts_with("s "));
        let status = rest.next().unwrap_or_else(|| panic!("no s line: {self:?}"));
        assert!(!rest.any(|line| line.starts_with("s ") || line.starts_with("o ")), "{self:?}");
        &status[2..]
    }

    /// The status and the exit code of a run that had nothing to complain of.
    pub fn answer(&self) -> (&str, i32) {
        assert_eq!(self.stderr, "");
        (self.status(), self.code.unwrap())
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// `program` with all three streams piped.
pub fn piped(program: &str) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    hear_signals(&mut command);
    command
}

/// Under `nohup`, or in the background of a script, the tests would pass on signals as ignored.
#[allow(unsafe_code, reason = "only `pre_exec` can reset a signal's action")]
fn hear_signals(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: `signal` may be called between `fork` and `exec`, and the default action needs no handler.
    unsafe {
        command.pre_exec(|| {
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT] {
                libc::signal(signal, libc::SIG_DFL);
            }
            Ok(())
        });
    }
}

/// Starts `command` and gives it all of its input.
pub fn feed(command: &mut Command, input: &str) -> Child {
    let mut child = command.spawn().unwrap();
    // A run may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

pub fn finish(child: Child) -> Run {
    child.wait_with_output().unwrap().into()
}

pub fn solve(args: &[&str], input: &str) -> Run {
    finish(feed(piped(SOLVE).args(args), input))
}

pub fn send(signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Signals `child` once it has printed a line that starts with `prefix`.
pub fn signal_after(prefix: &str, signal: &str, mut child: Child) -> Run {
    let (mut reader, mut stdout) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    while !stdout.lines().last().is_some_and(|line| line.starts_with(prefix)) {
        assert_ne!(reader.read_line(&mut stdout).unwrap(), 0, "{stdout}");
    }
    send(signal, &child);
    reader.read_to_string(&mut stdout).unwrap();
    Run { stdout, ..finish(child) }
}

/// Waits for a checkpoint whose state passes `test`. Whenever the file is there, it must be whole.
pub fn await_checkpoint(path: &str, child: &mut Child, test: impl Fn(&serde_json::Value) -> bool) {
    let state = |bytes: Vec<u8>| serde_json::from_slice::<serde_json::Value>(&bytes).unwrap()["state"].take();
    loop {
        let has_ended = child.try_wait().unwrap().is_some();
        if std::fs::read(path).is_ok_and(|bytes| test(&state(bytes))) {
            return;
        }
        assert!(!has_ended, "the run ended without such a checkpoint");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}

/// The output of `solve gen`.
pub fn generated(args: &str) -> String {
    let run = finish(feed(piped(SOLVE).arg("gen").args(args.split(' ')), ""));
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
    run.stdout
}

/// A folder that goes with the test.
pub struct Scratch(pub tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn write(&self, name: &str, text: &str) -> String {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn file_count(&self) -> usize {
        self.0.path().read_dir().unwrap().count()
    }
}
