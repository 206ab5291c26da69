//! Integer expressions and their values.

use super::VarId;

/// An operator of XCSP3's expression language. Truth values are 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Op {
    /// `-a`
    Neg,
    /// `|a|`
    Abs,
    /// `a * a`
    Sqr,
    /// The sum of all operands.
    Add,
    /// `a - b`
    Sub,
    /// The product of all operands.
    Mul,
    /// The quotient, cut toward zero.
    Div,
    /// The remainder, with the sign of the dividend.
    Mod,
    /// `a` to the power `b`, cut toward zero when `b` is negative.
    Pow,
    /// The least operand.
    Min,
    /// The greatest operand.
    Max,
    /// `|a - b|`
    Dist,
    /// Each operand is less than the next.
    Lt,
    /// Each operand is at most the next.
    Le,
    /// Each operand is at least the next.
    Ge,
    /// Each operand is greater than the next.
    Gt,
    /// All operands are equal.
    Eq,
    /// The operands are pairwise different.
    Ne,
    /// The first operand equals one of the others.
    In,
    /// The first operand equals none of the others.
    NotIn,
    /// The operand is false.
    Not,
    /// All operands are true.
    And,
    /// Some operand is true.
    Or,
    /// An odd number of operands are true.
    Xor,
    /// All operands have the same truth value.
    Iff,
    /// `a` is false or `b` is true.
    Imp,
    /// `b` when `a` is true, else `c`.
    If,
}

impl Op {
    /// The least and the greatest number of operands.
    pub(crate) fn arity(self) -> (usize, usize) {
        match self {
            Op::Neg | Op::Abs | Op::Sqr | Op::Not => (1, 1),
            Op::Sub | Op::Div | Op::Mod | Op::Pow | Op::Dist | Op::Imp => (2, 2),
            Op::If => (3, 3),
            Op::Add | Op::Mul | Op::And | Op::Or | Op::Xor => (0, usize::MAX),
            Op::Min | Op::Max | Op::In | Op::NotIn => (1, usize::MAX),
            Op::Lt | Op::Le | Op::Ge | Op::Gt | Op::Eq | Op::Ne | Op::Iff => (2, usize::MAX),
        }
    }
}

/// A constant, a variable, or an operator applied to expressions.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    /// An integer.
    Const(i64),
    /// The value of a variable.
    Var(VarId),
    /// An operator and its operands.
    Apply(Op, Box<[Expr]>),
}

impl Expr {
    /// `op` applied to `operands`.
    pub fn apply<E: Into<Expr>>(op: Op, operands: impl IntoIterator<Item = E>) -> Self {
        Expr::Apply(op, operands.into_iter().map(Into::into).collect())
    }

    /// `op` applied to two operands.
    pub fn binary(op: Op, left: impl Into<Expr>, right: impl Into<Expr>) -> Self {
        Expr::Apply(op, Box::new([left.into(), right.into()]))
    }

    pub(crate) fn as_var(&self) -> Option<VarId> {
        if let Expr::Var(var) = self { Some(*var) } else { None }
    }

    pub(crate) fn as_const(&self) -> Option<i64> {
        if let Expr::Const(value) = self { Some(*value) } else { None }
    }

    /// Calls `visit` on each occurrence of a variable.
    pub(crate) fn for_each_var(&self, visit: &mut impl FnMut(VarId)) {
        match self {
            Expr::Const(_) => {}
            Expr::Var(var) => visit(*var),
            Expr::Apply(_, operands) => operands.iter().for_each(|operand| operand.for_each_var(visit)),
        }
    }

    /// The value when each variable takes its entry of `values`.
    ///
    /// `None` means undefined: a zero divisor, or a result beyond 64 bits. An undefined operand
    /// makes the result undefined unless a guard decides without it: a false operand of `and`, a
    /// true one of `or`, likewise for `imp`, and the condition of `if`.
    /// A logical operand is true when it is not 0.
    #[inline]
    pub(crate) fn value(&self, values: &[i64]) -> Option<i64> {
        match self {
            Expr::Const(value) => Some(*value),
            Expr::Var(var) => Some(values[var.index()]),
            Expr::Apply(op, operands) => evaluate(*op, operands.len(), |i| operands[i].value(values)),
        }
    }
}

/// The value of `op` on `count` operands, of which `operand` gives the i-th.
pub(crate) fn evaluate(op: Op, count: usize, operand: impl Fn(usize) -> Option<i64>) -> Option<i64> {
    let truth = |i| operand(i).map(|value| value != 0);
    let fold = |start: i64, step: fn(i64, i64) -> Option<i64>| {
        (0..count).try_fold(start, |sum, i| step(sum, operand(i)?))
    };
    let chain = |related: fn(i64, i64) -> bool| {
        let (mut previous, mut holds) = (operand(0)?, true);
        for i in 1..count {
            let next = operand(i)?;
            holds &= related(previous, next);
            previous = next;
        }
        Some(i64::from(holds))
    };
    match op {
        Op::Neg => operand(0)?.checked_neg(),
        Op::Abs => operand(0)?.checked_abs(),
        Op::Sqr => operand(0)?.checked_pow(2),
        Op::Add => fold(0, i64::checked_add),
        Op::Sub => operand(0)?.checked_sub(operand(1)?),
        Op::Mul => fold(1, i64::checked_mul),
        Op::Div => operand(0)?.checked_div(operand(1)?),
        Op::Mod => operand(0)?.checked_rem(operand(1)?),
        Op::Pow => power(operand(0)?, operand(1)?),
        Op::Min => fold(i64::MAX, |a, b| Some(a.min(b))),
        Op::Max => fold(i64::MIN, |a, b| Some(a.max(b))),
        Op::Dist => operand(0)?.checked_sub(operand(1)?)?.checked_abs(),
        Op::Lt => chain(|a, b| a < b),
        Op::Le => chain(|a, b| a <= b),
        Op::Ge => chain(|a, b| a >= b),
        Op::Gt => chain(|a, b| a > b),
        Op::Eq => chain(|a, b| a == b),
        Op::Ne if count == 2 => chain(|a, b| a != b),
        Op::Ne => {
            let mut all = (0..count).map(&operand).collect::<Option<Vec<_>>>()?;
            all.sort_unstable();
            Some(i64::from(all.windows(2).all(|pair| pair[0] != pair[1])))
        }
        Op::In | Op::NotIn => {
            let wanted = operand(0)?;
            let found = (1..count).try_fold(false, |found, i| Some(found | (operand(i)? == wanted)))?;
            Some(i64::from(found == (op == Op::In)))
        }
        Op::Not => Some(i64::from(!truth(0)?)),
        Op::And => any((0..count).map(|i| truth(i).map(|holds| !holds))).map(|broken| i64::from(!broken)),
        Op::Or => any((0..count).map(truth)).map(i64::from),
        Op::Imp => any([truth(0).map(|holds| !holds), truth(1)].into_iter()).map(i64::from),
        Op::Xor => fold(0, |parity, value| Some(parity ^ i64::from(value != 0))),
        Op::Iff => chain(|a, b| (a != 0) == (b != 0)),
        Op::If => operand(if truth(0)? { 1 } else { 2 }),
    }
}

/// Disjunction in Kleene's three-valued logic.
fn any(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for truth in truths {
        match truth {
            Some(true) => return truth,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    match base {
        1 => Some(1),
        -1 => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        0 => (exponent >= 0).then_some(i64::from(exponent == 0)),
        _ if exponent < 0 => Some(0),
        _ => base.checked_pow(u32::try_from(exponent).ok()?),
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Self {
        Expr::Const(value)
    }
}

impl From<VarId> for Expr {
    fn from(var: VarId) -> Self {
        Expr::Var(var)
    }
}
