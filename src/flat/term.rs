//! Variables, views and literals: the vocabulary that flat problems and workers share.

use std::ops::Not;

use serde::{Deserialize, Serialize};

/// A variable of a flat problem, and of the network that is built from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Var(pub u32);

impl Var {
    /// The first variable of every problem. Its only value is 0, so constants are views on it.
    pub const ZERO: Var = Var(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub const fn at_least(self, value: i64) -> Lit {
        Lit { var: self, test: Test::Ge, value }
    }

    #[inline]
    pub const fn at_most(self, value: i64) -> Lit {
        Lit { var: self, test: Test::Le, value }
    }

    #[inline]
    pub const fn is(self, value: i64) -> Lit {
        Lit { var: self, test: Test::Eq, value }
    }

    #[inline]
    pub const fn is_not(self, value: i64) -> Lit {
        Lit { var: self, test: Test::Ne, value }
    }
}

/// `offset + var` or `offset - var`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct View {
    pub var: Var,
    pub negated: bool,
    pub offset: i64,
}

impl View {
    pub const fn constant(value: i64) -> Self {
        Self { var: Var::ZERO, negated: false, offset: value }
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.var == Var::ZERO).then_some(self.offset)
    }

    #[inline]
    pub fn plus(self, shift: i64) -> Self {
        Self { offset: self.offset + shift, ..self }
    }

    /// The view's value when its variable has `value`.
    #[inline]
    pub fn outer(self, value: i64) -> i64 {
        if self.negated { self.offset - value } else { self.offset + value }
    }

    /// The variable's value when the view has `value`.
    #[inline]
    pub fn inner(self, value: i64) -> i64 {
        if self.negated { self.offset - value } else { value - self.offset }
    }

    #[inline]
    pub fn at_least(self, value: i64) -> Lit {
        Lit { var: self.var, test: if self.negated { Test::Le } else { Test::Ge }, value: self.inner(value) }
    }

    #[inline]
    pub fn at_most(self, value: i64) -> Lit {
        Lit { var: self.var, test: if self.negated { Test::Ge } else { Test::Le }, value: self.inner(value) }
    }

    #[inline]
    pub fn is(self, value: i64) -> Lit {
        self.var.is(self.inner(value))
    }

    #[inline]
    pub fn is_not(self, value: i64) -> Lit {
        self.var.is_not(self.inner(value))
    }

    /// The literal that says that the view passes `test` against `value`.
    pub fn passes(self, test: Test, value: i64) -> Lit {
        match test {
            Test::Ge => self.at_least(value),
            Test::Le => self.at_most(value),
            Test::Eq => self.is(value),
            Test::Ne => self.is_not(value),
        }
    }
}

impl From<Var> for View {
    #[inline]
    fn from(var: Var) -> Self {
        Self { var, negated: false, offset: 0 }
    }
}

impl std::ops::Neg for View {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { var: self.var, negated: !self.negated, offset: -self.offset }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Test {
    Ge,
    Le,
    Eq,
    Ne,
}

/// A statement about one variable: `x >= v`, `x <= v`, `x = v` or `x != v`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lit {
    pub var: Var,
    pub test: Test,
    pub value: i64,
}

impl Lit {
    pub const TRUE: Lit = Var::ZERO.is(0);
    pub const FALSE: Lit = Var::ZERO.is_not(0);

    pub const fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    /// The literal if `sign`, else its negation.
    pub fn signed(self, sign: bool) -> Self {
        if sign { self } else { !self }
    }

    /// Whether the statement is true when the variable has `value`.
    #[inline]
    pub fn holds(self, value: i64) -> bool {
        match self.test {
            Test::Ge => value >= self.value,
            Test::Le => value <= self.value,
            Test::Eq => value == self.value,
            Test::Ne => value != self.value,
        }
    }

    /// Whether this literal implies `other`, a literal on the same variable.
    #[inline]
    pub fn implies(self, other: Lit) -> bool {
        match (self.test, other.test) {
            (Test::Eq, _) | (Test::Ge, Test::Ge) | (Test::Le, Test::Le) => other.holds(self.value),
            (_, Test::Ne) => !self.holds(other.value),
            _ => false,
        }
    }
}

/// As `x3 >= 5`, with the variable's number in the flat problem.
impl std::fmt::Display for Lit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sign = match self.test {
            Test::Ge => ">=",
            Test::Le => "<=",
            Test::Eq => "=",
            Test::Ne => "!=",
        };
        write!(f, "x{} {sign} {}", self.var.0, self.value)
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self.test {
            Test::Ge => self.var.at_most(self.value - 1),
            Test::Le => self.var.at_least(self.value + 1),
            Test::Eq => self.var.is_not(self.value),
            Test::Ne => self.var.is(self.value),
        }
    }
}
