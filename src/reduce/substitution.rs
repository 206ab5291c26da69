//! Affine substitution: where an equation says `x = a * y + c`, the other clauses and sums speak of `y`.
//! The equation stays, and gives `x` its value.

use crate::flat::term::{Lit, Var, View};
use crate::flat::{Flat, Linear, Primitive};

/// Only numbers below this are substituted, and only into sums whose size is below it too, so nothing overflows.
const MAX_NUMBER: i64 = 1 << 28;

/// A sum of up to so many terms has propagators that need weights of 1, so it takes no other multiple.
const MAX_SPECIAL_TERMS: usize = 3;

/// `scale * var + offset`
#[derive(Clone, Copy)]
struct Affine {
    scale: i64,
    var: Var,
    offset: i64,
}

/// Returns the number of occurrences that it has replaced. A chain of equations takes several calls.
pub fn substitute(flat: &mut Flat) -> usize {
    let mut equations: Vec<_> = (0..flat.primitives.len())
        .filter_map(|place| Some((solved(flat, flat.primitives[place].as_equation()?)?, place)))
        .collect();
    equations.sort_by_key(|&((var, value), _)| (value.var, var));
    let (mut values, mut is_used) = (vec![None; flat.domains.len()], vec![false; flat.domains.len()]);
    let mut is_definition = vec![false; flat.primitives.len()];
    for ((var, value), place) in equations {
        if !is_used[var.index()] && values[var.index()].is_none() && values[value.var.index()].is_none() {
            values[var.index()] = Some(value);
            (is_used[value.var.index()], is_definition[place]) = (true, true);
        }
    }
    let mut primitives = std::mem::take(&mut flat.primitives);
    let mut changes = 0;
    for (primitive, _) in primitives.iter_mut().zip(is_definition).filter(|pair| !pair.1) {
        changes += match primitive {
            Primitive::Clause(literals) => literals.iter_mut().map(|lit| in_literal(lit, &values)).sum(),
            Primitive::Linear(linear) if flat.is_below(linear, MAX_NUMBER) => in_sum(linear, &values),
            _ => 0,
        };
    }
    flat.primitives = primitives;
    changes
}

/// The variable that an equation of two terms defines, the later one if it defines both, and its value.
fn solved(flat: &Flat, equation: &Linear) -> Option<(Var, Affine)> {
    let (&[first, second], []) = (&equation.terms[..], &equation.flags[..]) else { return None };
    let ways = [(first, second), (second, first)].into_iter().filter(|way| way.0.0.abs() == 1);
    let ((sign, defined), (weight, var)) = ways.max_by_key(|way| way.0.1)?;
    let value = Affine { scale: -sign * weight, var, offset: sign * equation.rhs };
    flat.is_below(equation, MAX_NUMBER).then_some((defined, value))
}

fn in_literal(lit: &mut Lit, values: &[Option<Affine>]) -> usize {
    let Some(Affine { scale: scale @ (1 | -1), var, offset }) = values[lit.var.index()] else { return 0 };
    *lit = View { var, negated: scale < 0, offset }.passes(lit.test, lit.value);
    1
}

fn in_sum(linear: &mut Linear, values: &[Option<Affine>]) -> usize {
    let is_special = linear.terms.len() <= MAX_SPECIAL_TERMS;
    let mut changes = 0;
    for (weight, var) in &mut linear.terms {
        if let Some(value) = values[var.index()].filter(|value| value.scale.abs() == 1 || !is_special) {
            linear.rhs -= *weight * value.offset;
            (*weight, *var) = (*weight * value.scale, value.var);
            changes += 1;
        }
    }
    let literals = linear.flags.iter_mut().map(|flag| &mut flag.1).chain([&mut linear.guard]);
    changes + literals.map(|lit| in_literal(lit, values)).sum::<usize>()
}
