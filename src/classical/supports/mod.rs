//! Arc consistency from a constraint's definition, where no propagator of its own gives that.

mod arcs;
mod checker;
mod linear;
mod sums;
mod tabulation;

pub use arcs::DirectedArc;
pub use checker::{Checker, Definition};
pub use linear::Linear;
pub use sums::SumSupports;
pub use tabulation::{BitTable, Tabulation};
