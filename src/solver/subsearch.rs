//! Solves a model that is derived from the caller's, within a budget of ticks.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Error, Listener, Outcome, Solution, Solver, Stop};
use crate::model::{Expr, Model, Op, VarId};
use crate::portfolio::options::Options;
use crate::workers::exchange::{Finding, Monitor};

/// The ticks of one search.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub spent: u64,
    pub limit: u64,
}

/// Takes each better solution, and gives the new limit.
pub(super) type Renew<'a> = &'a (dyn Fn(&Solution, Budget) -> u64 + Sync);

/// What the searches of derived models have from the search that they serve.
pub(super) struct Subsearch<'a> {
    pub options: Options,
    pub stop: &'a Stop,
    pub monitor: &'a Monitor,
    /// It hears only of the work.
    listener: &'a dyn Listener,
    /// The first worker to end a search with a proof.
    pub prover: OnceLock<String>,
}

impl<'a> Subsearch<'a> {
    pub fn new(options: Options, stop: &'a Stop, monitor: &'a Monitor, listener: &'a dyn Listener) -> Self {
        Self { options, stop, monitor, listener, prover: OnceLock::new() }
    }

    /// Searches for a best solution, from `start` if that is given, until `ticks` are spent.
    pub fn solve(
        &self,
        model: Model,
        start: Option<&[i64]>,
        ticks: u64,
        renew: Renew,
    ) -> Result<Outcome, Error> {
        let hint = start.map(|values| values.iter().copied().map(Some).collect());
        let (problem, options) = (model.into(), Options { hint, ..self.options.clone() });
        let (stop, first_tick, limit) = (self.stop.child(), self.monitor.ticks(), ticks.into());
        let keeper = BudgetKeeper { search: self, stop, first_tick, limit, renew };
        Solver::new(&problem, &options).listener(&keeper).stop(&keeper.stop).monitored_by(self.monitor).run()
    }
}

/// The [`Renew`] of a fixed budget.
pub(super) fn fixed(_: &Solution, budget: Budget) -> u64 {
    budget.limit
}

struct BudgetKeeper<'a> {
    search: &'a Subsearch<'a>,
    stop: Stop,
    first_tick: u64,
    limit: AtomicU64,
    renew: Renew<'a>,
}

impl BudgetKeeper<'_> {
    fn budget(&self) -> Budget {
        Budget { spent: self.search.monitor.ticks() - self.first_tick, limit: self.limit.load(Relaxed) }
    }

    fn stop_if_spent(&self) {
        let Budget { spent, limit } = self.budget();
        if spent >= limit {
            self.stop.request();
        }
    }
}

impl Listener for BudgetKeeper<'_> {
    fn solution(&self, solution: &Solution) {
        self.limit.store((self.renew)(solution, self.budget()), Relaxed);
        self.stop_if_spent();
    }

    fn finding(&self, worker: &str, finding: Finding) {
        if finding == Finding::Proof {
            self.search.prover.get_or_init(|| worker.into());
        }
    }

    fn counters(&self, counters: &[(&'static str, u64)]) {
        self.search.listener.counters(counters);
        self.stop_if_spent();
    }
}

/// The number of variables that differ from their values: the Hamming distance.
pub(super) fn distance(values: impl IntoIterator<Item = (VarId, i64)>) -> Expr {
    Expr::apply(Op::Add, values.into_iter().map(|(var, value)| Expr::binary(Op::Ne, var, value)))
}
