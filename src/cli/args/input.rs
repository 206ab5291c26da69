//! Where the instance comes from.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use nogood::format::{self, Format, Instance, ReadOptions};

use crate::cli::exit::Failure;

#[derive(Debug, Args)]
pub struct InputArgs {
    /// XCSP3, FlatZinc, CNF, WCNF, OPB, XCSP 2.1, .csp or .col, plain or compressed; - is standard input
    ///
    /// The format and the compression (xz, lzma, gzip, bzip2, zstd) are told from the content.
    /// Give a file that is named like a command as ./NAME.
    #[arg(default_value = "-", value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Treat warnings about the input as errors
    #[arg(long, help_heading = "Input")]
    strict: bool,
    /// The format that the input must have; it tells WCNF from CNF where the content does not
    #[arg(long, value_name = "FORMAT", ignore_case = true, help_heading = "Input")]
    pub format: Option<Expected>,
    /// Whether to pass over the annotations of FlatZinc.
    #[arg(skip)]
    pub free_search: bool,
    /// The command that the name of a missing file may be a slip for.
    #[arg(skip)]
    pub similar_command: Option<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Expected {
    Cnf,
    Wcnf,
    Flatzinc,
}

impl InputArgs {
    /// What messages call the input.
    pub fn name(&self) -> String {
        name(&self.file)
    }

    /// Reads the instance and logs its warnings.
    pub fn read(&self) -> Result<Instance, Failure> {
        self.read_from(self.open()?)
    }

    /// The input as it is, for [`Self::read_from`].
    pub fn bytes(&self) -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::new();
        self.open()?.read_to_end(&mut bytes).map_err(|error| Failure::reading(self.name(), error))?;
        Ok(bytes)
    }

    fn open(&self) -> Result<Box<dyn Read>, Failure> {
        match (open(&self.file), &self.similar_command) {
            (Err(Failure::Error(message)), Some(command)) => {
                Err(Failure::Error(format!("{message}; did you mean `solve {command}`?")))
            }
            (opened, _) => opened.map(|(input, _name)| input),
        }
    }

    pub fn read_from(&self, input: impl Read) -> Result<Instance, Failure> {
        self.parse(input)
            .inspect(|instance| instance.warnings.iter().for_each(|warning| log::warn!("{warning}")))
    }

    /// Like [`Self::read_from`], but logs nothing.
    pub fn parse(&self, input: impl Read) -> Result<Instance, Failure> {
        let mut options = ReadOptions::default();
        options.strict = self.strict;
        options.free_search = self.free_search;
        options.format = self.format.map(|format| match format {
            Expected::Cnf => Format::Cnf,
            Expected::Wcnf => Format::Wcnf,
            Expected::Flatzinc => Format::FlatZinc,
        });
        Ok(format::read(input, &self.name(), &options)?)
    }
}

fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`, and names it.
pub fn open(path: &Path) -> Result<(Box<dyn Read>, String), Failure> {
    let name = name(path);
    if path == Path::new("-") {
        if io::stdin().is_terminal() {
            log::warn!("reading from the terminal; `solve --help` shows how to give a file");
        }
        return Ok((Box::new(io::stdin().lock()), name));
    }
    let file = File::open(path).map_err(|error| Failure::reading(&name, error))?;
    Ok((Box::new(file), name))
}
