//! The propagators. Each filters one constraint and explains what it removed.

pub mod all_different;
pub mod arithmetic;
mod bin_packing;
mod cardinality;
mod circuit;
mod custom;
mod element;
mod guarded;
mod inverse;
mod lex;
mod n_values;
mod precedence;
pub mod scheduling;
mod support_search;
pub mod table;
#[cfg(test)]
mod tests;
mod throttled;

pub use bin_packing::BinPacking;
pub use cardinality::Cardinality;
pub use circuit::{Reachability, Subtours};
pub use custom::Custom;
pub use element::Element;
pub use guarded::Guarded;
pub use inverse::Inverse;
pub use lex::Lex;
pub use n_values::NValues;
pub use precedence::ValuePrecedence;
pub use support_search::SupportSearch;
pub use throttled::Throttled;
