//! Tasks on resources, and boxes in space.

mod boxes;
mod edge_finding;
mod time_table;

pub use boxes::Boxes;
pub use edge_finding::EdgeFinding;
pub use time_table::TimeTable;
