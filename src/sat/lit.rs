//! Variables and literals.

use std::fmt;
use std::ops::Not;

/// A variable, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Var(pub u32);

impl Var {
    /// The literal that says that the variable is true.
    pub fn lit(self) -> Lit {
        Lit(self.0 << 1)
    }

    pub fn lits(self) -> [Lit; 2] {
        [self.lit(), !self.lit()]
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A Boolean variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub(super) u32);

impl Lit {
    /// Inner variable 0 is true at the root. It stands for all fixed variables after compaction.
    pub(super) const TRUE: Self = Self(0);

    /// The literal that DIMACS writes as `literal`: variable `k`, counted from 1, or its negation `-k`.
    ///
    /// # Panics
    /// If `literal` is 0 or `i32::MIN`.
    pub fn from_dimacs(literal: i32) -> Self {
        assert!(literal != 0 && literal != i32::MIN, "{literal} is not a literal");
        Var(literal.unsigned_abs() - 1).lit().negated_if(literal < 0)
    }

    /// The inverse of [`Self::from_dimacs`].
    pub fn to_dimacs(self) -> i32 {
        let number = self.var().0 as i32 + 1;
        if self.is_negative() { -number } else { number }
    }

    /// A dense index for tables by literal: `2 * (k - 1)` for variable `k`, one more for its negation.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    pub(super) fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// A hash of distinct literals that does not depend on their order.
    pub(super) fn set_hash(lits: impl Iterator<Item = Self>) -> u64 {
        let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        lits.fold(0, |sum, lit| sum.wrapping_add(mix(mix(mix(u64::from(lit.0) + 1)))))
    }

    /// The literal, negated if `negate` holds.
    pub(super) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dimacs().fmt(formatter)
    }
}
