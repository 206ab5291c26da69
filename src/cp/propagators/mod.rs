//! The propagators. Each filters one constraint and explains what it removed.

pub mod all_different;
pub mod arithmetic;
mod circuit;
pub mod counting;
mod custom;
mod element;
mod guarded;
mod inverse;
mod lex;
mod precedence;
mod rationed;
pub mod scheduling;
mod support_search;
pub mod table;
#[cfg(test)]
mod tests;
mod throttled;

pub use circuit::{Reachability, Subtours};
pub use custom::Custom;
pub use element::Element;
pub use guarded::Guarded;
pub use inverse::Inverse;
pub use lex::Lex;
pub use precedence::ValuePrecedence;
pub use rationed::Rationed;
pub use support_search::SupportSearch;
pub use throttled::Throttled;
