//! Where to start from.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use nogood::format::{self, Instance};

use super::{InputArgs, open};
use crate::cli::exit::Failure;

#[derive(Debug, Args)]
#[command(next_help_heading = "Search")]
pub struct HintArgs {
    /// Start from a solution, whole or partial, feasible or not: a solver's output, JSON, or names with values
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    hint: Option<PathBuf>,
}

impl HintArgs {
    /// A hint without values, if there is one. Only rank 0 reads the file, but all must presolve alike.
    pub fn unread(&self) -> Option<Vec<Option<i64>>> {
        self.hint.as_ref().map(|_| Vec::new())
    }

    /// Reads the hint and logs its warnings. Without one, the instance's warm start serves.
    pub fn read(&self, input: &InputArgs, instance: &Instance) -> Result<Option<Vec<Option<i64>>>, Failure> {
        let Some(path) = &self.hint else { return Ok(instance.warm_start()) };
        if path == Path::new("-") && input.file == *path {
            return Err(Failure::Usage(
                "the instance and the hint cannot both come from standard input".into(),
            ));
        }
        let (text, name) = open(path)?;
        let hint = format::read_hint(text, &name, instance)?;
        hint.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(Some(hint.values))
    }
}
