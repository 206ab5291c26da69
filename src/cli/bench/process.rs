//! Runs a command under limits, as a competition does: SIGTERM, and SIGKILL a little later.

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

/// A process is looked at after a tenth of its time so far, within these limits.
const MIN_POLL: Duration = Duration::from_millis(1);
const MAX_POLL: Duration = Duration::from_millis(20);
const GRACE: Duration = Duration::from_millis(1500);

/// A process that has ended.
pub struct Ended {
    pub stdout: File,
    pub stderr: File,
    pub status: ExitStatus,
    pub time: Duration,
    /// The lengths at which its standard output was seen, each with the first time.
    pub growth: Vec<(u64, Duration)>,
    /// The limit that ended it, if one did.
    pub stopped: Option<&'static str>,
}

/// `None` if the run was cancelled. The memory limit holds on Linux, for the command's first process.
pub fn execute(
    command: &[String],
    time_limit: Duration,
    mem_limit: Option<u64>,
    is_cancelled: &AtomicBool,
) -> io::Result<Option<Ended>> {
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let started = Instant::now();
    // In a group of its own, so that a signal reaches whatever a wrapper script has started.
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .stdin(Stdio::null())
        .stdout(stdout.try_clone()?)
        .stderr(stderr.try_clone()?)
        .process_group(0)
        .spawn()?;
    let (id, group) = (child.id(), Pid::from_child(&child));
    let signal = |signal| _ = kill_process_group(group, signal);
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send((child.wait(), started.elapsed())));

    let (mut stopped, mut deadline) = (None, time_limit);
    let mut growth = Vec::<(u64, Duration)>::new();
    let (status, time) = loop {
        let poll = (started.elapsed() / 10).clamp(MIN_POLL, MAX_POLL);
        if let Ok(end) = receiver.recv_timeout(deadline.saturating_sub(started.elapsed()).min(poll)) {
            break end;
        }
        let length = stdout.metadata().map_or(0, |metadata| metadata.len());
        if length > growth.last().map_or(0, |last| last.0) {
            growth.push((length, started.elapsed()));
        }
        let is_late = started.elapsed() >= deadline;
        if is_cancelled.load(Relaxed) || is_late && stopped.is_some() {
            signal(Signal::KILL);
            deadline = Duration::MAX;
        } else if stopped.is_none() && (is_late || mem_limit.is_some_and(|mib| resident_mib(id) > Some(mib)))
        {
            signal(Signal::TERM);
            stopped = Some(if is_late { "time limit" } else { "memory limit" });
            deadline = started.elapsed() + GRACE;
        }
    };
    signal(Signal::KILL);
    stdout.rewind().and(stderr.rewind())?;
    Ok(Some(Ended { stdout, stderr, status: status?, time, growth, stopped })
        .filter(|_| !is_cancelled.load(Relaxed)))
}

fn resident_mib(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"))?;
    Some(kib.trim().parse::<u64>().ok()? >> 10)
}
