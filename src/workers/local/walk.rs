//! An assignment that moves: what the searches on a graph have in common.

use fastrand::Rng;

use super::evaluator::{Evaluator, Mark};
use super::graph::{Graph, Kind, NodeId, Settings, Shape};
use super::moves::Completion;
use super::renaming::Renaming;
use super::repair::Repair;
use super::{Change, Presolved, values};
use crate::model::{Domain, Model};
use crate::params::local;
use crate::workers::exchange::Exchange;

/// The ticks of evaluating a whole graph, for each unit of its size.
const EVALUATION_TICKS: usize = 3;

/// The best solution that a walk has stood on.
struct Best {
    /// `None` before the first solution. Without an objective, a solution costs 0.
    cost: Option<i64>,
    /// Its value for each input.
    values: Vec<i64>,
    /// The inputs that may have left those values, and a flag for each variable that is one.
    strayed: Vec<NodeId>,
    has_strayed: Vec<bool>,
    is_submitted: bool,
    next_submission: u64,
}

/// A point among the tentative changes.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub mark: Mark,
    moved: usize,
}

pub struct Walk<'a> {
    model: &'a Model,
    params: local::Walk,
    pub graph: Graph<'a>,
    /// What stands for a precedence that the graph leaves out.
    renaming: Option<Renaming<'a>>,
    pub evaluator: Evaluator,
    pub rng: Rng,
    pub steps: u64,
    /// For each variable, the implicit constraint that it is in and its place there.
    memberships: Vec<Option<(u32, u32)>>,
    /// The tentative changes. Their variables are pinned, so that no repair takes them back.
    moved: Vec<Change>,
    is_pinned: Vec<bool>,
    changes: Vec<Change>,
    /// The ticks that each variable's latest change took, and about the median over all changes.
    change_ticks: Vec<u32>,
    median_ticks: f32,
    best: Best,
}

impl<'a> Walk<'a> {
    /// `None` if the model has no graph. Booleans start at 0, and other variables at random.
    pub fn new(problem: &Presolved<'a>, settings: Settings, seed: u64) -> Option<Self> {
        let (model, mut rng) = (problem.model, Rng::with_seed(seed));
        let graph = Graph::new(model, &problem.domains, None, settings, &mut rng)?;
        Some(Self::on(problem, graph, settings, rng))
    }

    /// Like [`Self::new`], but it leaves a precedence to a [`Renaming`] if it can.
    pub fn up_to_renaming(problem: &Presolved<'a>, settings: Settings, seed: u64) -> Option<Self> {
        let (model, mut rng, mut ticks) = (problem.model, Rng::with_seed(seed), 0);
        let relaxed = Renaming::find(model).and_then(|renaming| {
            let domains = renaming.widen(&problem.domains);
            let graph = Graph::new(model, &domains, Some(renaming.constraint), settings, &mut rng)?;
            let is_symmetric = (0..problem.params.walk.symmetry_trials).all(|_| {
                ticks += 2 * EVALUATION_TICKS * graph.size();
                renaming.changes_nothing(&graph, &mut rng)
            });
            is_symmetric.then(|| Self { renaming: Some(renaming), ..Self::on(problem, graph, settings, rng) })
        });
        let mut walk = relaxed.or_else(|| Self::new(problem, settings, seed))?;
        walk.evaluator.spend(ticks);
        Some(walk)
    }

    fn on(problem: &Presolved<'a>, graph: Graph<'a>, settings: Settings, mut rng: Rng) -> Self {
        let start = |domain: &Domain| match domain.ranges() {
            [(0, 1)] if settings.uses_structure => 0,
            _ => values::random(domain, &mut rng),
        };
        let values = graph.assignment(start);
        let mut memberships = vec![None; values.len()];
        for (implicit, number) in graph.implicit.iter().zip(0..) {
            for (&var, place) in implicit.vars.iter().zip(0..) {
                memberships[var as usize] = Some((number, place));
            }
        }
        let mut evaluator = Evaluator::new(&graph, |id| graph.input_value(&values, id));
        evaluator.spend(10 * graph.size());
        let mut is_pinned = vec![false; graph.nodes.len()];
        graph.limit.inspect(|&limit| is_pinned[limit as usize] = true);
        let has_strayed = vec![false; values.len()];
        let best = Best {
            cost: None,
            values,
            strayed: Vec::new(),
            has_strayed,
            is_submitted: true,
            next_submission: 0,
        };
        Self {
            model: problem.model,
            params: problem.params.walk,
            graph,
            renaming: None,
            evaluator,
            rng,
            steps: 0,
            memberships,
            moved: Vec::new(),
            is_pinned,
            changes: Vec::new(),
            change_ticks: vec![0; best.values.len()],
            median_ticks: 100.0,
            best,
        }
    }

    pub fn ticks(&self) -> u64 {
        self.evaluator.ticks()
    }

    #[inline]
    pub fn value(&self, id: NodeId) -> i64 {
        self.evaluator.value(id)
    }

    #[inline]
    pub fn cost(&self) -> i64 {
        self.graph.cost.map_or(0, |cost| self.value(cost))
    }

    pub fn best_cost(&self) -> Option<i64> {
        self.best.cost
    }

    /// How far the cost could fall from `cost`, for all that the graph's bounds tell.
    pub fn room_below(&self, cost: i64) -> i64 {
        self.graph.cost.map_or(0, |node| cost.saturating_sub(self.graph.node(node).min))
    }

    pub fn point(&self) -> Point {
        Point { mark: self.evaluator.mark(), moved: self.moved.len() }
    }

    /// The changes of inputs since `point`.
    pub fn moved_since(&self, point: Point) -> &[Change] {
        &self.moved[point.moved..]
    }

    /// Makes a tentative change, with those that its implicit constraint needs. False if there are none.
    pub fn assign(&mut self, (var, value): Change) -> bool {
        let mut changes = std::mem::take(&mut self.changes);
        changes.clear();
        let is_complete = value != self.value(var)
            && match self.memberships[var as usize] {
                Some((number, place)) => {
                    let Self { graph, evaluator, rng, .. } = self;
                    let implicit = &graph.implicit[number as usize];
                    let completion = Completion { graph, implicit, evaluator, rng, changes: &mut changes }
                        .complete(place as usize, value);
                    evaluator.spend(5 + 2 * changes.len());
                    completion.is_some()
                }
                None => {
                    changes.push((var, value));
                    true
                }
            };
        if is_complete {
            let started = self.ticks();
            self.set(&changes);
            let ticks = (self.ticks() - started) as u32;
            self.change_ticks[var as usize] = ticks;
            self.median_ticks *= if ticks as f32 > self.median_ticks { 1.01 } else { 0.99 };
        }
        self.changes = changes;
        is_complete
    }

    /// Whether to try a change of `var`. One that reaches far more of the graph than is usual is
    /// tried that much less often, or it would take nearly all the time.
    fn is_worth_trying(&mut self, var: NodeId) -> bool {
        let ticks = self.change_ticks[var as usize] as f32;
        ticks < self.params.costly_factor * self.median_ticks || self.rng.f32() * ticks < self.median_ticks
    }

    /// Makes tentative changes that are known to keep the domains and the implicit constraints.
    pub fn set(&mut self, changes: &[Change]) {
        self.evaluator.set(&self.graph, changes);
        changes.iter().for_each(|change| self.is_pinned[change.0 as usize] = true);
        self.moved.extend(changes);
    }

    /// Makes tentative changes of distinct variables, if they keep the domains and the implicit constraints.
    pub fn set_if_allowed(&mut self, changes: &mut Vec<Change>) -> bool {
        self.evaluator.spend(2 + 2 * changes.len());
        let is_input = |var: NodeId| matches!(self.graph.node(var).kind, Kind::Input);
        changes.retain(|&(var, value)| is_input(var) && value != self.value(var));
        // An implicit constraint that does not care for order holds if its values are only permuted.
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &(var, value) in &*changes {
            if !self.graph.domains[var as usize].contains(value) {
                return false;
            } else if let Some((number, _)) = self.memberships[var as usize] {
                if matches!(
                    self.graph.implicit[number as usize].shape,
                    Shape::Circuit { .. } | Shape::Rows { .. }
                ) {
                    return false;
                }
                before.push((number, self.value(var)));
                after.push((number, value));
            }
        }
        before.sort_unstable();
        after.sort_unstable();
        self.evaluator.spend(4 * after.len());
        let is_allowed = !changes.is_empty() && before == after;
        if is_allowed {
            self.set(changes);
        }
        is_allowed
    }

    pub fn undo(&mut self, point: Point) {
        self.evaluator.undo(point.mark);
        self.moved.drain(point.moved..).for_each(|change| self.is_pinned[change.0 as usize] = false);
    }

    pub fn commit(&mut self) {
        self.evaluator.commit();
        for (var, _) in self.moved.drain(..) {
            self.is_pinned[var as usize] = false;
            if !std::mem::replace(&mut self.best.has_strayed[var as usize], true) {
                self.best.strayed.push(var);
            }
        }
    }

    /// Keeps repairs away from an input, until it next moves, or lets them back.
    pub fn pin(&mut self, var: NodeId, is_pinned: bool) {
        self.is_pinned[var as usize] = is_pinned;
    }

    /// A change of an input that may take a node to a value, and leaves the tentative changes alone.
    pub fn propose(&mut self, aim: Change) -> Option<Change> {
        let Self { graph, evaluator, rng, is_pinned, .. } = self;
        let mut repair = Repair { graph, evaluator, rng, is_pinned, ticks: 0 };
        let (proposal, ticks) = (repair.propose(aim), repair.ticks);
        evaluator.spend(ticks);
        proposal.filter(|&(var, _)| self.is_worth_trying(var))
    }

    /// A repair of something that the tentative changes broke. The last of them took one value and
    /// vacated another: if the repair falls on a holder of the first, it gets the second.
    pub fn follow_up(&mut self, taken: i64, vacated: i64) -> Option<Change> {
        let aim = self.worsened_root()?;
        let (var, jump) = self.propose(aim)?;
        let swaps = self.value(var) == taken && self.graph.domains[var as usize].contains(vacated);
        Some((var, if swaps && self.rng.u8(..4) > 0 { vacated } else { jump }))
    }

    /// A root that the tentative changes have made worse, with the value that it had.
    fn worsened_root(&mut self) -> Option<Change> {
        let changes = self.evaluator.root_changes(Mark::default());
        let (earlier, later) = changes.split_at(self.rng.usize(..=changes.len()));
        let found = later
            .iter()
            .chain(earlier)
            .find(|change| change.new > change.old && self.value(change.root) > change.old);
        let (found, ticks) = (found.map(|change| (change.root, change.old)), 1 + changes.len() / 8);
        self.evaluator.spend(ticks);
        found
    }

    /// Another value for `var`: a cheap one, a near one, or any.
    pub fn other_value(&mut self, var: NodeId) -> i64 {
        let (domain, current) = (&self.graph.domains[var as usize], self.value(var));
        self.evaluator.spend(2);
        let value = match (domain.ranges(), self.rng.u8(..4)) {
            (&[(min, max)], _) if max - min == 1 => min + max - current,
            (_, 1..)
                if !self.graph.prices.ranked.is_empty() && self.graph.prices.ranked.contains_key(&var) =>
            {
                let ranked = &self.graph.prices.ranked[&var];
                let few = 4 << self.rng.u32(..).trailing_zeros().min(16);
                ranked[self.rng.usize(..ranked.len().min(few))].into()
            }
            (_, 2..) if domain.max() - domain.min() > 32 => values::around(domain, current, &mut self.rng),
            _ => current,
        };
        if value == current { values::other(domain, current, &mut self.rng) } else { value }
    }

    /// Another value for any input.
    pub fn random_change(&mut self) -> Option<Change> {
        let var = *self.rng.choice(&self.graph.inputs)?;
        Some((var, self.other_value(var)))
    }

    /// Makes and commits so many random moves.
    pub fn perturb(&mut self, moves: usize) {
        for _ in 0..moves {
            self.random_change().map(|change| self.assign(change));
            self.commit();
        }
    }

    /// Moves to a solution of the model, as far as the domains allow.
    pub fn move_to(&mut self, solution: &[i64]) {
        let target = |&var: &NodeId| (var, solution[var as usize]);
        let mut changes: Vec<_> = self.graph.inputs.iter().map(target).collect();
        self.evaluator.spend(2 * changes.len());
        if changes.iter().all(|&(var, value)| self.graph.domains[var as usize].contains(value)) {
            changes.retain(|&(var, value)| value != self.value(var));
            self.set(&changes);
            self.commit();
        }
    }

    pub fn return_to_best(&mut self) {
        let changes: Vec<_> =
            self.best.strayed.iter().map(|&var| (var, self.best.values[var as usize])).collect();
        self.set(&changes);
        self.commit();
    }

    /// Makes the roots of the objective ask for a cost of at most `cost`.
    pub fn limit_cost(&mut self, cost: i64) {
        if let Some(limit) = self.graph.limit {
            let node = self.graph.node(limit);
            self.evaluator.set(&self.graph, &[(limit, cost.clamp(node.min, node.max))]);
            self.evaluator.commit();
        }
    }

    /// Keeps the assignment if it is a solution and the best so far, and tells whether it is.
    #[inline]
    pub fn record(&mut self) -> bool {
        let is_best = self.evaluator.is_feasible() && self.best.cost.is_none_or(|best| self.cost() < best);
        if is_best {
            (self.best.cost, self.best.is_submitted) = (Some(self.cost()), false);
            for var in self.best.strayed.drain(..) {
                self.best.values[var as usize] = self.evaluator.value(var);
                self.best.has_strayed[var as usize] = false;
            }
        }
        is_best
    }

    /// Submits the best solution if it is new. That costs the whole model, so it may wait unless `is_last`.
    pub fn submit(&mut self, exchange: &Exchange, is_last: bool) {
        let is_better =
            self.best.cost.is_some_and(|cost| exchange.cutoff().is_none_or(|cutoff| cost < cutoff));
        if is_better && !self.best.is_submitted && (is_last || self.ticks() >= self.best.next_submission) {
            let solution = match &self.renaming {
                Some(renaming) => renaming.solution(&self.graph, &self.best.values),
                None => {
                    Some(self.graph.evaluate_from(&self.best.values)[..self.model.variable_count()].to_vec())
                }
            };
            solution.into_iter().for_each(|values| exchange.submit(values));
            // A renaming evaluates twice, and checks the model.
            let evaluations = if self.renaming.is_some() { 3 } else { 1 };
            let ticks = evaluations * EVALUATION_TICKS * self.graph.size();
            self.evaluator.spend(ticks);
            self.best.is_submitted = true;
            self.best.next_submission = self.ticks() + self.params.submission_period * ticks as u64;
        }
    }
}
