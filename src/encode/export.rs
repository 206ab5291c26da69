//! The encoding as a formula for other solvers.

use std::fmt;

use super::encoder::Encoder;
use super::plan::{MAX_LITERALS, Plan};
use crate::flat::Flat;
use crate::flat::term::View;
use crate::model::Cnf;

/// `None` if the problem is too large; [`refusal`](super::refusal) tells why.
fn encoder(flat: &Flat) -> Option<Encoder<'_>> {
    let plan = Plan::new(flat, &flat.domains).filter(|plan| plan.size <= MAX_LITERALS)?;
    Some(Encoder::new(flat, plan))
}

/// A formula whose models, read by the [`legend`], are the solutions of `flat`. The objective is left out.
pub fn to_cnf(flat: &Flat) -> Option<Cnf> {
    let (mut encoder, mut cnf) = (encoder(flat)?, Cnf::new(0));
    while encoder.step() {
        encoder.formula.take_clauses(|clause| cnf.add_clause(clause));
    }
    cnf.variables = encoder.formula.variables();
    Some(cnf)
}

/// The value of a model's variable: a constant plus the weights of the true DIMACS variables.
/// It is displayed as `3 + 1*[7] - 2*[8]`.
#[derive(Clone, Debug)]
pub struct Reading {
    pub constant: i64,
    pub weights: Vec<(i64, i32)>,
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.constant)?;
        self.weights.iter().try_for_each(|&(weight, variable)| {
            write!(f, " {} {}*[{variable}]", if weight < 0 { '-' } else { '+' }, weight.abs())
        })
    }
}

/// How to read each of [`Flat::inputs`] from a model of [`to_cnf`].
pub fn legend(flat: &Flat) -> Option<Vec<Reading>> {
    let mut encoder = encoder(flat)?;
    while encoder.integers.len() < flat.domains.len() {
        encoder.step();
        encoder.formula.take_clauses(|_| {});
    }
    let read = |view: &View| {
        let (constant, weights) = encoder.integer(view.var).weights();
        let signed = weights
            .into_iter()
            .map(|(weight, bit)| (if view.negated { -weight } else { weight }, bit.dimacs()));
        Reading { constant: view.outer(constant), weights: signed.collect() }
    };
    Some(flat.inputs.iter().map(read).collect())
}
