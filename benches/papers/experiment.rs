//! Measures by `solve gen` and `solve bench`. Its journal keeps a run from being done twice, so
//! tables share their columns and an interrupted reproduction resumes.

use std::path::Path;
use std::process::{Command, Stdio};

use serde::Deserialize;

/// The work of one search.
#[derive(Clone, Copy, Deserialize)]
pub struct Work {
    pub nodes: u64,
    pub backtracks: u64,
    pub revisions: u64,
    pub count: Option<u64>,
    pub seconds: f64,
    closed: bool,
}

/// What `solve gen` writes with these arguments.
pub fn generate(arguments: &str) -> String {
    let output =
        Command::new(env!("CARGO_BIN_EXE_solve")).arg("gen").args(arguments.split_whitespace()).output();
    let output = output.expect("solve starts");
    assert!(output.status.success(), "solve gen {arguments} failed");
    String::from_utf8(output.stdout).expect("an instance is text")
}

/// Runs `solve` with `options` on what `solve gen` makes of `instance`, or on the XCSP3 file of
/// `instances/` that it names.
pub fn measure(instance: &str, options: &str) -> Work {
    let (folder, file) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("papers"), instance.replace(' ', "_"));
    std::fs::create_dir_all(&folder).expect("the target folder can be written");
    if instance.ends_with(".xml") {
        let given = Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(instance);
        std::fs::copy(given, folder.join(&file)).expect("the instance is there");
    } else {
        std::fs::write(folder.join(&file), generate(instance)).expect("the instance can be written");
    }
    let mut bench = Command::new(env!("CARGO_BIN_EXE_solve"));
    bench.args(["bench", &file, "--config", options, "--time-limit", "3600", "-o", "."]);
    let status = bench.current_dir(&folder).stdout(Stdio::null()).status();
    assert!(status.expect("solve starts").success(), "{bench:?} failed");
    let mut table = csv::Reader::from_path(folder.join("results.csv")).expect("the results are written");
    let work: Work = table.deserialize().next().expect("there is a run").expect("a run has its counters");
    assert!(work.closed, "the run of {instance} with {options} did not finish");
    work
}
