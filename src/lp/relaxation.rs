//! The propagator: it solves the relaxation, prunes by exact certificates, and advises on decisions.

use fastrand::Rng;

use super::certificate::{Certificate, Consequence};
use super::diving::{self, DiveRule};
use super::nodes::{COST_TOLERANCE, NodeSolver};
use super::program::{Column, Program};
use super::simplex::LpStatus;
use crate::cp::kernel::{
    Aim, Cell, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::flat::term::{Lit, View};
use crate::params::Params;
use crate::params::lp::Lp;

pub struct Relaxation {
    solver: NodeSolver,
    /// The base level of a subproblem that has no solver yet.
    new_subproblem: Option<usize>,
    /// While `solver` is that of a subproblem, the root's.
    root_solver: Option<NodeSolver>,
    params: Lp,
    cost: View,
    rng: Rng,

    /// The number of solves, and a copy that falls behind when the level of the latest is undone.
    solves: i64,
    solves_in_force: Cell,
    solved_cutoff: f64,
    /// The events that the latest optimum is known to survive.
    checked_events: Cell,

    /// The searches from the base level that it has advised. Each dives by the next rule.
    descents: usize,
    is_descending: bool,
    /// Once the optimum is integral, the decisions that are left.
    fixings: Option<Vec<Lit>>,

    /// The certificates of this branch, and each change with its certificate.
    certificates: Vec<Certificate>,
    changes: Vec<(usize, Consequence)>,
    /// How many of those are still in force. Backtracking restores the counts.
    certificate_count: Cell,
    change_count: Cell,

    /// About the best bound on the cost that its rows have given at the root.
    pub root_bound: i64,
    /// Whether it has been solved at the root.
    pub has_root_optimum: bool,
    pub failures: u64,
    pub pivots: u64,
}

impl Relaxation {
    pub fn new(store: &mut Store, program: Program, cost: View, params: &Params) -> Self {
        let solver = NodeSolver::new(program, params.lp, params.cuts);
        store.spend(solver.lp.simplex.work);
        Self {
            solver,
            new_subproblem: None,
            root_solver: None,
            params: params.lp,
            cost,
            rng: Rng::with_seed(0),
            solves: 0,
            solves_in_force: store.cells.add([0]),
            solved_cutoff: f64::INFINITY,
            checked_events: store.cells.add([0]),
            descents: 0,
            is_descending: false,
            fixings: None,
            certificates: Vec::new(),
            changes: Vec::new(),
            certificate_count: store.cells.add([0]),
            change_count: store.cells.add([0]),
            root_bound: i64::MIN,
            has_root_optimum: false,
            failures: 0,
            pivots: 0,
        }
    }

    pub fn program(&self) -> &Program {
        &self.solver.lp.program
    }

    /// For each column, its value at the latest optimum, and the least cost of moving it across its range.
    pub fn optimum(&self) -> impl Iterator<Item = (f64, f64)> {
        self.solver.lp.values.iter().copied().zip(self.solver.lp.penalties())
    }

    pub(super) fn begin_subproblem(&mut self, base_level: usize) {
        self.new_subproblem = Some(base_level);
    }

    pub(super) fn end_subproblem(&mut self) {
        self.new_subproblem = None;
        if let Some(solver) = self.root_solver.take() {
            self.solver = solver;
        }
        self.solves += 1;
    }

    /// Whether the latest optimum was found on this branch, and no change since has cut it off.
    fn is_up_to_date(&self, store: &mut Store) -> bool {
        let is_in_force = store.cells.get(self.solves_in_force) == self.solves
            && self.solver.cutoff(store) == self.solved_cutoff;
        if !is_in_force || self.solver.status != LpStatus::Optimal || store.level() == self.solver.base_level
        {
            return false;
        }
        let mut previous = None;
        (store.cells.get(self.checked_events) as usize..store.events().len()).all(|time| {
            let var = store.events()[time].var();
            store.spend(12);
            previous.replace(var) == Some(var) || self.solver.suits(var, store)
        })
    }

    /// Tells whether there is more to do.
    fn solve(&mut self, store: &mut Store) -> bool {
        if self.new_subproblem.take() == Some(store.level()) {
            let restricted = self.solver.restricted(store);
            store.spend(restricted.lp.simplex.work);
            self.root_solver = Some(std::mem::replace(&mut self.solver, restricted));
        }
        let (work, pivots) = (self.solver.lp.simplex.work, self.solver.lp.simplex.pivots);
        let is_unfinished = self.solver.solve(store, &mut self.rng);
        store.spend(self.solver.lp.simplex.work - work);
        self.pivots += (self.solver.lp.simplex.pivots - pivots) as u64;
        self.solves += 1;
        store.cells.set(self.solves_in_force, self.solves);
        self.fixings = None;
        self.solved_cutoff = self.solver.cutoff(store);
        self.is_descending &= store.level() > self.solver.base_level;
        if store.level() == 0 {
            self.has_root_optimum |= self.solver.status == LpStatus::Optimal;
            let bound = self.solver.bound(store) - COST_TOLERANCE;
            if bound > self.solver.lp.trivial_bound() {
                let shift = self.cost.offset - self.program().cost.offset;
                self.root_bound = self.root_bound.max((bound.ceil() as i64).saturating_add(shift));
            }
        }
        is_unfinished
    }

    /// Whether a certificate is worth deriving, as far as floating point can tell.
    fn may_prune(&self, store: &mut Store) -> bool {
        let (solver, gap) = (&self.solver, self.solver.cutoff(store) - self.solver.bound(store));
        store.spend(2 * solver.lp.values.len());
        store.level() == solver.base_level || gap < 0.1 || solver.lp.penalties().any(|penalty| penalty > gap)
    }

    fn prune(&mut self, store: &mut Store) -> Filtering {
        let NodeSolver { lp, status, base_level, .. } = &self.solver;
        let (certificate, mut consequences) =
            Certificate::new(&lp.program, &lp.duals(*status), *status != LpStatus::Infeasible, store);
        if store.level() > *base_level {
            // A bound on the cost would only hide the effect of later decisions.
            consequences.retain(|found| found.lit == Lit::FALSE || found.lit.var != lp.program.cost.var);
        }
        if !consequences.is_empty() {
            self.certificates.truncate(store.cells.shift(self.certificate_count, 1) as usize - 1);
            self.certificates.push(certificate);
        }
        for consequence in consequences {
            self.changes.truncate(store.cells.shift(self.change_count, 1) as usize - 1);
            self.changes.push((self.certificates.len() - 1, consequence));
            store.post(consequence.lit, self.changes.len() - 1).inspect_err(|_| self.failures += 1)?;
        }
        if store.level() == 0 {
            // Nothing at the root is explained.
            store.cells.set(self.certificate_count, 0);
            store.cells.set(self.change_count, 0);
        }
        Ok(Filtered::Stable)
    }

    /// A decision that cuts off the optimum, if that is fractional.
    fn split(&mut self, aim: Aim, store: &mut Store) -> Option<Lit> {
        if !std::mem::replace(&mut self.is_descending, true) {
            self.descents += 1;
        }
        let (cutoff, turn) = (self.solver.cutoff(store), self.descents - 1);
        let NodeSolver { lp, branching, status, .. } = &mut self.solver;
        let (rule, work, pivots) =
            (DiveRule::ALL[turn % DiveRule::ALL.len()], lp.simplex.work, lp.simplex.pivots);
        let decision = if aim == Aim::Proof && *status == LpStatus::Optimal {
            let threshold = if rule == DiveRule::Ceiling { 0.0 } else { self.params.rounding_threshold };
            branching.advise(lp, cutoff, threshold, store)
        } else {
            lp.simplex.work += 4 * lp.values.len();
            let noise = if turn < DiveRule::ALL.len() { 0.0 } else { self.params.dive_noise };
            diving::round(lp, store, rule, noise, &mut self.rng)
        };
        store.spend(lp.simplex.work - work);
        self.pivots += (lp.simplex.pivots - pivots) as u64;
        decision
    }
}

impl Propagator for Relaxation {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::MaxFell(self.program().cost));
        let mut flagged = Vec::new();
        for &column in &self.program().columns {
            match column {
                Column::Var(var) => subscriptions.wake(Trigger::BoundMoved(var.into())),
                Column::Flag(flag) => flagged.push(flag.var),
                Column::Auxiliary => {}
            }
        }
        flagged.sort_unstable();
        flagged.dedup();
        flagged.into_iter().for_each(|var| subscriptions.wake(Trigger::ValueLost(var.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let is_up_to_date = self.is_up_to_date(store);
        // The root keeps no events.
        let events = if store.level() == 0 { 0 } else { store.events().len() };
        store.cells.set(self.checked_events, events as i64);
        if is_up_to_date {
            return Ok(Filtered::Stable);
        }
        let is_unfinished = self.solve(store);
        if let (Some(solution), None) = (&store.debug_solution, &self.root_solver) {
            super::debug::check(self.program(), solution);
        }
        if self.may_prune(store) {
            self.prune(store)?;
        }
        Ok(if is_unfinished { Filtered::Unfinished } else { Filtered::Stable })
    }

    fn explain(&self, inference: Inference, _: Snapshot, premises: &mut Vec<Lit>) {
        let (certificate, consequence) = self.changes[inference.payload];
        self.certificates[certificate].explain(consequence, inference.needed, premises);
    }

    fn advise(&mut self, aim: Aim, store: &mut Store) -> Option<Lit> {
        if self.fixings.is_none() {
            if let Some(decision) = self.split(aim, store) {
                return Some(decision);
            }
            self.fixings = Some(diving::fixings(&self.solver.lp, store));
            store.spend(15 * self.solver.lp.values.len());
        }
        std::iter::from_fn(|| self.fixings.as_mut()?.pop())
            .find(|&lit| !store.is_true(lit) && !store.is_false(lit))
    }
}
