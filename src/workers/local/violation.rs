//! Weighted violation search: descent on the weighted violations, whose weights rise where it stalls.

use super::descent::Aim;
use super::graph::NodeId;
use super::walk::{Strategy, Walk};
use crate::model::Model;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};

/// The moves that a step tries before it calls its root stuck.
const PROPOSALS: usize = 4;

/// The values that are compared for one variable.
const VALUES: usize = 6;

/// The most variables that one move changes.
const CHAIN: usize = 2;

/// The probability that a stuck step takes a move that changes nothing in the penalty.
const SIDEWAYS: f64 = 0.5;

/// The probability that a stuck step makes a random move.
const NOISE: f64 = 0.001;

/// Weights decay after so many bumps for each input variable.
const DECAY_PERIOD: usize = 20;

/// A change of the penalty below this is a rounding error.
const EPSILON: f64 = 1e-9;

/// Local search for any model. With an objective it keeps asking for less than the cutoff, and
/// restarts from each better incumbent of another engine.
pub struct ViolationSearch<'a> {
    walk: Option<Walk<'a>>,
    strategy: Weighting,
}

#[derive(Default)]
struct Weighting {
    /// The weights raised since the last decay.
    bumps: usize,
    values: Vec<i64>,
    /// The changes of the move that is being tried, and of the best one of this step.
    chain: Vec<Aim>,
    best: Vec<Aim>,
    best_change: f64,
}

impl<'a> ViolationSearch<'a> {
    pub fn new(model: &'a Model, seed: u64) -> Self {
        Self { walk: Walk::new(model, seed, true), strategy: Weighting::default() }
    }
}

impl Weighting {
    /// The best of a few values for a variable, its jump value among them.
    fn best_value(&mut self, walk: &mut Walk, jump: Aim) -> Aim {
        walk.alternatives(jump, VALUES, &mut self.values);
        if self.values.len() == 1 {
            return (jump.0, self.values[0]);
        }
        let scored = self
            .values
            .iter()
            .map(|&value| (walk.state.probe(&walk.graph, jump.0, value), walk.rng.u32(..), value));
        scored.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map_or(jump, |best| (jump.0, best.2))
    }

    /// Tries `first`, and then changes that each repair something that the chain has broken.
    fn try_chain(&mut self, walk: &mut Walk, first: Aim) {
        let (mut next, mut change) = (Some(first), 0.0);
        self.chain.clear();
        while let Some((var, value)) = next {
            let vacated = walk.state.value(var);
            change += walk.state.set(&walk.graph, var, value);
            self.chain.push((var, value));
            if change < self.best_change - EPSILON {
                self.best_change = change;
                self.best.clone_from(&self.chain);
            }
            let goes_on = change > -EPSILON && self.chain.len() < CHAIN;
            next = if goes_on { Self::follow_up(walk, (var, value), vacated) } else { None };
        }
        walk.state.undo(0);
    }

    /// A repair of what the last change broke. If it falls on a variable that holds the value just
    /// taken, the two swap.
    fn follow_up(walk: &mut Walk, (moved, taken): Aim, vacated: i64) -> Option<Aim> {
        let count = walk.state.worsened().count();
        walk.state.ticks += walk.state.mark() as u64 / 4;
        let broken = walk.state.worsened().nth(walk.rng.usize(..count.max(1)))?;
        let (var, jump) = walk.propose(broken, Some(moved))?;
        let swaps = walk.state.value(var) == taken && walk.graph.domains[var as usize].contains(vacated);
        Some((var, if swaps { vacated } else { jump }))
    }

    /// Raises the weight of `root`. Now and then all weights fall, so that old trouble is forgotten.
    fn bump(&mut self, walk: &mut Walk, root: NodeId) {
        walk.state.weights[root as usize] += 1.0;
        self.bumps += 1;
        if self.bumps > DECAY_PERIOD * walk.graph.inputs.len() {
            self.bumps = 0;
            for &root in &walk.graph.roots {
                let weight = &mut walk.state.weights[root as usize];
                *weight = 1.0 + (*weight - 1.0) * 0.7;
            }
            walk.state.ticks += walk.graph.roots.len() as u64 / 4;
        }
    }
}

impl Strategy for Weighting {
    fn step(&mut self, walk: &mut Walk, root: NodeId, exchange: &Exchange) {
        self.best.clear();
        self.best_change = f64::INFINITY;
        for _ in 0..PROPOSALS {
            let Some(jump) = walk.propose((root, 0), None) else { continue };
            let first = if walk.rng.bool() { jump } else { self.best_value(walk, jump) };
            self.try_chain(walk, first);
            if self.best_change < -EPSILON || exchange.should_stop() {
                break;
            }
        }
        if self.best_change > -EPSILON {
            self.bump(walk, root);
        }
        if self.best_change < -EPSILON || self.best_change < EPSILON && walk.rng.f64() < SIDEWAYS {
            self.best.iter().for_each(|&change| walk.apply(change));
        } else if walk.rng.f64() < NOISE
            && let Some(change) = walk.random_move()
        {
            walk.apply(change);
        }
    }
}

impl Worker for ViolationSearch<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        self.walk.as_mut().map_or(Progress::GaveUp, |walk| walk.run(&mut self.strategy, ticks, exchange))
    }

    fn ticks(&self) -> u64 {
        self.walk.as_ref().map_or(0, |walk| walk.state.ticks)
    }

    fn counters(&self) -> Counters {
        Walk::counters(self.walk.as_ref())
    }
}
