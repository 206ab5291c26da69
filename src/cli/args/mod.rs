//! The arguments, one file for each group of `--help`.

mod classical;
mod debug;
mod flatzinc;
mod formula;
mod hint;
mod input;
mod jobs;
mod limits;
mod nrs;
mod output;
mod proof;
mod search;
mod solutions;

use clap::Args;
use nogood::Options;

pub use flatzinc::{FlatZincArgs, FlatZincListing};
pub use input::{InputArgs, open};
pub use limits::{Limits, seconds};
pub use output::{OutputArgs, Verbosity};
pub use search::Tuning;
pub use solutions::Listing;

#[derive(Debug, Args)]
pub struct SolveArgs {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub search: search::SearchArgs,
    #[command(flatten)]
    pub hint: hint::HintArgs,
    #[command(flatten)]
    pub classical: classical::ClassicalArgs,
    #[command(flatten)]
    pub nrs: nrs::NrsArgs,
    #[command(flatten)]
    pub solutions: solutions::SolutionArgs,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub search_limits: limits::SearchLimits,
    #[command(flatten)]
    pub job: jobs::JobArgs,
    #[command(flatten)]
    pub formula: formula::FormulaArgs,
    #[command(flatten)]
    pub proof: proof::ProofArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub debug: debug::DebugArgs,
}

impl SolveArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        self.formula.apply(&mut options);
        self.search.apply(&mut options);
        self.classical.apply(&mut options);
        self.nrs.apply(&mut options);
        self.solutions.apply(&mut options);
        options.memory_limit = self.limits.memory_bytes();
        self.search_limits.apply(&mut options);
        options.hint = self.hint.unread();
        options
    }
}
