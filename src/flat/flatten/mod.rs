//! Rewrites a model into a flat problem: expressions become sums, literals and tables, and each
//! constraint becomes a few primitives. Every auxiliary variable is a function of the model's.

mod bin_packing;
mod builder;

mod constraints;
mod counting;
mod element;
mod exclusions;
mod functions;
mod half_reification;
mod logic;
mod magnitude;
mod pairs;

mod redundancy;
mod reification;
mod repost;
mod scheduling;
mod sum;
mod tables;
#[cfg(test)]
mod tests;

use crate::flat::presolve::{self, Congruence, cliques};
use crate::flat::term::{Lit, View};
use crate::flat::{Comparison, Flat, LinearObjective, MAGNITUDE, Primitive};
use crate::model::{Domain, Measure, Model, Objective, Relation};
use crate::params::Params;
use builder::Builder;
pub use magnitude::{check_magnitudes, narrowed};
pub use repost::repost;
use sum::Sum;

/// How freely a model may be rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// Variable `i` of the model is variable `i + 1`, with its declared domain. Each constraint has
    /// its own primitives and its own auxiliary variables, which its scope determines.
    None,
    /// Anything that keeps every solution.
    KeepSolutions,
    /// Anything that keeps, for each solution, one that costs no more. Flattening itself still keeps all.
    KeepOptimum,
}

/// Why a model cannot be solved exactly.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Unsupported {
    /// The line of the constraint at fault, or 0.
    pub line: u32,
    pub cause: String,
}

pub fn flatten(model: &Model, freedom: Freedom, params: &Params) -> Result<Flat, Unsupported> {
    let mut builder = Builder::new(model, freedom, params);
    let congruences =
        if builder.is_presolving { presolve::narrow(model, &mut builder.flat) } else { Vec::new() };
    magnitude::check(model, &|var| builder.magnitude(var))?;
    let is_posted =
        if builder.is_presolving { builder.conjoin_pairs(&model.constraints) } else { Vec::new() };
    for (constraint, source) in model.constraints.iter().zip(0..) {
        if is_posted.get(source as usize) != Some(&true) {
            builder.begin(source);
            builder.constraint(constraint);
        }
    }
    builder.begin(Flat::NO_SOURCE);
    congruences.into_iter().for_each(|(var, congruence)| builder.congruence(builder.input(var), congruence));
    builder.flat.objective = model.objectives.first().map(|objective| builder.objective(objective));
    if builder.is_presolving {
        builder.merge_cliques();
        builder.bound_distinct_counts();
    }
    Ok(builder.flat)
}

impl Builder {
    /// Posts an implied congruence as an equation, along which a bound moves a whole modulus at a time.
    fn congruence(&mut self, view: View, Congruence { residue, modulus }: Congruence) {
        let (min, max) = self.bounds(view);
        if modulus <= (max - min).into() && max.max(-min).max(view.offset.abs()) < MAGNITUDE / 16 {
            let (modulus, first) =
                (modulus as i64, min + (residue - i128::from(min)).rem_euclid(modulus) as i64);
            let steps = self.new_var(Domain::range(0, (max - first) / modulus));
            let value = Sum::constant(first).plus(modulus, steps.into());
            self.compare(value.plus(-1, view.into()), Relation::Eq, Lit::TRUE);
        }
    }

    /// Replaces cliques of binary constraints by allDifferent, at-most-one and noOverlap.
    fn merge_cliques(&mut self) {
        for vars in cliques::take_disequalities(&mut self.flat) {
            let items = vars.into_iter().map(Into::into).collect();
            self.post(Primitive::AllDifferent { items, except: Vec::new() });
        }
        for literals in cliques::take_exclusions(&mut self.flat) {
            self.compare(Sum::count(literals).plus(-1, Sum::constant(1)), Relation::Le, Lit::TRUE);
        }
        for tasks in cliques::take_disjunctions(&mut self.flat) {
            let boxes = tasks.into_iter().map(|side| vec![side]).collect();
            self.post(Primitive::NoOverlap { boxes, zero_ignored: false });
        }
    }

    fn objective(&mut self, objective: &Objective) -> LinearObjective {
        objective.items().iter().for_each(|item| self.require_defined(item));
        let value = match &objective.measure {
            Measure::Expr(expr) => self.sum(expr),
            Measure::NValues(items) => self.distinct_count(items, &[]),
        };
        let mut sum = self.normalised(Sum::default().plus(objective.sense.orient(1), value));
        let cost = self.view_of(sum.clone());
        // A cost that is one variable is often defined as a sum by a constraint.
        if let (&[(weight, var)], []) = (&sum.terms[..], &sum.flags[..]) {
            let definitions = self.flat.primitives.iter().filter_map(|primitive| match primitive {
                Primitive::Linear(linear)
                    if linear.guard == Lit::TRUE
                        && linear.comparison == Comparison::Eq
                        && weight.abs() == 1 =>
                {
                    linear
                        .terms
                        .iter()
                        .find(|term| term.1 == var && term.0.abs() == 1)
                        .map(|term| (linear, term.0))
                }
                _ => None,
            });
            if let Some((linear, sign)) =
                definitions.max_by_key(|(linear, _)| linear.terms.len() + linear.flags.len())
            {
                let zero =
                    Sum { terms: linear.terms.clone(), flags: linear.flags.clone(), constant: -linear.rhs };
                sum = self.normalised(sum.plus(-weight * sign, zero));
            }
        }
        LinearObjective { cost, terms: sum.terms, flags: sum.flags, constant: sum.constant }
    }
}
