//! An integer linear program that every solution satisfies.

use crate::engine::{Past, Store};
use crate::term::{Lit, Var, View};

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

    pub fn past_bounds(self, past: Past) -> (i64, i64) {
        match self {
            Column::Var(var) => past.bounds(var),
            Column::Flag(flag) => (past.is_true(flag).into(), (!past.is_true(!flag)).into()),
        }
    }

    pub fn at_least(self, value: i64) -> Lit {
        match self {
            Column::Var(var) => var.at_least(value),
            Column::Flag(flag) => [Lit::TRUE, flag, Lit::FALSE][value.clamp(0, 2) as usize],
        }
    }

    pub fn at_most(self, value: i64) -> Lit {
        !self.at_least(value + 1)
    }
}

/// `low <= sum of weight * column <= high`, on distinct columns.
#[derive(Clone, Debug)]
pub struct Row {
    pub entries: Vec<(usize, i64)>,
    pub low: i64,
    pub high: i64,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// `cost` equals the sum of the columns with these weights.
    pub costs: Vec<i64>,
    pub cost: View,
}
