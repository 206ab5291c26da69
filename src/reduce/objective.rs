//! Spells out the terms of the objective that only name a sum, so that core-guided search sees its parts.

use crate::flat::term::Var;
use crate::flat::{Flat, Linear, merge};

/// What is added to the objective stays below this in all.
const MAX_NUMBER: i64 = 1 << 50;

/// Returns the number of terms that it has replaced.
pub fn expand(flat: &mut Flat) -> usize {
    let Some(mut objective) = flat.objective.take() else { return 0 };
    let (mut occurrences, mut definitions) = (vec![0; flat.domains.len()], vec![None; flat.domains.len()]);
    for primitive in &flat.primitives {
        primitive.for_each_var(|var| occurrences[var.index()] += 1);
        if let Some(equation) = primitive.as_equation()
            && equation.terms.iter().all(|term| term.1 != objective.cost.var)
        {
            for &(sign, var) in equation.terms.iter().filter(|term| term.0.abs() == 1) {
                definitions[var.index()] = Some((sign, equation));
            }
        }
    }
    // A term that only names a sum occurs in the cost's definition and in its own.
    let mut is_name = vec![false; flat.domains.len()];
    objective.terms.iter().for_each(|term| is_name[term.1.index()] = occurrences[term.1.index()] == 2);
    let (mut changes, limit) = (0, MAX_NUMBER / (objective.terms.len() as i64 + 1));
    for (weight, var) in std::mem::take(&mut objective.terms) {
        let definition = definitions[var.index()].filter(|&(sign, equation)| {
            is_name[var.index()]
                && equation.terms.iter().all(|term| term.1 == var || !is_name[term.1.index()])
                && flat.is_below(equation, limit / weight.abs())
                && !has_own_bound(flat, weight, (sign, var), equation)
        });
        let Some((sign, equation)) = definition else {
            objective.terms.push((weight, var));
            continue;
        };
        let factor = -weight * sign;
        let others = equation.terms.iter().filter(|term| term.1 != var);
        objective.terms.extend(others.map(|&(weight, var)| (factor * weight, var)));
        objective.flags.extend(equation.flags.iter().map(|&(weight, flag)| (factor * weight, flag)));
        objective.constant -= factor * equation.rhs;
        changes += 1;
    }
    merge(&mut objective.terms);
    merge(&mut objective.flags);
    flat.objective = Some(objective);
    changes
}

/// Whether the domain of `var` bounds its share of the cost better than the other terms of its definition do.
fn has_own_bound(flat: &Flat, weight: i64, (sign, var): (i64, Var), equation: &Linear) -> bool {
    let ((low, high), (min, max)) = (flat.range(equation), flat.bounds(var.into()));
    if weight * sign > 0 { high - equation.rhs > max - min } else { equation.rhs - low > max - min }
}
