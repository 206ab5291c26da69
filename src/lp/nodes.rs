//! Solves the program at the nodes of a search, and strengthens it with cuts at the *base level*: the root,
//! or the first level of a subproblem.

use fastrand::Rng;

use super::branching::ReliabilityBranching;
use super::cuts;
use super::lazy::LazyLp;
use super::program::Program;
use super::simplex::LpStatus;
use crate::cp::kernel::Store;
use crate::flat::term::Var;
use crate::params::lp::{Cuts, Lp};

/// The allowance for rounding errors when a relaxed cost is compared with an integer.
pub const COST_TOLERANCE: f64 = 0.01;

pub struct NodeSolver {
    pub lp: LazyLp,
    pub branching: ReliabilityBranching,
    pub base_level: usize,
    /// How the latest run ended.
    pub status: LpStatus,
    params: Lp,
    cut_params: Cuts,
    /// The columns in the order of their variables.
    columns_by_var: Vec<(Var, usize)>,
    /// The size of the program at the start, which sets the budgets.
    size: usize,
    /// The work at the base level, and the part of that which went into cuts.
    base_work: usize,
    cut_work: usize,
    /// The rounds of cuts so far, and those in a row that have hardly raised the bound.
    rounds: u32,
    stalls: u32,
    /// The work after which a stalled search for cuts is tried again.
    next_round: usize,
}

impl NodeSolver {
    pub fn new(program: Program, params: Lp, cut_params: Cuts) -> Self {
        let branching = ReliabilityBranching::new(program.columns.len(), params);
        Self::on(LazyLp::new(program, params), branching, 0, params, cut_params)
    }

    fn on(
        lp: LazyLp,
        branching: ReliabilityBranching,
        base_level: usize,
        params: Lp,
        cut_params: Cuts,
    ) -> Self {
        Self {
            columns_by_var: by_var(&lp.program),
            size: lp.program.size(),
            lp,
            branching,
            base_level,
            status: LpStatus::Stopped,
            params,
            cut_params,
            base_work: 0,
            cut_work: 0,
            rounds: 0,
            stalls: 0,
            next_round: 0,
        }
    }

    /// The solver of a subproblem whose base level is the current one.
    pub fn restricted(&self, store: &Store) -> Self {
        let ((lp, is_kept), mut branching) = (self.lp.restricted(store), self.branching.clone());
        branching.retain_columns(&is_kept);
        branching.strong_branching_work = 0;
        Self::on(lp, branching, store.level(), self.params, self.cut_params)
    }

    /// A relaxed cost above this proves that the branch has no solution.
    pub fn cutoff(&self, store: &Store) -> f64 {
        let most = store.max(self.lp.program.cost) as f64;
        most + COST_TOLERANCE + 1e-10 * most.abs()
    }

    /// Whether the latest values are still within the bounds of a variable's columns.
    pub fn suits(&self, var: Var, store: &mut Store) -> bool {
        let first = self.columns_by_var.partition_point(|entry| entry.0 < var);
        self.columns_by_var[first..].iter().take_while(|entry| entry.0 == var).all(|&(_, column)| {
            store.spend(4);
            let (low, high) = self.lp.program.bounds_in(store, column);
            (low as f64 - 1e-6..high as f64 + 1e-6).contains(&self.lp.values[column])
        })
    }

    /// Solves under the current bounds, and at the base level adds cuts. Tells whether there is more to do.
    pub fn solve(&mut self, store: &Store, rng: &mut Rng) -> bool {
        let (cutoff, started) = (self.cutoff(store), self.lp.simplex.work);
        let is_base = store.level() == self.base_level;
        let usual = if is_base { self.params.root_work } else { self.params.node_work };
        // A small program that needs the usual work is cycling, and a large one needs more.
        let budget = usual.min(self.size.saturating_mul(self.params.max_work_per_entry));
        let work_limit = started + budget.max(self.size * self.params.min_work_per_entry);
        self.lp.load_bounds(store, is_base);
        self.status = self.optimise(cutoff, work_limit);
        self.branching.observe(self.bound(store), store.level());
        if !is_base {
            return false;
        }
        if self.status == LpStatus::Optimal && self.wants_cuts() {
            self.cut_round(store, work_limit, rng);
        }
        if let Some(is_kept) = self.lp.drop_fixed_columns() {
            self.branching.retain_columns(&is_kept);
            self.columns_by_var = by_var(&self.lp.program);
        }
        let all = self.lp.simplex.work;
        self.base_work += all - started;
        match self.status {
            LpStatus::Optimal => self.wants_cuts(),
            _ => all > work_limit && self.base_work < self.size * self.params.root_work_per_entry + all / 4,
        }
    }

    /// The bound on the program's cost that the latest run gave, up to the cutoff.
    pub fn bound(&self, store: &Store) -> f64 {
        let cutoff = self.cutoff(store);
        if self.status == LpStatus::Infeasible { cutoff } else { self.lp.cost().min(cutoff) }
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

    /// At the root, cuts get a first allowance and a part of all work, so that the search goes on too.
    fn wants_cuts(&self) -> bool {
        let (params, all) = (&self.cut_params, self.lp.simplex.work);
        if self.base_level > 0 {
            return self.rounds < params.subproblem_rounds && self.stalls == 0;
        }
        (self.stalls < params.max_stalls || all > self.next_round)
            && self.cut_work < params.first_work + all / 3
    }

    /// At the base level's optimum, adds a round of cuts and solves again.
    fn cut_round(&mut self, store: &Store, work_limit: usize, rng: &mut Rng) {
        let (cutoff, before, started) = (self.cutoff(store), self.lp.cost(), self.lp.simplex.work);
        self.lp.drop_slack_rows(self.params.max_row_age_before_cuts, 0.0);
        self.lp.purge_rows();
        let budget =
            self.cut_params.separation_work.min(self.size * self.cut_params.separation_work_per_entry);
        let (mut work, separating) = (0, self.lp.simplex.work);
        let cuts = cuts::separate(&mut self.lp, store, &self.cut_params, budget, rng, &mut work);
        let count = cuts.len();
        self.lp.add_cuts(cuts, work);
        self.status = self.optimise(cutoff, work_limit + self.lp.simplex.work - separating);
        // Without a close incumbent, a tenth of the bound stands in for the gap.
        let gap = (cutoff - before).min(0.1 * before.abs().max(10.0));
        let has_gained = self.lp.cost() - before > self.cut_params.min_gain * gap.max(1.0);
        self.stalls = if has_gained { 0 } else { self.stalls + 1 };
        self.rounds += 1;
        self.cut_work += self.lp.simplex.work - started;
        self.next_round = self.lp.simplex.work + self.lp.simplex.work / 4;
        if self.base_level == 0 {
            let (after, rows) = (self.lp.cost(), self.lp.active_rows());
            log::trace!(
                "{count} cuts take the relaxation from {before:.2} to {after:.2}, with {rows} rows in use"
            );
        }
    }
}

fn by_var(program: &Program) -> Vec<(Var, usize)> {
    let columns = program.columns.iter().enumerate();
    let mut columns: Vec<_> = columns.filter_map(|(index, column)| Some((column.var()?, index))).collect();
    columns.sort_unstable();
    columns
}
