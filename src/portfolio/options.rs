//! What a caller may choose about a search.

use std::fmt;
use std::time::Duration;

use clap::ValueEnum;

use crate::chr::Strategy;
use crate::classical::{Lookahead, Lookback, Name, Plan, SearchOptions, Variant};
use crate::cp::post::Distinctness;
use crate::params::Params;
use crate::workers::local::NrsOptions;

/// A named search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Algorithm {
    /// The workers in turn, sharing what they find; `cdcl` for CNF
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
    /// Chronological backtracking
    Bt,
    /// Backchecking
    Bc,
    /// Backmarking
    Bm,
    /// Gaschnig's backjumping
    Bj,
    /// Conflict-directed backjumping
    Cbj,
    /// cbj with a conflict set for each value
    Vscbj,
    /// Forward checking
    Fc,
    /// fc with cbj
    Fccbj,
    /// fc with constraint-filtered conflict sets
    Cffc,
    /// Partial look-ahead
    Pla,
    /// Maintaining generalised arc consistency, in textbook form
    Gac,
    /// gac with cbj; also called maccbj
    #[value(alias = "maccbj")]
    Gaccbj,
    /// gac with constraint-filtered conflict sets
    Cfgac,
    /// Ginsberg's dynamic backtracking
    Dbt,
    /// Baker's variant of dbt
    Fbt,
    /// Limited discrepancy search
    Lds,
    /// Iterative broadening
    Ib,
    /// Chronological backtracking through the Boolean CHR handler, for CNF
    ChrCbt,
    /// Conflict-directed backjumping through the Boolean CHR handler, for CNF
    ChrCbj,
    /// Dynamic backtracking through the Boolean CHR handler, for CNF
    ChrDbt,
    /// Baker's variant of chr-dbt
    ChrFbt,
    /// Simulated annealing (incomplete)
    Annealing,
}

impl Algorithm {
    /// Whether it can prove that no solution is left.
    pub(crate) fn is_complete(self) -> bool {
        !matches!(
            self,
            Algorithm::Nrs | Algorithm::Minconflicts | Algorithm::Violation | Algorithm::Annealing
        )
    }

    /// How it searches through the Boolean CHR handler, if it does.
    pub(crate) fn chr_strategy(self) -> Option<Strategy> {
        match self {
            Algorithm::ChrCbt => Some(Strategy::Chronological),
            Algorithm::ChrCbj => Some(Strategy::Backjumping),
            Algorithm::ChrDbt => Some(Strategy::Dynamic),
            Algorithm::ChrFbt => Some(Strategy::Fancy),
            _ => None,
        }
    }

    /// What it settles of a classical search, if it can be one.
    pub(crate) fn classical_name(self) -> Option<Name> {
        let (lookahead, lookback, variant) = match self {
            Algorithm::Auto => (None, None, Variant::Plain),
            Algorithm::Mac => (Some(Lookahead::Gac), Some(Lookback::Bt), Variant::Mac),
            Algorithm::Bt => (Some(Lookahead::None), Some(Lookback::Bt), Variant::Plain),
            Algorithm::Bc => (Some(Lookahead::None), Some(Lookback::Bt), Variant::Backchecking),
            Algorithm::Bm => (Some(Lookahead::None), Some(Lookback::Bt), Variant::Backmarking),
            Algorithm::Bj => (Some(Lookahead::None), Some(Lookback::Bj), Variant::Plain),
            Algorithm::Cbj => (Some(Lookahead::None), Some(Lookback::Cbj), Variant::Plain),
            Algorithm::Vscbj => (Some(Lookahead::None), Some(Lookback::Vscbj), Variant::Plain),
            Algorithm::Fc => (Some(Lookahead::Fc), Some(Lookback::Bt), Variant::Plain),
            Algorithm::Fccbj => (Some(Lookahead::Fc), Some(Lookback::Cbj), Variant::Plain),
            Algorithm::Cffc => (Some(Lookahead::Fc), Some(Lookback::Vscbj), Variant::Plain),
            Algorithm::Pla => (Some(Lookahead::Pla), Some(Lookback::Bt), Variant::Plain),
            Algorithm::Gac => (Some(Lookahead::Gac), Some(Lookback::Bt), Variant::Plain),
            Algorithm::Gaccbj => (Some(Lookahead::Gac), Some(Lookback::Cbj), Variant::Plain),
            Algorithm::Cfgac => (Some(Lookahead::Gac), Some(Lookback::Vscbj), Variant::Plain),
            Algorithm::Dbt => (None, Some(Lookback::Dbt), Variant::Plain),
            Algorithm::Fbt => (None, Some(Lookback::Fbt), Variant::Plain),
            Algorithm::Lds => (None, None, Variant::Discrepancies),
            Algorithm::Ib => (None, None, Variant::Broadening),
            _ => return None,
        };
        Some(Name { lookahead, lookback, variant })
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
    /// Every solution, or the first so many. An objective is ignored, unless [`Options::optimal`] is set.
    All(Option<u64>),
    /// The number of solutions. Unlike under `All(None)`, the listener need not be shown each.
    Count,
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
    /// In bytes; by default [`available_memory`](crate::available_memory). A worker that would pass it is left out.
    pub memory_limit: Option<u64>,
    /// The search stops once the workers of this process have spent so many ticks together. A tick
    /// is a fixed amount of work, so with one thread the outcome is the same on every run.
    pub work_limit: Option<u64>,
    /// A CDCL search for one model of a formula gives up after so many conflicts on each thread.
    pub conflict_limit: Option<u64>,
    /// How hard allDifferent is propagated. By default that depends on its shape, except that the
    /// classical searches keep it arc consistent.
    pub distinctness: Option<Distinctness>,
    /// The settings of a classical search. With any of them set, `Auto` and `Mac` run as one.
    pub search: SearchOptions,
    /// The constants of non-return search.
    pub nrs: NrsOptions,
    /// The tuning parameters.
    pub params: Params,
    /// Values to start from, by [`VarId::index`](crate::model::VarId::index); variables past the end
    /// have none. If they are a solution, it is the first. Otherwise they are repaired with few changes.
    pub hint: Option<Vec<Option<i64>>>,
    /// The search returns after this time: see [`Solver::run`](crate::Solver::run).
    pub time_limit: Option<Duration>,
    /// An optimisation stops once [`Outcome::gap`](crate::Outcome::gap) is at most this. With
    /// [`Self::diverse`], it is how much worse than the best solution the others may be.
    pub gap: Option<f64>,
    /// An optimisation stops once the first objective is at least as good as this.
    pub target: Option<i64>,
    /// An optimisation stops once its best solution is this old.
    pub stall: Option<Duration>,
    /// Whether only the optimal solutions are listed or counted.
    pub optimal: bool,
    /// Whether the solutions of `Wanted::All(Some(n))` should differ in as many variables as they can.
    pub diverse: bool,
    /// A solution of the model, to find an unsound inference with. The search for a best solution ends
    /// with `Error::Unsound` if it excludes this one before it has one as good.
    pub debug_solution: Option<Vec<i64>>,
    /// Whether the search is a step toward another answer: an explanation, a repaired hint or a listing.
    pub(crate) is_step: bool,
}

/// The memory that the workers may plan on when no limit is given, and the system does not tell its own.
const DEFAULT_MEMORY: u64 = 8 << 30;

impl Options {
    pub(crate) fn enumerates(&self) -> bool {
        self.wanted != Wanted::Best
    }

    /// Whether presolve must keep every solution, and not just a best one. The workers go on from a
    /// hint, so it must remain a solution of what they search.
    pub(crate) fn needs_every_solution(&self) -> bool {
        self.enumerates() || self.hint.is_some() || self.debug_solution.is_some() || self.is_step
    }

    /// The default portfolio, with the resources and parameters of these options.
    pub(crate) fn default_portfolio(&self) -> Self {
        let Self { seed, threads, memory_limit, params, .. } = *self;
        Self { seed, threads, memory_limit, params, is_step: true, ..Self::default() }
    }

    pub(crate) fn runs_cdcl_on_cnf(&self) -> bool {
        matches!(self.algorithm, Algorithm::Auto | Algorithm::Cdcl | Algorithm::Sat)
            && self.search.is_default()
    }

    /// The bytes that the workers may take together.
    pub(crate) fn memory_for_workers(&self) -> u64 {
        self.memory_limit.or_else(super::available_memory).unwrap_or(DEFAULT_MEMORY) / 4 * 3
    }

    /// How many of the threads can have a worker of this size: at least one.
    pub(crate) fn threads_within_memory(&self, bytes: u64) -> usize {
        (self.threads as u64).min(self.memory_for_workers() / bytes.max(1)).max(1) as usize
    }

    /// The classical search that the options ask for, if they do. `Err` tells why they cannot work.
    pub(crate) fn classical_plan(&self) -> Result<Option<Plan>, String> {
        let (algorithm, is_default) = (self.algorithm, self.search.is_default());
        match algorithm.classical_name() {
            Some(_) if is_default && matches!(algorithm, Algorithm::Auto | Algorithm::Mac) => Ok(None),
            Some(_) if self.threads > 1 => Err("a classical or traced search runs on one thread".into()),
            Some(_) if algorithm == Algorithm::Mac && !self.search.steers() => Ok(None),
            Some(name) => Ok(Some(Plan::new(name, &self.search)?)),
            None if !is_default => {
                Err(format!("{algorithm} is not a classical search, so it takes none of their settings"))
            }
            None if self.distinctness.is_some() && algorithm != Algorithm::Lcg => {
                Err(format!("{algorithm} has no allDifferent propagator to choose"))
            }
            None => Ok(None),
        }
    }
}
