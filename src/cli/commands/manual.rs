//! `solve completions` and `solve man`, both made from the definition of the arguments.

use std::io::Write;

use clap::Command;
use clap_complete::Shell;

use crate::cli::exit::Failure;
use crate::cli::file;

pub fn completions(shell: Shell, mut command: Command) -> Result<(), Failure> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "solve", &mut script);
    file::write(None, |out| out.write_all(&script))
}

pub fn man(command: Command) -> Result<(), Failure> {
    file::write(None, |out| clap_mangen::Man::new(command).render(out))
}
