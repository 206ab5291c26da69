//! Measures by `solve gen` and `solve bench`. Its journal keeps a run from being done twice, so
//! tables share their columns and an interrupted reproduction resumes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;

/// The work of one search.
#[derive(Clone, Copy, Deserialize)]
pub struct Work {
    pub nodes: u64,
    pub backtracks: u64,
    pub revisions: u64,
    pub seconds: f64,
    closed: bool,
}

fn solve(folder: &Path, configure: impl FnOnce(&mut Command) -> &mut Command) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_solve"));
    let status = configure(command.current_dir(folder).stdout(Stdio::null())).status();
    assert!(status.expect("solve starts").success(), "{command:?} failed");
}

/// Runs `solve` with `options` on what `solve gen` makes of each of `instances`.
pub fn measure_all(instances: &[String], options: &str) -> Vec<Work> {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("papers");
    std::fs::create_dir_all(&folder).expect("the target folder can be written");
    let files: Vec<_> = instances.iter().map(|instance| instance.replace(' ', "_")).collect();
    for (instance, file) in instances.iter().zip(&files) {
        solve(&folder, |command| command.arg("gen").args(instance.split_whitespace()).args(["-o", file]));
    }
    let settings = ["--config", options, "--time-limit", "3600", "-o", "."];
    solve(&folder, |command| command.arg("bench").args(&files).args(settings));
    let mut table = csv::Reader::from_path(folder.join("results.csv")).expect("the results are written");
    let runs: Vec<Work> = table.deserialize().map(|run| run.expect("a run has its counters")).collect();
    assert!(runs.iter().all(|run| run.closed), "a run with {options} did not finish");
    runs
}

pub fn measure(instance: &str, options: &str) -> Work {
    measure_all(&[instance.to_owned()], options)[0]
}
