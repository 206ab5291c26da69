//! A walk and a rule for moving, as a worker.

use super::walk::Walk;
use crate::workers::exchange::{Counters, Exchange, OwnBest, Progress, Worker};

/// A rule for moving.
pub trait Strategy {
    /// Makes one step, commits it, and records a new best solution.
    fn step(&mut self, walk: &mut Walk, exchange: &Exchange);

    /// See [`Worker::promise`].
    fn promise(&self) -> f64 {
        1.0
    }
}

/// Holds nothing if the model has no graph.
pub struct LocalSearch<'a, S>(pub(super) Option<(Walk<'a>, S)>);

impl<S: Strategy> Worker for LocalSearch<'_, S> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let Some((walk, strategy)) = &mut self.0 else { return Progress::GaveUp };
        let (end, had_solution) = (walk.ticks().saturating_add(ticks), walk.best_cost().is_some());
        walk.record();
        while walk.ticks() < end && !exchange.should_stop() {
            if walk.graph.inputs.is_empty() || walk.best_cost().is_some_and(|cost| walk.room_below(cost) <= 0)
            {
                walk.submit(exchange, true);
                return if exchange.should_stop() { Progress::Paused } else { Progress::GaveUp };
            } else if !had_solution && walk.best_cost().is_some() && exchange.cutoff().is_none() {
                walk.submit(exchange, true);
            }
            walk.steps += 1;
            walk.evaluator.spend(4);
            strategy.step(walk, exchange);
        }
        walk.submit(exchange, exchange.should_stop());
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.0.as_ref().map_or(0, |(walk, _)| walk.ticks())
    }

    fn promise(&self) -> f64 {
        self.0.as_ref().map_or(1.0, |(_, strategy)| strategy.promise())
    }

    fn own_best(&self) -> Option<OwnBest> {
        let (walk, _) = self.0.as_ref()?;
        Some(
            walk.best_cost()
                .map_or(OwnBest::Violations(walk.evaluator.violated().len() as u64), OwnBest::Cost),
        )
    }

    fn counters(&self) -> Counters {
        let (steps, checks) = self.0.as_ref().map_or((0, 0), |(walk, _)| (walk.steps, walk.evaluator.checks));
        vec![("nodes", steps), ("checks", checks)]
    }
}
