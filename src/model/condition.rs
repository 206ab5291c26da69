//! The comparisons that close most global constraints.

use super::{Domain, Expr, Op};

/// A comparison of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>=`
    Ge,
    /// `>`
    Gt,
    /// `=`
    Eq,
    /// `!=`
    Ne,
}

impl Relation {
    pub(crate) fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Relation::Lt => left < right,
            Relation::Le => left <= right,
            Relation::Ge => left >= right,
            Relation::Gt => left > right,
            Relation::Eq => left == right,
            Relation::Ne => left != right,
        }
    }

    /// The relation that holds exactly when this one does not.
    pub(crate) fn negation(self) -> Self {
        match self {
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Ge => Relation::Lt,
            Relation::Gt => Relation::Le,
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
        }
    }

    /// The comparison that `op` makes of two operands.
    pub(crate) fn of(op: Op) -> Option<Self> {
        use Relation::*;
        [Lt, Le, Ge, Gt, Eq, Ne].into_iter().find(|relation| relation.op() == op)
    }

    pub(crate) fn op(self) -> Op {
        match self {
            Relation::Lt => Op::Lt,
            Relation::Le => Op::Le,
            Relation::Ge => Op::Ge,
            Relation::Gt => Op::Gt,
            Relation::Eq => Op::Eq,
            Relation::Ne => Op::Ne,
        }
    }
}

/// What the value that a constraint computes must satisfy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// The value is on the left of the relation, the expression on its right.
    Compare(Relation, Expr),
    /// The value is a member of the set.
    In(Domain),
    /// The value is not a member of the set.
    NotIn(Domain),
}

impl Condition {
    /// The value equals `operand`.
    pub fn equals(operand: impl Into<Expr>) -> Self {
        Condition::Compare(Relation::Eq, operand.into())
    }

    pub(crate) fn operand(&self) -> Option<&Expr> {
        if let Condition::Compare(_, operand) = self { Some(operand) } else { None }
    }

    /// The expression that is true when `item` satisfies the condition.
    pub(crate) fn applied_to(&self, item: Expr) -> Expr {
        // An infinite end is no number, so it must not become an operand.
        let finite = |end: i64| (end.unsigned_abs() < Domain::INFINITY as u64).then_some(Expr::Const(end));
        let between = |&(low, high): &(i64, i64)| match (finite(low), finite(high)) {
            (None, None) => Expr::binary(Op::Eq, item.clone(), item.clone()),
            (low, high) => Expr::apply(Op::Le, [low, Some(item.clone()), high].into_iter().flatten()),
        };
        let within = |set: &Domain| {
            let is_sparse = set.size() <= 2 * set.ranges().len() as u64;
            match is_sparse.then(|| set.values().map(finite).collect::<Option<Vec<_>>>()).flatten() {
                Some(values) => Expr::apply(Op::In, [item.clone()].into_iter().chain(values)),
                None => Expr::apply(Op::Or, set.ranges().iter().map(between)),
            }
        };
        match self {
            Condition::Compare(relation, operand) => Expr::binary(relation.op(), item, operand.clone()),
            Condition::In(set) => within(set),
            Condition::NotIn(set) => Expr::apply(Op::Not, [within(set)]),
        }
    }

    /// Whether `left` satisfies the condition; false if the operand is undefined.
    pub(crate) fn holds(&self, left: impl Into<i128>, values: &[i64]) -> bool {
        let left = left.into();
        let is_in = |set: &Domain| i64::try_from(left).is_ok_and(|left| set.contains(left));
        match self {
            Condition::Compare(relation, operand) => {
                operand.value(values).is_some_and(|right| relation.holds(left, right.into()))
            }
            Condition::In(set) => is_in(set),
            Condition::NotIn(set) => !is_in(set),
        }
    }
}
