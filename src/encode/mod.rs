//! Translates a flat problem into clauses.
//!
//! A [`plan`] estimates the size of the primitives and gives each variable a coding. The [`encoder`] then writes
//! [`integer`]s, [`sum`]s and the other [`constraint`]s into a [`formula`], which a worker solves
//! or [`export`] hands out.

mod constraint;
pub mod encoder;
mod estimator;
mod export;
pub mod formula;
pub mod integer;
pub mod plan;
mod refusal;
mod sum;
#[cfg(test)]
mod tests;

pub use export::{legend, to_cnf};
pub use refusal::refusal;
#[cfg(test)]
pub(crate) use tests::forced_plan;

use crate::flat::Flat;
use plan::Plan;

/// About how many literals the clauses of `flat` have, found without writing them. None if a
/// primitive cannot be encoded.
pub fn estimate(flat: &Flat) -> Option<u64> {
    Plan::new(flat, &flat.domains).map(|plan| plan.size)
}
