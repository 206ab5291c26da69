//! What to optimise.

use super::Expr;
use super::definition::distinct;

/// The direction of an objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// Lower is better.
    Minimize,
    /// Higher is better.
    Maximize,
}

impl Sense {
    /// Turns an objective's value into a cost, for which lower is better, and back.
    pub(crate) fn orient(self, value: i64) -> i64 {
        match self {
            Sense::Minimize => value,
            Sense::Maximize => -value,
        }
    }
}

/// The quantity that an objective measures.
#[derive(Clone, Debug)]
pub(crate) enum Measure {
    /// Sums, products, minima and maxima are expressions too.
    Expr(Expr),
    /// The number of distinct values of the items.
    NValues(Vec<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub sense: Sense,
    pub measure: Measure,
}

impl Objective {
    pub fn items(&self) -> &[Expr] {
        match &self.measure {
            Measure::Expr(expr) => std::slice::from_ref(expr),
            Measure::NValues(items) => items,
        }
    }

    /// `None` if undefined: such an assignment is no solution.
    pub fn value(&self, values: &[i64]) -> Option<i64> {
        match &self.measure {
            Measure::Expr(expr) => expr.value(values),
            Measure::NValues(items) => {
                let items = items.iter().map(|item| item.value(values)).collect::<Option<_>>()?;
                Some(distinct(items, &[]) as i64)
            }
        }
    }
}
