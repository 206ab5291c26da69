//! Search that learns a nogood from each conflict.

mod activity;
mod analysis;
pub mod chooser;
pub mod learner;

pub use chooser::{Chooser, Focus};
pub use learner::{Learner, Stop, after};
