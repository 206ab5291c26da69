//! Arithmetic on the sums of a flat problem.

use super::term::{Lit, Var};
use super::{Comparison, Flat, Linear, Primitive};

/// Sorts weighted terms or flags, adds up the weights of equal ones, and drops those that weigh 0.
pub fn merge<T: Ord + Copy>(entries: &mut Vec<(i64, T)>) {
    entries.sort_unstable_by_key(|entry| entry.1);
    entries.dedup_by(|next, kept| {
        let is_same = next.1 == kept.1;
        kept.0 += if is_same { next.0 } else { 0 };
        is_same
    });
    entries.retain(|entry| entry.0 != 0);
}

impl Linear {
    /// The weights of the terms, and then of the flags.
    pub fn weights(&self) -> impl Iterator<Item = i64> {
        self.terms.iter().map(|term| term.0).chain(self.flags.iter().map(|flag| flag.0))
    }

    /// With both sides negated, and the same comparison.
    pub fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|&(weight, var)| (-weight, var)).collect();
        let flags = self.flags.iter().map(|&(weight, flag)| (-weight, flag)).collect();
        Self { terms, flags, rhs: -self.rhs, ..*self }
    }
}

impl Primitive {
    /// The sum, if this is an equation without a guard.
    pub fn as_equation(&self) -> Option<&Linear> {
        match self {
            Primitive::Linear(linear @ Linear { guard: Lit::TRUE, comparison: Comparison::Eq, .. }) => {
                Some(linear)
            }
            _ => None,
        }
    }
}

impl Flat {
    /// Bounds on a sum, as if its terms and flags were independent.
    pub fn range_of(&self, terms: &[(i64, Var)], flags: &[(i64, Lit)]) -> (i64, i64) {
        let terms = terms
            .iter()
            .map(|&(weight, var)| (weight * self.domain(var).min(), weight * self.domain(var).max()));
        let ends = terms.chain(flags.iter().map(|flag| (0, flag.0)));
        ends.fold((0, 0), |(low, high), (a, b)| (low + a.min(b), high + a.max(b)))
    }

    /// Bounds on the left-hand side.
    pub fn range(&self, linear: &Linear) -> (i64, i64) {
        self.range_of(&linear.terms, &linear.flags)
    }

    /// Whether the terms, the weights and the right-hand side together stay below `limit` in magnitude.
    pub fn is_below(&self, linear: &Linear, limit: i64) -> bool {
        let largest = |var: Var| self.domain(var).max().max(-self.domain(var).min());
        let terms = linear.terms.iter().map(|&(weight, var)| weight.saturating_mul(largest(var)));
        terms.chain(linear.weights()).map(i64::saturating_abs).fold(linear.rhs.abs(), i64::saturating_add)
            < limit
    }
}
