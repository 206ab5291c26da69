//! Tasks on resources, and boxes in space.

mod area;
mod disjunctive;
mod energy;
mod jobs;
mod pairwise;
mod profile;
mod theta_tree;
mod time_table;

pub use area::Area;
pub use disjunctive::Disjunctive;
pub use energy::TimeTableEdgeFinding;
pub use jobs::OptionalTask;
pub use pairwise::PairwiseNoOverlap;
pub use time_table::TimeTable;
