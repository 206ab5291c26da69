//! The propagator: it solves the relaxation, adds cuts at the root, and prunes by exact certificates.

use fastrand::Rng;

use crate::cp::kernel::{
    Aim, Cell, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};

use super::branching::{self, Branching};
use super::certificate::Certificate;
use super::cuts;
use super::program::{Column, Program};
use super::simplex::Solved;
use super::solver::Solver;
use crate::flat::term::{Lit, View};

/// The steps that one run may take, at the root and below it.
const ROOT_WORK: usize = 30_000_000;
const NODE_WORK: usize = 2_000_000;
/// The root gets these steps and a quarter of all, before it must let the search go on.
const ROOT_ALLOWANCE: usize = 300_000_000;
/// Cuts pause after this many rounds in a row that each close less than this part of the gap.
const MAX_STALLS: u32 = 5;
const MIN_GAIN: f64 = 0.005;

pub struct Relaxation {
    solver: Solver,
    cost: View,
    branching: Branching,
    /// How the latest run ended.
    solved: Solved,
    /// The rounds of cuts in a row that have hardly raised the bound.
    stalls: u32,
    /// The work after which a stalled search for cuts is tried again.
    next_round: usize,
    root_work: usize,
    rng: Rng,
    /// The certificates and the changes made with them on this branch; `counts` says how many.
    certificates: Vec<Certificate>,
    changes: Vec<(usize, usize)>,
    counts: Cell,
    root_bound: i64,
}

impl Relaxation {
    pub fn new(store: &mut Store, program: Program, cost: View) -> Self {
        Self {
            branching: Branching::new(program.columns.len()),
            solver: Solver::new(program),
            cost,
            solved: Solved::Stopped,
            stalls: 0,
            next_round: 0,
            root_work: 0,
            rng: Rng::with_seed(0),
            certificates: Vec::new(),
            changes: Vec::new(),
            root_bound: i64::MIN,
            counts: store.cells.add([0, 0]),
        }
    }

    /// About the best bound on the cost that its rows have given at the root.
    pub fn root_bound(&self) -> i64 {
        self.root_bound
    }

    /// The columns, each with its value at the latest optimum and the cost of moving it by one.
    pub fn optimum(&self) -> impl Iterator<Item = (Column, f64, f64)> {
        let columns = self
            .solver
            .program
            .columns
            .iter()
            .zip(&self.solver.values)
            .zip(self.solver.simplex.reduced_costs());
        columns.map(|((&column, &value), price)| (column, value, price.abs()))
    }

    /// A relaxed cost above this proves that the branch has no solution.
    fn cutoff(&self, store: &Store) -> f64 {
        store.max(self.solver.program.cost) as f64 + 0.1
    }

    /// Solves the relaxation until it has no subtour.
    fn optimise(&mut self, cutoff: f64, work_limit: usize) -> Solved {
        loop {
            let (solved, mut work) = (self.solver.optimise(cutoff, work_limit), 0);
            if solved != Solved::Optimal || self.solver.simplex.work > work_limit {
                return solved;
            }
            let cuts = cuts::subtours(&self.solver, &mut work);
            if !self.solver.add_cuts(cuts, work) {
                return solved;
            }
        }
    }

    fn wants_cuts(&self) -> bool {
        self.stalls < MAX_STALLS || self.solver.simplex.work > self.next_round
    }

    /// At the root's optimum, adds a round of cuts and solves again.
    fn strengthen(&mut self, cutoff: f64, work_limit: usize) {
        let (before, mut work) = (self.solver.cost(), 0);
        self.solver.drop_idle_rows(3);
        self.solver.purge_cuts();
        let cuts = cuts::roundings(&self.solver, &mut self.rng, &mut work);
        self.solver.add_cuts(cuts, work);
        self.solved = self.optimise(cutoff, work_limit);
        let gap = (cutoff - before).min(0.1 * before.abs().max(10.0));
        let has_gained = self.solver.cost() - before > MIN_GAIN * gap;
        self.stalls = if has_gained { 0 } else { self.stalls + 1 };
        self.next_round = self.solver.simplex.work + self.solver.simplex.work / 4;
    }

    /// Tells whether there is more to do.
    fn solve(&mut self, store: &Store) -> bool {
        let (cutoff, started) = (self.cutoff(store), self.solver.simplex.work);
        let work_limit = started + if store.level() == 0 { ROOT_WORK } else { NODE_WORK };
        self.solver.follow(store);
        self.solved = self.optimise(cutoff, work_limit);
        let cost = if self.solved == Solved::Infeasible { cutoff } else { self.solver.cost().min(cutoff) };
        self.branching.observe(cost, store.level());
        if store.level() > 0 {
            return false;
        }
        if cost > self.solver.plain_cost() + 0.1 {
            let bound = (cost - 0.1).ceil() as i64;
            self.root_bound =
                self.root_bound.max(bound.saturating_add(self.cost.offset - self.solver.program.cost.offset));
        }
        if self.solved == Solved::Optimal && self.wants_cuts() {
            self.strengthen(cutoff, work_limit);
        }
        if let Some(is_kept) = self.solver.shrink() {
            self.branching.retain_columns(&is_kept);
        }
        self.root_work += self.solver.simplex.work - started;
        let is_unfinished =
            self.solver.simplex.work > work_limit || (self.solved == Solved::Optimal && self.wants_cuts());
        is_unfinished && self.root_work < ROOT_ALLOWANCE + self.solver.simplex.work / 4
    }
}

impl Propagator for Relaxation {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::MaxFell(self.solver.program.cost));
        for &column in &self.solver.program.columns {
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
        let before = self.solver.simplex.work;
        let is_unfinished = self.solve(store);
        store.spend(self.solver.simplex.work - before);
        let (duals, bounds_cost) = (self.solver.duals(self.solved), self.solved != Solved::Infeasible);
        let certificate = Certificate::new(&self.solver.program, &duals, bounds_cost, store);
        let changes = certificate.consequences(store);
        if !changes.is_empty() {
            self.certificates.truncate(store.cells.shift(self.counts, 1) as usize - 1);
            self.certificates.push(certificate);
        }
        for (term, lit) in changes {
            self.changes.truncate(store.cells.shift(self.counts.at(1), 1) as usize - 1);
            self.changes.push((self.certificates.len() - 1, term));
            store.post(lit, self.changes.len() - 1)?;
        }
        if store.level() == 0 {
            // Nothing at the root is explained.
            [self.counts, self.counts.at(1)].into_iter().for_each(|count| store.cells.set(count, 0));
        }
        Ok(if is_unfinished { Filtered::Unfinished } else { Filtered::Stable })
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (certificate, term) = self.changes[inference.payload];
        self.certificates[certificate].explain(term, inference, past, premises);
    }

    fn advise(&mut self, aim: Aim, store: &mut Store) -> Option<Lit> {
        let (before, cutoff) = (self.solver.simplex.work, self.cutoff(store));
        let branch = (aim == Aim::Proof && self.solved == Solved::Optimal)
            .then(|| self.branching.advise(&mut self.solver, cutoff, store));
        store.spend(self.solver.simplex.work - before + 10 * self.solver.values.len());
        branch.flatten().or_else(|| branching::dive(&self.solver, store))
    }
}
