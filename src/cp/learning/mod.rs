//! Search that learns a nogood from each conflict.

mod activity;
mod analysis;
mod brancher;
mod glue;
mod inprocessing;
mod learner;
#[cfg(test)]
mod tests;

pub use brancher::BranchOn;
pub use learner::{Learner, Pause, SearchEnd};
