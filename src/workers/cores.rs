//! Core-guided search for a cost that is a sum (Andres, Kaufmann, Matheis and Schaub, 2012; for
//! integer terms, Gange, Berg, Demirović and Stuckey, 2020).
//!
//! Every term is assumed at its least value. A failure names a *core* of terms that cannot all be,
//! so their total exceeds its least value. That total becomes a new term and takes over part of
//! their weight. The terms always add up to the cost, so their least values bound it from below.

use crate::cp::branching::restarts;
use crate::cp::learning::{BranchOn, Learner, Pause, SearchEnd};
use crate::cp::post::Posted;
use crate::cp::propagators::arithmetic::LinearLe;
use crate::flat::term::{Lit, View};
use crate::flat::{Flat, LinearObjective, MAGNITUDE};
use crate::model::Domain;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::sync::{SharedSync, pause_after};

struct Term {
    weight: i64,
    view: View,
    /// A new total waits until the other terms give no more cores, so that those are disjoint.
    is_waiting: bool,
}

pub struct Cores<'a> {
    learner: Learner,
    sync: SharedSync<'a>,
    cost: View,
    constant: i64,
    terms: Vec<Term>,
    /// Only terms at least this heavy are assumed.
    stratum: i64,
    assumptions: Vec<Lit>,
    restarts: Box<dyn Iterator<Item = u64> + Send>,
    cores: u64,
    /// The runs in a row that have found neither a core nor a solution.
    fruitless_runs: u64,
}

impl<'a> Cores<'a> {
    pub fn new(flat: &'a Flat, objective: &LinearObjective, mut posted: Posted, seed: u64) -> Self {
        let mut weighted: Vec<(i64, View)> =
            objective.terms.iter().map(|&(weight, var)| (weight, var.into())).collect();
        for &(weight, flag) in &objective.flags {
            let copy = posted.network.add_var(&Domain::range(0, 1));
            posted.network.add_clause([copy.is(0), flag]);
            posted.network.add_clause([copy.is(1), !flag]);
            posted.is_hidden.push(true);
            weighted.push((weight, copy.into()));
        }
        let term = |(weight, view): (i64, View)| Term {
            weight: weight.abs(),
            view: if weight < 0 { -view } else { view },
            is_waiting: false,
        };
        let terms: Vec<_> = weighted.into_iter().map(term).collect();
        let stratum = terms.iter().map(|term| term.weight).max().unwrap_or(1) / 2 + 1;
        let sync = SharedSync::new(flat);
        let mut learner = sync.learner(posted, seed);
        learner.brancher.branch_on = BranchOn::Literals;
        let restarts = Box::new(restarts::luby(flat.params.cores.restart_base));
        Self {
            learner,
            sync,
            cost: objective.cost,
            constant: objective.constant,
            terms,
            stratum,
            assumptions: Vec::new(),
            restarts,
            cores: 0,
            fruitless_runs: 0,
        }
    }

    /// Bounds the cost by the terms and each term by the cost, and chooses the assumptions.
    fn begin_run(&mut self, exchange: &Exchange, pause: Pause) -> Result<(), SearchEnd> {
        self.sync.restart(&mut self.learner, exchange, pause)?;
        let network = &mut self.learner.network;
        let least =
            self.terms.iter().map(|term| i128::from(term.weight) * i128::from(network.min(term.view)));
        let bound = (least.sum::<i128>() + i128::from(self.constant))
            .clamp((-MAGNITUDE).into(), (MAGNITUDE + 1).into()) as i64;
        let gap = network.max(self.cost) - bound;
        let caps: Vec<_> = self
            .terms
            .iter()
            .map(|term| term.view.at_most(network.min(term.view) + gap.max(0) / term.weight))
            .collect();
        [self.cost.at_least(bound)]
            .into_iter()
            .chain(caps)
            .try_for_each(|lit| network.impose(lit))
            .map_err(|_| SearchEnd::Refuted)?;
        network.spend(30 * self.terms.len());
        self.terms.sort_by_key(|term| -term.weight);
        let assumed = self
            .terms
            .iter()
            .filter(|term| term.weight >= self.stratum && !term.is_waiting && !network.is_fixed(term.view));
        self.assumptions = assumed.map(|term| term.view.at_most(network.min(term.view))).collect();
        self.learner.conflict_budget = self.restarts.next().unwrap_or(u64::MAX);
        Ok(())
    }

    /// Drops the literals without which the rest is soon seen to fail.
    fn shrink(&mut self, mut core: Vec<Lit>, exchange: &Exchange) -> Result<Vec<Lit>, SearchEnd> {
        let params = self.sync.flat.params.cores;
        let pause = pause_after(params.shrink_ticks, &self.learner.network, exchange);
        for dropped in core.clone() {
            if !(2..=params.max_shrunk).contains(&core.len()) || !core.contains(&dropped) {
                continue;
            }
            let rest: Vec<_> = core.iter().copied().filter(|&lit| lit != dropped).collect();
            self.learner.backtrack(0);
            self.learner.conflict_budget = params.shrink_conflict_budget;
            match self.learner.search(&rest, &self.sync.guide, &pause) {
                SearchEnd::FailedAssumption(failed) => core = self.learner.core(failed),
                SearchEnd::Solution => self.sync.submit(&mut self.learner.network, exchange),
                SearchEnd::Refuted => return Err(SearchEnd::Refuted),
                SearchEnd::OutOfConflicts => {}
                SearchEnd::Paused => break,
            }
        }
        Ok(core)
    }

    /// Forbids the core, and moves the weight that its terms share to a new term for their total.
    fn relax(&mut self, core: &[Lit]) {
        self.cores += 1;
        self.learner.backtrack(0);
        let network = &mut self.learner.network;
        network.add_clause(core.iter().map(|&lit| !lit));
        if core.len() < 2 || core.iter().any(|&lit| network.is_false(lit)) {
            return;
        }
        let is_member =
            |term: &Term| !term.is_waiting && core.contains(&term.view.at_most(network.min(term.view)));
        let mut members: Vec<_> = self.terms.iter_mut().filter(|term| is_member(term)).collect();
        let total = |bound: &dyn Fn(View) -> i64| members.iter().map(|term| bound(term.view)).sum::<i64>();
        let (least, most) = (total(&|view| network.min(view)) + 1, total(&|view| network.max(view)));
        let Some(weight) = members
            .iter()
            .map(|term| term.weight)
            .min()
            .filter(|_| members.len() >= core.len() && least <= most)
        else {
            return;
        };
        let sum = network.add_var(&Domain::range(least, most));
        for sign in [1, -1] {
            let terms =
                members.iter().map(|term| (if term.view.negated { -sign } else { sign }, term.view.var));
            network.add(|store| {
                LinearLe::new(store, Lit::TRUE, terms.chain([(-sign, sum)]), std::iter::empty(), 0)
            });
        }
        members.iter_mut().for_each(|term| term.weight -= weight);
        self.terms.retain(|term| term.weight > 0);
        self.terms.push(Term { weight, view: sum.into(), is_waiting: true });
    }

    /// Brings in the waiting totals, or else the next lighter terms.
    fn next_stratum(&mut self) {
        if self.terms.iter().all(|term| !term.is_waiting) {
            let lighter = self.terms.iter().map(|term| term.weight).filter(|&weight| weight < self.stratum);
            self.stratum = lighter.max().map_or(1, |weight| weight / 2 + 1);
        }
        self.terms.iter_mut().for_each(|term| term.is_waiting = false);
    }

    fn step(&mut self, exchange: &Exchange, pause: Pause) -> Result<(), SearchEnd> {
        if self.learner.conflict_budget == 0 {
            self.begin_run(exchange, pause)?;
        }
        let end = self.learner.search(&self.assumptions, &self.sync.guide, pause);
        match end {
            SearchEnd::Solution => {
                self.sync.submit(&mut self.learner.network, exchange);
                self.next_stratum();
            }
            SearchEnd::FailedAssumption(failed) => {
                let core = self.learner.core(failed);
                let core = self.shrink(core, exchange)?;
                self.relax(&core);
            }
            SearchEnd::OutOfConflicts => {}
            end => return Err(end),
        }
        // Once the incumbent is optimal, no solution can show that the assumptions have no more cores.
        self.fruitless_runs = if end == SearchEnd::OutOfConflicts { self.fruitless_runs + 1 } else { 0 };
        if self.fruitless_runs >= self.sync.flat.params.cores.max_fruitless_runs {
            self.fruitless_runs = 0;
            self.next_stratum();
        }
        self.learner.conflict_budget = 0;
        Ok(())
    }
}

impl Worker for Cores<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let pause = pause_after(ticks, &self.learner.network, exchange);
        loop {
            match self.step(exchange, &pause) {
                Ok(()) => {}
                Err(SearchEnd::Refuted) => return Progress::Exhausted,
                Err(_) => break,
            }
        }
        self.sync.export(&mut self.learner.network, exchange);
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.learner.network.ticks()
    }

    fn counters(&self) -> Counters {
        [self.learner.counters(), vec![("cores", self.cores)]].concat()
    }
}
