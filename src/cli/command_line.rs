//! The whole command line: the options of a search, or a command with its own.

use std::ffi::OsStr;
use std::fmt::Display;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

use super::args::{FlatZincArgs, InputArgs, Limits, SolveArgs, Verbosity};
use super::bench::{Bench, BenchArgs};
use super::commands::explain::{self, Explain};
use super::commands::solve::Solve;
use super::commands::{check, chr, convert, generate, info, manual, params, register};
use super::watch::{Job, Watch};

const EXAMPLES: &str = "\
Examples:
  solve model.xml                       find a solution, or a best one
  xzcat formula.cnf.xz | solve          read standard input
  solve model.xml --alg cfgac --stats   run a textbook algorithm and count its work
  solve model.xml --count               count the solutions
  solve model.xml --time-limit 60       print the best solution found in a minute
  solve formula.cnf --proof proof.drat  prove that there is no solution
  solve model.xml --threads auto        use every core
  solve model.xml -v                    show which worker finds what
  solve gen queens 8 | solve --all      list the solutions of a generated instance
  solve model.xml | solve check model.xml -

Exit status:
  10, 20 or 0 for CNF that is satisfiable, unsatisfiable or undecided; the same for WCNF and
  OPB, and 30 for an optimum; 0 for other formats;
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
    /// Solve FlatZinc, with the standard flags of MiniZinc's solvers
    Flatzinc(Box<FlatZincArgs>),
    /// Make this binary known to MiniZinc, as `minizinc --solver nogood`
    RegisterMinizinc(register::RegisterArgs),
    /// List the tuning parameters that --param sets
    Params,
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
            Command::Flatzinc(args) => {
                watch.supervise(&Solve::new(&args.solve, watch.started), &args.solve.limits)
            }
            Command::RegisterMinizinc(args) => &|| register::run(args),
            Command::Completions { shell } => &|| manual::completions(*shell, Cli::command()),
            Command::Man => &|| manual::man(Cli::command()),
            Command::Params => &params::run,
        };
        watch.supervise(job, &Limits::default())
    }
}

impl Cli {
    /// Parses the process's arguments, or ends it with help or a usage error.
    pub fn from_command_line() -> Self {
        let mut cli = Self::try_parse().unwrap_or_else(|error| {
            // A misspelt command is taken for the file, so the error falls on a later word.
            let first = std::env::args_os().nth(1).unwrap_or_default();
            let stray = error.get(ContextKind::InvalidSubcommand);
            let message = match (error.kind(), similar_command(Path::new(&first)), stray) {
                (ErrorKind::UnknownArgument | ErrorKind::ArgumentConflict, Some(command), _) => {
                    misspelt(&first, &command)
                }
                (ErrorKind::ArgumentConflict, None, Some(word)) => misplaced(word),
                _ => error.exit(),
            };
            Self::command().error(ErrorKind::UnknownArgument, message).exit()
        });
        cli.solve.input.similar_command = similar_command(&cli.solve.input.file);
        // A misplaced or misspelt command must not make a word the name of a proof.
        if let Some(second) = &cli.solve.proof.second_file {
            let refuse = |message: String| Self::command().error(ErrorKind::UnknownArgument, message).exit();
            if let Some(command) = &cli.solve.input.similar_command {
                refuse(misspelt(cli.solve.input.file.as_os_str(), command));
            } else if Self::command().find_subcommand(second).is_some() {
                refuse(misplaced(second.display()));
            }
        }
        if let Some(Command::Flatzinc(args)) = &mut cli.command {
            args.apply_flags();
        }
        cli
    }
}

fn misspelt(word: &OsStr, command: &str) -> String {
    format!("no file or command is called {}; did you mean `solve {command}`?", word.display())
}

fn misplaced(word: impl Display) -> String {
    format!("unexpected argument '{word}': solve takes one file, and a command must come first")
}

/// The command that `word` may be a slip for, if no file has that name.
fn similar_command(word: &Path) -> Option<String> {
    let word = word.to_str().filter(|&name| name != "-" && !word.exists())?;
    let cli = Cli::command();
    let scored =
        cli.get_subcommands().map(|command| (strsim::jaro(word, command.get_name()), command.get_name()));
    let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score > 0.8 && name != word && !word.contains('.')).then(|| name.to_owned())
}
