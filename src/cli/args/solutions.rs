//! Which solutions to look for.

use clap::{Args, value_parser};
use nogood::Wanted;

#[derive(Debug, Args)]
#[command(next_help_heading = "Solutions")]
#[group(multiple = false)]
pub struct SolutionArgs {
    /// Count all solutions and print none; an objective is ignored
    #[arg(long)]
    count: bool,
    /// Print every solution as it is found; an objective is ignored
    #[arg(long)]
    all: bool,
    /// Like --all, but stop after N solutions
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    solutions: Option<u64>,
}

/// Which solutions are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// The best, at the end.
    Best,
    /// Each, as it is found.
    Each,
    /// None: only their number.
    Count,
}

impl SolutionArgs {
    pub fn listing(&self) -> Listing {
        match (self.count, self.all || self.solutions.is_some()) {
            (true, _) => Listing::Count,
            (_, true) => Listing::Each,
            _ => Listing::Best,
        }
    }

    pub fn wanted(&self) -> Wanted {
        match self.listing() {
            Listing::Best => Wanted::Best,
            Listing::Each => Wanted::All(self.solutions),
            Listing::Count => Wanted::Count,
        }
    }
}
