//! Min-conflicts (Minton, Johnston, Philips and Laird, 1990) with a random walk.

use super::Presolved;
use super::graph::Settings;
use super::search::{LocalSearch, Strategy};
use super::walk::{Point, Walk};
use crate::params::local;
use crate::workers::exchange::Exchange;

/// Gives a variable of a violated constraint the value that leaves the least violation.
pub type MinConflicts<'a> = LocalSearch<'a, LeastViolation>;

pub struct LeastViolation {
    params: local::MinConflicts,
    values: Vec<i64>,
}

impl<'a> MinConflicts<'a> {
    pub fn new(problem: &Presolved<'a>, seed: u64) -> Self {
        let walk = Walk::new(problem, Settings { uses_structure: false, limits_cost: true }, seed);
        let strategy = LeastViolation { params: problem.params.minconflicts, values: Vec::new() };
        Self(walk.map(|walk| (walk, strategy)))
    }
}

impl Strategy for LeastViolation {
    fn step(&mut self, walk: &mut Walk, exchange: &Exchange) {
        let Some(&root) = walk.rng.choice(walk.evaluator.violated()) else {
            walk.record();
            return walk.limit_cost(walk.cost().min(exchange.cutoff().unwrap_or(i64::MAX)) - 1);
        };
        let Some((var, jump)) = walk.propose((root, 0)).or_else(|| walk.random_change()) else { return };
        let domain = &walk.graph.domains[var as usize];
        self.values.clear();
        if domain.size() <= self.params.samples as u64 {
            self.values.extend(domain.values());
        } else {
            self.values.extend((1..self.params.samples).map(|_| walk.other_value(var)).chain([jump]));
        }
        let mut best = (f64::INFINITY, *walk.rng.choice(&self.values).unwrap_or(&jump));
        if walk.rng.f64() >= self.params.noise {
            // The shuffle breaks ties.
            walk.rng.shuffle(&mut self.values);
            for &value in self.values.iter().take_while(|_| !exchange.should_stop()) {
                walk.assign((var, value));
                let changes = walk.evaluator.root_changes(Point::default().mark).iter();
                let change: f64 =
                    changes.map(|change| (change.new as f64).sqrt() - (change.old as f64).sqrt()).sum();
                walk.undo(Point::default());
                if change < best.0 {
                    best = (change, value);
                }
            }
        }
        walk.assign((var, best.1));
        walk.commit();
    }
}
