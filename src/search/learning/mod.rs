//! Searches that learn a nogood from each conflict.

mod activity;
mod analysis;
mod chooser;
mod cores;
mod induced;
mod lcg;
mod learner;
mod relaxed;

pub use chooser::{Chooser, Focus};
pub use cores::Cores;
pub use lcg::Lcg;
pub use learner::{Learner, Stop, after};
pub use relaxed::Relaxed;
