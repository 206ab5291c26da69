//! The command line's contract, tested end to end on the binary.

mod answers;
mod chr;
mod commands;
mod errors;
mod harness;
mod insight;
mod instances;
#[cfg(unix)]
mod stopping;
