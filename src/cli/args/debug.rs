//! Finding an unsound inference.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use nogood::format::{self, Instance};

use super::open;
use crate::cli::exit::Failure;

#[derive(Debug, Args)]
#[command(next_help_heading = "Debugging")]
pub struct DebugArgs {
    /// Stop at the first inference that wrongly excludes the solution in FILE, and name its maker
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    debug_solution: Option<PathBuf>,
}

impl DebugArgs {
    pub fn solution(&self, instance: &Instance) -> Result<Option<Vec<i64>>, Failure> {
        let Some(path) = &self.debug_solution else { return Ok(None) };
        let (input, name) = open(path)?;
        let values = format::read_solution(input, &name, instance)?.values;
        nogood::check(&instance.problem, &values).map_err(|error| Failure::solving(&name, error))?;
        Ok(Some(values))
    }
}
