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
    // The latest bounds of an expression are the tightest.
    for &(expr, result, source) in bounds.required.iter().rev() {
        if replacements.contains_key(expr) || of_expr(expr, &|var| of_domain(model.domain(var))).is_some() {
            continue;
        }
        let split = match expr {
            _ if result.magnitude() > MAX_TOTAL => continue,
            Expr::Apply(op, operands) => match (op, &operands[..]) {
                (Op::Pow, [base, exponent]) => {
                    power(base, exponent, bounds.value(exponent), result.magnitude())
                }
                (Op::Mul, [left, right]) => product(left, right, result.magnitude()),
                _ => continue,
            },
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
