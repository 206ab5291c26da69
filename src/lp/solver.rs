//! Solves the program with few of its rows: one joins the simplex when it is violated, and leaves when
//! it has long been slack.

use super::form::{Bounds, Row};
use super::program::Program;
use super::simplex::{Simplex, Solved};
use crate::cp::kernel::Store;

/// The most rows in the simplex at one time, and the most that join it at once.
const MAX_ROWS: usize = 1200;
const ROWS_PER_ROUND: usize = 60;
/// A row leaves after it has been slack in this many runs.
const MAX_IDLE: u32 = 30;
/// The basis is rebuilt after this many steps.
const RESET_WORK: usize = 1_000_000_000;
/// Fixed columns are taken out once they are this part of all.
const MIN_FIXED: f64 = 0.1;
/// About the most by which one column's tilt changes the cost.
const TILT: f64 = 1e-4;

/// What is known of a row of the program.
struct Standing {
    /// What it was divided by for the simplex.
    scale: f64,
    /// While it is in the simplex, the runs for which it has been slack.
    idle: Option<u32>,
    is_cut: bool,
}

impl Standing {
    fn new(row: &Row, is_cut: bool) -> Self {
        Self { scale: largest(row.entries.iter().map(|entry| entry.1)), idle: None, is_cut }
    }
}

fn largest(weights: impl Iterator<Item = i64>) -> f64 {
    weights.fold(1, |most, weight| weight.abs().max(most)) as f64
}

pub struct Solver {
    pub program: Program,
    pub simplex: Simplex,
    /// The latest optimum.
    pub values: Vec<f64>,
    standings: Vec<Standing>,
    /// The rows in the simplex, in its order.
    active: Vec<usize>,
    cost_scale: f64,
    last_reset: usize,
}

impl Solver {
    pub fn new(program: Program) -> Self {
        let cost_scale = largest(program.costs.iter().copied());
        // A slight tilt of the costs breaks the ties on which the method would stall.
        let mut rng = fastrand::Rng::with_seed(0);
        let tilted = program.costs.iter().zip(&program.bounds).map(|(&cost, &(low, high))| {
            let size = low.abs().max(high.abs()).max(1) as f64;
            (cost as f64 + TILT * (1.0 + rng.f64()) / size) / cost_scale
        });
        Self {
            simplex: Simplex::new(tilted.collect()),
            values: vec![0.0; program.columns.len()],
            standings: program.rows.iter().map(|row| Standing::new(row, false)).collect(),
            active: Vec::new(),
            cost_scale,
            last_reset: 0,
            program,
        }
    }

    /// Takes the bounds of the columns from `store`.
    pub fn follow(&mut self, store: &Store) {
        for (index, column) in self.program.columns.iter().enumerate() {
            let (low, high) = column.bounds(store);
            self.simplex.set_bounds(index, low as f64, high as f64);
            if store.level() == 0 {
                self.program.bounds[index] = (low, high);
            }
        }
        self.simplex.work += 8 * self.program.columns.len();
        if self.simplex.work > self.last_reset + RESET_WORK {
            self.last_reset = self.simplex.work;
            self.simplex.reset();
        }
    }

    /// The cost of the basis, which no solution within the bounds is below.
    pub fn cost(&self) -> f64 {
        self.simplex.cost() * self.cost_scale
    }

    /// The least cost that the root's bounds allow, whatever the rows say.
    pub fn plain_cost(&self) -> f64 {
        let least = |(&cost, &(low, high)): (&i64, &Bounds)| (cost * low).min(cost * high);
        self.program.costs.iter().zip(&self.program.bounds).map(least).sum::<i64>() as f64
    }

    /// Stops early if the cost passes `cutoff`, or the simplex's work passes `work_limit`.
    pub fn optimise(&mut self, cutoff: f64, work_limit: usize) -> Solved {
        loop {
            let solved = self.simplex.solve(cutoff / self.cost_scale, work_limit);
            if solved != Solved::Optimal {
                return solved;
            }
            self.values.clear();
            self.values.extend(self.simplex.values());
            self.drop_idle_rows(if self.active.len() + ROWS_PER_ROUND > MAX_ROWS { 0 } else { MAX_IDLE });
            if !self.add_violated_rows() {
                return solved;
            }
        }
    }

    /// The cost after a few pivots with other bounds on one column; at most `cutoff`.
    pub fn probe(&mut self, column: usize, (low, high): Bounds, cutoff: f64, work: usize) -> f64 {
        let cost = self.simplex.probe(column, low as f64, high as f64, cutoff / self.cost_scale, work);
        cutoff.min(cost * self.cost_scale)
    }

    pub fn drop_idle_rows(&mut self, patience: u32) {
        for place in (0..self.active.len()).rev() {
            let idle = &mut self.standings[self.active[place]].idle;
            *idle = if self.simplex.is_slack(place) { idle.map(|runs| runs + 1) } else { Some(0) };
            if idle.take_if(|runs| *runs > patience).is_some() {
                self.active.swap_remove(place);
                self.simplex.remove_row(place);
            }
        }
    }

    fn add_violated_rows(&mut self) -> bool {
        let mut violated = Vec::new();
        for (index, (row, standing)) in self.program.rows.iter().zip(&self.standings).enumerate() {
            if standing.idle.is_none() {
                let excess = row.excess(&self.values) / standing.scale;
                violated.extend((excess > 1e-4).then(|| (excess / (row.entries.len() as f64).sqrt(), index)));
                self.simplex.work += 4 + row.entries.len();
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(ROWS_PER_ROUND.min(MAX_ROWS - self.active.len()));
        violated.iter().for_each(|&(_, index)| self.activate(index));
        !violated.is_empty()
    }

    fn activate(&mut self, index: usize) {
        let (row, scale) = (&self.program.rows[index], self.standings[index].scale);
        let entries = row.entries.iter().map(|&(column, weight)| (column, weight as f64 / scale)).collect();
        self.simplex.add_row(entries, row.low as f64 / scale, row.high as f64 / scale);
        self.active.push(index);
        self.standings[index].idle = Some(0);
    }

    /// The multipliers of the simplex's rows, as those of the program's.
    fn unscaled(&self, multipliers: impl Iterator<Item = f64>) -> Vec<(usize, f64)> {
        let used = self.active.iter().zip(multipliers).filter(|entry| entry.1.abs() > 1e-11);
        used.map(|(&row, multiplier)| (row, multiplier / self.standings[row].scale)).collect()
    }

    /// The multipliers that prove the bound or the contradiction: positive where a row's lower side binds.
    pub fn duals(&self, solved: Solved) -> Vec<(usize, f64)> {
        self.unscaled(
            (0..self.active.len()).map(|place| self.simplex.multiplier(place, solved) * self.cost_scale),
        )
    }

    /// The multipliers that leave this column as the only basic one, if it is basic.
    pub fn isolate(&self, column: usize) -> Option<Vec<(usize, f64)>> {
        Some(self.unscaled(self.simplex.inverse_row(column)?.iter().copied()))
    }

    /// The rows that are no cuts, each with its number and its largest weight.
    pub fn own_rows(&self) -> impl Iterator<Item = (usize, &Row, f64)> {
        let rows = self.program.rows.iter().zip(&self.standings).enumerate();
        rows.filter(|(_, (_, standing))| !standing.is_cut)
            .map(|(index, (row, known))| (index, row, known.scale))
    }

    /// Takes the cuts that the simplex has room for, and the work of finding them. Tells whether there were any.
    pub fn add_cuts(&mut self, mut cuts: Vec<Row>, work: usize) -> bool {
        cuts.truncate((MAX_ROWS - ROWS_PER_ROUND).saturating_sub(self.active.len()));
        let first = self.program.rows.len();
        self.standings.extend(cuts.iter().map(|cut| Standing::new(cut, true)));
        self.program.rows.extend(cuts);
        (first..self.program.rows.len()).for_each(|index| self.activate(index));
        self.simplex.work += work;
        first < self.program.rows.len()
    }

    /// Forgets the cuts that are not in the simplex.
    pub fn purge_cuts(&mut self) {
        let is_kept: Vec<_> = self.standings.iter().map(|row| !row.is_cut || row.idle.is_some()).collect();
        let places = super::places(&is_kept);
        self.active.iter_mut().for_each(|row| *row = places[*row]);
        super::retain(&mut self.standings, &is_kept);
        super::retain(&mut self.program.rows, &is_kept);
    }

    /// At the root, takes out the fixed columns if they are many. Tells which stay.
    pub fn shrink(&mut self) -> Option<Vec<bool>> {
        let is_open = |(column, (low, high)): (usize, &Bounds)| low < high || self.simplex.is_basic(column);
        let is_kept: Vec<_> = self.program.bounds.iter().enumerate().map(is_open).collect();
        if is_kept.iter().filter(|&&is_kept| !is_kept).count() as f64 <= MIN_FIXED * is_kept.len() as f64 {
            return None;
        }
        self.program.retain_columns(&is_kept);
        self.simplex.retain_columns(&is_kept);
        super::retain(&mut self.values, &is_kept);
        Some(is_kept)
    }
}
