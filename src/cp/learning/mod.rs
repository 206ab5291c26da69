//! Search that learns a nogood from each conflict.

mod activity;
mod analysis;
mod brancher;
mod learner;

pub use brancher::{ActivityBrancher, BranchOn};
pub use learner::{Learner, Pause, SearchEnd};
