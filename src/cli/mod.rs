//! The command line: arguments, the commands, and the care of the process that runs them.

mod args;
mod bench;
mod checkpoint;
mod command_line;
mod commands;
mod drafts;
mod exit;
mod file;
mod memory;
mod report;
mod signals;
mod terminal;
mod trace;
mod watch;
mod world;

pub use memory::Allocator;

use command_line::Cli;
use commands::solve::Solve;
use watch::Watch;

/// Runs what the arguments ask for, and ends the process.
pub fn run() -> ! {
    let watch = Watch::start();
    let cli = Cli::from_command_line();
    terminal::start_logging(cli.verbosity.level());
    match &cli.command {
        None => watch.supervise(&Solve::new(&cli.solve, watch.started), &cli.solve.limits),
        Some(command) => command.run(&watch),
    }
}
