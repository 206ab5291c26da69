//! Which solutions to look for.

use clap::{ArgGroup, Args, value_parser};
use nogood::{Options, Wanted};

#[derive(Debug, Args)]
#[command(next_help_heading = "Solutions")]
#[command(group = ArgGroup::new("listing").args(["count", "all", "solutions"]))]
pub struct SolutionArgs {
    /// Count all solutions and print none; an objective is ignored without --optimal
    #[arg(long)]
    count: bool,
    /// Print every solution as it is found; an objective is ignored without --optimal
    #[arg(long)]
    all: bool,
    /// Like --all, but stop after N solutions
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    solutions: Option<u64>,
    /// With --all, --solutions or --count: the optimal solutions only
    #[arg(long, requires = "listing")]
    optimal: bool,
    /// With --solutions: solutions far apart, and with --gap all within that gap of the best
    #[arg(long, requires = "solutions", conflicts_with_all = ["count", "all"])]
    diverse: bool,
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

    pub fn apply(&self, options: &mut Options) {
        options.optimal = self.optimal;
        options.diverse = self.diverse;
        options.wanted = match self.listing() {
            Listing::Best => Wanted::Best,
            Listing::Each => Wanted::All(self.solutions),
            Listing::Count => Wanted::Count,
        };
    }
}
