//! Builds the model's forms out of those that only the formats have.

use crate::model::{Condition, Constraint, Domain, Expr, Op};

/// The conjunction of `parts`.
pub(super) fn all_of(parts: impl IntoIterator<Item = Constraint>) -> Constraint {
    let mut parts: Vec<_> = parts.into_iter().collect();
    if parts.len() == 1 { parts.remove(0) } else { Constraint::Logic(Op::And, parts) }
}

/// The expression that is true when `item` satisfies `condition`.
pub(super) fn satisfies(item: Expr, condition: &Condition) -> Expr {
    let within = |set: &Domain| {
        if set.size() <= 2 * set.ranges().len() as u64 {
            return Expr::apply(Op::In, [item.clone()].into_iter().chain(set.values().map(Expr::Const)));
        }
        let between = |&(low, high): &(i64, i64)| {
            Expr::binary(
                Op::And,
                Expr::binary(Op::Ge, item.clone(), low),
                Expr::binary(Op::Le, item.clone(), high),
            )
        };
        Expr::apply(Op::Or, set.ranges().iter().map(between))
    };
    match condition {
        Condition::Compare(relation, operand) => Expr::binary(relation.op(), item, operand.clone()),
        Condition::In(set) => within(set),
        Condition::NotIn(set) => Expr::apply(Op::Not, [within(set)]),
    }
}
