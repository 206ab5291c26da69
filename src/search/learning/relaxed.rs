//! Clause learning with the linear relaxation at each node, diving along its solutions.

use super::chooser::Focus;
use super::lcg::Lcg;
use crate::compile::Compiled;
use crate::exchange::{Counters, Engine, Exchange, Progress};
use crate::flat::Flat;
use crate::term::View;

/// The work after which the relaxation must have shown its worth.
const PROBATION_TICKS: u64 = 30_000_000;
/// It must close this part of the gap that propagation leaves below the incumbent.
const LEAST_CLOSED: f64 = 0.25;

pub struct Relaxed<'a> {
    search: Lcg<'a>,
    /// The bound that propagation gives without the relaxation.
    plain_bound: i64,
    cost: View,
}

impl<'a> Relaxed<'a> {
    /// `None` if the problem has no useful relaxation.
    pub fn new(flat: &'a Flat, mut compiled: Compiled, seed: u64) -> Option<Self> {
        let cost = flat.goal.as_ref()?.cost;
        compiled.network.propagate_until(compiled.network.ticks() + PROBATION_TICKS).ok()?;
        let plain_bound = compiled.network.min(cost);
        let advice = Focus::Advice(compiled.add_relaxation(flat)?);
        let search =
            Lcg::new(flat, compiled, seed, false).with_rotation(vec![advice, advice, Focus::Literals]);
        Some(Self { search, plain_bound, cost })
    }
}

impl Engine for Relaxed<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let progress = self.search.run(ticks, exchange);
        let network = self.search.network();
        let closed = (network.root_min(self.cost) - self.plain_bound) as f64;
        let is_weak = exchange
            .cutoff()
            .map_or(closed == 0.0, |cost| closed < LEAST_CLOSED * (cost - self.plain_bound) as f64);
        if progress == Progress::Paused && network.ticks() > PROBATION_TICKS && is_weak {
            Progress::GaveUp
        } else {
            progress
        }
    }

    fn counters(&self) -> Counters {
        self.search.counters()
    }
}
