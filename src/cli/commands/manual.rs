//! `solve completions` and `solve man`, both made from the definition of the arguments.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::args::Cli;
use crate::cli::exit::Failure;
use crate::cli::file;

pub fn completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "solve", &mut script);
    file::write(None, |out| out.write_all(&script))
}

pub fn man() -> Result<(), Failure> {
    file::write(None, |out| clap_mangen::Man::new(Cli::command()).render(out))
}
