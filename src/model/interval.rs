//! Interval arithmetic. Each result holds every value that the operation can have on the integers.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Domain, Expr, Op, VarId};

const INFINITY: i64 = Domain::INFINITY;

/// Never empty. An end of magnitude [`Domain::INFINITY`] means that there is no bound on that side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub min: i64,
    pub max: i64,
}

impl Interval {
    pub const ALL: Self = Self { min: -INFINITY, max: INFINITY };
    pub const BOOLEAN: Self = Self { min: 0, max: 1 };

    /// An end that is too large to keep is moved outward.
    pub fn new(min: impl Into<i128>, max: impl Into<i128>) -> Self {
        let infinity = i128::from(INFINITY);
        let (min, max) =
            (min.into().clamp(-infinity, infinity - 1), max.into().clamp(1 - infinity, infinity));
        Self { min: min as i64, max: max as i64 }
    }

    pub fn point(value: i64) -> Self {
        Self::new(value, value)
    }

    pub fn at_least(min: i64) -> Self {
        Self::new(min, INFINITY)
    }

    pub fn at_most(max: i64) -> Self {
        Self::new(-INFINITY, max)
    }

    /// The values of at most this magnitude.
    pub fn around_zero(magnitude: i64) -> Self {
        Self::new(-magnitude, magnitude)
    }

    /// `None` if the domain is empty.
    pub fn of(domain: &Domain) -> Option<Self> {
        (!domain.is_empty()).then(|| Self::new(domain.min(), domain.max()))
    }

    pub fn contains(self, value: i64) -> bool {
        self.intersection(Self::point(value)).is_some()
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> i64 {
        self.max.max(-self.min)
    }

    pub fn is_bounded(self) -> bool {
        self.magnitude() < INFINITY
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        Some(Self { min: self.min.max(other.min), max: self.max.min(other.max) })
            .filter(|common| common.min <= common.max)
    }

    pub fn hull(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn abs(self) -> Self {
        Self { min: self.min.max(-self.max).max(0), max: self.magnitude() }
    }

    /// The quotients, cut toward zero, by the divisors other than 0.
    pub fn quotient(self, divisors: Self) -> Self {
        let by_positive = |divisors: Self| {
            let Self { min: least, max: greatest } = divisors.intersection(Self::at_least(1))?;
            let ends =
                |end: i64| if end.abs() == INFINITY { [end; 2] } else { [end / least, end / greatest] };
            let (lows, highs) = (ends(self.min), ends(self.max));
            Some(Self::new(lows[0].min(lows[1]), highs[0].max(highs[1])))
        };
        let parts = by_positive(divisors).into_iter().chain(by_positive(-divisors).map(Neg::neg));
        parts.reduce(Self::hull).unwrap_or(Self::point(0))
    }

    fn remainder(self, divisors: Self) -> Self {
        let largest = if divisors.is_bounded() { (divisors.magnitude() - 1).max(0) } else { INFINITY };
        Self::new(self.min.clamp(-largest, 0), self.max.clamp(0, largest))
    }

    fn power(self, exponents: Self) -> Self {
        let largest = self.magnitude().max(1).saturating_pow(exponents.max.clamp(0, 64) as u32);
        Self::new(if self.min < 0 { -largest } else { 0 }, largest)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { min: -self.max, max: -self.min }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let end =
            |a: i64, b: i64, infinite: i64| if a == infinite || b == infinite { infinite } else { a + b };
        Self::new(end(self.min, other.min, -INFINITY), end(self.max, other.max, INFINITY))
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    /// A multiple of an infinite end is 0, or infinite again.
    fn mul(self, other: Self) -> Self {
        let corners =
            [(self.min, other.min), (self.min, other.max), (self.max, other.min), (self.max, other.max)];
        let [a, b, c, d] = corners.map(|(left, right)| i128::from(left) * i128::from(right));
        Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }
}

impl Expr {
    /// Bounds on the value wherever it is defined, given those of the variables.
    pub(crate) fn bounds(&self, of: &dyn Fn(VarId) -> Interval) -> Interval {
        let (op, operands) = match self {
            Expr::Const(value) => return Interval::point(*value),
            Expr::Var(var) => return of(*var),
            Expr::Apply(op, operands) => (*op, operands),
        };
        let operand = |place: usize| operands[place].bounds(of);
        let fold = |start: Interval, step: fn(Interval, Interval) -> Interval| {
            operands.iter().fold(start, |result, operand| step(result, operand.bounds(of)))
        };
        match op {
            Op::Neg => -operand(0),
            Op::Abs => operand(0).abs(),
            Op::Sqr => {
                let size = operand(0).abs();
                size * size
            }
            Op::Add => fold(Interval::point(0), Add::add),
            Op::Sub => operand(0) - operand(1),
            Op::Mul => fold(Interval::point(1), Mul::mul),
            Op::Div => operand(0).quotient(operand(1)),
            Op::Mod => operand(0).remainder(operand(1)),
            Op::Pow => operand(0).power(operand(1)),
            Op::Min => {
                fold(Interval::point(INFINITY), |a, b| Interval::new(a.min.min(b.min), a.max.min(b.max)))
            }
            Op::Max => {
                fold(Interval::point(-INFINITY), |a, b| Interval::new(a.min.max(b.min), a.max.max(b.max)))
            }
            Op::Dist => (operand(0) - operand(1)).abs(),
            Op::If => operand(1).hull(operand(2)),
            Op::Lt | Op::Le | Op::Ge | Op::Gt | Op::Eq | Op::Ne | Op::In | Op::NotIn => Interval::BOOLEAN,
            Op::Not | Op::And | Op::Or | Op::Xor | Op::Iff | Op::Imp => Interval::BOOLEAN,
        }
    }
}
