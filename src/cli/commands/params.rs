//! `solve params`: the table of tuning parameters.

use std::io::Write;

use nogood::Params;

use crate::cli::exit::Failure;
use crate::cli::file;

pub fn run() -> Result<(), Failure> {
    file::write(None, |out| write!(out, "{}", Params::default()))
}
