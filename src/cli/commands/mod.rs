//! What `solve` can do, one file for each command.

mod check;
mod chr;
mod convert;
mod explain;
mod generate;
mod info;
mod manual;
mod solve;

use clap::Subcommand;

pub use solve::Solve;

use super::args::{InputArgs, Limits};
use super::bench::{Bench, BenchArgs};
use super::watch::{Job, Watch};
use explain::Explain;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Verify any solver's solution, and name the first constraint that it violates
    Check(check::CheckArgs),
    /// Find a minimal set of constraints that leaves an instance without a solution
    Explain(explain::ExplainArgs),
    /// Add, delete and explain constraints under a handler of Constraint Handling Rules
    Chr(chr::ChrArgs),
    /// Write an instance in another format
    Convert(convert::ConvertArgs),
    /// Compare configurations and other solvers on many instances
    Bench(BenchArgs),
    /// Generate a benchmark instance
    Gen(generate::GenerateArgs),
    /// Print an instance's sizes and kinds of constraint
    Info(InputArgs),
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

impl Command {
    /// Does the command's job under `watch`, and ends the process.
    pub fn run(&self, watch: &Watch) -> ! {
        let job: &dyn Job = match self {
            Command::Check(args) => &|| check::run(args),
            Command::Explain(args) => watch.supervise(&Explain::new(args), &args.limits),
            Command::Chr(args) => &|| chr::run(args),
            Command::Convert(args) => &|| convert::run(args),
            Command::Bench(args) => &Bench::new(args),
            Command::Gen(args) => &|| generate::run(args),
            Command::Info(input) => &|| info::run(input),
            Command::Completions { shell } => &|| manual::completions(*shell),
            Command::Man => &manual::man,
        };
        watch.supervise(job, &Limits::default())
    }
}
