//! Which variable comes next, and in which order its values do.

use std::cmp::Reverse;

use fastrand::Rng;

use super::failures::Failures;
use super::options::{Heuristic, SearchOptions, ValueOrder, VarOrder};
use super::path::Path;
use super::{to_flat, to_model};
use crate::cp::branching::weights::{Weighting, Weights};
use crate::cp::kernel::Network;
use crate::flat::term::Var;
use crate::model::{Domains, Model};

/// The values of a larger domain are not listed, so they come in increasing order, after any favourite.
const MAX_LISTED: u32 = 1 << 16;

/// The values of a variable that have not been tried.
pub struct Values {
    /// These come first, from the last.
    listed: Vec<i64>,
    /// Then the domain, from this value on, up or down.
    cursor: Option<i64>,
    is_descending: bool,
    favourite: Option<i64>,
}

impl Values {
    /// The next value. The variable must have the domain that it had at first.
    pub fn next(&mut self, network: &Network, var: Var) -> Option<i64> {
        self.listed.pop().or_else(|| {
            loop {
                let value = self.cursor?;
                self.cursor = match self.is_descending {
                    true => (value > network.min(var)).then(|| network.previous_value(var, value - 1)),
                    false => (value < network.max(var)).then(|| network.next_value(var, value + 1)),
                };
                if Some(value) != self.favourite {
                    return Some(value);
                }
            }
        })
    }
}

pub struct Ordering {
    heuristic: Option<Heuristic>,
    is_decision: Vec<bool>,
    pub weights: Option<Weights>,
    pub failures: Option<Failures>,
    /// Variables that propagation has fixed. They may have been assigned or freed since.
    forced: Vec<Var>,
    /// For each variable of the model, the value to try first under [`ValueOrder::Saved`].
    pub saved: Vec<Option<i64>>,
    /// Whether those are the values of a solution, which only a better one replaces.
    pub has_solution: bool,
    rng: Rng,
}

impl Ordering {
    pub fn new(model: &Model, path: &Path, options: &SearchOptions, seed: u64, failure_growth: f64) -> Self {
        let mut is_decision = vec![false; path.level_of.len()];
        let decision = if options.decision.is_empty() { &model.decision } else { &options.decision };
        decision.iter().for_each(|&var| is_decision[to_flat(var).index()] = true);
        let weighting = match path.plan.var {
            VarOrder::DomOverWdeg => Some(Weighting::Wdeg),
            VarOrder::Cacd => Some(Weighting::Cacd),
            VarOrder::Pick => Some(Weighting::Pick),
            VarOrder::Frba => Some(Weighting::Frba),
            _ => None,
        };
        let weights = weighting.map(|weighting| Weights::new(&path.network, weighting));
        let has_failures = path.plan.var == VarOrder::DomThenRecent;
        Self {
            failures: has_failures.then(|| Failures::new(&path.network, failure_growth)),
            heuristic: options.heuristic.clone(),
            saved: vec![None; is_decision.len()],
            is_decision,
            weights,
            has_solution: false,
            forced: Vec::new(),
            rng: Rng::with_seed(seed),
        }
    }

    /// The next variable with its values, or `None` if all are assigned.
    pub fn choose(&mut self, path: &mut Path) -> Option<(Var, Values)> {
        let &first = path.unassigned().first()?;
        let (var, favourite) = match &self.heuristic {
            Some(heuristic) => {
                let unassigned: Vec<_> = path.unassigned().iter().copied().map(to_model).collect();
                let (var, value) = (heuristic.0)(&ModelDomains(&path.network), &unassigned);
                assert!(unassigned.contains(&var), "a heuristic must choose an unassigned variable");
                (to_flat(var), value)
            }
            None => (self.variable(path).unwrap_or(first), None),
        };
        Some((var, self.values(path, var, favourite)))
    }

    /// A variable with one value left goes first, except in the orders that do not look at domains, and in the queues.
    fn variable(&mut self, path: &mut Path) -> Option<Var> {
        if !matches!(path.plan.var, VarOrder::Lex | VarOrder::Past | VarOrder::Queue | VarOrder::DomThenQueue)
        {
            let latest = &path.network.events()[path.network.level_end(path.network.level() - 1)..];
            self.forced.extend(
                latest
                    .iter()
                    .rev()
                    .filter(|event| event.fixes() && path.is_future(event.var()))
                    .map(|event| event.var()),
            );
            let mut forced = std::iter::from_fn(|| self.forced.pop());
            if let Some(var) = forced.find(|&var| path.is_future(var) && path.network.is_fixed(var)) {
                return Some(var);
            }
        }
        path.network.spend(3 * path.unassigned().len());
        let (vars, size) = (path.unassigned().iter().copied(), |var: Var| path.network.size(var));
        let degree = |var: Var| path.degrees[var.index()];
        // For numbers that are not negative, the order of the bits is that of the values.
        let ratio = |score: f32, var: Var| (size(var) > 1, Reverse(score.to_bits()), var);
        match (path.plan.var, &self.weights) {
            (_, Some(weights)) => vars.min_by_key(|&var| ratio(weights.score(var, size(var)), var)),
            (VarOrder::Dom, _) => vars.min_by_key(|&var| (size(var), var)),
            (VarOrder::Queue, _) => vars.min_by_key(|&var| (path.freed_at[var.index()], var)),
            (VarOrder::DomThenQueue, _) => {
                vars.min_by_key(|&var| (size(var), path.freed_at[var.index()], var))
            }
            (VarOrder::Deg, _) => vars.min_by_key(|&var| ratio(degree(var) as f32, var)),
            (VarOrder::DomThenDeg, _) => vars.min_by_key(|&var| (size(var), Reverse(degree(var)), var)),
            (VarOrder::DomThenRecent, _) => {
                // Exact degrees would leave few ties, and lead a jump's next try away from the failure.
                let rank = |var: Var| self.failures.as_ref().map_or(0, |failures| failures.rank(var));
                vars.min_by_key(|&var| (size(var), Reverse((degree(var).max(1).ilog2(), rank(var))), var))
            }
            (VarOrder::DomOverDeg, _) => {
                vars.min_by_key(|&var| ratio(degree(var) as f32 / size(var) as f32, var))
            }
            (VarOrder::Rdom, _) => {
                vars.min_by_key(|&var| (size(var) > 1 && !self.is_decision[var.index()], size(var), var))
            }
            (VarOrder::Past, _) => vars.min_by_key(|&var| {
                let groups =
                    path.groups.of_var[var.index()].iter().map(|&group| &path.groups.all[group as usize]);
                (
                    Reverse(groups.filter(|group| group.unassigned < group.scope.len()).count()),
                    Reverse(degree(var)),
                    var,
                )
            }),
            _ => vars.min(),
        }
    }

    fn values(&mut self, path: &mut Path, var: Var, favourite: Option<i64>) -> Values {
        let (order, size) = (path.plan.value, path.network.size(var));
        let favourite = favourite.or_else(|| match order {
            ValueOrder::Saved => self.saved[var.index()],
            ValueOrder::Random if size > MAX_LISTED => {
                Some(path.network.nth_value(var, self.rng.u32(..size)))
            }
            _ => None,
        });
        let favourite = favourite.filter(|&value| {
            (path.network.min(var)..=path.network.max(var)).contains(&value)
                && path.network.contains(var, value)
        });
        let is_descending = order == ValueOrder::Max;
        let mut cursor = Some(if is_descending { path.network.max(var) } else { path.network.min(var) });
        let mut listed = Vec::new();
        if matches!(order, ValueOrder::Random | ValueOrder::Supports | ValueOrder::Reduction)
            && (2..=MAX_LISTED).contains(&size)
        {
            listed.extend(path.network.values(var).filter(|&value| Some(value) != favourite));
            match order {
                ValueOrder::Supports => {
                    listed.sort_by_cached_key(|&value| (supports(path, var, value), Reverse(value)))
                }
                ValueOrder::Reduction => {
                    listed.sort_by_cached_key(|&value| (values_left(path, var, value), Reverse(value)))
                }
                _ => self.rng.shuffle(&mut listed),
            }
            cursor = None;
        }
        listed.extend(favourite);
        Values { listed, cursor, is_descending, favourite }
    }
}

/// The values compatible with `var = value`, over the constraints with just one other future variable.
fn supports(path: &mut Path, var: Var, value: i64) -> usize {
    let mut count = 0;
    for group in path.groups.of_var[var.index()].clone().into_iter().map(|group| group as usize) {
        let scope = &path.groups.all[group].scope;
        if !path.groups.is_constraint(group) || path.groups.all[group].unassigned != 2 {
            continue;
        }
        let is_other =
            |&other: &Var| other != var && path.is_future(other) && path.network.size(other) <= MAX_LISTED;
        let Some(place) = scope.iter().position(is_other) else { continue };
        let (other, mut tuple) = (
            scope[place],
            scope
                .iter()
                .map(|&own| if own == var { value } else { path.network.min(own) })
                .collect::<Vec<_>>(),
        );
        for candidate in path.network.values(other) {
            tuple[place] = candidate;
            count += usize::from(path.groups.definition(group).predicate.holds(&tuple));
        }
        path.checks += u64::from(path.network.size(other));
        path.network.spend(40 * path.network.size(other) as usize);
    }
    count
}

/// The values that the future variables keep after the look-ahead of `var = value`; none if it fails.
fn values_left(path: &mut Path, var: Var, value: i64) -> u64 {
    let (level, tracer) = (path.network.level(), path.trace.mute());
    path.push(var.is(value));
    let left = path.look_ahead(var.is(value)).map_or(0, |()| {
        1 + path.unassigned().iter().map(|&var| u64::from(path.network.size(var))).sum::<u64>()
    });
    path.backtrack(level);
    path.trace.unmute(tracer);
    left
}

struct ModelDomains<'a>(&'a Network);

impl Domains for ModelDomains<'_> {
    fn min(&self, position: usize) -> i64 {
        self.0.min(Var(position as u32 + 1))
    }

    fn max(&self, position: usize) -> i64 {
        self.0.max(Var(position as u32 + 1))
    }

    fn size(&self, position: usize) -> u64 {
        self.0.size(Var(position as u32 + 1)).into()
    }

    fn contains(&self, position: usize, value: i64) -> bool {
        self.0.contains(Var(position as u32 + 1), value)
    }
}
