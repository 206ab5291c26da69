//! Products and powers whose value is bounded, though the bounds of their operands together would overflow.
//!
//! Each is split into cases in which an operand is small. A remainder states that smallness: it equals the
//! operand when the case applies, and has small bounds when it does not.

use rustc_hash::FxHashMap;

use super::narrowing::{Bounds, root};
use super::{MAX_TOTAL, of_domain, of_expr};
use crate::model::{Constraint, Expr, Interval, Measure, Model, Op};

/// An expression that equals another wherever `condition` holds, which it does in every solution.
struct Split {
    value: Expr,
    condition: Expr,
}

/// Splits what `bounds` requires and is still too large. `model` has the domains of `bounds`.
pub(super) fn split_large(model: &mut Model, bounds: &Bounds) {
    let (mut replacements, mut conditions) = (FxHashMap::default(), Vec::new());
    let fits = |expr: &Expr| of_expr(expr, &|var| of_domain(model.domain(var))).is_some();
    // The latest bounds of an expression are the tightest.
    for &(expr, result, source) in bounds.required.iter().rev() {
        let (Expr::Apply(op, operands), most) = (expr, result.magnitude()) else { continue };
        if most > MAX_TOTAL || replacements.contains_key(expr) || fits(expr) {
            continue;
        }
        let split = match (op, &operands[..], chain(expr, result).filter(|split| fits(&split.value))) {
            (.., Some(split)) => split,
            (Op::Mul, [left, right], _) => product(left, right, most),
            (Op::Pow, [base, exponent], _) => power(base, exponent, bounds.value(exponent), most),
            _ => continue,
        };
        replacements.insert(expr, split.value);
        conditions.push((Constraint::Intension(split.condition), model.origins[source].clone()));
    }
    if replacements.is_empty() {
        return;
    }
    conditions.into_iter().for_each(|(condition, origin)| model.post_from(condition, origin));
    model.constraints.iter_mut().for_each(|constraint| replace_in(constraint, &replacements));
    for objective in &mut model.objectives {
        if let Measure::Expr(expr) = &mut objective.measure {
            replace(expr, &replacements);
        }
    }
}

/// If a product is not 0, no part of it is greater in magnitude. `None` if `expr` is no such product.
fn chain(expr: &Expr, result: Interval) -> Option<Split> {
    /// A product of more factors beyond 1 would overflow anyway, and the conditions grow with their square.
    const MAX_FACTORS: usize = 64;
    let (mut factors, mut open) = (Vec::new(), vec![expr]);
    while let Some(next) = open.pop() {
        match next {
            Expr::Apply(Op::Mul, operands) => open.extend(operands),
            factor => factors.push(factor.clone()),
        }
    }
    if result.contains(0) || !(2..=MAX_FACTORS).contains(&factors.len()) {
        return None;
    }
    let (most, mut conditions) = (result.magnitude(), Vec::new());
    let value = factors.into_iter().reduce(|part, factor| {
        conditions.push(is_within(&part, most));
        Expr::binary(Op::Mul, clipped(&part, most), factor)
    })?;
    Some(Split { value, condition: Expr::apply(Op::And, conditions) })
}

/// One of the factors is at most the square root of the product.
fn product(left: &Expr, right: &Expr, most: i64) -> Split {
    let limit = root(most, 2);
    let times = |small: &Expr, other: &Expr| Expr::binary(Op::Mul, clipped(small, limit), other.clone());
    Split {
        value: Expr::apply(Op::If, [is_within(left, limit), times(left, right), times(right, left)]),
        condition: Expr::binary(Op::Or, is_within(left, limit), is_within(right, limit)),
    }
}

/// A case for each exponent that a base of 2 may have. With any other, the result is -1, 0 or 1.
fn power(base: &Expr, exponent: &Expr, exponents: Interval, most: i64) -> Split {
    let (most, test) = (most.max(1), |op, value: i64| Expr::binary(op, exponent.clone(), value));
    let last = i64::from(most.ilog2());
    let unit = Expr::apply(Op::If, [is_within(base, 1), clipped(base, 1), 0.into()]);
    let is_odd = Expr::binary(Op::Ne, test(Op::Mod, 2), 0);
    let mut value = Expr::apply(Op::If, [is_odd, unit.clone(), Expr::apply(Op::Abs, [unit])]);
    let mut conditions = vec![
        // The base must be defined even for the exponent 0.
        Expr::binary(Op::Eq, base.clone(), base.clone()),
        Expr::binary(Op::Or, test(Op::Le, last), is_within(base, 1)),
        Expr::binary(Op::Or, test(Op::Ge, 0), Expr::binary(Op::Ne, base.clone(), 0)),
    ];
    for degree in exponents.min.max(0)..=exponents.max.min(last) {
        let mut case = Expr::Const(1);
        if degree > 0 {
            let limit = root(most, degree as u32);
            case = Expr::binary(Op::Pow, clipped(base, limit), degree);
            conditions.push(Expr::binary(Op::Or, test(Op::Lt, degree), is_within(base, limit)));
        }
        value = Expr::apply(Op::If, [test(Op::Eq, degree), case, value]);
    }
    Split { value, condition: Expr::apply(Op::And, conditions) }
}

fn is_within(expr: &Expr, limit: i64) -> Expr {
    Expr::apply(Op::Le, [Expr::Const(-limit), expr.clone(), Expr::Const(limit)])
}

/// `expr` if that is within `limit` in magnitude, and else some other value that is.
fn clipped(expr: &Expr, limit: i64) -> Expr {
    Expr::binary(Op::Mod, expr.clone(), limit + 1)
}

fn replace_in(constraint: &mut Constraint, replacements: &FxHashMap<&Expr, Expr>) {
    match constraint {
        Constraint::Intension(expr) | Constraint::Unary { item: expr, .. } => replace(expr, replacements),
        Constraint::Sum { list, .. } | Constraint::Extremum { list, .. } => {
            list.iter_mut().for_each(|item| replace(item, replacements))
        }
        Constraint::Logic(_, parts) => parts.iter_mut().for_each(|part| replace_in(part, replacements)),
        _ => {}
    }
}

/// The outermost match is replaced. Its cases repeat its operands, so splitting those too could take exponential space.
fn replace(expr: &mut Expr, replacements: &FxHashMap<&Expr, Expr>) {
    if let Some(replacement) = replacements.get(&*expr) {
        *expr = replacement.clone();
    } else if let Expr::Apply(_, operands) = expr {
        operands.iter_mut().for_each(|operand| replace(operand, replacements));
    }
}
