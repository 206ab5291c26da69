//! Search that learns a nogood from each conflict.

mod activity;
mod analysis;
mod brancher;
mod learner;

pub use brancher::BranchOn;
pub use learner::{Learner, Pause, SearchEnd};
