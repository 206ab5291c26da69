//! A constraint solver for XCSP3 and DIMACS CNF.

pub mod chr;
mod compile;
mod encode;
mod engine;
mod exchange;
mod flat;
mod flatten;
pub mod format;
pub mod generate;
mod local;
pub mod model;
mod options;
mod portfolio;
mod propagate;
pub mod sat;
mod search;
mod solver;
mod term;
#[cfg(test)]
mod testing;
