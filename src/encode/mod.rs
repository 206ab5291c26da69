//! Translates a flat problem into clauses, and searches it with the CDCL solver.
//!
//! A [`plan`] surveys the primitives and gives each variable a coding. The [`encoder`] then writes
//! [`integer`]s, [`sum`]s and the other [`constraint`]s into a [`formula`], which [`search`] solves
//! or [`export`] hands out.

mod constraint;
mod descent;
mod encoder;
mod export;
mod formula;
mod integer;
mod lemmas;
mod plan;
mod search;
mod sum;
mod survey;
#[cfg(test)]
mod tests;

pub use export::{legend, to_cnf};
pub use search::SatSearch;

use crate::flat::Flat;
use plan::Plan;

/// About how many literals the clauses of `flat` have, found without writing them. None if a
/// primitive cannot be encoded.
pub fn estimate(flat: &Flat) -> Option<u64> {
    Plan::new(flat, &flat.domains).map(|plan| plan.size)
}
