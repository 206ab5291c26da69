//! How often values are taken, how many are, and how much they hold.

mod bin_packing;
mod cardinality;
mod cardinality_flow;
mod disjoint_domains;
mod flow;
mod n_values;
mod packing_bound;

pub use bin_packing::BinPacking;
pub use cardinality::Cardinality;
pub use cardinality_flow::CardinalityFlow;
pub use disjoint_domains::DisjointDomains;
pub use n_values::NValues;
pub use packing_bound::PackingBound;
