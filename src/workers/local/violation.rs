//! Weighted violation search: descent on the weighted violations, whose weights rise where it stalls
//! (Morris, 1993; Davies, Didier and Perron, 2024). The objective is a constraint that asks for less
//! than the best cost so far.

use super::graph::{NodeId, Settings};
use super::leading::LeadingVariable;
use super::search::{LocalSearch, Strategy};
use super::walk::{Point, Walk};
use super::{Change, Presolved};
use crate::params::local;
use crate::workers::exchange::Exchange;

/// A change of the penalty below this is a rounding error.
const EPSILON: f64 = 1e-9;

pub type ViolationSearch<'a> = LocalSearch<'a, Weighting>;

pub struct Weighting {
    params: local::Violation,
    weights: Vec<f32>,
    /// The weights raised since the last decay.
    bumps: usize,
    /// For each variable, the step before which it may not be the first of a move.
    tabu: Vec<u64>,
    /// The best move of this step, and its change of the penalty.
    best: Vec<Change>,
    best_change: f64,
    /// The cost that the limit asks to beat, and the tick at which the search stalls without that.
    target: Option<i64>,
    /// How far below the target the limit is. It doubles each time that the limit is met.
    step: i64,
    /// While it is held, the cost has no limit.
    leading: Option<LeadingVariable>,
    deadline: u64,
    stalls: u64,
}

impl<'a> ViolationSearch<'a> {
    pub fn new(problem: &Presolved<'a>, seed: u64) -> Self {
        let walk = Walk::up_to_renaming(problem, Settings { uses_structure: true, limits_cost: true }, seed);
        Self(walk.map(|walk| {
            let mut strategy = Weighting {
                params: problem.params.violation,
                weights: vec![1.0; walk.graph.nodes.len()],
                bumps: 0,
                tabu: vec![0; walk.graph.domains.len()],
                best: Vec::new(),
                best_change: 0.0,
                target: None,
                step: 1,
                leading: LeadingVariable::find(&walk.graph),
                deadline: 0,
                stalls: 0,
            };
            strategy.extend_deadline(&walk);
            (walk, strategy)
        }))
    }
}

impl Weighting {
    /// The change of the weighted penalty since `point`. A violation counts by its square root, so
    /// that one large gap does not drown many small ones.
    fn penalty_change(&self, walk: &Walk, point: Point) -> f64 {
        let changes = walk.evaluator.root_changes(point.mark).iter();
        changes
            .map(|c| {
                f64::from(self.weights[c.root as usize]) * ((c.new as f64).sqrt() - (c.old as f64).sqrt())
            })
            .sum()
    }

    /// Tries `first`, and then changes that each repair something that the chain has broken.
    fn try_chain(&mut self, walk: &mut Walk, first: Change, length: usize) {
        let (mut next, mut change) = (first, 0.0);
        for left in (0..length).rev() {
            let (point, vacated) = (walk.point(), walk.value(next.0));
            if !walk.assign(next) {
                break;
            }
            change += self.penalty_change(walk, point);
            if change < self.best_change - EPSILON {
                self.best_change = change;
                self.best.clear();
                self.best.extend(walk.moved_since(Point::default()));
            }
            let goes_on = left > 0 && change > -EPSILON;
            let Some(repair) = goes_on.then(|| walk.follow_up(next.1, vacated)).flatten() else { break };
            next = repair;
        }
        walk.undo(Point::default());
    }

    /// Raises the weight of `root`. Now and then all weights fall, so that old trouble is forgotten.
    fn bump(&mut self, walk: &mut Walk, root: NodeId) {
        self.weights[root as usize] += 1.0;
        self.bumps += 1;
        if self.bumps > self.params.decay_period * walk.graph.inputs.len() {
            self.bumps = 0;
            self.decay(walk, self.params.decay);
        }
    }

    fn decay(&mut self, walk: &mut Walk, factor: f32) {
        for &root in &walk.graph.roots {
            let weight = &mut self.weights[root as usize];
            *weight = 1.0 + (*weight - 1.0) * factor;
        }
        walk.evaluator.spend(walk.graph.roots.len() / 4);
    }

    fn extend_deadline(&mut self, walk: &Walk) {
        let ticks = self.params.stall_ticks + 50 * walk.graph.size() as u64;
        self.deadline = walk.ticks() + ticks * (1 + self.stalls.isqrt());
    }

    fn aim_below(&mut self, walk: &mut Walk, cost: i64) {
        self.target = Some(cost);
        self.leading.iter_mut().for_each(|leading| leading.tighten(walk));
        if self.holds_leading() {
            walk.limit_cost(i64::MAX);
            self.deadline = walk.ticks() + self.params.leading_ticks;
        } else {
            walk.limit_cost(cost.saturating_sub(self.step));
            self.extend_deadline(walk);
        }
    }

    fn holds_leading(&self) -> bool {
        self.leading.as_ref().is_some_and(LeadingVariable::is_held)
    }

    /// After a stall, goes on from a better incumbent if there is one, and now and then starts afresh.
    fn restart(&mut self, walk: &mut Walk, exchange: &Exchange) {
        if let Some(leading) = self.leading.as_mut().filter(|leading| leading.is_held()) {
            leading.release(walk, self.params.leading_ticks / 2);
            walk.return_to_best();
        }
        self.stalls += 1;
        self.extend_deadline(walk);
        // A gain may be out of reach for small steps, as when one term outweighs all the others.
        let room = self.target.map_or(0, |target| walk.room_below(target));
        self.step = if self.step > 1 { self.step / 16 } else { room >> walk.rng.u32(3..10) }.max(1);
        self.target.inspect(|&target| walk.limit_cost(target.saturating_sub(self.step)));
        let incumbent = exchange.incumbent().and_then(|incumbent| Some((incumbent.cost?, incumbent.values)));
        match incumbent {
            Some((cost, values)) if self.target.is_none_or(|target| cost < target) => {
                walk.move_to(&values);
                walk.record();
                self.aim_below(walk, cost);
            }
            Some(_) if self.stalls.is_multiple_of(4) => {
                self.decay(walk, 0.0);
                self.target = None;
                walk.limit_cost(i64::MAX);
                walk.perturb(walk.graph.inputs.len().min(1000));
            }
            _ => {}
        }
    }
}

impl Strategy for Weighting {
    fn step(&mut self, walk: &mut Walk, exchange: &Exchange) {
        if walk.ticks() > self.deadline {
            self.restart(walk, exchange);
        }
        self.leading.iter().for_each(|leading| leading.enforce(walk));
        let is_held = self.holds_leading();
        if walk.evaluator.is_feasible() && (is_held || self.target.is_none_or(|target| walk.cost() < target))
        {
            walk.record();
            if self.target.is_some() && !is_held && walk.evaluator.violated().is_empty() {
                self.step = (2 * self.step).min(walk.room_below(walk.cost()) / 8).max(1);
            }
            self.aim_below(walk, walk.cost());
        }
        let Some(&root) = walk.rng.choice(walk.evaluator.violated()) else { return walk.perturb(1) };
        self.best.clear();
        self.best_change = f64::INFINITY;
        // A stall changes how hard each step looks.
        let proposals = self.params.proposals << (2 * (self.stalls % 3));
        for tried in 1..=proposals {
            let Some((var, jump)) = walk.propose((root, 0)) else { continue };
            if self.tabu[var as usize] > walk.steps {
                continue;
            }
            let length = if walk.rng.u8(..8) == 0 { 2 * self.params.chain } else { self.params.chain };
            self.try_chain(walk, (var, jump), length);
            if walk.graph.domains[var as usize].values().nth(2).is_some() && walk.rng.bool() {
                for _ in 0..self.params.values {
                    let value = walk.other_value(var);
                    self.try_chain(walk, (var, value), 1);
                }
            }
            if self.best_change < -EPSILON && 4 * tried >= proposals || exchange.should_stop() {
                break;
            }
        }
        if self.best_change > -EPSILON {
            self.bump(walk, root);
        }
        if self.best_change < -EPSILON || self.best_change < EPSILON && walk.rng.f64() < self.params.sideways
        {
            walk.set(&self.best);
            walk.commit();
            for &(var, _) in &self.best {
                self.tabu[var as usize] = walk.steps + 1 + walk.rng.u64(..=self.params.tenure);
            }
        } else if walk.rng.f64() < self.params.noise {
            walk.perturb(1);
        }
    }

    fn promise(&self) -> f64 {
        if self.holds_leading() { self.params.leading_promise } else { 1.0 }
    }
}
