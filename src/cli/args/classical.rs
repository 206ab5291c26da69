//! The settings of the classical searches.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use nogood::classical::{
    Bounding, Branching, Lookahead, Lookback, Propagators, Restarts, Transform, ValueOrder, VarOrder,
};
use nogood::model::{Problem, VarId};
use nogood::{Distinctness, Options};

use crate::cli::exit::Failure;

#[derive(Debug, Args)]
#[command(next_help_heading = "Classical search")]
pub struct ClassicalArgs {
    /// How much to infer after each assignment [default: gac]
    #[arg(long, value_name = "KIND")]
    lookahead: Option<Lookahead>,
    /// What to make of a failure [default: bt]
    #[arg(long, value_name = "KIND")]
    lookback: Option<Lookback>,
    /// Hold a constraint back until at most K of its variables are unassigned
    #[arg(long, value_name = "K")]
    gac_arity: Option<usize>,
    /// The order of the variables [default: dom+recent under the gac look-ahead, else dom+deg]
    #[arg(long, value_name = "ORDER")]
    var: Option<VarOrder>,
    /// The variables that rdom takes first, such as x,y[0][] [default: the instance's annotation]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    decision: Vec<String>,
    /// The order of the values [default: min]
    #[arg(long, value_name = "ORDER")]
    val: Option<ValueOrder>,
    /// How to divide a domain [default: enum]
    #[arg(long, value_name = "KIND")]
    branch: Option<Branching>,
    /// When to start over [default: none]
    #[arg(long, value_name = "KIND")]
    restarts: Option<Restarts>,
    /// Which cost to ask for next [default: descent]
    #[arg(long, value_name = "KIND")]
    bound: Option<Bounding>,
    /// How hard to propagate allDifferent, in mac, lcg and auto too [default: gac; for those, by shape]
    #[arg(long, value_name = "LEVEL")]
    alldiff: Option<Distinctness>,
    /// Enforce singleton arc consistency before the search
    #[arg(long)]
    sac: bool,
    /// Replace constraints by conjunctions with at most M more variables than their largest
    #[arg(long, value_name = "M")]
    conjoin: Option<usize>,
    /// What filters the constraints [default: dedicated]
    #[arg(long, value_name = "KIND")]
    propagators: Option<Propagators>,
    /// Search a binary form of the network, and answer in the instance's variables
    #[arg(long, value_name = "KIND")]
    transform: Option<Transform>,
    /// Print each decision, pruning, conflict set and jump on a `c` line
    #[arg(long, conflicts_with = "json")]
    pub trace: bool,
    /// Draw the first 2000 nodes of the search tree, with its jumps
    #[arg(long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    pub tree: Option<PathBuf>,
}

impl ClassicalArgs {
    pub fn apply(&self, options: &mut Options) {
        let search = &mut options.search;
        (search.lookahead, search.lookback, search.gac_arity) =
            (self.lookahead, self.lookback, self.gac_arity);
        (search.var, search.value, search.branching) = (self.var, self.val, self.branch);
        (search.restarts, search.bounding) = (self.restarts, self.bound);
        (search.sac, search.conjoin, options.distinctness) = (self.sac, self.conjoin, self.alldiff);
        (search.propagators, search.transform) = (self.propagators, self.transform);
    }

    pub fn decision(&self, problem: &Problem) -> Result<Vec<VarId>, Failure> {
        let find = |name: &str| match problem {
            Problem::Model(model) => Some(model.find(name)).filter(|vars| !vars.is_empty()),
            Problem::Cnf(_) => None,
        };
        let names = self.decision.iter().flat_map(|names| names.split_whitespace());
        let found = names.map(|name| {
            find(name)
                .ok_or_else(|| Failure::Usage(format!("--decision: the instance has no variable {name}")))
        });
        found.collect::<Result<Vec<_>, _>>().map(|vars| vars.concat())
    }
}
