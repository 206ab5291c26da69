//! `solve explain`: which constraints leave an instance without a solution.

use std::io::Write;
use std::path::PathBuf;
use std::sync::OnceLock;

use clap::{Args, ValueHint};
use nogood::Stop;
use nogood::format::{self, Instance};
use nogood::incremental::{Explanation, explain};
use parking_lot::Mutex;

use super::convert::write_problem;
use crate::cli::args::{InputArgs, Limits};
use crate::cli::exit::{self, Failure};
use crate::cli::file;
use crate::cli::watch::{Interruption, Job};

#[derive(Debug, Args)]
pub struct ExplainArgs {
    #[command(flatten)]
    input: InputArgs,
    /// Also write the conflicting constraints as an instance: CNF for CNF, else XCSP3
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    pub limits: Limits,
}

pub struct Explain<'a> {
    args: &'a ExplainArgs,
    instance: OnceLock<Instance>,
    /// The smallest conflicting set so far. Whoever prints the answer keeps the lock.
    smallest: Mutex<Option<Vec<usize>>>,
}

impl<'a> Explain<'a> {
    pub fn new(args: &'a ExplainArgs) -> Self {
        Self { args, instance: OnceLock::new(), smallest: Mutex::default() }
    }

    /// Prints the answer and ends the process. `remark` says what the set is, or why there is none.
    fn conclude(&self, status: &str, remark: &str) -> ! {
        let smallest = self.smallest.lock();
        let core = self
            .instance
            .get()
            .zip(smallest.as_ref())
            .map(|(instance, places)| instance.problem.restricted_to(places));
        let saved = core
            .as_ref()
            .zip(self.args.output.as_deref())
            .map_or(Ok(()), |(core, path)| write_problem(Some(path), core));
        let printed = file::write(None, |out| {
            let Some(core) = &core else { return writeln!(out, "s {status}\nc {remark}") };
            let lines = format::describe_constraints(core);
            writeln!(out, "s UNSATISFIABLE\nc conflicting constraints: {}; {remark}", lines.len())?;
            lines.iter().try_for_each(|line| writeln!(out, "c {line}"))
        });
        saved.and(printed).map_or_else(|failure| failure.exit(), |()| exit::now(0))
    }
}

impl Job for Explain<'_> {
    fn run(&self) -> Result<(), Failure> {
        let input = &self.args.input;
        let instance = input.read().map(|instance| self.instance.get_or_init(|| instance))?;
        let note = |places: &[usize]| *self.smallest.lock() = Some(places.to_vec());
        match explain(&instance.problem, &Stop::default(), note)
            .map_err(|error| Failure::solving(&input.name(), error))?
        {
            Explanation::Satisfiable => {
                self.conclude("SATISFIABLE", "the instance has a solution, so there is nothing to explain")
            }
            _ => self.conclude(
                "UNSATISFIABLE",
                "the set is minimal: without any one of them, the others have a solution",
            ),
        }
    }

    fn interrupt(&self, interruption: Interruption) -> ! {
        let has_set = self.smallest.lock().is_some();
        let lack = if has_set {
            "the set may not be minimal"
        } else {
            "it is not known whether there is a solution"
        };
        self.conclude("UNKNOWN", &format!("stopped by {interruption}, so {lack}"))
    }
}
