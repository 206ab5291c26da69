//! Tasks on resources, and boxes in space.

mod edge_finding;
mod pairwise;
mod profile;
mod time_table;

pub use edge_finding::EdgeFinding;
pub use pairwise::PairwiseNoOverlap;
pub use time_table::TimeTable;
