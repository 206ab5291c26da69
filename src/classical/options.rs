//! The choices that make one classical algorithm.

use std::fmt;
use std::sync::Arc;

use clap::ValueEnum;

use super::trace::Step;
use crate::model::{Domains, VarId};

/// How much is inferred after each assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Lookahead {
    /// Check a constraint when all its variables are assigned
    None,
    /// Forward checking: filter the last unassigned variable of a constraint
    Fc,
    /// Partial look-ahead: also filter each future variable once against those after it
    Pla,
    /// Maintain generalised arc consistency
    Gac,
}

/// What is made of a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Lookback {
    /// Go back one level
    Bt,
    /// Jump from a variable none of whose values passed the checks
    Bj,
    /// Jump by a conflict set for each variable
    Cbj,
    /// Jump by a conflict set for each value, filtered by the constraints
    Vscbj,
    /// Dynamic backtracking: retract the culprit, keep the later assignments
    Dbt,
    /// Like dbt, but also retract what the culprit forced
    Fbt,
}

/// Which variable comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum VarOrder {
    /// In order of declaration
    Lex,
    /// Smallest domain
    Dom,
    /// Most constraints with other unassigned variables
    Deg,
    /// dom, with ties broken by deg
    #[value(name = "dom+deg")]
    DomThenDeg,
    /// Least ratio of dom to deg
    #[value(name = "dom/deg")]
    DomOverDeg,
    /// dom, on the decision variables first
    Rdom,
    /// Most constraints with assigned variables
    Past,
    /// Least ratio of dom to the failures of its constraints
    #[value(name = "dom/wdeg", alias = "wdeg")]
    DomOverWdeg,
    /// Failures of its constraints, weighted by current arity and domain
    Cacd,
    /// Failed propagations that changed it, over dom
    Pick,
    /// Rate and recency of its own failures, over dom
    Frba,
    /// The first of a queue, to whose back a variable goes when it is unassigned
    Queue,
    /// dom, with ties broken by queue
    #[value(name = "dom+queue")]
    DomThenQueue,
    /// dom, with ties broken by the power of two below deg, and then by recent failures
    #[value(name = "dom+recent")]
    DomThenRecent,
}

/// Which value comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum ValueOrder {
    /// The least
    Min,
    /// The greatest
    Max,
    /// At random
    Random,
    /// The one compatible with most values of the neighbours
    Supports,
    /// The one after which the look-ahead removes least
    Reduction,
    /// The one of the best solution, or else the one last held
    Saved,
}

/// How a variable's domain is divided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Branching {
    /// One branch for each value
    Enum,
    /// x = v, or else x != v
    Step,
    /// One half of the range, or else the other
    Bisect,
    /// Like step, but x != v is not propagated until x changes again
    LazyStep,
}

/// What filters a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Propagators {
    /// The solver's propagator for its kind
    Dedicated,
    /// A search for supports that remembers its checks in a table
    Tabulated,
    /// The textbook's search for supports: a queue of arcs, each revised from scratch
    Ac3,
}

/// A way to make a network binary. A constraint becomes a variable whose values are its tuples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Transform {
    /// A variable for each constraint; two that overlap must agree
    Dual,
    /// The model's variables, and one for each constraint on three or more, which must agree with them
    Hidden,
}

/// When the search starts over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Restarts {
    /// Never
    None,
    /// After 100 failures times the Luby sequence
    Luby,
    /// After 100 failures, then half as many more each time
    Geometric,
}

/// Which cost the next search asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Bounding {
    /// Anything better than the best so far
    Descent,
    /// Halfway between the proven bound and the best so far
    Dichotomy,
}

type Choose = dyn Fn(&dyn Domains, &[VarId]) -> (VarId, Option<i64>) + Send + Sync;

/// A program's own choice of variable and value.
///
/// ```
/// use nogood::classical::Heuristic;
/// use nogood::generate::{self, Distinct};
/// use nogood::{Algorithm, Options};
///
/// // The leftmost open column, with the highest row that is left.
/// let mut options = Options::default();
/// options.algorithm = Algorithm::Cffc;
/// options.search.heuristic = Some(Heuristic::new(|domains, unassigned| {
///     let column = *unassigned.iter().min().unwrap();
///     (column, Some(domains.max(column.index())))
/// }));
///
/// let queens = generate::queens(5, 5, Distinct::Pairwise)?;
/// let solution = nogood::solve(&queens.into(), &options)?.solution.unwrap();
/// assert_eq!(solution.values().iter().max(), solution.values().first());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Heuristic(pub(super) Arc<Choose>);

impl Heuristic {
    /// `choose` gets the current domains, in which a variable's position is its [`VarId::index`],
    /// and the unassigned variables. It returns one of those, and perhaps a value to try first.
    pub fn new(
        choose: impl Fn(&dyn Domains, &[VarId]) -> (VarId, Option<i64>) + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(choose))
    }
}

/// Hears of each step of a classical search, until it returns false.
#[derive(Clone)]
pub struct Tracer(pub(super) Arc<dyn Fn(&Step) -> bool + Send + Sync>);

impl Tracer {
    /// Wraps `hear`.
    pub fn new(hear: impl Fn(&Step) -> bool + Send + Sync + 'static) -> Self {
        Self(Arc::new(hear))
    }
}

impl fmt::Debug for Heuristic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Heuristic")
    }
}

impl fmt::Debug for Tracer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Tracer")
    }
}

/// The settings of a classical search. What is not set follows from the algorithm's name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// How much is inferred after each assignment.
    pub lookahead: Option<Lookahead>,
    /// What is made of a failure.
    pub lookback: Option<Lookback>,
    /// Holds a constraint back until at most this many of its variables are unassigned.
    pub gac_arity: Option<usize>,
    /// Which variable comes next.
    pub var: Option<VarOrder>,
    /// The variables that [`VarOrder::Rdom`] takes first, in place of the model's annotation.
    pub decision: Vec<VarId>,
    /// Which value comes first.
    pub value: Option<ValueOrder>,
    /// Takes the place of `var`, and of `value` whenever it names one.
    pub heuristic: Option<Heuristic>,
    /// How a domain is divided.
    pub branching: Option<Branching>,
    /// When the search starts over.
    pub restarts: Option<Restarts>,
    /// How an objective is approached.
    pub bounding: Option<Bounding>,
    /// Enforces singleton arc consistency before the search.
    pub sac: bool,
    /// Replaces constraints by conjunctions that have at most this many variables more than their
    /// largest member.
    pub conjoin: Option<usize>,
    /// What filters the constraints.
    pub propagators: Option<Propagators>,
    /// Searches a binary form of the model. Solutions are still given in the model's variables.
    pub transform: Option<Transform>,
    /// Hears of each step. It is the one setting that [`Algorithm::Mac`](crate::Algorithm::Mac) takes
    /// without giving way to a classical search.
    pub tracer: Option<Tracer>,
}

impl SearchOptions {
    pub(crate) fn is_default(&self) -> bool {
        self.tracer.is_none() && !self.steers()
    }

    /// Whether any setting bears on the course of the search.
    pub(crate) fn steers(&self) -> bool {
        let Self {
            lookahead,
            lookback,
            gac_arity,
            var,
            decision,
            value,
            heuristic,
            branching,
            restarts,
            bounding,
            sac,
            conjoin,
            propagators,
            transform,
            tracer: _,
        } = self;
        let set = [
            lookahead.is_some(),
            lookback.is_some(),
            gac_arity.is_some(),
            var.is_some(),
            !decision.is_empty(),
            value.is_some(),
        ];
        let more = [
            heuristic.is_some(),
            branching.is_some(),
            restarts.is_some(),
            bounding.is_some(),
            *sac,
            conjoin.is_some(),
            propagators.is_some(),
            transform.is_some(),
        ];
        set.contains(&true) || more.contains(&true)
    }
}
