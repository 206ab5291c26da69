//! Builds the model's forms out of those that only the formats have.

use crate::model::{Condition, Constraint, Domain, Expr, Op, Relation};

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

/// The values of `domain` that may satisfy `condition`: exactly those, unless it has a variable.
pub(super) fn admitted(domain: &Domain, condition: &Condition) -> Domain {
    let between = |low, high| domain.intersection(&Domain::range(low, high));
    match *condition {
        Condition::In(ref set) => domain.intersection(set),
        Condition::NotIn(ref set) => domain.difference(set),
        Condition::Compare(relation, Expr::Const(bound)) => match relation {
            Relation::Lt => between(i64::MIN, bound - 1),
            Relation::Le => between(i64::MIN, bound),
            Relation::Ge => between(bound, i64::MAX),
            Relation::Gt => between(bound + 1, i64::MAX),
            Relation::Eq => between(bound, bound),
            Relation::Ne => domain.difference(&Domain::range(bound, bound)),
        },
        Condition::Compare(..) => domain.clone(),
    }
}
