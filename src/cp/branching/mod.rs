//! Two-way branching, its heuristics, and restart sequences.

mod brancher;
pub mod restarts;
pub mod selector;
pub mod two_way;
pub mod weights;
