//! Keeps a model's arithmetic in the range in which the workers are exact: by narrowing, or else by a refusal.

mod cases;
mod cut;
mod narrowing;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Unsupported;
use crate::flat::MAGNITUDE;
use crate::model::{Constraint, Domain, Expr, Model, Op, VarId};
use narrowing::Bounds;

/// What the items of one constraint may add up to, in absolute values.
const MAX_TOTAL: i64 = MAGNITUDE / 2;

/// The greatest absolute value of each variable.
type Magnitudes<'a> = &'a dyn Fn(VarId) -> i64;

/// `model` if its numbers are small enough. Otherwise, one with the same variables and solutions, whose domains
/// have the bounds that the constraints imply.
pub fn narrowed(model: &Model) -> Cow<'_, Model> {
    if check_magnitudes(model).is_ok() {
        return Cow::Borrowed(model);
    }
    let narrowed = Bounds::of(model).ok().and_then(|bounds| {
        let mut narrowed = with_bounds(model, &bounds)?;
        cases::split_large(&mut narrowed, &bounds);
        Some(narrowed)
    });
    Cow::Owned(narrowed.unwrap_or_else(|| refuted(model)))
}

/// `None` if a domain has no value left.
fn with_bounds(model: &Model, bounds: &Bounds) -> Option<Model> {
    let mut narrowed = model.clone();
    for (domain, bounds) in narrowed.domains.iter_mut().zip(&bounds.vars) {
        if bounds.min > domain.min() || bounds.max < domain.max() {
            *domain = domain.intersection(&Domain::range(bounds.min, bounds.max));
        }
    }
    (!narrowed.domains.iter().any(Domain::is_empty)).then_some(narrowed)
}

/// A small model on the same variables that has no solution either.
fn refuted(model: &Model) -> Model {
    let domains = vec![Domain::range(0, 0); model.variable_count()];
    let mut refuted = Model { domains, constraints: Vec::new(), origins: Vec::new(), ..model.clone() };
    refuted.post(Constraint::Clause(Vec::new()));
    refuted
}

/// The check for a worker that works on the model itself.
pub fn check_magnitudes(model: &Model) -> Result<(), Unsupported> {
    check(model, &|var| of_domain(model.domain(var)))
}

pub(super) fn of_domain(domain: &Domain) -> i64 {
    domain.min().saturating_abs().max(domain.max().saturating_abs())
}

pub(super) fn check(model: &Model, of: Magnitudes) -> Result<(), Unsupported> {
    if let Some(var) = model.vars().find(|&var| of(var) > MAX_TOTAL) {
        let cause = if of(var) >= Domain::INFINITY {
            "is unbounded, and no bound follows from the constraints"
        } else {
            "has values beyond 2^60"
        };
        return Err(Unsupported { line: 0, cause: format!("the domain of {} {cause}", model.name(var)) });
    }
    let too_large = |line| Unsupported {
        line,
        cause: "the arithmetic could pass 2^60, beyond which it would not be exact".into(),
    };
    let mut lists = FxHashMap::default();
    if let Some(place) = model.constraints.iter().position(|constraint| !fits(constraint, of, &mut lists)) {
        return Err(too_large(model.origins[place].line));
    }
    let mut items = model.objectives.iter().flat_map(|objective| objective.items());
    if items.all(|item| of_expr(item, of).is_some()) { Ok(()) } else { Err(too_large(0)) }
}

/// `lists` has the total of each shared list that has been met.
fn fits(constraint: &Constraint, of: Magnitudes, lists: &mut FxHashMap<*const Expr, i64>) -> bool {
    let add_up = |list: &[Expr]| {
        list.iter().map(|item| of_expr(item, of).unwrap_or(i64::MAX)).fold(0, i64::saturating_add)
    };
    let shared =
        constraint.shared_list().map(|list| *lists.entry(list.as_ptr()).or_insert_with(|| add_up(list)));
    let (mut total, mut place) = (shared.unwrap_or(0), 0);
    let weights: &[i64] = match constraint {
        Constraint::Logic(_, parts) => return parts.iter().all(|part| fits(part, of, lists)),
        Constraint::Sum { coeffs, .. } => coeffs,
        Constraint::BinPacking { sizes, .. } => {
            total = sizes.iter().fold(0, |total, size| total.saturating_add(size.saturating_abs()));
            &[]
        }
        _ => &[],
    };
    constraint.for_each_own_expr(&mut |item| {
        let weight = weights.get(place).map_or(1, |weight| weight.saturating_abs().max(1));
        total = total.saturating_add(of_expr(item, of).unwrap_or(i64::MAX).saturating_mul(weight));
        place += 1;
    });
    total <= MAX_TOTAL
}

/// A bound, of at least 1, on the absolute value. `None` if that or a step toward it may pass the limit.
fn of_expr(expr: &Expr, of: Magnitudes) -> Option<i64> {
    let magnitude = match expr {
        Expr::Const(value) => value.saturating_abs(),
        Expr::Var(var) => of(*var),
        Expr::Apply(op, operands) => {
            let (mut sum, mut product, mut largest, mut first) = (0i64, 1i64, 0, None);
            for operand in operands {
                let next = of_expr(operand, of)?;
                (sum, product, largest) =
                    (sum.saturating_add(next), product.saturating_mul(next), largest.max(next));
                first.get_or_insert(next);
            }
            let first = first.unwrap_or(0);
            match op {
                Op::Neg | Op::Abs | Op::Min | Op::Max | Op::If => largest,
                Op::Add | Op::Sub | Op::Dist => sum,
                Op::Mul => product,
                Op::Sqr => first.saturating_mul(first),
                Op::Div => (sum <= MAX_TOTAL / 2).then_some(first)?,
                Op::Mod => (sum <= MAX_TOTAL / 2).then_some(first.min(sum - first - 1))?,
                Op::Pow => first.saturating_pow((sum - first).min(64) as u32),
                _ => 1,
            }
        }
    };
    (magnitude <= MAX_TOTAL).then_some(magnitude.max(1))
}
