//! Long and large runs.

use std::path::PathBuf;

use clap::{Args, ValueHint};

#[derive(Debug, Args)]
#[command(next_help_heading = "Cluster jobs")]
pub struct JobArgs {
    /// Search together with the other ranks of mpirun or srun; rank 0 reads and prints
    #[arg(long, conflicts_with_all = ["path", "decision"])]
    pub mpi: bool,
    /// Keep the state of the search in FILE, and go on from there if it exists
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "path")]
    pub checkpoint: Option<PathBuf>,
}
