//! `solve check`: verifies any solver's output.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use nogood::format;

use crate::cli::args::{self, InputArgs};
use crate::cli::exit::{self, Failure};
use crate::cli::file;

#[derive(Debug, Args)]
#[command(mut_arg("file", |file| file.default_value(None).required(true).index(1)))]
pub struct CheckArgs {
    #[command(flatten)]
    input: InputArgs,
    /// A solver's output, or a solution by itself; - is standard input
    #[arg(index = 2, value_hint = ValueHint::FilePath)]
    solution: PathBuf,
}

pub fn run(args: &CheckArgs) -> Result<(), Failure> {
    if args.input.file == Path::new("-") && args.solution == Path::new("-") {
        return Err(Failure::Usage(
            "the instance and the solution cannot both come from standard input".into(),
        ));
    }
    let instance = args.input.read()?;
    let (input, name) = args::open(&args.solution)?;
    let claim = format::read_solution(input, &name, &instance)?;
    let verdict = match nogood::check(&instance.problem, &claim.values) {
        Ok(solution) => match (claim.cost, solution.objective()) {
            (Some(claimed), &[cost, ..]) if claimed != cost => {
                Err(format!("the cost is {cost}, not {claimed} as claimed"))
            }
            (_, objective) => Ok(objective.iter().map(|value| format!(" {value}")).collect::<String>()),
        },
        Err(error @ nogood::Error::NotASolution { .. }) => Err(error.to_string()),
        Err(error) => return Err(Failure::solving(&args.input.name(), error)),
    };
    let written = file::write(None, |out| match &verdict {
        Ok(objective) => writeln!(out, "OK{objective}"),
        Err(cause) => writeln!(out, "WRONG: {cause}"),
    });
    if verdict.is_err() {
        exit::now(1);
    }
    written
}
