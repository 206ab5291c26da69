//! The program with lazy rows: a row joins the simplex when it is violated, and leaves when
//! it has long been slack.
//!
//! Rows on auxiliary columns wait for the first optimum. They are often most of the program, and the
//! others may refute it without them.

use super::form::{Bounds, Row};
use super::program::{Column, Program};
use super::simplex::{LpStatus, Simplex};
use crate::cp::kernel::Store;
use crate::params::lp::Lp;

/// A row that is violated by less than this, after scaling, holds.
const ROW_TOLERANCE: f64 = 1e-5;

/// What is known of a row of the program.
struct RowState {
    /// What it is divided by for the simplex.
    scale: f64,
    is_active: bool,
    is_cut: bool,
    /// Whether it waits for the first optimum.
    is_deferred: bool,
}

impl RowState {
    /// The largest weight becomes 1, unless that makes the least so small that its column hardly counts.
    fn new(row: &Row, is_cut: bool) -> Self {
        let sizes = || row.entries.iter().map(|entry| entry.1.abs());
        let (least, largest) = (sizes().min().unwrap_or(1) as f64, sizes().max().unwrap_or(1) as f64);
        Self {
            scale: largest.min(1e3 * least).max(1e-3 * largest),
            is_active: false,
            is_cut,
            is_deferred: false,
        }
    }
}

/// A row in the simplex.
#[derive(Clone, Copy)]
struct Active {
    row: usize,
    /// The optima at which it has been slack, in a row.
    age: u32,
}

pub struct LazyLp {
    pub program: Program,
    pub simplex: Simplex,
    /// The values of the columns when the latest run ended.
    pub values: Vec<f64>,
    params: Lp,
    states: Vec<RowState>,
    /// In the order of the simplex.
    active: Vec<Active>,
    /// The simplex as it was at the base level, while the search is below that.
    base: Option<(Simplex, Vec<Active>)>,
    /// Whether some rows still wait for the first optimum.
    has_deferred: bool,
    /// How often rows have joined since the last optimum.
    rounds: usize,
    cost_scale: f64,
    /// The most that the perturbation adds to a cost.
    perturbation: f64,
}

impl LazyLp {
    pub fn new(program: Program, params: Lp) -> Self {
        let cost_scale = program.costs.iter().fold(1.0, |most, &cost| (1e-3 * cost.abs() as f64).max(most));
        // A slight perturbation of the costs breaks the ties on which the method would stall.
        let mut rng = fastrand::Rng::with_seed(0);
        let each = (params.perturbation / program.columns.len().max(100) as f64 / cost_scale).max(1e-7);
        let perturbed = program.costs.iter().zip(&program.bounds).map(|(&cost, &(low, high))| {
            cost as f64 / cost_scale + each * (0.5 + rng.f64()) / (high - low).max(1) as f64
        });
        let mut lp = Self {
            simplex: Simplex::new(perturbed.collect(), params),
            params,
            values: vec![0.0; program.columns.len()],
            states: program.rows.iter().map(|row| RowState::new(row, false)).collect(),
            active: Vec::new(),
            base: None,
            has_deferred: false,
            rounds: 0,
            cost_scale,
            perturbation: 0.0,
            program,
        };
        for index in 0..lp.program.rows.len() {
            let Program { rows, columns, .. } = &lp.program;
            if rows[index].entries.iter().any(|entry| columns[entry.0] == Column::Auxiliary) {
                (lp.states[index].is_deferred, lp.has_deferred) = (true, true);
            } else {
                lp.activate_if_equation(index);
            }
        }
        lp.simplex.work += 10 * lp.program.size();
        lp
    }

    /// Tells whether there were any.
    fn admit_deferred_rows(&mut self) -> bool {
        if !std::mem::take(&mut self.has_deferred) {
            return false;
        }
        for index in 0..self.states.len() {
            if std::mem::take(&mut self.states[index].is_deferred) {
                self.activate_if_equation(index);
            }
        }
        true
    }

    /// An equation is almost sure to be needed.
    fn activate_if_equation(&mut self, index: usize) {
        if self.program.rows[index].low == self.program.rows[index].high {
            self.activate(index);
        }
    }

    /// Takes the bounds of the columns from `store`. Those of the base level hold for good, and it takes
    /// up the basis with which it was left.
    pub fn load_bounds(&mut self, store: &Store, is_base: bool) {
        if is_base {
            self.return_to_base();
            self.program.tighten(store);
            self.measure_perturbation();
        } else if self.base.is_none() {
            self.base = Some((self.simplex.clone(), self.active.clone()));
            self.simplex.work += 20 * self.values.len() + 150 * self.active.len();
        }
        for index in 0..self.values.len() {
            let (low, high) = self.program.bounds_in(store, index);
            self.simplex.set_bounds(index, low as f64, high as f64);
        }
        self.simplex.work += 4 * self.values.len();
    }

    fn return_to_base(&mut self) {
        let Some((mut simplex, active)) = self.base.take() else { return };
        self.active.iter().for_each(|old| self.states[old.row].is_active = false);
        active.iter().for_each(|new| self.states[new.row].is_active = true);
        (simplex.work, simplex.pivots) = (self.simplex.work, self.simplex.pivots);
        (self.simplex, self.active) = (simplex, active);
    }

    fn measure_perturbation(&mut self) {
        let costs = self.simplex.costs().iter().zip(&self.program.costs).zip(&self.program.bounds);
        self.perturbation = costs
            .map(|((used, &cost), bounds)| (used * self.cost_scale - cost as f64) * bounds.1 as f64)
            .sum();
        self.simplex.work += 8 * self.values.len();
    }

    /// The cost of the basis, which no solution within the bounds is below.
    pub fn cost(&self) -> f64 {
        self.simplex.cost() * self.cost_scale - self.perturbation
    }

    /// A cost as the simplex counts it.
    fn scaled(&self, cost: f64) -> f64 {
        (cost + self.perturbation) / self.cost_scale
    }

    /// For each column, by how much the cost rises at least if it crosses its range.
    pub fn penalties(&self) -> impl Iterator<Item = f64> {
        self.simplex.penalties().map(|penalty| penalty * self.cost_scale)
    }

    /// The least cost that the program's bounds allow, whatever the rows say.
    pub fn trivial_bound(&self) -> f64 {
        let least = |(&cost, &(low, high)): (&i64, &Bounds)| (cost * low).min(cost * high);
        self.program.costs.iter().zip(&self.program.bounds).map(least).sum::<i64>() as f64
    }

    pub fn active_rows(&self) -> usize {
        self.active.len()
    }

    /// Stops early if the cost passes `cutoff`, or the simplex's work passes `work_limit`.
    pub fn optimise(&mut self, cutoff: f64, work_limit: usize) -> LpStatus {
        loop {
            let status = self.simplex.solve(self.scaled(cutoff), work_limit);
            self.values.clear();
            self.values.extend(self.simplex.values());
            self.simplex.work += self.values.len();
            if status != LpStatus::Optimal {
                return status;
            } else if self.cost() > cutoff {
                return LpStatus::Stopped;
            } else if !self.add_violated_rows() && !self.admit_deferred_rows() {
                self.rounds = 0;
                self.drop_slack_rows(self.params.max_row_age, self.params.min_dropped_share);
                return status;
            }
        }
    }

    /// The cost after a few pivots with other bounds on one column; at most `cutoff`.
    pub fn strong_branch(&mut self, column: usize, (low, high): Bounds, cutoff: f64, work: usize) -> f64 {
        let scaled = self.scaled(cutoff);
        match self.simplex.strong_branch(column, low as f64, high as f64, scaled, work) {
            cost if cost < scaled => cost * self.cost_scale - self.perturbation,
            _ => cutoff,
        }
    }

    /// Ages the slack rows. Those older than `max_age` leave the simplex, if they are more than `min_share` of it.
    pub fn drop_slack_rows(&mut self, max_age: u32, min_share: f64) {
        let mut old = 0;
        for (place, active) in self.active.iter_mut().enumerate() {
            active.age = if self.simplex.is_slack(place) { active.age + 1 } else { 0 };
            old += usize::from(active.age > max_age);
        }
        self.simplex.work += 2 * self.active.len();
        if old as f64 > min_share * self.active.len() as f64 {
            let is_kept: Vec<_> = self.active.iter().map(|active| active.age <= max_age).collect();
            self.active.iter().for_each(|active| self.states[active.row].is_active = active.age <= max_age);
            super::retain(&mut self.active, &is_kept);
            self.simplex.retain_rows(&is_kept);
        }
    }

    /// Along a chain of rows, each is violated only once the one before has joined. So after many rounds,
    /// rows that are merely tight join too.
    fn add_violated_rows(&mut self) -> bool {
        let least = if self.rounds < self.params.max_lazy_rounds { ROW_TOLERANCE } else { -ROW_TOLERANCE };
        let (mut found, mut is_violated) = (Vec::new(), false);
        for (index, (row, state)) in self.program.rows.iter().zip(&self.states).enumerate() {
            if !state.is_active && !state.is_deferred {
                let excess = row.excess(&self.values);
                if excess > least * state.scale {
                    found.push((excess / state.scale / (row.entries.len() as f64).sqrt(), index));
                    is_violated |= excess > ROW_TOLERANCE * state.scale;
                }
                self.simplex.work += 3 + row.entries.len();
            }
        }
        if is_violated {
            self.simplex.work += 50 * found.len();
            found.sort_by(|a, b| b.0.total_cmp(&a.0));
            found.truncate(self.params.rows_per_round.max(self.active.len() / 2));
            found.iter().for_each(|&(_, index)| self.activate(index));
            self.rounds += 1;
        }
        is_violated
    }

    fn activate(&mut self, index: usize) {
        let (row, scale) = (&self.program.rows[index], self.states[index].scale);
        let entries = row.entries.iter().map(|&(column, weight)| (column as u32, weight as f64 / scale));
        self.simplex.add_row(entries, row.low as f64 / scale, row.high as f64 / scale);
        self.active.push(Active { row: index, age: 0 });
        self.states[index].is_active = true;
    }

    /// The multipliers that prove the bound or the contradiction: positive where a row's lower side binds.
    pub fn duals(&self, status: LpStatus) -> Vec<(usize, f64)> {
        let dual = |(place, active): (usize, &Active)| {
            let multiplier = self.simplex.multiplier(place, status);
            (multiplier != 0.0)
                .then(|| (active.row, multiplier * self.cost_scale / self.states[active.row].scale))
        };
        self.active.iter().enumerate().filter_map(dual).collect()
    }

    /// The multipliers that leave this column as the only basic one, if it is basic.
    pub fn tableau_multipliers(&mut self, column: usize) -> Option<Vec<(usize, f64)>> {
        let used = self.simplex.inverse_row(column)?.iter().filter(|entry| entry.1.abs() > 1e-11);
        let rows = used.map(|&(place, multiplier)| (self.active[place as usize].row, multiplier));
        Some(rows.map(|(row, multiplier)| (row, multiplier / self.states[row].scale)).collect())
    }

    /// The rows that are no cuts, each with its number and its scale.
    pub fn original_rows(&self) -> impl Iterator<Item = (usize, &Row, f64)> {
        let rows = self.program.rows.iter().zip(&self.states).enumerate();
        rows.filter(|(_, (_, state))| !state.is_cut).map(|(index, (row, known))| (index, row, known.scale))
    }

    /// Takes cuts, and the work of finding them. Tells whether there were any.
    pub fn add_cuts(&mut self, cuts: Vec<Row>, work: usize) -> bool {
        let first = self.program.rows.len();
        self.states.extend(cuts.iter().map(|cut| RowState::new(cut, true)));
        self.program.rows.extend(cuts);
        (first..self.program.rows.len()).for_each(|index| self.activate(index));
        self.simplex.work += work;
        first < self.program.rows.len()
    }

    /// At the base level, forgets the rows outside the simplex that are cuts, or that the bounds imply.
    pub fn purge_rows(&mut self) {
        let is_kept = |(row, state): (&Row, &RowState)| {
            state.is_active || (!state.is_cut && self.program.is_needed(row))
        };
        let is_kept: Vec<_> = self.program.rows.iter().zip(&self.states).map(is_kept).collect();
        let places = super::places(&is_kept);
        self.active.iter_mut().for_each(|active| active.row = places[active.row]);
        self.simplex.work += 4 * self.program.size();
        super::retain(&mut self.states, &is_kept);
        super::retain(&mut self.program.rows, &is_kept);
    }

    /// At the base level, takes out the fixed columns if they are many. Tells which stay.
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
        self.measure_perturbation();
        self.purge_rows();
        Some(is_kept)
    }

    /// The program of a subproblem whose bounds are those in `store`, and which columns it keeps.
    pub fn restricted(&self, store: &Store) -> (Self, Vec<bool>) {
        let mut program = self.program.clone();
        program.tighten(store);
        let is_needed: Vec<_> = program.rows.iter().map(|row| program.is_needed(row)).collect();
        super::retain(&mut program.rows, &is_needed);
        let is_kept: Vec<_> = program.bounds.iter().map(|(low, high)| low < high).collect();
        program.retain_columns(&is_kept);
        let mut lp = Self::new(program, self.params);
        lp.admit_deferred_rows();
        let old_states = self.states.iter().zip(is_needed).filter(|entry| entry.1).map(|entry| entry.0);
        for (index, old) in old_states.enumerate() {
            lp.states[index].is_cut = old.is_cut;
            if old.is_active && !lp.states[index].is_active {
                lp.activate(index);
            }
        }
        lp.simplex.work += 10 * self.program.size() + 40 * self.program.rows.len();
        (lp, is_kept)
    }
}
