//! The comparisons of a model, in the forms that presolve reads.

use super::MAX_NUMBER;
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

    pub fn of<'a>(
        terms: impl IntoIterator<Item = (i64, &'a Expr)>,
        relation: Relation,
        right: &Expr,
    ) -> Option<Self> {
        let mut row = Self { terms: Vec::new(), constant: 0, relation };
        terms.into_iter().try_for_each(|(weight, item)| row.add(weight.into(), item))?;
        row.add(-1, right).map(|()| row)
    }
}

/// Two expressions in a relation, which is not linear.
pub(super) type Nonlinear<'a> = (&'a Expr, Relation, &'a Expr);

/// The comparisons that a model implies.
#[derive(Default)]
pub(super) struct Comparisons<'a> {
    pub rows: Vec<Row>,
    pub others: Vec<Nonlinear<'a>>,
}

impl<'a> Comparisons<'a> {
    /// A unary constraint narrows its domain at once.
    pub fn collect(&mut self, constraint: &'a Constraint, flat: &mut Flat) {
        match constraint {
            Constraint::Logic(Op::And, parts) => parts.iter().for_each(|part| self.collect(part, flat)),
            Constraint::Intension(expr) => self.collect_predicate(expr),
            Constraint::Unary { item, condition: Condition::Compare(relation, right) } => {
                self.add(item, *relation, right)
            }
            Constraint::Unary { item: Expr::Var(var), condition: Condition::In(set) } => {
                flat.restrict(flat.inputs[var.index()], set);
            }
            Constraint::Sum { list, coeffs, condition: Condition::Compare(relation, right) } => {
                self.rows.extend(Row::of(coeffs.iter().copied().zip(list), *relation, right))
            }
            Constraint::AllEqual { list, except } if except.is_empty() => {
                list.windows(2).for_each(|two| self.add(&two[0], Relation::Eq, &two[1]))
            }
            _ => {}
        }
    }

    fn collect_predicate(&mut self, expr: &'a Expr) {
        let Expr::Apply(op, operands) = expr else { return };
        match (op, &operands[..], Relation::of(*op)) {
            (Op::And, parts, _) => parts.iter().for_each(|part| self.collect_predicate(part)),
            (_, [left, right], Some(relation)) if relation != Relation::Ne => self.add(left, relation, right),
            _ => {}
        }
    }

    fn add(&mut self, left: &'a Expr, relation: Relation, right: &'a Expr) {
        match Row::of([(1, left)], relation, right) {
            Some(row) => self.rows.push(row),
            None => self.others.push((left, relation, right)),
        }
    }
}
