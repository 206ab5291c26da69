//! Bounds from the linear relaxation, re-derived in exact integers (Neumaier and Shcherbina, 2004).
//!
//! The simplex method proposes a multiplier for each row. Rounded to integers, any multipliers add
//! the rows up to one valid inequality, the *certificate*, which is then propagated like any sum.

mod program;
mod simplex;

use crate::engine::{
    Cell, Cost, Filtered, Filtering, Inference, Past, Propagator, Store, Subscriptions, Trigger,
};
use crate::term::{Lit, Test};
pub use program::{Column, Program, Row};
use simplex::{Simplex, Solved};

/// The most rows in the simplex at one time, and the most that join it at once.
const MOST_ROWS: usize = 1200;
const ROWS_PER_ROUND: usize = 60;
/// A row leaves after it has been slack in this many runs.
const MOST_IDLE: u32 = 30;
/// The steps that one run may take, at the root and below it.
const ROOT_WORK: usize = 30_000_000;
const NODE_WORK: usize = 2_000_000;
/// The basis is rebuilt after this many steps.
const RESET_WORK: usize = 1_000_000_000;
/// The largest multiplier is about this.
const PRECISION: f64 = (1u64 << 36) as f64;

/// `sum of weight * column <= limit`. The last column is the cost's variable.
struct Certificate {
    terms: Vec<(i128, Column)>,
    limit: i128,
}

pub struct Relaxation {
    program: Program,
    simplex: Simplex,
    /// What the costs and each row were divided by for the simplex.
    cost_scale: f64,
    row_scales: Vec<f64>,
    /// The rows in the simplex, each with the runs for which it has been slack.
    active: Vec<(usize, u32)>,
    is_active: Vec<bool>,
    last_reset: usize,
    /// The certificates and the changes made with them on this branch; `counts` says how many.
    certificates: Vec<Certificate>,
    changes: Vec<(usize, usize)>,
    counts: Cell,
}

impl Relaxation {
    /// Weights and bounds must be below 2^40, so that no certificate leaves 128 bits.
    pub fn new(store: &mut Store, program: Program) -> Self {
        let largest = |weights: &mut dyn Iterator<Item = i64>| {
            weights.fold(1, |most, weight| weight.abs().max(most)) as f64
        };
        let cost_scale = largest(&mut program.costs.iter().copied());
        // A slight tilt of the costs breaks the ties on which the method would stall.
        let mut rng = fastrand::Rng::with_seed(0);
        let tilted = program.costs.iter().map(|&cost| (cost as f64 + 1e-6 * (1.0 + rng.f64())) / cost_scale);
        Self {
            simplex: Simplex::new(tilted.collect()),
            cost_scale,
            row_scales: program
                .rows
                .iter()
                .map(|row| largest(&mut row.entries.iter().map(|entry| entry.1)))
                .collect(),
            active: Vec::new(),
            is_active: vec![false; program.rows.len()],
            last_reset: 0,
            certificates: Vec::new(),
            changes: Vec::new(),
            counts: store.cells.add([0, 0]),
            program,
        }
    }

    fn optimise(&mut self, store: &Store) -> Solved {
        for (index, column) in self.program.columns.iter().enumerate() {
            let (low, high) = column.bounds(store);
            self.simplex.set_bounds(index, low as f64, high as f64);
        }
        self.simplex.work += 8 * self.program.columns.len();
        if self.simplex.work > self.last_reset + RESET_WORK {
            self.last_reset = self.simplex.work;
            self.simplex.reset();
        }
        let limit = self.simplex.work + if store.level() == 0 { ROOT_WORK } else { NODE_WORK };
        let cutoff = (store.max(self.program.cost) as f64 + 0.1) / self.cost_scale;
        loop {
            let solved = self.simplex.solve(cutoff, limit);
            if solved != Solved::Optimal {
                return solved;
            }
            self.drop_idle_rows();
            if !self.add_violated_rows() {
                return solved;
            }
        }
    }

    fn drop_idle_rows(&mut self) {
        let patience = if self.active.len() + ROWS_PER_ROUND > MOST_ROWS { 0 } else { MOST_IDLE };
        for place in (0..self.active.len()).rev() {
            let (row, idle) = &mut self.active[place];
            *idle = if self.simplex.is_slack(place) { *idle + 1 } else { 0 };
            if *idle > patience {
                self.is_active[*row] = false;
                self.active.swap_remove(place);
                self.simplex.remove_row(place);
            }
        }
    }

    fn add_violated_rows(&mut self) -> bool {
        let mut violated = Vec::new();
        for (index, row) in self.program.rows.iter().enumerate().filter(|&(index, _)| !self.is_active[index])
        {
            let activity: f64 =
                row.entries.iter().map(|&(column, weight)| weight as f64 * self.simplex.value(column)).sum();
            let excess = (activity - row.high as f64).max(row.low as f64 - activity) / self.row_scales[index];
            violated.extend((excess > 1e-4).then(|| (excess / (row.entries.len() as f64).sqrt(), index)));
            self.simplex.work += 4 + row.entries.len();
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(ROWS_PER_ROUND.min(MOST_ROWS - self.active.len()));
        for &(_, index) in &violated {
            let (row, scale) = (&self.program.rows[index], self.row_scales[index]);
            let entries =
                row.entries.iter().map(|&(column, weight)| (column, weight as f64 / scale)).collect();
            self.simplex.add_row(entries, row.low as f64 / scale, row.high as f64 / scale);
            self.active.push((index, 0));
            self.is_active[index] = true;
        }
        !violated.is_empty()
    }

    fn certify(&mut self, solved: Solved) -> Certificate {
        let multiplier = |place: usize| {
            self.simplex.multiplier(place, solved) * self.cost_scale / self.row_scales[self.active[place].0]
        };
        let multipliers: Vec<_> = (0..self.active.len()).map(multiplier).collect();
        let of_cost = if solved == Solved::Infeasible { 0.0 } else { 1.0 };
        let scale = PRECISION
            / multipliers.iter().fold(f64::max(of_cost, 1e-30), |most, value| value.abs().max(most));
        let round =
            |multiplier: f64| i128::from((multiplier * scale).clamp(-PRECISION, PRECISION).round() as i64);
        let of_cost = round(of_cost);
        let mut weights: Vec<_> = self.program.costs.iter().map(|&cost| of_cost * i128::from(cost)).collect();
        let mut limit = of_cost * i128::from(self.program.cost.offset);
        for (&(index, _), multiplier) in
            self.active.iter().zip(multipliers.into_iter().map(round)).filter(|entry| entry.1 != 0)
        {
            let row = &self.program.rows[index];
            limit -= multiplier * i128::from(if multiplier > 0 { row.low } else { row.high });
            row.entries
                .iter()
                .for_each(|&(column, weight)| weights[column] -= multiplier * i128::from(weight));
            self.simplex.work += 3 * row.entries.len();
        }
        let mut terms: Vec<_> = weights
            .into_iter()
            .zip(self.program.columns.iter().copied())
            .filter(|term| term.0 != 0)
            .collect();
        terms.push((
            if self.program.cost.negated { of_cost } else { -of_cost },
            Column::Var(self.program.cost.var),
        ));
        Certificate { terms, limit }
    }
}

/// The least value of a term with these bounds on its column.
fn least(weight: i128, (low, high): (i64, i64)) -> i128 {
    weight * i128::from(if weight > 0 { low } else { high })
}

impl Propagator for Relaxation {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::MaxFell(self.program.cost));
        for &column in &self.program.columns {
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
        let before = self.simplex.work;
        let solved = self.optimise(store);
        let certificate = self.certify(solved);
        store.spend(self.simplex.work - before + 20 * certificate.terms.len());
        let bounds: Vec<_> = certificate.terms.iter().map(|term| term.1.bounds(store)).collect();
        let slack = certificate.limit
            - certificate
                .terms
                .iter()
                .zip(&bounds)
                .map(|(term, &bounds)| least(term.0, bounds))
                .sum::<i128>();
        let mut changes = vec![(usize::MAX, Lit::FALSE); usize::from(slack < 0)];
        for (index, (&(weight, column), &(low, high))) in certificate.terms.iter().zip(&bounds).enumerate() {
            if slack >= 0 && weight.abs() * i128::from(high - low) > slack {
                let room = (slack / weight.abs()) as i64;
                changes.push((
                    index,
                    if weight > 0 { column.at_most(low + room) } else { column.at_least(high - room) },
                ));
            }
        }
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
        Ok(Filtered::Stable)
    }

    /// The bounds of the other columns, less the smallest gains that the excess can do without.
    fn explain(&self, inference: Inference, past: Past, premises: &mut Vec<Lit>) {
        let (certificate, own) = self.changes[inference.payload];
        let Certificate { terms, limit } = &self.certificates[certificate];
        let (mut excess, mut gains) = (-limit - 1, Vec::new());
        for (index, &(weight, column)) in terms.iter().enumerate() {
            let (bounds, root) = match column {
                Column::Var(var) if index == own => {
                    let beyond =
                        inference.needed.value + if inference.needed.test == Test::Le { 1 } else { -1 };
                    debug_assert_eq!(var, inference.needed.var);
                    ((beyond, beyond), (beyond, beyond))
                }
                Column::Flag(_) if index == own => ((1, 0), (1, 0)),
                Column::Var(var) => (past.bounds(var), (past.store.root_min(var), past.store.root_max(var))),
                Column::Flag(_) => (column.past_bounds(past), (0, 1)),
            };
            excess += least(weight, bounds);
            let gain = least(weight, bounds) - least(weight, root);
            if gain > 0 {
                gains.push((
                    gain,
                    if weight > 0 { column.at_least(bounds.0) } else { column.at_most(bounds.1) },
                ));
            }
        }
        gains.sort_unstable_by_key(|gain| gain.0);
        for (gain, lit) in gains {
            if gain <= excess { excess -= gain } else { premises.push(lit) }
        }
    }

    /// Rounds up the fractional column that is nearest to that; else fixes an open column at its value.
    fn advise(&self, store: &Store) -> Option<Lit> {
        let candidates = self.program.columns.iter().enumerate().filter_map(|(index, &column)| {
            let ((low, high), value) = (column.bounds(store), self.simplex.value(index));
            let value = value.clamp(low as f64, high as f64);
            let (whole, part) = ((value + 1e-4).floor() as i64, (value + 1e-4).fract().rem_euclid(1.0));
            let narrowness = if high - low == 1 { 1.0 } else { 0.0 };
            match whole.clamp(low, high) {
                _ if low == high || column == Column::Var(self.program.cost.var) => None,
                whole if part > 2e-4 && whole < high => {
                    Some((2.0 + narrowness + part, column.at_least(whole + 1)))
                }
                whole if whole > low => Some((narrowness, column.at_least(whole))),
                _ => Some((narrowness - 2.0, column.at_most(low))),
            }
        });
        candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}
