//! `solve convert`: one format to another.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use nogood::classical::Transform;
use nogood::format;
use nogood::model::Problem;

use crate::cli::args::InputArgs;
use crate::cli::exit::Failure;
use crate::cli::file;

#[derive(Debug, Args)]
pub struct ConvertArgs {
    /// The format to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Target,
    /// Write a binary form of the network, whose variables stand for its constraints
    #[arg(long, value_name = "KIND")]
    transform: Option<Transform>,
    /// Write to FILE in place of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Target {
    /// XCSP3, with the same variables and solutions
    Xcsp3,
    /// DIMACS CNF; comments tell how to read each variable back, and an objective is left out
    Cnf,
    /// The binary .csp text of St Andrews; an objective is left out
    Csp,
}

pub fn run(args: &ConvertArgs) -> Result<(), Failure> {
    let (mut problem, name) = (args.input.read()?.problem, args.input.name());
    if let Some(transform) = args.transform {
        problem =
            nogood::to_binary(&problem, transform).map_err(|error| Failure::solving(&name, error))?.into();
    }
    write_as(args.to, args.output.as_deref(), &problem, &name)
}

/// Writes the problem that messages call `name`.
pub fn write_as(target: Target, output: Option<&Path>, problem: &Problem, name: &str) -> Result<(), Failure> {
    let warn_of_objective = |text: &str| {
        if !problem.summary().objectives.is_empty() {
            log::warn!("{text}");
        }
    };
    match (target, problem) {
        (Target::Xcsp3, _) => file::write(output, |out| format::write_xcsp3(out, problem)),
        (Target::Csp, _) => {
            warn_of_objective("a .csp file has no objective; it holds the constraints only");
            file::write(output, |out| format::write_csp(out, problem))
        }
        (Target::Cnf, Problem::Cnf(_)) => write_problem(output, problem),
        (Target::Cnf, Problem::Model(model)) => {
            let encoding = nogood::to_cnf(model).map_err(|error| Failure::solving(name, error))?;
            warn_of_objective("CNF has no objective; the formula holds the constraints only");
            file::write(output, |out| {
                encoding.legend.iter().try_for_each(|line| writeln!(out, "c {line}"))?;
                format::write_cnf(out, &encoding.cnf)
            })
        }
    }
}

/// Writes a model as XCSP3, or a formula as DIMACS.
pub fn write_problem(output: Option<&Path>, problem: &Problem) -> Result<(), Failure> {
    file::write(output, |out| match problem {
        Problem::Model(_) => format::write_xcsp3(out, problem),
        Problem::Cnf(cnf) => format::write_cnf(out, cnf),
    })
}
