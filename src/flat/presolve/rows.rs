//! The linear constraints of a model, in the one form that presolve reads.

use super::{MAX_NUMBER, restrict};
use crate::flat::Flat;
use crate::model::{Condition, Constraint, Expr, Op, Relation, VarId};

/// `terms + constant` is in `relation` to 0.
pub(super) struct Row {
    pub terms: Vec<(i128, VarId)>,
    pub constant: i128,
    pub relation: Relation,
}

impl Row {
    /// `None` if it is not linear.
    fn add(&mut self, weight: i128, expr: &Expr) -> Option<()> {
        match expr {
            _ if weight.abs() >= MAX_NUMBER => return None,
            Expr::Const(value) => self.constant += weight * i128::from(*value),
            Expr::Var(var) => self.terms.extend((weight != 0).then_some((weight, *var))),
            Expr::Apply(op, operands) => match (op, &operands[..]) {
                (Op::Add, _) => operands.iter().try_for_each(|operand| self.add(weight, operand))?,
                (Op::Sub, [a, b]) => self.add(weight, a).and_then(|()| self.add(-weight, b))?,
                (Op::Neg, [a]) => self.add(-weight, a)?,
                (Op::Mul, [Expr::Const(factor), other] | [other, Expr::Const(factor)]) => {
                    self.add(weight * i128::from(*factor), other)?
                }
                _ => return None,
            },
        }
        Some(())
    }

    fn of<'a>(
        terms: impl IntoIterator<Item = (i64, &'a Expr)>,
        relation: Relation,
        right: &Expr,
    ) -> Option<Self> {
        let mut row = Self { terms: Vec::new(), constant: 0, relation };
        terms.into_iter().try_for_each(|(weight, item)| row.add(weight.into(), item))?;
        row.add(-1, right).map(|()| row)
    }
}

/// Adds the rows that a constraint implies. A unary constraint narrows its domain at once.
pub(super) fn collect(constraint: &Constraint, flat: &mut Flat, rows: &mut Vec<Row>) {
    match constraint {
        Constraint::Logic(Op::And, parts) => parts.iter().for_each(|part| collect(part, flat, rows)),
        Constraint::Intension(expr) => collect_predicate(expr, rows),
        Constraint::Unary { item, condition: Condition::Compare(relation, right) } => {
            rows.extend(Row::of([(1, item)], *relation, right))
        }
        Constraint::Unary { item: Expr::Var(var), condition: Condition::In(set) } => {
            restrict(flat, flat.inputs[var.index()], set)
        }
        Constraint::Sum { list, coeffs, condition: Condition::Compare(relation, right) } => {
            rows.extend(Row::of(coeffs.iter().copied().zip(list), *relation, right))
        }
        Constraint::AllEqual { list, except } if except.is_empty() => {
            rows.extend(list.windows(2).filter_map(|two| Row::of([(1, &two[0])], Relation::Eq, &two[1])))
        }
        _ => {}
    }
}

fn collect_predicate(expr: &Expr, rows: &mut Vec<Row>) {
    let Expr::Apply(op, operands) = expr else { return };
    match (op, &operands[..], Relation::of(*op)) {
        (Op::And, parts, _) => parts.iter().for_each(|part| collect_predicate(part, rows)),
        (_, [left, right], Some(relation)) if relation != Relation::Ne => {
            rows.extend(Row::of([(1, left)], relation, right))
        }
        _ => {}
    }
}
