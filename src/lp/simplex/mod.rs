//! The revised dual simplex method on sparse factors, in floating point (Koberstein, 2005).
//!
//! Each row says that its sum of columns equals its *activity*. Every variable has two finite bounds, so
//! any basis is dual feasible once each other variable sits at the bound that its reduced cost favours.
//! Nothing here is trusted: it only proposes multipliers.

mod basis;
mod lu;
mod markowitz;
mod pivoting;
mod ratio_test;
mod sifting;
mod sparse;
#[cfg(test)]
mod tests;

use crate::params::lp::Lp;
use lu::Lu;
use markowitz::Elimination;
use ratio_test::Breakpoint;
pub use sparse::Entry;
use sparse::{Lines, Marks, Scatter};

const NONBASIC: u32 = u32::MAX;
/// A value may pass its bound by this much.
const PRIMAL_TOLERANCE: f64 = 1e-6;
/// A reduced cost may have the wrong sign by this much.
const DUAL_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LpStatus {
    Optimal,
    /// The multipliers combine the rows into a contradiction.
    Infeasible,
    /// The multipliers are valid, but better ones may exist.
    Stopped,
}

#[derive(Clone, Copy)]
struct Variable {
    low: f64,
    high: f64,
    value: f64,
    reduced_cost: f64,
    /// While it is basic, about the squared norm of its row of the inverse.
    weight: f64,
    slot: u32,
    /// Whether it is in the working set of sifting. Else its reduced cost may be out of date.
    is_working: bool,
    /// Whether the running probe has its former state.
    is_saved: bool,
}

impl Variable {
    fn new(low: f64, high: f64, reduced_cost: f64, slot: u32) -> Self {
        Self { low, high, value: low, reduced_cost, weight: 1.0, slot, is_working: true, is_saved: false }
    }

    fn is_basic(&self) -> bool {
        self.slot != NONBASIC
    }

    /// How fast the cost falls as it leaves its bound.
    fn saving(&self) -> f64 {
        if self.value >= self.high { self.reduced_cost } else { -self.reduced_cost }
    }

    /// By how much it is above its bounds; negative below them.
    fn excess(&self) -> f64 {
        if self.value > self.high { self.value - self.high } else { (self.value - self.low).min(0.0) }
    }

    fn favoured_bound(&self) -> f64 {
        let stays_high = self.reduced_cost <= DUAL_TOLERANCE && self.value >= self.high;
        if self.reduced_cost < -DUAL_TOLERANCE || stays_high { self.high } else { self.low }
    }
}

/// The variables: the columns, then the activity of each row. A probe's changes can be undone.
#[derive(Clone, Default)]
struct Variables {
    all: Vec<Variable>,
    is_probing: bool,
    saved: Vec<(usize, Variable)>,
}

impl Variables {
    #[inline]
    fn edit(&mut self, index: usize) -> &mut Variable {
        let variable = &mut self.all[index];
        if self.is_probing && !variable.is_saved {
            self.saved.push((index, *variable));
            variable.is_saved = true;
        }
        variable
    }
}

#[derive(Clone, Default)]
pub struct Simplex {
    params: Lp,
    costs: Vec<f64>,
    variables: Variables,
    /// The entries of each row start with those of the working columns.
    rows: Lines,
    working_counts: Vec<usize>,
    /// How many open columns were outside the working set when last priced.
    open_outside: usize,
    last_sift: usize,

    /// False after a change to the matrix, when the rest of this group is out of date.
    is_factorised: bool,
    columns: Lines,
    /// The variable of each slot.
    basis: Vec<usize>,
    lu: Lu,
    factorisation_work: usize,
    /// The slots whose variables may be out of bounds, and where the next scan of them starts.
    suspects: Marks,
    next_suspect: usize,

    /// For the leaving variable, its row of the inverse, and its row of the tableau without the basic ones.
    inverse_row: Vec<Entry>,
    pivot_row: Vec<Entry>,
    breakpoints: Vec<Breakpoint>,
    /// Room for intermediate results.
    elimination: Elimination,
    by_column: Scatter,
    by_slot: Vec<f64>,
    rhs: Vec<Entry>,
    solution: Vec<Entry>,
    direction: Vec<Entry>,

    /// After infeasibility, the multipliers that show it.
    ray: Vec<f64>,
    cost: f64,
    pub pivots: usize,
    /// In the steps of a store.
    pub work: usize,
}

impl Simplex {
    pub fn new(costs: Vec<f64>, params: Lp) -> Self {
        let all = costs.iter().map(|&cost| Variable::new(0.0, 0.0, cost, NONBASIC)).collect();
        Self { variables: Variables { all, ..Variables::default() }, costs, params, ..Self::default() }
    }

    pub fn costs(&self) -> &[f64] {
        &self.costs
    }

    /// The values of the columns.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.variables.all[..self.costs.len()].iter().map(|variable| variable.value)
    }

    /// For each column, by how much the cost rises at least if it crosses its range.
    pub fn penalties(&self) -> impl Iterator<Item = f64> {
        self.variables.all[..self.costs.len()].iter().map(|x| x.reduced_cost.abs() * (x.high - x.low))
    }

    pub fn is_basic(&self, column: usize) -> bool {
        self.variables.all[column].is_basic()
    }

    pub fn is_slack(&self, row: usize) -> bool {
        self.is_basic(self.costs.len() + row)
    }

    /// The cost of the basis, as of the latest run.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// A row's multiplier: positive where its lower side binds.
    pub fn multiplier(&self, row: usize, status: LpStatus) -> f64 {
        if status == LpStatus::Infeasible {
            self.ray[row]
        } else {
            self.variables.all[self.costs.len() + row].reduced_cost
        }
    }

    pub fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        let variable = self.variables.edit(column);
        (variable.low, variable.high) = (low, high);
    }

    pub fn add_row(&mut self, entries: impl Iterator<Item = Entry>, low: f64, high: f64) {
        self.rows.push(entries);
        self.variables.all.push(Variable::new(low, high, 0.0, 0));
        self.working_counts.push(0);
        self.put_working_first(self.rows.count() - 1);
        self.is_factorised = false;
    }

    /// Drops the other rows, all of them slack.
    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        let old = std::mem::take(&mut self.rows);
        (0..old.count())
            .filter(|&row| is_kept[row])
            .for_each(|row| self.rows.push(old.get(row).iter().copied()));
        let mut activities = self.variables.all.split_off(self.costs.len());
        super::retain(&mut activities, is_kept);
        self.variables.all.extend(activities);
        super::retain(&mut self.working_counts, is_kept);
        self.work += 10 * old.count() + 2 * old.entries.len();
        self.is_factorised = false;
    }

    /// Drops the other columns, which are fixed and not basic.
    pub fn retain_columns(&mut self, is_kept: &[bool]) {
        let (places, old) = (super::places(is_kept), std::mem::take(&mut self.rows));
        for row in 0..old.count() {
            let mut fixed_part = 0.0;
            for &(column, weight) in old.get(row) {
                if is_kept[column as usize] {
                    self.rows.entries.push((places[column as usize] as u32, weight));
                } else {
                    fixed_part += weight * self.variables.all[column as usize].low;
                }
            }
            self.rows.end_line();
            let Variable { low, high, value, .. } = &mut self.variables.all[self.costs.len() + row];
            [low, high, value].into_iter().for_each(|number| *number -= fixed_part);
        }
        super::retain(&mut self.variables.all, is_kept);
        super::retain(&mut self.costs, is_kept);
        (0..old.count()).for_each(|row| self.put_working_first(row));
        self.by_column = Scatter::default();
        self.work += 5 * old.entries.len();
        self.add_up_cost();
        self.is_factorised = false;
    }

    /// The row of the inverse that belongs to a column, if that is basic.
    pub fn inverse_row(&mut self, column: usize) -> Option<&[Entry]> {
        self.prepare();
        let slot = Some(self.variables.all[column].slot).filter(|&slot| slot != NONBASIC)?;
        self.lu.solve_transposed(&[(slot, 1.0)], &mut self.inverse_row);
        self.collect_work();
        Some(&self.inverse_row)
    }

    /// An estimate of the cost with other bounds on a basic column, after some `work`. Only what the
    /// pivots touch is saved, and all of it is put back.
    pub fn strong_branch(&mut self, column: usize, low: f64, high: f64, cutoff: f64, work: usize) -> f64 {
        self.prepare();
        if !self.is_basic(column) {
            return self.cost;
        }
        let (cost, slots, updates, update_work) =
            (self.cost, self.basis.len(), self.lu.updates(), self.lu.update_work);
        self.variables.is_probing = true;
        self.set_bounds(column, low, high);
        self.suspects.insert(self.variables.all[column].slot as usize);
        let status = self.iterate(cutoff, self.work.saturating_add(work));
        self.variables.is_probing = false;
        self.work += 6 * self.variables.saved.len();
        for (index, variable) in self.variables.saved.drain(..) {
            self.variables.all[index] = variable;
            if variable.is_basic() {
                self.suspects.insert(variable.slot as usize);
            }
        }
        (slots..self.basis.len()).for_each(|slot| self.suspects.remove(slot));
        self.basis.truncate(slots);
        self.lu.undo_to(updates);
        self.lu.update_work = update_work;
        let reached = std::mem::replace(&mut self.cost, cost);
        if status == LpStatus::Infeasible { cutoff } else { reached }
    }
}
