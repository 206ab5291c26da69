//! What a caller may choose about a search.

use std::fmt;

use clap::ValueEnum;

/// A named search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Algorithm {
    /// The engines in turn, sharing what they find; `cdcl` for CNF
    #[default]
    Auto,
    /// Maintaining arc consistency, with restarts and conflict-driven choices
    Mac,
    /// Lazy clause generation
    Lcg,
    /// The model encoded as clauses for `cdcl`
    Sat,
    /// Conflict-driven clause learning, for CNF
    Cdcl,
    /// Loenko's non-return search (incomplete)
    Nrs,
    /// Min-conflicts repair (incomplete)
    Minconflicts,
    /// Weighted violation search (incomplete)
    Violation,
}

impl Algorithm {
    /// Whether it can prove that no solution is left.
    pub(crate) fn is_complete(self) -> bool {
        !matches!(self, Algorithm::Nrs | Algorithm::Minconflicts | Algorithm::Violation)
    }
}

/// Its name on the command line.
impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

/// Which solutions are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// One solution, or a best one if there is an objective.
    #[default]
    Best,
    /// Every solution, or the first so many. An objective is ignored.
    All(Option<u64>),
}

/// The settings of a search.
///
/// ```
/// let mut options = nogood::Options::default();
/// options.algorithm = nogood::Algorithm::Mac;
/// options.wanted = nogood::Wanted::All(Some(10));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The search to run.
    pub algorithm: Algorithm,
    /// The solutions to look for.
    pub wanted: Wanted,
    /// With one thread, the same seed and problem give the same search.
    pub seed: u64,
    /// The number of threads; 0 means 1.
    pub threads: usize,
    /// In bytes. An engine that would pass it is left out.
    pub memory_limit: Option<u64>,
}
