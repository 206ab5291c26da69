//! Rewrites a model into a flat problem.

use crate::flat::Flat;
use crate::model::Model;

/// How freely a model may be rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// Variable `i` of the model is variable `i + 1`, with its declared domain. Each constraint has
    /// its own primitives and its own auxiliary variables, which its scope determines.
    None,
    /// Anything that keeps every solution, as counting needs.
    KeepSolutions,
    /// Anything that keeps one best solution.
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

pub fn flatten(_model: &Model, _freedom: Freedom) -> Result<Flat, Unsupported> {
    todo!()
}
