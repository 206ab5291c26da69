//! The propagator: it solves the relaxation, adds cuts at the root, and prunes by exact certificates.

use fastrand::Rng;

use crate::cp::kernel::{
    Aim, Cell, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};

use super::branching::{self, ReliabilityBranching};
use super::certificate::Certificate;
use super::cuts;
use super::lazy::LazyLp;
use super::program::{Column, Program};
use super::simplex::LpStatus;
use crate::flat::term::{Lit, View};
use crate::params::Params;
use crate::params::lp::{Cuts, Lp};

/// The allowance for rounding errors when a relaxed cost is compared with an integer.
const COST_TOLERANCE: f64 = 0.1;

pub struct Relaxation {
    lp: LazyLp,
    params: Lp,
    cut_params: Cuts,
    cost: View,
    branching: ReliabilityBranching,
    /// How the latest run ended.
    status: LpStatus,
    /// The rounds of cuts in a row that have hardly raised the bound.
    stalls: u32,
    /// The work after which a stalled search for cuts is tried again.
    next_round: usize,
    root_work: usize,
    /// The most work of one solve, by the size of the program.
    max_work: usize,
    rng: Rng,
    /// The certificates of this branch, and for each change its certificate and term.
    certificates: Vec<Certificate>,
    changes: Vec<(usize, usize)>,
    /// How many of those are still in force. Backtracking restores the counts.
    certificate_count: Cell,
    change_count: Cell,
    root_bound: i64,
}

impl Relaxation {
    pub fn new(store: &mut Store, program: Program, cost: View, params: &Params) -> Self {
        let size = program.columns.len() + program.rows.iter().map(|row| row.entries.len()).sum::<usize>();
        Self {
            max_work: size.saturating_mul(params.lp.work_per_entry),
            branching: ReliabilityBranching::new(program.columns.len(), params.lp),
            lp: LazyLp::new(program, params.lp),
            params: params.lp,
            cut_params: params.cuts,
            cost,
            status: LpStatus::Stopped,
            stalls: 0,
            next_round: 0,
            root_work: 0,
            rng: Rng::with_seed(0),
            certificates: Vec::new(),
            changes: Vec::new(),
            root_bound: i64::MIN,
            certificate_count: store.cells.add([0]),
            change_count: store.cells.add([0]),
        }
    }

    /// About the best bound on the cost that its rows have given at the root.
    pub fn root_bound(&self) -> i64 {
        self.root_bound
    }

    /// The columns, each with its value at the latest optimum and the cost of moving it by one.
    pub fn optimum(&self) -> impl Iterator<Item = (Column, f64, f64)> {
        let columns =
            self.lp.program.columns.iter().zip(&self.lp.values).zip(self.lp.simplex.reduced_costs());
        columns.map(|((&column, &value), price)| (column, value, price.abs()))
    }

    /// A relaxed cost above this proves that the branch has no solution.
    fn cutoff(&self, store: &Store) -> f64 {
        store.max(self.lp.program.cost) as f64 + COST_TOLERANCE
    }

    /// Solves the relaxation until it has no subtour.
    fn optimise(&mut self, cutoff: f64, work_limit: usize) -> LpStatus {
        loop {
            let (status, mut work) = (self.lp.optimise(cutoff, work_limit), 0);
            if status != LpStatus::Optimal || self.lp.simplex.work > work_limit {
                return status;
            }
            let cuts = cuts::subtours(&self.lp, &self.cut_params, &mut work);
            if !self.lp.add_cuts(cuts, work) {
                return status;
            }
        }
    }

    fn wants_cuts(&self) -> bool {
        self.stalls < self.cut_params.max_stalls || self.lp.simplex.work > self.next_round
    }

    /// At the root's optimum, adds a round of cuts and solves again.
    fn cut_round(&mut self, cutoff: f64, work_limit: usize) {
        let (before, mut work) = (self.lp.cost(), 0);
        self.lp.drop_slack_rows(self.params.max_row_age_before_cuts);
        self.lp.purge_cuts();
        let cuts = cuts::mixed_integer_roundings(&self.lp, &self.cut_params, &mut self.rng, &mut work);
        self.lp.add_cuts(cuts, work);
        self.status = self.optimise(cutoff, work_limit);
        // Without a close incumbent, a tenth of the bound stands in for the gap.
        let gap = (cutoff - before).min(0.1 * before.abs().max(10.0));
        let has_gained = self.lp.cost() - before > self.cut_params.min_gain * gap;
        self.stalls = if has_gained { 0 } else { self.stalls + 1 };
        self.next_round = self.lp.simplex.work + self.lp.simplex.work / 4;
    }

    /// Solves under the current bounds, and at the root adds cuts. Tells whether there is more to do.
    fn solve(&mut self, store: &Store) -> bool {
        let (cutoff, started) = (self.cutoff(store), self.lp.simplex.work);
        let most = if store.level() == 0 { self.params.root_work } else { self.params.node_work };
        let budget = most.min(self.max_work);
        let work_limit = started + budget;
        self.lp.load_bounds(store);
        self.status = self.optimise(cutoff, work_limit);
        let cost = if self.status == LpStatus::Infeasible { cutoff } else { self.lp.cost().min(cutoff) };
        self.branching.observe(cost, store.level());
        if store.level() > 0 {
            return false;
        }
        if cost > self.lp.trivial_bound() + COST_TOLERANCE {
            let bound = (cost - COST_TOLERANCE).ceil() as i64;
            self.root_bound =
                self.root_bound.max(bound.saturating_add(self.cost.offset - self.lp.program.cost.offset));
        }
        if self.status == LpStatus::Optimal && self.wants_cuts() {
            self.cut_round(cutoff, work_limit);
        }
        if let Some(is_kept) = self.lp.drop_fixed_columns() {
            self.branching.retain_columns(&is_kept);
        }
        self.root_work += self.lp.simplex.work - started;
        let (all, has_optimum) = (self.lp.simplex.work, self.status == LpStatus::Optimal);
        let may_solve =
            self.root_work < budget.saturating_mul(self.params.root_solves).saturating_add(all / 4);
        let may_cut = self.root_work
            < self.params.root_work.saturating_mul(self.params.cut_solves).saturating_add(all / 2);
        if has_optimum { self.wants_cuts() && may_cut } else { all > work_limit && may_solve }
    }
}

impl Propagator for Relaxation {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::MaxFell(self.lp.program.cost));
        for &column in &self.lp.program.columns {
            match column {
                Column::Var(var) => subscriptions.wake(Trigger::BoundMoved(var.into())),
                Column::Flag(flag) => subscriptions.wake(Trigger::ValueLost(flag.var.into())),
            }
        }
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let before = self.lp.simplex.work;
        let is_unfinished = self.solve(store);
        store.spend(self.lp.simplex.work - before);
        let (duals, bounds_cost) = (self.lp.duals(self.status), self.status != LpStatus::Infeasible);
        let certificate = Certificate::new(&self.lp.program, &duals, bounds_cost, store);
        let changes = certificate.consequences(store);
        if !changes.is_empty() {
            self.certificates.truncate(store.cells.shift(self.certificate_count, 1) as usize - 1);
            self.certificates.push(certificate);
        }
        for (term, lit) in changes {
            self.changes.truncate(store.cells.shift(self.change_count, 1) as usize - 1);
            self.changes.push((self.certificates.len() - 1, term));
            store.post(lit, self.changes.len() - 1)?;
        }
        if store.level() == 0 {
            // Nothing at the root is explained.
            store.cells.set(self.certificate_count, 0);
            store.cells.set(self.change_count, 0);
        }
        Ok(if is_unfinished { Filtered::Unfinished } else { Filtered::Stable })
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (certificate, term) = self.changes[inference.payload];
        self.certificates[certificate].explain(term, inference, past, premises);
    }

    fn advise(&mut self, aim: Aim, store: &mut Store) -> Option<Lit> {
        let (before, cutoff) = (self.lp.simplex.work, self.cutoff(store));
        let branch = (aim == Aim::Proof && self.status == LpStatus::Optimal)
            .then(|| self.branching.advise(&mut self.lp, cutoff, store));
        store.spend(self.lp.simplex.work - before + 10 * self.lp.values.len());
        branch.flatten().or_else(|| branching::dive(&self.lp, store))
    }
}
