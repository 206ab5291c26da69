//! A constraint solver for XCSP3 and DIMACS CNF.
//!
//! Build a [`model::Model`] or read one with [`format::read`], then [`solve`] it. Every solution is
//! verified against the definitions of the constraints before it is returned.
//!
//! ```
//! use nogood::model::{Condition, Constraint, Expr, Model, Op, Sense};
//! use nogood::{Options, Status};
//!
//! // Three different digits that add up to 20, with the greatest product.
//! let mut model = Model::new();
//! let digits = model.add_array("digit", &[3], 0..=9);
//! let list: Vec<Expr> = digits.iter().map(|&digit| digit.into()).collect();
//! model.post(Constraint::AllDifferent { list: list.clone(), except: vec![] });
//! model.post(Constraint::Sum { list, coeffs: vec![1; 3], condition: Condition::equals(20) });
//! model.optimize(Sense::Maximize, Expr::apply(Op::Mul, digits.clone()));
//!
//! let outcome = nogood::solve(&model.into(), &Options::default())?;
//! assert_eq!(outcome.status, Status::Optimal);
//! let solution = outcome.solution.unwrap();
//! assert_eq!(solution.objective(), [5 * 7 * 8]);
//! assert!([5, 7, 8].contains(&solution[digits[0]]));
//! # Ok::<(), nogood::Error>(())
//! ```
//!
//! A [`Solver`] also reports solutions as they are found, stops on request, writes proofs, keeps a
//! [`Checkpoint`] and runs on several processes. [`check`] verifies an assignment from anywhere.

pub mod chr;
pub mod classical;
mod cp;
mod encode;
mod flat;
pub mod format;
pub mod generate;
mod lp;
pub mod model;
mod params;
mod portfolio;
mod reduce;
pub mod sat;
mod solver;
mod symmetry;
#[cfg(test)]
mod testing;
mod workers;

pub use cp::post::Distinctness;
pub use params::Params;
pub use portfolio::available_memory;
pub use portfolio::cluster::Link;
pub use portfolio::options::{Algorithm, Options, Wanted};
pub use solver::{
    Checkpoint, Encoding, Error, Listener, Outcome, Solution, Solver, Status, Stop, StopReason, Summary,
    check, incremental, solve, to_binary, to_cnf,
};
pub use workers::exchange::{Finding, Monitor, WorkerStats};
pub use workers::local::NrsOptions;
