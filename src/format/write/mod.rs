//! Writers of instances, solutions, and one-line descriptions of constraints.

mod compact;
mod constraints;
mod csp;
mod markup;
mod xcsp3;

use std::fmt::Write as _;
use std::io::{self, Write};

use super::error::one_line;
use super::{Format, Instance, flatzinc, zero_one};
use crate::model::{Cnf, Model, Problem};
pub use csp::write_csp;
use markup::Markup;
pub use xcsp3::write_xcsp3;

/// Literals on one `v` line.
const LITERALS_PER_LINE: usize = 20;

/// Writes a formula as DIMACS CNF.
pub fn write_cnf(out: &mut impl Write, cnf: &Cnf) -> io::Result<()> {
    if cnf.has_queries() {
        writeln!(out, "p inccnf")?;
    } else {
        writeln!(out, "p cnf {} {}", cnf.variable_count(), cnf.clauses().count())?;
    }
    if let Some(shown) = &cnf.projection {
        writeln!(out, "c p show {}", spaced(shown.iter().chain(&[0])))?;
    }
    let mut written = 0;
    for query in cnf.queries.iter().map(Some).chain([None]) {
        let end = query.map_or(cnf.literals.len(), |query| query.end);
        for &literal in &cnf.literals[std::mem::replace(&mut written, end)..end] {
            if literal == 0 { writeln!(out, "0")? } else { write!(out, "{literal} ")? }
        }
        if let Some(query) = query {
            writeln!(out, "a {}", spaced(query.assumptions.iter().chain(&[0])))?;
        }
    }
    Ok(())
}

/// Writes the `v` lines of a solution, or FlatZinc's assignments. `objective` holds the value of each objective.
pub fn write_solution(
    out: &mut impl Write,
    instance: &Instance,
    values: &[i64],
    objective: &[i64],
    optimal: bool,
) -> io::Result<()> {
    match (&instance.problem, instance.format) {
        (Problem::Cnf(cnf), _) => {
            write!(out, "v")?;
            for (&value, var) in values.iter().zip(1usize..).filter(|(_, var)| !cnf.hidden().contains(var)) {
                write!(
                    out,
                    "{}{var}{}",
                    if value == 0 { " -" } else { " " },
                    if var % LITERALS_PER_LINE == 0 { "\nv" } else { "" }
                )?;
            }
            writeln!(out, " 0")
        }
        (Problem::Model(model), Format::Xcsp3) => {
            write!(out, "v <instantiation type=\"{}\"", if optimal { "optimum" } else { "solution" })?;
            if !objective.is_empty() {
                write!(out, " cost=\"{}\"", spaced(objective))?;
            }
            write!(out, "> <list>")?;
            model.declarations.iter().try_for_each(|declared| {
                write!(out, " {}{}", declared.name, "[]".repeat(declared.shape.len()))
            })?;
            write!(out, " </list> <values>")?;
            for declared in &model.declarations {
                declared.cells.iter().try_for_each(|cell| match cell.map(|var| values[var.index()]) {
                    None => write!(out, " *"),
                    Some(value) if declared.symbolic => write!(out, " {}", model.symbols[value as usize]),
                    Some(value) => write!(out, " {value}"),
                })?;
            }
            writeln!(out, " </values> </instantiation>")
        }
        (_, Format::FlatZinc) => flatzinc::write_solution(out, &instance.interface, values),
        (_, Format::Wcnf) => zero_one::write_digits(out, values),
        (_, Format::Opb) => zero_one::write_literals(out, values),
        (Problem::Model(_), _) => writeln!(out, "v {}", spaced(values)),
    }
}

/// A line for each constraint or clause: where the input has it, what it is called there, and its text.
pub fn describe_constraints(problem: &Problem) -> Vec<String> {
    match problem {
        Problem::Model(model) => {
            let markup = Markup::compact(model);
            (0..model.constraints.len()).map(|place| describe_with(&markup, model, place)).collect()
        }
        Problem::Cnf(cnf) => {
            let place = |number: usize| {
                if cnf.line(number) == 0 {
                    format!("clause {}", number + 1)
                } else {
                    format!("line {}", cnf.line(number))
                }
            };
            cnf.clauses()
                .enumerate()
                .map(|(number, clause)| format!("{}: {}", place(number), spaced(clause.iter().chain(&[0]))))
                .collect()
        }
    }
}

pub(crate) fn describe(model: &Model, place: usize) -> String {
    describe_with(&Markup::compact(model), model, place)
}

fn describe_with(markup: &Markup, model: &Model, place: usize) -> String {
    let origin = &model.origins[place];
    let mut text =
        if origin.line == 0 { format!("constraint {}", place + 1) } else { format!("line {}", origin.line) };
    if let Some(label) = &origin.label {
        text.extend(
            [format!(", {}", label.element)].into_iter().chain(label.id.iter().map(|id| format!(" #{id}"))),
        );
        text.extend(label.note.iter().map(|note| format!(" \"{}\"", one_line(note, 80))));
    }
    text.extend(origin.member.map(|member| format!(", member {}", member + 1)));
    let body = markup.constraint(&model.constraints[place]).unwrap_or_else(|| {
        let scope: Vec<_> = model.constraints[place].scope().into_iter().map(Into::into).collect();
        format!("a predicate on {}", markup.list(&scope))
    });
    let body = body
        .strip_prefix("<intension> ")
        .and_then(|body| body.strip_suffix(" </intension>"))
        .unwrap_or(&body);
    format!("{}: {}", one_line(&text, 300), shortened(body))
}

/// The start and the end of a long constraint: its condition comes last.
fn shortened(text: &str) -> String {
    let head = text.char_indices().nth(200).map_or(text.len(), |letter| letter.0);
    let tail = text.char_indices().nth_back(100).map_or(0, |letter| letter.0);
    if head < tail { format!("{} ... {}", &text[..head], &text[tail..]) } else { text.to_owned() }
}

fn spaced<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    joined(items, " ")
}

fn joined<T: std::fmt::Display>(items: impl IntoIterator<Item = T>, between: &str) -> String {
    let mut text = String::new();
    for (place, item) in items.into_iter().enumerate() {
        let _ = write!(text, "{}{item}", if place == 0 { "" } else { between });
    }
    text
}
