//! Two-way branching, its heuristics, and restart sequences.

pub mod annotations;
mod brancher;
mod choices;
pub mod progress;
pub mod restarts;
pub mod selector;
pub mod two_way;
pub mod weights;
