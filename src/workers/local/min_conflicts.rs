//! Min-conflicts (Minton, Johnston, Philips and Laird, 1990) with a random walk.

use super::graph::NodeId;
use super::walk::{Strategy, Walk};
use crate::model::Model;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};

/// The probability that a step takes a random value.
const NOISE: f64 = 0.02;

/// A larger domain is sampled so many times.
const SAMPLES: usize = 1024;

/// Gives a variable of a violated constraint the value that leaves the least violation.
pub struct MinConflicts<'a> {
    walk: Option<Walk<'a>>,
    strategy: LeastViolation,
}

#[derive(Default)]
struct LeastViolation {
    values: Vec<i64>,
}

impl<'a> MinConflicts<'a> {
    pub fn new(model: &'a Model, seed: u64) -> Self {
        Self { walk: Walk::new(model, seed, false), strategy: LeastViolation::default() }
    }
}

impl Strategy for LeastViolation {
    fn step(&mut self, walk: &mut Walk, root: NodeId, exchange: &Exchange) {
        let Some((var, hint)) = walk.propose((root, 0), None).or_else(|| walk.random_move()) else { return };
        walk.alternatives((var, hint), SAMPLES, &mut self.values);
        if walk.rng.f64() < NOISE {
            let value = *walk.rng.choice(&self.values).unwrap_or(&hint);
            return walk.apply((var, value));
        }
        // The random second part breaks ties.
        let mut best = ((0.0, walk.rng.u32(..)), walk.state.value(var));
        for &value in self.values.iter().take_while(|_| !exchange.should_stop()) {
            let score = (walk.state.probe(&walk.graph, var, value), walk.rng.u32(..));
            if score < best.0 {
                best = (score, value);
            }
        }
        walk.apply((var, best.1));
    }
}

impl Worker for MinConflicts<'_> {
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
