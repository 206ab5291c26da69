//! The program with lazy rows: a row joins the simplex when it is violated, and leaves when
//! it has long been slack.

use super::form::{Bounds, Row};
use super::program::Program;
use super::simplex::{LpStatus, Simplex};
use crate::cp::kernel::Store;
use crate::params::lp::Lp;

/// What is known of a row of the program.
struct RowState {
    /// What it was divided by for the simplex.
    scale: f64,
    /// While it is in the simplex, the runs for which it has been slack.
    age: Option<u32>,
    is_cut: bool,
}

impl RowState {
    fn new(row: &Row, is_cut: bool) -> Self {
        Self { scale: largest(row.entries.iter().map(|entry| entry.1)), age: None, is_cut }
    }
}

fn largest(weights: impl Iterator<Item = i64>) -> f64 {
    weights.fold(1, |most, weight| weight.abs().max(most)) as f64
}

pub struct LazyLp {
    pub program: Program,
    pub simplex: Simplex,
    /// The latest optimum.
    pub values: Vec<f64>,
    params: Lp,
    states: Vec<RowState>,
    /// The rows in the simplex, in its order.
    active: Vec<usize>,
    cost_scale: f64,
    last_reset: usize,
}

impl LazyLp {
    pub fn new(program: Program, params: Lp) -> Self {
        let cost_scale = largest(program.costs.iter().copied());
        // A slight perturbation of the costs breaks the ties on which the method would stall.
        let mut rng = fastrand::Rng::with_seed(0);
        let perturbed = program.costs.iter().zip(&program.bounds).map(|(&cost, &(low, high))| {
            let size = low.abs().max(high.abs()).max(1) as f64;
            (cost as f64 + params.perturbation * (1.0 + rng.f64()) / size) / cost_scale
        });
        Self {
            simplex: Simplex::new(perturbed.collect(), params),
            params,
            values: vec![0.0; program.columns.len()],
            states: program.rows.iter().map(|row| RowState::new(row, false)).collect(),
            active: Vec::new(),
            cost_scale,
            last_reset: 0,
            program,
        }
    }

    /// Takes the bounds of the columns from `store`.
    pub fn load_bounds(&mut self, store: &Store) {
        for (index, column) in self.program.columns.iter().enumerate() {
            let (low, high) = column.bounds(store);
            self.simplex.set_bounds(index, low as f64, high as f64);
            if store.level() == 0 {
                self.program.bounds[index] = (low, high);
            }
        }
        self.simplex.work += 8 * self.program.columns.len();
        if self.simplex.work > self.last_reset + self.params.reset_work {
            self.last_reset = self.simplex.work;
            self.simplex.reset();
        }
    }

    /// The cost of the basis, which no solution within the bounds is below.
    pub fn cost(&self) -> f64 {
        self.simplex.cost() * self.cost_scale
    }

    /// The least cost that the root's bounds allow, whatever the rows say.
    pub fn trivial_bound(&self) -> f64 {
        let least = |(&cost, &(low, high)): (&i64, &Bounds)| (cost * low).min(cost * high);
        self.program.costs.iter().zip(&self.program.bounds).map(least).sum::<i64>() as f64
    }

    /// Stops early if the cost passes `cutoff`, or the simplex's work passes `work_limit`.
    pub fn optimise(&mut self, cutoff: f64, work_limit: usize) -> LpStatus {
        loop {
            let status = self.simplex.solve(cutoff / self.cost_scale, work_limit);
            if status != LpStatus::Optimal {
                return status;
            }
            self.values.clear();
            self.values.extend(self.simplex.values());
            let is_crowded = self.active.len() + self.params.rows_per_round > self.params.max_rows;
            self.drop_slack_rows(if is_crowded { 0 } else { self.params.max_row_age });
            if !self.add_violated_rows() {
                return status;
            }
        }
    }

    /// The cost after a few pivots with other bounds on one column; at most `cutoff`.
    pub fn strong_branch(&mut self, column: usize, (low, high): Bounds, cutoff: f64, work: usize) -> f64 {
        let cost =
            self.simplex.strong_branch(column, low as f64, high as f64, cutoff / self.cost_scale, work);
        cutoff.min(cost * self.cost_scale)
    }

    /// Ages the slack rows, and takes those older than `max_age` out of the simplex.
    pub fn drop_slack_rows(&mut self, max_age: u32) {
        for place in (0..self.active.len()).rev() {
            let age = &mut self.states[self.active[place]].age;
            *age = if self.simplex.is_slack(place) { age.map(|runs| runs + 1) } else { Some(0) };
            if age.take_if(|runs| *runs > max_age).is_some() {
                self.active.swap_remove(place);
                self.simplex.remove_row(place);
            }
        }
    }

    fn add_violated_rows(&mut self) -> bool {
        let mut violated = Vec::new();
        for (index, (row, state)) in self.program.rows.iter().zip(&self.states).enumerate() {
            if state.age.is_none() {
                let excess = row.excess(&self.values) / state.scale;
                violated.extend((excess > 1e-4).then(|| (excess / (row.entries.len() as f64).sqrt(), index)));
                self.simplex.work += 4 + row.entries.len();
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(self.params.rows_per_round.min(self.params.max_rows - self.active.len()));
        violated.iter().for_each(|&(_, index)| self.activate(index));
        !violated.is_empty()
    }

    fn activate(&mut self, index: usize) {
        let (row, scale) = (&self.program.rows[index], self.states[index].scale);
        let entries = row.entries.iter().map(|&(column, weight)| (column, weight as f64 / scale)).collect();
        self.simplex.add_row(entries, row.low as f64 / scale, row.high as f64 / scale);
        self.active.push(index);
        self.states[index].age = Some(0);
    }

    /// The multipliers of the simplex's rows, as those of the program's.
    fn unscaled(&self, multipliers: impl Iterator<Item = f64>) -> Vec<(usize, f64)> {
        let used = self.active.iter().zip(multipliers).filter(|entry| entry.1.abs() > 1e-11);
        used.map(|(&row, multiplier)| (row, multiplier / self.states[row].scale)).collect()
    }

    /// The multipliers that prove the bound or the contradiction: positive where a row's lower side binds.
    pub fn duals(&self, status: LpStatus) -> Vec<(usize, f64)> {
        self.unscaled(
            (0..self.active.len()).map(|place| self.simplex.multiplier(place, status) * self.cost_scale),
        )
    }

    /// The multipliers that leave this column as the only basic one, if it is basic.
    pub fn tableau_multipliers(&self, column: usize) -> Option<Vec<(usize, f64)>> {
        Some(self.unscaled(self.simplex.inverse_row(column)?.iter().copied()))
    }

    /// The rows that are no cuts, each with its number and its largest weight.
    pub fn original_rows(&self) -> impl Iterator<Item = (usize, &Row, f64)> {
        let rows = self.program.rows.iter().zip(&self.states).enumerate();
        rows.filter(|(_, (_, state))| !state.is_cut).map(|(index, (row, known))| (index, row, known.scale))
    }

    /// Takes the cuts that the simplex has room for, and the work of finding them. Tells whether there were any.
    pub fn add_cuts(&mut self, mut cuts: Vec<Row>, work: usize) -> bool {
        cuts.truncate(self.params.max_rows.saturating_sub(self.params.rows_per_round + self.active.len()));
        let first = self.program.rows.len();
        self.states.extend(cuts.iter().map(|cut| RowState::new(cut, true)));
        self.program.rows.extend(cuts);
        (first..self.program.rows.len()).for_each(|index| self.activate(index));
        self.simplex.work += work;
        first < self.program.rows.len()
    }

    /// Forgets the cuts that are not in the simplex.
    pub fn purge_cuts(&mut self) {
        let is_kept: Vec<_> = self.states.iter().map(|row| !row.is_cut || row.age.is_some()).collect();
        let places = super::places(&is_kept);
        self.active.iter_mut().for_each(|row| *row = places[*row]);
        super::retain(&mut self.states, &is_kept);
        super::retain(&mut self.program.rows, &is_kept);
    }

    /// At the root, takes out the fixed columns if they are many. Tells which stay.
    pub fn drop_fixed_columns(&mut self) -> Option<Vec<bool>> {
        let is_open = |(column, (low, high)): (usize, &Bounds)| low < high || self.simplex.is_basic(column);
        let is_kept: Vec<_> = self.program.bounds.iter().enumerate().map(is_open).collect();
        let fixed = is_kept.iter().filter(|&&is_kept| !is_kept).count();
        if fixed as f64 <= self.params.min_fixed_share * is_kept.len() as f64 {
            return None;
        }
        self.program.retain_columns(&is_kept);
        self.simplex.retain_columns(&is_kept);
        super::retain(&mut self.values, &is_kept);
        Some(is_kept)
    }
}
