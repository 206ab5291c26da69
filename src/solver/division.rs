//! Finds the divisors that a solution may set to 0 because a guard hides the division, as in
//! `imp(ne(b,0),eq(div(a,b),c))`. An unguarded division by zero is never part of a solution.

use std::collections::BTreeSet;

use crate::model::{Constraint, Expr, Model, Objective, Op, VarId};

/// A divisor with more assignments than this is taken to reach 0.
const MAX_ASSIGNMENTS: u64 = 1024;

pub(super) fn guarded_divisors(model: &Model) -> Vec<Expr> {
    let mut divisors = BTreeSet::new();
    for constraint in &model.constraints {
        let guarded = matches!(constraint, Constraint::Logic(..));
        constraint.for_each_expr(&mut |expr| collect(expr, guarded, &mut divisors));
    }
    model.objectives.iter().flat_map(Objective::items).for_each(|item| collect(item, false, &mut divisors));
    let mut values = vec![0; model.variable_count()];
    divisors.into_iter().filter(|divisor| may_be_zero(model, divisor, &mut values)).collect()
}

fn collect(expr: &Expr, guarded: bool, divisors: &mut BTreeSet<Expr>) {
    let Expr::Apply(op, operands) = expr else { return };
    if guarded && matches!(op, Op::Div | Op::Mod) {
        divisors.insert(operands[1].clone());
    }
    let guarded = guarded || matches!(op, Op::And | Op::Or | Op::Imp | Op::If);
    operands.iter().for_each(|operand| collect(operand, guarded, divisors));
}

fn may_be_zero(model: &Model, divisor: &Expr, values: &mut [i64]) -> bool {
    if let Some(var) = divisor.as_var() {
        return model.domain(var).contains(0);
    }
    let mut scope = Vec::new();
    divisor.for_each_var(&mut |var| scope.push(var));
    scope.sort_unstable();
    scope.dedup();
    let assignments = scope.iter().map(|&var| model.domain(var).size().max(2)).fold(1, u64::saturating_mul);
    assignments > MAX_ASSIGNMENTS || reaches_zero(model, divisor, &scope, values)
}

fn reaches_zero(model: &Model, divisor: &Expr, free: &[VarId], values: &mut [i64]) -> bool {
    let Some((&var, rest)) = free.split_first() else { return divisor.value(values) == Some(0) };
    model.domain(var).values().any(|value| {
        values[var.index()] = value;
        reaches_zero(model, divisor, rest, values)
    })
}
