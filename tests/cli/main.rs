//! The command line's contract, tested end to end on the binary.

mod answers;
mod bench;
mod checkpoints;
mod chr;
mod commands;
mod errors;
#[cfg(unix)]
mod files;
mod formats;
mod formulas;
mod harness;
mod insight;
mod instances;
#[cfg(feature = "mpi")]
mod mpi;
mod planning;
mod search_log;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod stopping;
mod tuning;
