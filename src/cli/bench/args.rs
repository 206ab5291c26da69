//! What an experiment consists of.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint, value_parser};

use super::measure::Measure;
use crate::cli::args::seconds;

const EXAMPLES: &str = "\
Examples:
  solve bench instances --config 'gac=--alg gac' --config 'cfgac=--alg cfgac' --time-limit 10
  solve bench cnf --config ours= --solver 'kissat=kissat --seed={seed} {file}' --seeds 5 --jobs 2
  solve bench instances --config 'fc=--alg fc' --config 'cffc=--alg cffc' --by nodes

Exit status:
  0 if every run was done and none has a fault; 1 otherwise; 2 for bad usage.";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct BenchArgs {
    /// Instances, and folders to search for .xml, .cnf, .dimacs, .csp and .col files, compressed or not
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// Run solve with these options; repeat for each configuration. With no --config or --solver, it runs with none
    #[arg(long, value_name = "[NAME=]OPTIONS", allow_hyphen_values = true, value_parser = entry)]
    pub config: Vec<Entry>,
    /// Run another solver; {file}, {seed}, {time} and {mem} are filled in, and the file is last by default
    #[arg(long, value_name = "[NAME=]COMMAND", value_parser = command)]
    pub solver: Vec<Entry>,
    /// Run each solver on each instance with the seeds 0 to N - 1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u64).range(1..=100_000))]
    pub seeds: u64,
    /// Send each run SIGTERM after S seconds of wall time
    #[arg(long, value_name = "S", default_value = "60", value_parser = seconds)]
    pub time_limit: Duration,
    /// Send a run SIGTERM when its resident size passes MIB mebibytes
    #[arg(long, value_name = "MIB", value_parser = value_parser!(u64).range(1..))]
    pub mem_limit: Option<u64>,
    /// How many runs go at a time
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=4096))]
    pub jobs: u16,
    /// What to rank and plot by. Changing it repeats no run
    #[arg(long, value_name = "MEASURE", default_value = "time")]
    pub by: Measure,
    /// The folder for journal.csv, results.csv, report.html and costs.html
    #[arg(short, long, value_name = "DIR", default_value = "bench-results", value_hint = ValueHint::DirPath)]
    pub output: PathBuf,
}

/// A name, and the words of a command line.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub words: Vec<String>,
}

fn entry(text: &str) -> Result<Entry, &'static str> {
    let is_name =
        |name: &str| !name.is_empty() && !name.starts_with('-') && !name.contains(char::is_whitespace);
    let (name, line) = match text.split_once('=').filter(|parts| is_name(parts.0)) {
        Some(parts) => parts,
        None if text.trim().is_empty() => ("solve", ""),
        None => (text, text),
    };
    Ok(Entry { name: name.into(), words: shlex::split(line).ok_or("a quotation mark is not closed")? })
}

fn command(text: &str) -> Result<Entry, &'static str> {
    Some(entry(text)?).filter(|entry| !entry.words.is_empty()).ok_or("expected a command")
}
