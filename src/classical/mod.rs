//! The textbook searches, on one skeleton with two choices: how far to look ahead, and what to make
//! of a failure (Katsirelos, 2001, figure 2.1).
//!
//! They work on the model as it was written: they assign its variables, one on each level, and know
//! its constraints one by one. A *pass* is one search from the top, under a bound on the cost and
//! perhaps a limit on failures, discrepancies or breadth.

mod conflict_sets;
mod conjoin;
mod dynamic;
mod eliminations;
mod failures;
mod filter;
mod groups;
mod levels;
mod lookahead;
mod marks;
mod options;
mod ordering;
mod path;
mod plan;
mod posting;
mod sac;
mod supports;
#[cfg(test)]
mod tests;
mod trace;
mod transform;
mod tree;
mod two_way_trace;

use rustc_hash::FxHashSet;

use crate::cp::branching::restarts;
use crate::cp::post::Distinctness;
use crate::flat::Flat;
use crate::flat::term::{Lit, Var};
use crate::model::{Expr, Model, VarId};
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use dynamic::Dynamic;
use levels::Levels;
pub use options::{
    Bounding, Branching, Heuristic, Lookahead, Lookback, Propagators, Restarts, SearchOptions, Tracer,
    Transform, ValueOrder, VarOrder,
};
use ordering::Ordering;
use path::Path;
pub(crate) use plan::{Name, Plan, Variant};
pub use trace::Step;
use trace::TraceLog;
pub(crate) use transform::BinaryForm;
use tree::Tree;
pub(crate) use two_way_trace::observer;

/// The level of the first decision. The one before holds the bound of the pass.
const FIRST_LEVEL: usize = 2;

/// A failed look-ahead, with its conflict set if the look-back keeps any.
type Failure = Levels;

fn to_flat(var: VarId) -> Var {
    Var(var.0 + 1)
}

fn to_model(var: Var) -> VarId {
    VarId(var.0 - 1)
}

/// `expr` with each variable replaced by the one that has its entry of `numbers`.
fn renumbered(expr: &Expr, numbers: &[u32]) -> Expr {
    match expr {
        Expr::Const(_) => expr.clone(),
        Expr::Var(var) => VarId(numbers[var.index()]).into(),
        Expr::Apply(op, operands) => Expr::apply(*op, operands.iter().map(|it| renumbered(it, numbers))),
    }
}

/// The result of one step of the search.
enum StepResult {
    Continue,
    Solution,
    Exhausted,
}

/// The state of the search that all look-backs share.
struct SearchState<'a> {
    path: Path<'a>,
    ordering: Ordering,
    nodes: u64,
    backtracks: u64,
}

impl SearchState<'_> {
    /// Visits a node. On failure, its level is still open.
    fn try_decision(&mut self, lit: Lit) -> Result<(), Failure> {
        let path = &mut self.path;
        let (depth, since) = (path.decisions.len() + 1, path.network.events().len());
        self.nodes += 1;
        path.trace.log(|log| Step::Decision { depth, choice: log.literal(lit) });
        path.push(lit);
        let result = path.look_ahead(lit);
        if let Some(weights) = &mut self.ordering.weights {
            weights.tried(lit.var, result.is_err());
            if result.is_err() {
                weights.blame(&path.network, since, |var| {
                    var.index() < path.level_of.len() && !path.is_future(var)
                });
            }
        }
        if let (Some(failures), Err(_)) = (&mut self.ordering.failures, &result) {
            failures.note(&path.network);
        }
        match &result {
            Ok(()) if path.network.is_fixed(lit.var) && !self.ordering.has_solution => {
                self.ordering.saved[lit.var.index()] = path.network.value(lit.var);
            }
            Err(conflict) if path.plan.keeps_conflict_sets() => path.trace_conflict_set(conflict),
            _ => {}
        }
        self.backtracks += u64::from(result.is_err());
        result
    }
}

/// The state of the look-back in use.
enum LookbackState {
    Tree(Tree),
    Dynamic(Dynamic),
}

struct Pass {
    lookback: LookbackState,
    /// The cost that it asks for, at most.
    bound: Option<i64>,
    /// The number of backtracks at which it restarts.
    ends_at: u64,
}

/// A classical search as a worker. Its flat problem must keep the variables and constraints of the model.
pub(crate) struct Classical<'a> {
    flat: &'a Flat,
    /// If the model that is searched is the binary form of the one to be solved.
    binary_form: Option<&'a BinaryForm>,
    state: SearchState<'a>,
    pass: Option<Pass>,
    /// The limit of the next pass on discrepancies or breadth.
    limit: u64,
    cutoffs: Box<dyn Iterator<Item = u64> + Send>,
    wants_sac: bool,
    /// The solutions so far, if a later pass could find them again.
    reported: Option<FxHashSet<Vec<i64>>>,
    passes: u64,
}

impl<'a> Classical<'a> {
    pub fn new(
        model: &'a Model,
        flat: &'a Flat,
        plan: Plan,
        options: &SearchOptions,
        distinctness: Option<Distinctness>,
        seed: u64,
    ) -> Self {
        let (network, groups) = posting::build(model, flat, plan, distinctness);
        let mut trace = TraceLog::new(model, options.tracer.clone());
        if let Some(text) = plan.notice() {
            log::info!("{text}");
            trace.log(|_| Step::Notice { text });
        }
        let path = Path::new(plan, network, groups, flat.input_vars(), trace);
        let params = flat.params.classical;
        let repeats = plan.restarts != Restarts::None
            || matches!(plan.variant, Variant::Discrepancies | Variant::Broadening);
        Self {
            flat,
            binary_form: None,
            state: SearchState {
                ordering: Ordering::new(model, &path, options, seed, params.failure_growth),
                path,
                nodes: 0,
                backtracks: 0,
            },
            pass: None,
            limit: Self::first_limit(plan),
            cutoffs: match plan.restarts {
                Restarts::None => Box::new(std::iter::empty()),
                Restarts::Luby => Box::new(restarts::luby(params.restart_interval)),
                Restarts::Geometric => {
                    Box::new(std::iter::successors(Some(params.restart_interval), |&last: &u64| {
                        last.checked_add(last / 2)
                    }))
                }
            },
            wants_sac: options.sac,
            reported: (repeats && flat.objective.is_none()).then(FxHashSet::default),
            passes: 0,
        }
    }

    /// Has it answer in the variables of the model behind `binary_form`, whose own it searches.
    pub fn decoding(self, binary_form: Option<&'a BinaryForm>) -> Self {
        Self { binary_form, ..self }
    }

    fn first_limit(plan: Plan) -> u64 {
        if plan.variant == Variant::Broadening { 2 } else { 0 }
    }

    /// Goes to the top and sets the bound. `None` if the root has no solution.
    fn begin_pass(&mut self, exchange: &Exchange) -> Option<(Pass, StepResult)> {
        let (plan, path) = (self.state.path.plan, &mut self.state.path);
        if self.passes == 0 {
            if self.wants_sac {
                sac::enforce(&mut path.network, &self.flat.input_vars(), exchange).ok()?;
            }
            path.groups
                .all
                .iter()
                .filter(|group| group.unassigned > plan.arity)
                .for_each(|group| group.suspend(&mut path.network));
        }
        self.passes += 1;
        path.backtrack(0);
        (path.eliminations, path.marks) = Default::default();
        path.network.propagate().ok()?;
        let cost = self.flat.objective.as_ref().map(|objective| objective.cost);
        let bound = cost.zip(exchange.cutoff()).map(|(cost, best)| match plan.bounding {
            Bounding::Descent => best - 1,
            Bounding::Dichotomy => (best - 1).min(
                (exchange.lower_bound().unwrap_or(i64::MIN).max(path.network.min(cost)) + best - 1)
                    .div_euclid(2),
            ),
        });
        let limits = [
            bound.map(|bound| format!("a cost of at most {bound}")),
            (plan.variant == Variant::Discrepancies).then(|| format!("at most {} discrepancies", self.limit)),
            (plan.variant == Variant::Broadening)
                .then(|| format!("at most {} values for each variable", self.limit)),
        ];
        path.trace.log(|_| Step::Start {
            limit: limits.into_iter().flatten().reduce(|a, b| format!("{a} and {b}")),
        });
        path.network.push_level();
        let demand = cost.zip(bound).map_or(Lit::TRUE, |(cost, bound)| cost.at_most(bound));
        let is_open = path.network.impose(demand).is_ok() && path.settle().is_ok();
        let lookback = if plan.is_dynamic() {
            LookbackState::Dynamic(Dynamic::default())
        } else {
            LookbackState::Tree(Tree::new(self.limit))
        };
        let ends_at =
            self.cutoffs.next().map_or(u64::MAX, |cutoff| self.state.backtracks.saturating_add(cutoff));
        Some((
            Pass { lookback, bound, ends_at },
            if is_open { StepResult::Continue } else { StepResult::Exhausted },
        ))
    }

    fn report(&mut self, exchange: &Exchange) {
        let SearchState { path, ordering, .. } = &mut self.state;
        path.trace.log(|_| Step::Solution);
        let values = self.flat.decode(|var| path.network.min(var));
        if self.flat.objective.is_some() {
            ordering.has_solution = true;
            ordering.saved[1..].iter_mut().zip(&values).for_each(|(saved, &value)| *saved = Some(value));
        }
        path.network.spend(20 * self.flat.primitives.len());
        if self.reported.as_mut().is_none_or(|reported| reported.insert(values.clone())) {
            exchange.submit(match self.binary_form {
                Some(form) => form.decode(&values),
                None => values,
            });
        }
    }

    /// Takes one step. False when the whole search is over.
    fn step(&mut self, exchange: &Exchange) -> bool {
        let mut result = match &mut self.pass {
            Some(Pass { lookback: LookbackState::Tree(tree), .. }) => tree.step(&mut self.state),
            Some(Pass { lookback: LookbackState::Dynamic(dynamic), .. }) => dynamic.step(&mut self.state),
            None => {
                let Some((pass, result)) = self.begin_pass(exchange) else { return false };
                self.pass = Some(pass);
                result
            }
        };
        if matches!(result, StepResult::Solution) {
            self.report(exchange);
            if self.flat.objective.is_some() {
                (self.pass, self.limit) = (None, Self::first_limit(self.state.path.plan));
            }
            let path = &mut self.state.path;
            let everything = Path::all_levels(path.network.level());
            result = match &mut self.pass {
                Some(Pass { lookback: LookbackState::Tree(tree), .. }) => tree.look_back(path, everything),
                Some(Pass { lookback: LookbackState::Dynamic(dynamic), .. }) => {
                    dynamic.look_back(path, everything)
                }
                None => StepResult::Continue,
            };
        }
        let is_over = matches!(result, StepResult::Exhausted);
        match self.pass.take_if(|pass| is_over || self.state.backtracks >= pass.ends_at) {
            Some(Pass { lookback: LookbackState::Tree(Tree { was_cut: true, .. }), .. }) => self.limit += 1,
            Some(Pass { bound, .. }) if is_over => {
                let Some(bound) = bound.filter(|&bound| Some(bound + 1) != exchange.cutoff()) else {
                    return false;
                };
                exchange.raise_lower_bound(bound + 1);
            }
            _ => {}
        }
        true
    }
}

impl Worker for Classical<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let deadline = self.state.path.network.ticks().saturating_add(ticks);
        while self.state.path.network.ticks() < deadline && !exchange.should_stop() {
            if !self.step(exchange) {
                return Progress::Exhausted;
            }
        }
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.state.path.network.ticks()
    }

    fn counters(&self) -> Counters {
        let SearchState { path, nodes, backtracks, .. } = &self.state;
        let network = &path.network;
        // A dedicated propagator tests no tuples, so each of its turns counts as one check.
        let turns = match (path.plan.propagators, path.plan.lookahead) {
            (Propagators::Dedicated, Lookahead::Gac) => network.revisions(),
            (Propagators::Dedicated, _) => path.activations,
            _ => 0,
        };
        let checks = turns + path.checks + network.checks;
        vec![
            ("nodes", *nodes),
            ("backtracks", *backtracks),
            ("checks", checks),
            ("revisions", network.revisions()),
            ("passes", self.passes),
            ("ticks", network.ticks()),
            ("conflicts", *backtracks),
            ("decisions", *nodes),
            ("propagations", network.revisions()),
        ]
    }
}
