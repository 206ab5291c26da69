//! `solve info`: the sizes of an instance.

use std::io::Write;

use nogood::model::Sense;

use crate::cli::args::InputArgs;
use crate::cli::exit::Failure;
use crate::cli::file;

pub fn run(input: &InputArgs) -> Result<(), Failure> {
    let instance = input.read()?;
    let summary = instance.problem.summary();
    file::write(None, |out| {
        writeln!(out, "format: {}", instance.format)?;
        writeln!(out, "variables: {}", summary.variables)?;
        if let Some((least, greatest)) = summary.domain_sizes {
            writeln!(out, "domain sizes: {least}..{greatest}")?;
        }
        writeln!(out, "constraints: {}", summary.constraints.values().sum::<usize>())?;
        summary.constraints.iter().try_for_each(|(kind, count)| writeln!(out, "  {kind}: {count}"))?;
        writeln!(out, "greatest arity: {}", summary.max_arity)?;
        summary.objectives.iter().try_for_each(|sense| match sense {
            Sense::Minimize => writeln!(out, "objective: minimize"),
            Sense::Maximize => writeln!(out, "objective: maximize"),
        })
    })
}
