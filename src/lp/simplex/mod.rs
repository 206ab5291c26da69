//! The dual simplex method in floating point.
//!
//! Every variable has two finite bounds, so any basis is dual feasible once each other variable sits
//! at the bound that its reduced cost favours. Rows come and go, which keeps the basis small enough
//! for an explicit inverse. Nothing here is trusted: it only proposes multipliers.

mod pivoting;
mod sifting;
#[cfg(test)]
mod tests;

use crate::params::lp::Lp;

const NONBASIC: usize = usize::MAX;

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
    /// Its place in the basis.
    place: usize,
    /// Whether it is in the working set of sifting. Else its reduced cost may be out of date.
    is_working: bool,
}

impl Variable {
    fn new(low: f64, high: f64, value: f64, reduced_cost: f64, place: usize) -> Self {
        Self { low, high, value, reduced_cost, place, is_working: true }
    }

    /// How fast the cost falls as it leaves its bound.
    fn saving(&self) -> f64 {
        if self.value >= self.high { self.reduced_cost } else { -self.reduced_cost }
    }
}

/// The columns come first among the variables, then the activity of each row.
#[derive(Default)]
pub struct Simplex {
    params: Lp,
    costs: Vec<f64>,
    variables: Vec<Variable>,
    /// The entries of each row start with those of the working columns.
    rows: Vec<Vec<(usize, f64)>>,
    working_counts: Vec<usize>,
    /// How many open columns were outside the working set when last priced.
    open_outside: usize,
    last_sift: usize,
    columns: Vec<Vec<(usize, f64)>>,
    basis: Vec<usize>,
    /// For each place of the basis, its row of the inverse, and the squared norm of that.
    inverse: Vec<Vec<f64>>,
    norms: Vec<f64>,
    /// The pivot row, and where it is not zero.
    alphas: Vec<f64>,
    touched: Vec<usize>,
    /// After infeasibility, the multipliers that show it.
    ray: Vec<f64>,
    cost: f64,
    /// In steps of about a nanosecond.
    pub work: usize,
}

impl Simplex {
    pub fn new(costs: Vec<f64>, params: Lp) -> Self {
        let variables = costs.iter().map(|&cost| Variable::new(0.0, 0.0, 0.0, cost, NONBASIC)).collect();
        Self { variables, columns: vec![Vec::new(); costs.len()], costs, params, ..Self::default() }
    }

    /// The values of the columns.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.variables[..self.costs.len()].iter().map(|variable| variable.value)
    }

    pub fn reduced_costs(&self) -> impl Iterator<Item = f64> {
        self.variables.iter().map(|variable| variable.reduced_cost)
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.variables[variable].place != NONBASIC
    }

    /// The row of the inverse that belongs to a column, if that is basic.
    pub fn inverse_row(&self, column: usize) -> Option<&Vec<f64>> {
        self.inverse.get(self.variables[column].place)
    }

    pub fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        (self.variables[column].low, self.variables[column].high) = (low, high);
    }

    /// A row's multiplier: positive where its lower side binds.
    pub fn multiplier(&self, row: usize, status: LpStatus) -> f64 {
        if status == LpStatus::Infeasible {
            self.ray[row]
        } else {
            self.variables[self.costs.len() + row].reduced_cost
        }
    }

    pub fn is_slack(&self, row: usize) -> bool {
        self.is_basic(self.costs.len() + row)
    }

    pub fn add_row(&mut self, entries: Vec<(usize, f64)>, low: f64, high: f64) {
        let row = self.rows.len();
        let mut line = vec![0.0; row];
        for &(column, weight) in &entries {
            self.columns[column].push((row, weight));
            if let Some(other) = self.inverse.get(self.variables[column].place) {
                add_multiple(&mut line, other, weight);
                self.work += row / 2;
            }
        }
        line.push(-1.0);
        self.work += 3 * row + 10 * entries.len();
        self.inverse.iter_mut().for_each(|other| other.push(0.0));
        self.norms.push(squared_norm(&line));
        self.inverse.push(line);
        self.basis.push(self.variables.len());
        let value = entries.iter().map(|&(column, weight)| weight * self.variables[column].value).sum();
        self.variables.push(Variable::new(low, high, value, 0.0, row));
        self.rows.push(entries);
        self.working_counts.push(0);
        self.put_working_first(row);
    }

    /// Drops a slack row. The last row takes its number.
    pub fn remove_row(&mut self, row: usize) {
        let (last, activity) = (self.rows.len() - 1, self.costs.len() + row);
        let place = self.variables[activity].place;
        self.basis.swap_remove(place);
        self.norms.swap_remove(place);
        self.inverse.swap_remove(place);
        if let Some(&moved) = self.basis.get(place) {
            self.variables[moved].place = place;
        }
        self.inverse.iter_mut().for_each(|line| _ = line.swap_remove(row));
        self.variables.swap_remove(activity);
        self.working_counts.swap_remove(row);
        for (column, _) in self.rows.swap_remove(row) {
            self.columns[column].retain(|entry| entry.0 != row);
        }
        if row < last {
            if let Some(variable) = self.basis.get_mut(self.variables[activity].place) {
                *variable = activity;
            }
            for &(column, _) in &self.rows[row] {
                self.columns[column]
                    .iter_mut()
                    .filter(|entry| entry.0 == last)
                    .for_each(|entry| entry.0 = row);
            }
        }
        self.work += 4 * last;
    }

    /// Drops the other columns, none of them basic, as if they kept their values.
    pub fn retain_columns(&mut self, is_kept: &[bool]) {
        let mut is_kept = is_kept.to_vec();
        is_kept.resize(self.variables.len(), true);
        let places = super::places(&is_kept);
        for (entries, activity) in self.rows.iter_mut().zip(self.costs.len()..) {
            let dropped = entries.iter().filter(|entry| !is_kept[entry.0]);
            let part: f64 = dropped.map(|&(column, weight)| weight * self.variables[column].value).sum();
            let Variable { low, high, value, .. } = &mut self.variables[activity];
            [low, high, value].into_iter().for_each(|number| *number -= part);
            self.work += 5 * entries.len();
            entries.retain(|entry| is_kept[entry.0]);
            entries.iter_mut().for_each(|entry| entry.0 = places[entry.0]);
        }
        self.basis.iter_mut().for_each(|basic| *basic = places[*basic]);
        super::retain(&mut self.variables, &is_kept);
        super::retain(&mut self.columns, &is_kept);
        super::retain(&mut self.costs, &is_kept);
        (0..self.rows.len()).for_each(|row| self.put_working_first(row));
        self.add_up_cost();
    }

    /// An estimate of the cost with other bounds on a basic column, after some `work`. The basis stays as it was.
    pub fn strong_branch(&mut self, column: usize, low: f64, high: f64, cutoff: f64, work: usize) -> f64 {
        let saved =
            (self.variables.clone(), self.basis.clone(), self.inverse.clone(), self.norms.clone(), self.cost);
        self.work += 4 * self.variables.len() + self.basis.len() * (30 + self.basis.len() / 3);
        self.set_bounds(column, low, high);
        let cost =
            if self.iterate(cutoff, self.work + work) == LpStatus::Infeasible { cutoff } else { self.cost };
        (self.variables, self.basis, self.inverse, self.norms, self.cost) = saved;
        cost
    }

    /// The cost of the basis, as of the latest run.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    fn add_up_cost(&mut self) {
        self.cost = self.costs.iter().zip(self.values()).map(|(cost, value)| cost * value).sum();
        self.work += 2 * self.costs.len();
    }

    /// Moves these variables, unless basic, to the bounds that they favour, and the basic ones along.
    fn move_to_bounds(&mut self, variables: impl Iterator<Item = usize>) {
        let mut shift = Vec::new();
        for index in variables {
            self.work += 2;
            let Variable { low, high, value, reduced_cost, place, .. } = self.variables[index];
            let stays_high = reduced_cost.abs() < 1e-11 && value >= high;
            let target = if reduced_cost <= -1e-11 || stays_high { high } else { low };
            if place == NONBASIC && target != value {
                self.variables[index].value = target;
                self.cost += reduced_cost * (target - value);
                shift.resize(self.rows.len(), 0.0);
                self.for_each_entry(index, |row, weight| shift[row] += weight * (target - value));
            }
        }
        let shift: Vec<_> = shift.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect();
        self.work += shift.len() * self.basis.len();
        for (line, &basic) in self.inverse.iter().zip(&self.basis).filter(|_| !shift.is_empty()) {
            self.variables[basic].value -= shift.iter().map(|&(row, amount)| line[row] * amount).sum::<f64>();
        }
    }

    fn for_each_entry(&self, variable: usize, mut visit: impl FnMut(usize, f64)) {
        match self.columns.get(variable) {
            Some(column) => column.iter().for_each(|&(row, weight)| visit(row, weight)),
            None => visit(variable - self.costs.len(), -1.0),
        }
    }

    /// Returns to the basis of all activities, which sheds the rounding errors that have built up.
    pub fn reset(&mut self) {
        let activities = self.variables.split_off(self.costs.len());
        for (variable, &cost) in self.variables.iter_mut().zip(&self.costs) {
            (variable.reduced_cost, variable.place) = (cost, NONBASIC);
        }
        let rows = std::mem::take(&mut self.rows);
        self.columns.iter_mut().for_each(Vec::clear);
        (self.basis, self.inverse, self.norms, self.working_counts) = Default::default();
        self.move_to_bounds(0..self.costs.len());
        rows.into_iter()
            .zip(activities)
            .for_each(|(row, activity)| self.add_row(row, activity.low, activity.high));
        self.add_up_cost();
    }
}

/// Returns the squared norm of the sum. That is added up in lanes, which may stay in vector registers.
#[inline]
fn add_multiple(sum: &mut [f64], line: &[f64], factor: f64) -> f64 {
    let mut lanes = [0.0; 8];
    let mut add = |sums: &mut [f64], entries: &[f64]| {
        for ((sum, entry), lane) in sums.iter_mut().zip(entries).zip(&mut lanes) {
            *sum += factor * entry;
            *lane += *sum * *sum;
        }
    };
    let ((sums, last_sums), (entries, last_entries)) = (sum.as_chunks_mut::<8>(), line.as_chunks::<8>());
    sums.iter_mut().zip(entries).for_each(|(sums, entries)| add(sums, entries));
    add(last_sums, last_entries);
    lanes.iter().sum()
}

fn squared_norm(line: &[f64]) -> f64 {
    line.iter().map(|entry| entry * entry).sum()
}
