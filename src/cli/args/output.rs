//! What to print.

use clap::{ArgAction, Args};
use log::LevelFilter;

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Print the counters of work and the times, in all and by worker, one a line as `c NAME N`
    #[arg(long)]
    pub stats: bool,
    /// Print one JSON object in place of the competition's lines
    #[arg(long)]
    pub json: bool,
    /// Print each better solution and each better bound as it is found, not only the objective
    #[arg(long = "intermediate", conflicts_with = "json")]
    pub shows_each: bool,
    /// Print the status without the solution
    #[arg(short, long, conflicts_with_all = ["all", "solutions"])]
    pub no_solution: bool,
    /// Present under `solve flatzinc`.
    #[arg(skip)]
    pub flatzinc: Option<super::FlatZincListing>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Logging")]
pub struct Verbosity {
    /// Log the search, and what each worker did, to standard error; repeat for more
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
    /// Log errors only, and show no progress line
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    quiet: bool,
}

impl Verbosity {
    pub fn level(&self) -> LevelFilter {
        match self.verbose {
            _ if self.quiet => LevelFilter::Error,
            0 => LevelFilter::Warn,
            1 => LevelFilter::Info,
            2 => LevelFilter::Debug,
            _ => LevelFilter::Trace,
        }
    }
}
