//! An integer linear program that every solution satisfies.

use rustc_hash::FxHashSet;

use super::form::{Bounds, Form, Row};
use crate::cp::kernel::Store;
use crate::flat::Task;
use crate::flat::term::{Lit, Var, View};

/// An unknown of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Var(Var),
    /// 1 if the literal is true, else 0.
    Flag(Lit),
    /// 1 if a tuple of a table or an arc of an automaton is taken, else 0. The network knows nothing of it.
    Auxiliary,
}

impl Column {
    #[inline]
    pub fn bounds(self, store: &Store) -> (i64, i64) {
        match self {
            Column::Var(var) => (store.min(var), store.max(var)),
            Column::Flag(flag) => (store.is_true(flag).into(), (!store.is_false(flag)).into()),
            Column::Auxiliary => (0, 1),
        }
    }

    pub fn var(self) -> Option<Var> {
        match self {
            Column::Var(var) | Column::Flag(Lit { var, .. }) => Some(var),
            Column::Auxiliary => None,
        }
    }

    /// Its value when the variables have these.
    pub fn value(self, values: &[i64]) -> Option<i64> {
        match self {
            Column::Var(var) => Some(values[var.index()]),
            Column::Flag(flag) => Some(flag.holds(values[flag.var.index()]).into()),
            Column::Auxiliary => None,
        }
    }

    /// It must not be auxiliary.
    pub fn at_least(self, value: i64) -> Lit {
        match self {
            Column::Var(var) => var.at_least(value),
            Column::Flag(flag) => match value {
                ..=0 => Lit::TRUE,
                1 => flag,
                2.. => Lit::FALSE,
            },
            Column::Auxiliary => unreachable!("an auxiliary column has no literals"),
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

/// At no time do the heights of the running tasks exceed `capacity`.
#[derive(Clone, Debug)]
pub struct Resource {
    pub tasks: Vec<Task>,
    pub capacity: View,
}

/// The cost and each row stay below [`MAX_MAGNITUDE`](super::MAX_MAGNITUDE).
#[derive(Clone, Debug)]
pub struct Program {
    pub columns: Vec<Column>,
    /// The bounds of the columns at the root, or at the base level of a subproblem.
    pub bounds: Vec<Bounds>,
    pub rows: Vec<Row>,
    pub tours: Vec<Tour>,
    pub resources: Vec<Resource>,
    /// `cost` equals the sum of the columns with these weights.
    pub costs: Vec<i64>,
    pub cost: View,
}

impl Program {
    /// The columns and the entries of all rows.
    pub fn size(&self) -> usize {
        self.columns.len() + self.rows.iter().map(|row| row.entries.len()).sum::<usize>()
    }

    /// Whether a row or a resource limits a column that has a cost.
    pub fn bears_on_cost(&self) -> bool {
        let is_priced = self.rows.iter().flat_map(|row| &row.entries).any(|entry| self.costs[entry.0] != 0);
        let starts = self.resources.iter().flat_map(|resource| &resource.tasks).map(|task| task.start.var);
        let starts: FxHashSet<_> = starts.map(Column::Var).collect();
        is_priced
            || self
                .columns
                .iter()
                .zip(&self.costs)
                .any(|(column, &cost)| cost != 0 && starts.contains(column))
    }

    /// The bounds of a column in the current branch.
    #[inline]
    pub fn bounds_in(&self, store: &Store, index: usize) -> Bounds {
        match self.columns[index] {
            Column::Auxiliary => self.bounds[index],
            column => column.bounds(store),
        }
    }

    /// Takes the bounds in `store` for good, and fixes the auxiliary columns that a row leaves no choice.
    pub fn tighten(&mut self, store: &Store) {
        let mut has_changed = false;
        for index in 0..self.columns.len() {
            let bounds = self.bounds_in(store, index);
            has_changed |= std::mem::replace(&mut self.bounds[index], bounds) != bounds;
        }
        for row in if has_changed && self.columns.contains(&Column::Auxiliary) { &self.rows[..] } else { &[] }
        {
            let (least, most) = row.range(&self.bounds);
            if least == row.high || most == row.low {
                for &(column, weight) in
                    row.entries.iter().filter(|entry| self.columns[entry.0] == Column::Auxiliary)
                {
                    let (low, high) = self.bounds[column];
                    self.bounds[column] =
                        if (weight > 0) == (least == row.high) { (low, low) } else { (high, high) };
                }
            }
        }
    }

    /// Whether the bounds let the row be violated.
    pub fn is_needed(&self, row: &Row) -> bool {
        let (least, most) = row.range(&self.bounds);
        least < row.low || most > row.high
    }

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
