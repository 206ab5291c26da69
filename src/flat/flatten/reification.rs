//! The truth of a whole constraint, and of an expression's being defined, as literals.

use std::cell::Cell;

use super::builder::Builder;
use super::half_reification::has_guarded_form;
use crate::flat::Primitive;
use crate::flat::term::Lit;
use crate::model::{Constraint, Expr, Op, Predicate, evaluate};

thread_local! {
    /// Room for the values on which a definition is tested, so that threads need not wait for each other.
    static VALUES: Cell<Vec<i64>> = const { Cell::new(Vec::new()) };
}

fn may_be_undefined(expr: &Expr) -> bool {
    match expr {
        Expr::Apply(Op::Div | Op::Mod, pair) if pair[1].as_const().is_none_or(|divisor| divisor == 0) => true,
        Expr::Apply(Op::Pow, pair) if pair[1].as_const().is_none_or(|exponent| exponent < 0) => true,
        Expr::Apply(_, operands) => operands.iter().any(may_be_undefined),
        _ => false,
    }
}

/// The constraint as a predicate on its items, for the kinds that have a short one.
pub(super) fn as_predicate(constraint: &Constraint) -> Option<Expr> {
    let pair = |op, a: &Expr, b: &Expr| Expr::binary(op, a.clone(), b.clone());
    let within = |item: &Expr, values: &[i64]| {
        Expr::apply(Op::In, [item.clone()].into_iter().chain(values.iter().copied().map(Expr::Const)))
    };
    let for_pairs = |count: usize, test: &dyn Fn(usize, usize) -> Expr| {
        Expr::apply(Op::And, (0..count).flat_map(|j| (0..j).map(move |i| test(i, j))))
    };
    Some(match constraint {
        Constraint::Intension(expr) => expr.clone(),
        Constraint::Unary { item, condition } => condition.applied_to(item.clone()),
        Constraint::Clause(literals) => Expr::apply(
            Op::Or,
            literals.iter().map(|&(var, sign)| Expr::binary(if sign { Op::Ne } else { Op::Eq }, var, 0)),
        ),
        Constraint::Sum { list, coeffs, condition } => condition.applied_to(Expr::apply(
            Op::Add,
            list.iter().zip(coeffs).map(|(item, &coeff)| Expr::binary(Op::Mul, coeff, item.clone())),
        )),
        Constraint::Count { list, values, condition } => condition.applied_to(Expr::apply(
            Op::Add,
            list.iter().map(|item| Expr::apply(Op::In, [item].into_iter().chain(values).cloned())),
        )),
        Constraint::AllDifferent { list, except } => for_pairs(list.len(), &|i, j| {
            Expr::apply(Op::Or, [pair(Op::Ne, &list[i], &list[j]), within(&list[i], except)])
        }),
        Constraint::AllDifferentLists { lists, except } => for_pairs(lists.len(), &|i, j| {
            let is = |tuple: &Vec<i64>| {
                Expr::apply(
                    Op::And,
                    lists[i]
                        .iter()
                        .zip(tuple)
                        .map(|(item, &value)| Expr::binary(Op::Eq, item.clone(), value)),
                )
            };
            Expr::apply(
                Op::Or,
                lists[i].iter().zip(&lists[j]).map(|(a, b)| pair(Op::Ne, a, b)).chain(except.iter().map(is)),
            )
        }),
        Constraint::AllEqual { list, except } if except.is_empty() => {
            Expr::apply(Op::And, list.windows(2).map(|two| pair(Op::Eq, &two[0], &two[1])))
        }
        Constraint::AllEqual { list, except } => for_pairs(list.len(), &|i, j| {
            Expr::apply(
                Op::Or,
                [pair(Op::Eq, &list[i], &list[j]), within(&list[i], except), within(&list[j], except)],
            )
        }),
        Constraint::Ordered { list, lengths, relation } => Expr::apply(
            Op::And,
            list.windows(2)
                .zip(lengths)
                .map(|(two, length)| pair(relation.op(), &pair(Op::Add, &two[0], length), &two[1])),
        ),
        Constraint::Extremum { list, .. } | Constraint::ExtremumArg { list, .. } if list.is_empty() => {
            0.into()
        }
        Constraint::Extremum { extreme, list, condition } => {
            condition.applied_to(Expr::apply(extreme.op(), list.clone()))
        }
        _ => return None,
    })
}

impl Builder {
    pub fn require_defined(&mut self, expr: &Expr) {
        match expr {
            _ if !may_be_undefined(expr) => {}
            // Divisors first: once they lose 0, the divisions are plain.
            Expr::Apply(op, operands) if !matches!(op, Op::And | Op::Or | Op::Imp | Op::If) => {
                operands.iter().for_each(|operand| self.require_defined(operand));
                let own = self.has_own_value(*op, operands);
                self.clause([own]);
            }
            _ => {
                let defined = self.defined(expr);
                self.clause([defined]);
            }
        }
    }

    /// The literal that the operator has a value on these operands, given that they have.
    fn has_own_value(&mut self, op: Op, operands: &[Expr]) -> Lit {
        match op {
            Op::Div | Op::Mod => self.literal(&operands[1], None),
            Op::Pow => {
                let cases = [self.literal(&operands[0], None), self.view(&operands[1]).at_least(0)];
                self.any(cases, None)
            }
            _ => Lit::TRUE,
        }
    }

    /// The literal that an expression has a value, by the rules of [`Expr::value`].
    pub fn defined(&mut self, expr: &Expr) -> Lit {
        let (Expr::Apply(op, operands), true) = (expr, may_be_undefined(expr)) else { return Lit::TRUE };
        let mut each: Vec<_> = operands.iter().map(|operand| self.defined(operand)).collect();
        if each.iter().any(|&lit| self.simplified(lit) != Lit::TRUE) {
            match op {
                Op::If => {
                    let condition = self.literal(&operands[0], None);
                    each = vec![each[0], self.connect(Op::If, &[condition, each[1], each[2]], None)];
                }
                Op::And | Op::Or | Op::Imp => {
                    let mut cases = vec![self.all(each.clone(), None)];
                    for (place, (operand, defined)) in operands.iter().zip(each).enumerate() {
                        let decides = self
                            .literal(operand, None)
                            .signed(*op == Op::Or || (*op == Op::Imp && place == 1));
                        cases.push(self.all([defined, decides], None));
                    }
                    return self.any(cases, None);
                }
                _ => {}
            }
        }
        each.push(self.has_own_value(*op, operands));
        self.all(each, None)
    }

    /// Posts a logical operator on constraints. If the domains decide all parts but one, as they do
    /// for a reified constraint with a fixed flag, that one is posted as itself, or dropped.
    pub fn logic(&mut self, op: Op, parts: &[Constraint]) {
        let known: Vec<_> = parts.iter().map(|part| self.fixed_truth(part)).collect();
        let mut open = (0..parts.len()).filter(|&place| known[place].is_none());
        if let (true, Some(only), None) = (self.is_presolving, open.next(), open.next()) {
            let holds_if = |truth| {
                evaluate(op, parts.len(), |place| Some(known[place].unwrap_or(truth).into())) != Some(0)
            };
            match (holds_if(true), holds_if(false)) {
                (true, true) => return,
                (true, false) => return self.constraint(&parts[only]),
                (false, _) => {}
            }
        }
        self.logic_if(op, parts, Lit::TRUE);
    }

    /// The truth of a predicate whose variables are all fixed.
    fn fixed_truth(&self, constraint: &Constraint) -> Option<bool> {
        let Constraint::Intension(expr) = constraint else { return None };
        let mut open = Vec::new();
        let expr = self.renumbered(expr, &mut open).filter(|_| open.is_empty())?;
        Some(expr.value(&[]).is_some_and(|value| value != 0))
    }

    /// The literal that a constraint holds.
    pub fn truth(&mut self, constraint: &Constraint) -> Lit {
        if let Constraint::Logic(op, parts) = constraint {
            let literals: Vec<_> = parts.iter().map(|part| self.truth(part)).collect();
            return self.connect(*op, &literals, None);
        }
        let Some(predicate) = as_predicate(constraint) else {
            let truth = self.truth_by_definition(constraint);
            if has_guarded_form(constraint) {
                self.constraint_if(constraint, truth);
            }
            return truth;
        };
        let mut needs = vec![self.literal(&predicate, None)];
        constraint.for_each_expr(&mut |item| needs.push(self.defined(item)));
        self.all(needs, None)
    }

    /// The last resort: a predicate on the scope and the result, which applies the definition.
    fn truth_by_definition(&mut self, constraint: &Constraint) -> Lit {
        let (scope, constraint, result) = (constraint.scope(), constraint.clone(), self.boolean());
        let views: Vec<_> = scope.iter().map(|&var| self.input(var)).chain([result.var.into()]).collect();
        let length = scope.iter().map(|var| var.index() + 1).max().unwrap_or(0);
        let predicate = Predicate::new(move |tuple| {
            let mut values = VALUES.take();
            values.resize(length.max(values.len()), 0);
            scope.iter().zip(tuple).for_each(|(var, &value)| values[var.index()] = value);
            let holds = constraint.holds(&values);
            VALUES.set(values);
            holds == (tuple[scope.len()] == 1)
        });
        let vars = self.distinct_vars(&views);
        self.post(Primitive::Predicate { vars, predicate });
        result
    }
}
