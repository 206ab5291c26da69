//! Where and how to write a proof.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use nogood::sat::ProofFormat;

#[derive(Debug, Args)]
#[command(next_help_heading = "Proofs (CNF)")]
pub struct ProofArgs {
    /// Write the derived clauses to FILE, which may be a pipe; they prove an unsatisfiable answer
    #[arg(long = "proof", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub path: Option<PathBuf>,
    /// The format of the proof
    #[arg(long, value_name = "FORMAT", default_value = "binary", requires = "path")]
    proof_format: Format,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    /// Less than half the size of text
    Binary,
    /// One clause a line
    Text,
}

impl ProofArgs {
    pub fn format(&self) -> ProofFormat {
        match self.proof_format {
            Format::Binary => ProofFormat::Binary,
            Format::Text => ProofFormat::Text,
        }
    }
}
