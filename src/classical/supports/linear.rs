//! Recognises the constraints of a model that are linear.

use crate::model::{Condition, Constraint, Domain, Expr, Op, Relation, VarId};

/// `constant` plus the terms is in `set` if `is_inside`, and outside it otherwise.
#[derive(Clone)]
pub struct Linear {
    /// The variables are distinct, and no weight is 0.
    pub terms: Vec<(i64, VarId)>,
    pub constant: i64,
    pub set: Domain,
    pub is_inside: bool,
}

impl Linear {
    pub fn of(constraint: &Constraint) -> Option<Self> {
        match constraint {
            Constraint::Sum { list, coeffs, condition } => {
                Self::new(&mut coeffs.iter().copied().zip(list), condition)
            }
            Constraint::Unary { item, condition } => Self::new(&mut [(1, item)].into_iter(), condition),
            Constraint::Intension(expr) => Self::of_comparison(expr),
            _ => None,
        }
    }

    pub fn of_comparison(expr: &Expr) -> Option<Self> {
        let Expr::Apply(op, operands) = expr else { return None };
        let [left, right] = &operands[..] else { return None };
        let condition = Condition::Compare(Relation::of(*op)?, 0.into());
        Self::new(&mut [(1, left), (-1, right)].into_iter(), &condition)
    }

    fn new(items: &mut dyn Iterator<Item = (i64, &Expr)>, condition: &Condition) -> Option<Self> {
        let up_to = |max| Domain::range(-Domain::INFINITY, max);
        let (set, is_inside) = match condition {
            Condition::In(set) => (set.clone(), true),
            Condition::NotIn(set) => (set.clone(), false),
            Condition::Compare(Relation::Eq, _) => (Domain::range(0, 0), true),
            Condition::Compare(Relation::Ne, _) => (Domain::range(0, 0), false),
            Condition::Compare(Relation::Lt, _) => (up_to(-1), true),
            Condition::Compare(Relation::Ge, _) => (up_to(-1), false),
            Condition::Compare(Relation::Le, _) => (up_to(0), true),
            Condition::Compare(Relation::Gt, _) => (up_to(0), false),
        };
        let mut linear = Self { terms: Vec::new(), constant: 0, set, is_inside };
        for (weight, item) in items {
            linear.add(weight, item)?;
        }
        if let Some(operand) = condition.operand() {
            linear.add(-1, operand)?;
        }
        linear.terms.sort_unstable_by_key(|term| term.1);
        linear.terms.dedup_by(|next, kept| {
            kept.0 += if next.1 == kept.1 { next.0 } else { 0 };
            next.1 == kept.1
        });
        linear.terms.retain(|term| term.0 != 0);
        Some(linear)
    }

    /// Adds `weight * expr`; `None` if that is not linear.
    fn add(&mut self, weight: i64, expr: &Expr) -> Option<()> {
        match expr {
            Expr::Const(value) => self.constant = self.constant.checked_add(weight.checked_mul(*value)?)?,
            Expr::Var(var) => self.terms.push((weight, *var)),
            Expr::Apply(op, operands) => match (op, &operands[..]) {
                (Op::Add, _) => operands.iter().try_for_each(|operand| self.add(weight, operand))?,
                (Op::Neg, [operand]) => self.add(weight.checked_neg()?, operand)?,
                (Op::Sub, [left, right]) => {
                    self.add(weight, left)?;
                    self.add(weight.checked_neg()?, right)?
                }
                (Op::Mul, [Expr::Const(factor), operand] | [operand, Expr::Const(factor)]) => {
                    self.add(weight.checked_mul(*factor)?, operand)?
                }
                _ => return None,
            },
        }
        Some(())
    }

    /// Whether the terms may add up to `sum`.
    pub fn accepts(&self, sum: i64) -> bool {
        self.set.contains(self.constant + sum) == self.is_inside
    }
}
