//! An integer linear program that every solution satisfies.

use super::form::{Bounds, Form, Row};
use crate::cp::kernel::{Snapshot, Store};
use crate::flat::term::{Lit, Var, View};

/// An unknown of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Var(Var),
    /// 1 if the literal is true, else 0.
    Flag(Lit),
}

impl Column {
    #[inline]
    pub fn bounds(self, store: &Store) -> (i64, i64) {
        match self {
            Column::Var(var) => (store.min(var), store.max(var)),
            Column::Flag(flag) => (store.is_true(flag).into(), (!store.is_false(flag)).into()),
        }
    }

    pub fn past_bounds(self, past: Snapshot) -> (i64, i64) {
        match self {
            Column::Var(var) => past.bounds(var),
            Column::Flag(flag) => (past.is_true(flag).into(), (!past.is_true(!flag)).into()),
        }
    }

    /// Its value when the variables have these.
    pub fn value(self, values: &[i64]) -> i64 {
        match self {
            Column::Var(var) => values[var.index()],
            Column::Flag(flag) => flag.holds(values[flag.var.index()]).into(),
        }
    }

    pub fn at_least(self, value: i64) -> Lit {
        match self {
            Column::Var(var) => var.at_least(value),
            Column::Flag(flag) => match value {
                ..=0 => Lit::TRUE,
                1 => flag,
                2.. => Lit::FALSE,
            },
        }
    }

    pub fn at_most(self, value: i64) -> Lit {
        !self.at_least(value + 1)
    }
}

/// An arc of a circuit. `constant + weight * column` is 1 if it is taken, else 0.
#[derive(Clone, Debug)]
pub struct Arc {
    pub head: usize,
    pub entry: Option<(usize, i64)>,
    pub constant: i64,
}

impl Arc {
    pub fn value(&self, values: &[f64]) -> f64 {
        self.constant as f64 + self.entry.map_or(0.0, |(column, weight)| weight as f64 * values[column])
    }

    pub fn add_to(&self, form: &mut Form, factor: i128) {
        form.constant += factor * i128::from(self.constant);
        form.entries.extend(self.entry.map(|(column, weight)| (column, factor * i128::from(weight))));
    }
}

/// The arcs that leave each node of a circuit. A node that is left out takes its loop.
pub type Tour = Vec<Vec<Arc>>;

/// The cost and each row stay below [`MAX_MAGNITUDE`](super::MAX_MAGNITUDE).
#[derive(Clone, Debug)]
pub struct Program {
    pub columns: Vec<Column>,
    /// The bounds of the columns at the root.
    pub bounds: Vec<Bounds>,
    pub rows: Vec<Row>,
    pub tours: Vec<Tour>,
    /// `cost` equals the sum of the columns with these weights.
    pub costs: Vec<i64>,
    pub cost: View,
}

impl Program {
    /// Puts its lower bound in the place of each column that is not kept.
    pub fn retain_columns(&mut self, is_kept: &[bool]) {
        let places = super::places(is_kept);
        // Moves an entry to its new column, or else gives its value.
        let fold = |(column, weight): &mut (usize, i64)| {
            let value = (!is_kept[*column]).then(|| *weight * self.bounds[*column].0);
            *column = places[*column];
            value
        };
        for Row { entries, low, high } in &mut self.rows {
            entries.retain_mut(|entry| {
                let Some(value) = fold(entry) else { return true };
                *low -= value;
                *high -= value;
                false
            });
        }
        for Arc { entry, constant, .. } in self.tours.iter_mut().flatten().flatten() {
            if let Some(value) = entry.as_mut().and_then(fold) {
                *constant += value;
                *entry = None;
            }
        }
        let is_possible = |arc: &Arc| arc.entry.is_some() || arc.constant != 0;
        self.tours.iter_mut().flatten().for_each(|arcs| arcs.retain(is_possible));
        self.cost.offset -=
            self.costs.iter().copied().enumerate().filter_map(|mut entry| fold(&mut entry)).sum::<i64>();
        super::retain(&mut self.columns, is_kept);
        super::retain(&mut self.bounds, is_kept);
        super::retain(&mut self.costs, is_kept);
    }
}
