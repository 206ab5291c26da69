//! The searches that the portfolio runs, and the exchange through which they share what they find.

mod branch_and_cut;
mod cdcl;
mod cores;
mod dive;
mod enumeration;
pub mod exchange;
mod guidance;
mod labelling;
mod lcg;
mod lns;
pub mod local;
mod mac;
mod objective_step;
mod partition;
mod polish;
mod sat;
mod sync;
mod task_list;
#[cfg(test)]
mod tests;

pub use branch_and_cut::BranchAndCut;
pub(crate) use cdcl::{Cdcl, Counting, Proof};
pub use cores::Cores;
pub use dive::Dive;
pub use enumeration::Enumeration;
pub(crate) use labelling::Labelling;
pub use lcg::Lcg;
pub use lns::Lns;
pub use mac::Mac;
pub use sat::SatSearch;
pub use task_list::TaskList;
