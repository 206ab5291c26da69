//! Where and how to write a proof.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum, ValueHint};
use nogood::sat::ProofFormat;

const INSTANCE_EXTENSIONS: [&str; 14] =
    ["cnf", "dimacs", "icnf", "wcnf", "opb", "fzn", "xml", "csp", "col", "xz", "lzma", "gz", "bz2", "zst"];
const PROOF_EXTENSIONS: [&str; 6] = ["drat", "drup", "lrat", "proof", "prf", "out"];

#[derive(Debug, Args)]
#[command(next_help_heading = "Proofs (CNF)", group = ArgGroup::new("proof_file"))]
pub struct ProofArgs {
    /// Like --proof, except that it replaces no file other than a proof
    #[arg(value_name = "PROOF", value_hint = ValueHint::FilePath, group = "proof_file")]
    #[arg(help_heading = None::<&str>, conflicts_with_all = ["mpi", "checkpoint"])]
    pub second_file: Option<PathBuf>,
    /// Write the derived clauses to FILE, which may be a pipe; they prove an unsatisfiable answer
    #[arg(long = "proof", value_name = "FILE", value_hint = ValueHint::FilePath, group = "proof_file")]
    path: Option<PathBuf>,
    /// The format of the proof
    #[arg(long, value_name = "FORMAT", default_value = "binary", requires = "proof_file")]
    proof_format: Format,
    /// The same as --proof-format text
    #[arg(long, conflicts_with = "proof_format")]
    no_binary: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    /// DRAT, at less than half the size of text
    Binary,
    /// DRAT, one clause a line
    Text,
    /// LRAT as text, for verified checkers
    Lrat,
}

impl ProofArgs {
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref().or(self.second_file.as_deref())
    }

    pub fn format(&self) -> ProofFormat {
        match self.proof_format {
            Format::Binary if !self.no_binary => ProofFormat::Binary,
            Format::Binary | Format::Text => ProofFormat::Text,
            Format::Lrat => ProofFormat::Lrat,
        }
    }

    /// Tells why the proof must not go where it is sent.
    pub fn check(&self, input: &Path) -> Result<(), String> {
        let Some(path) = self.path() else { return Ok(()) };
        let is_input = path.is_file() && fs::canonicalize(path).ok() == fs::canonicalize(input).ok();
        Err(if path == Path::new("-") {
            "standard output is for the answer; give --proof a file or a pipe".into()
        } else if is_input {
            format!("the proof would replace the instance {}", path.display())
        } else if self.second_file.is_some() && may_be_instance(path) {
            format!(
                "{} may be an instance: solve takes one file, and then a place for its proof; \
                 --proof writes there regardless",
                path.display()
            )
        } else {
            return Ok(());
        })
    }
}

/// Whether the name is that of an instance, or the file holds something that is not clearly a proof.
fn may_be_instance(path: &Path) -> bool {
    let has_extension = |list: &[&str]| {
        path.extension().is_some_and(|own| list.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    if has_extension(&INSTANCE_EXTENSIONS) || !path.is_file() {
        return has_extension(&INSTANCE_EXTENSIONS);
    }
    let mut head = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_ok();
    let is_proof = match head[..] {
        [] => true,
        [b'a' | b'd', ..] if head.contains(&0) => true,
        // A text proof looks like a formula without a header, so its name must vouch for it.
        [b'd' | b'-' | b'0'..=b'9', ..] => has_extension(&PROOF_EXTENSIONS),
        _ => false,
    };
    !(is_read && is_proof)
}
