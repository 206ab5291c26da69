//! The arguments, one file for each group of `--help`.

mod classical;
mod input;
mod jobs;
mod limits;
mod nrs;
mod output;
mod proof;
mod search;
mod solutions;

use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser};
use nogood::Options;

pub use input::{InputArgs, open};
pub use limits::{Limits, seconds};
pub use output::{OutputArgs, Verbosity};
pub use solutions::Listing;

use super::commands::Command;

const EXAMPLES: &str = "\
Examples:
  solve model.xml                       find a solution, or a best one
  xzcat formula.cnf.xz | solve          read standard input
  solve model.xml --alg cfgac --stats   run a textbook algorithm and count its work
  solve model.xml --count               count the solutions
  solve model.xml --time-limit 60       print the best solution found in a minute
  solve formula.cnf --proof proof.drat  prove that there is no solution
  solve model.xml --threads auto        use every core
  solve gen queens 8 | solve --all      list the solutions of a generated instance
  solve model.xml | solve check model.xml -

Exit status:
  10, 20 or 0 for CNF that is satisfiable, unsatisfiable or undecided; 0 for other formats;
  1 for bad or unsupported input and other errors; 2 for bad usage.";

/// Solve a constraint problem or a CNF formula
#[derive(Debug, Parser)]
#[command(name = "solve", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: SolveArgs,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

#[derive(Debug, Args)]
pub struct SolveArgs {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub search: search::SearchArgs,
    #[command(flatten)]
    pub classical: classical::ClassicalArgs,
    #[command(flatten)]
    pub nrs: nrs::NrsArgs,
    #[command(flatten)]
    pub solutions: solutions::SolutionArgs,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub job: jobs::JobArgs,
    #[command(flatten)]
    pub proof: proof::ProofArgs,
    #[command(flatten)]
    pub output: OutputArgs,
}

impl SolveArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        self.search.apply(&mut options);
        self.classical.apply(&mut options);
        self.nrs.apply(&mut options);
        options.wanted = self.solutions.wanted();
        options.memory_limit = self.limits.memory_bytes();
        options
    }
}

impl Cli {
    /// Parses the process's arguments, or ends it with help or a usage error.
    pub fn from_command_line() -> Self {
        Self::try_parse().unwrap_or_else(|error| {
            // A misspelt command is taken for the file, so the error falls on a later word.
            let first = std::env::args_os().nth(1).unwrap_or_default();
            let stray = error.get(ContextKind::InvalidSubcommand);
            let message = match (error.kind(), similar_command(Path::new(&first)), stray) {
                (ErrorKind::UnknownArgument | ErrorKind::ArgumentConflict, Some(command), _) => {
                    format!(
                        "no file or command is called {}; did you mean `solve {command}`?",
                        first.display()
                    )
                }
                (ErrorKind::ArgumentConflict, None, Some(word)) => {
                    format!(
                        "unexpected argument '{word}': solve takes one file, and a command must come first"
                    )
                }
                _ => error.exit(),
            };
            Self::command().error(ErrorKind::UnknownArgument, message).exit()
        })
    }
}

/// The command that `word` may be a slip for, if no file has that name.
fn similar_command(word: &Path) -> Option<String> {
    let word = word.to_str().filter(|_| !word.exists())?;
    let cli = Cli::command();
    let scored =
        cli.get_subcommands().map(|command| (strsim::jaro(word, command.get_name()), command.get_name()));
    let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score > 0.8 && name != word && !word.contains('.')).then(|| name.to_owned())
}
