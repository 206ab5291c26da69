//! Maintaining arc consistency (Sabin and Freuder, 1994), with restarts and branch and bound.

use super::ambition::Ambition;
use super::liaison::Liaison;
use super::restarts;
use super::two_way::TwoWay;
use crate::compile::Compiled;
use crate::exchange::{Counters, Engine, Exchange, Progress};
use crate::flat::Flat;

pub struct Mac<'a> {
    tree: TwoWay,
    liaison: Liaison<'a>,
    ambition: Ambition,
    cutoffs: Box<dyn Iterator<Item = u64> + Send>,
    /// The failures that the current run may still have.
    patience: u64,
}

impl<'a> Mac<'a> {
    pub fn new(flat: &'a Flat, compiled: Compiled, seed: u64) -> Self {
        let liaison = Liaison::new(flat);
        let (candidates, prefers_max) =
            (liaison.candidates(&compiled, seed), liaison.prefers_max(&compiled.network));
        Self {
            tree: TwoWay::new(flat, compiled.network, candidates, prefers_max, seed),
            liaison,
            ambition: Ambition::default(),
            cutoffs: Box::new(restarts::inner_outer(50.0, 1.1)),
            patience: 0,
        }
    }

    fn restart(&mut self) {
        self.tree.restart(0);
        self.patience = 0;
    }

    /// At the root's fixpoint, prepares a run. False if the root must be propagated again first.
    fn begin_run(&mut self, exchange: &Exchange) -> bool {
        self.tree.forget_nogoods();
        let network = &mut self.tree.network;
        let changes = network.root_changes();
        if self.liaison.import(network, exchange).is_err() || network.root_changes() > changes {
            return false;
        }
        self.patience = self.cutoffs.next().unwrap_or(u64::MAX);
        self.tree.begin_run(!self.liaison.guide.is_empty());
        let demand = self.liaison.cost().and_then(|cost| self.ambition.demand(&self.tree.network, cost));
        demand.inspect(|&demand| self.tree.decide(demand)).is_none()
    }

    fn search(&mut self, deadline: u64, exchange: &Exchange) -> Progress {
        while self.tree.network.ticks() < deadline && !exchange.should_stop() {
            match self.tree.propagate() {
                Ok(false) => {}
                Err(_) => {
                    let Some(decision) = self.tree.undo() else { return Progress::Exhausted };
                    self.tree.refute(decision);
                    self.patience = self.patience.saturating_sub(1);
                    if self.patience == 0 {
                        self.ambition.failed();
                        self.restart();
                    }
                }
                Ok(true) if self.patience == 0 && !self.begin_run(exchange) => {}
                Ok(true) => match self.tree.choose(&self.liaison.guide) {
                    Some(decision) => self.tree.decide(decision),
                    None => {
                        self.liaison.submit(&mut self.tree.network, exchange);
                        let Some(cost) = self.liaison.cost() else { return Progress::GaveUp };
                        self.ambition.succeeded(self.tree.network.min(cost));
                        self.restart();
                    }
                },
            }
        }
        Progress::Paused
    }
}

impl Engine for Mac<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        if self.liaison.is_outdated(exchange) {
            self.restart();
        }
        let progress = self.search(self.tree.network.ticks().saturating_add(ticks), exchange);
        if progress == Progress::Paused {
            self.liaison.export(&mut self.tree.network, exchange);
        }
        progress
    }

    fn counters(&self) -> Counters {
        self.tree.counters()
    }
}
