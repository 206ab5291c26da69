//! Reads a solution from any solver's output.

use std::io::Read;

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position, ReadError};
use super::source::Source;
use super::xcsp3::names::Names;
use super::xml::{Document, Element};
use super::{Format, Instance, col, limits, zero_one};
use crate::model::{Cnf, Model, Problem, VarId};

/// What a solver says it has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// A value for each variable.
    pub values: Vec<i64>,
    /// The objective's value, if one is stated.
    pub cost: Option<i64>,
}

/// Reads the last whole solution in competition output, or a solution without `v` before its lines.
///
/// The colours of a graph are renumbered, in the order that its model prescribes.
pub fn read_solution(input: impl Read, name: &str, instance: &Instance) -> Result<Claim, ReadError> {
    let parse = || {
        let (text, cost) = solution_text(Source::open(input)?)?;
        match (&instance.problem, instance.format) {
            (Problem::Cnf(cnf), _) => literals(&text, cnf).map(|values| Claim { values, cost: None }),
            (Problem::Model(model), Format::Xcsp3) => {
                instantiation(&text, model).map(|claim| Claim { cost: cost.or(claim.cost), ..claim })
            }
            (Problem::Model(model), Format::Col) => {
                Ok(Claim { values: col::renumbered(model, &plain_values(&text, model)?)?, cost })
            }
            (Problem::Model(model), Format::Wcnf | Format::Opb) => {
                zero_one::read_values(&text, model.variable_count()).map(|values| Claim { values, cost })
            }
            (_, Format::FlatZinc) => {
                Err(Position::START.unsupported("a solution of FlatZinc, which leaves out most variables,"))
            }
            (Problem::Model(model), _) => plain_values(&text, model).map(|values| Claim { values, cost }),
        }
    };
    parse().map_err(|fault| fault.named(name))
}

/// The `v` lines, or else the lines outside the protocol, and the last `o` value. The other lines are
/// left empty, so that positions stay true.
pub(super) fn solution_text(mut source: Source) -> Parsed<(String, Option<i64>)> {
    let (mut line, mut marked, mut bare) = (String::new(), String::new(), String::new());
    let (mut has_marks, mut cost) = (false, None);
    while let Some(at) = source.next_line(&mut line)? {
        let line = without_colours(line.trim_end());
        match line.trim_start().split_once(char::is_whitespace).unwrap_or((line.trim_start(), "")) {
            ("v", _) => {
                has_marks = true;
                marked += &line.replacen('v', " ", 1);
            }
            ("o", rest) => cost = Some(Cursor::new(rest, at.after(b"o ")).integer()?),
            ("c" | "s" | "d", _) | ("SAT" | "SATISFIABLE" | "UNSAT" | "UNSATISFIABLE", "") => {}
            _ => bare += &line,
        }
        marked.push('\n');
        bare.push('\n');
    }
    Ok((if has_marks { marked } else { bare }, cost))
}

/// Some solvers colour their lines even in a file.
fn without_colours(line: &str) -> String {
    let mut parts = line.split("\x1B[");
    parts
        .next()
        .into_iter()
        .chain(parts.map(|part| part.split_once('m').map_or(part, |halves| halves.1)))
        .collect()
}

pub(super) fn missing() -> Fault {
    Position::START.fault("there is no solution here")
}

/// The last list of literals that is closed by 0, or else the only one. None may be beyond `variables`.
pub(super) fn last_literals(cursor: &mut Cursor, variables: u64) -> Parsed<Vec<i32>> {
    let (mut last, mut open) = (None, Vec::new());
    while cursor.has_more() {
        match (*cursor, cursor.integer()?) {
            (_, 0) => last = Some(std::mem::take(&mut open)),
            (before, literal) if literal.unsigned_abs() > variables => {
                return Err(before.expected("a literal of the formula"));
            }
            (_, literal) => open.push(literal as i32),
        }
        cursor.expect_gap()?;
    }
    last.or((!open.is_empty()).then_some(open)).ok_or_else(missing)
}

/// A variable may be left out if no clause depends on it. It is then false.
fn literals(text: &str, cnf: &Cnf) -> Parsed<Vec<i64>> {
    let mut cursor = Cursor::new(text, Position::START);
    let (mut values, place) =
        (vec![None; cnf.variable_count()], |literal: i32| literal.unsigned_abs() as usize - 1);
    for literal in last_literals(&mut cursor, cnf.variable_count() as u64)? {
        if values[place(literal)].replace(literal > 0) == Some(literal < 0) {
            return Err(cursor
                .position()
                .fault(format_args!("variable {} is listed with both signs", literal.abs())));
        }
    }
    cnf.fill_hidden(&mut values);
    let unsatisfied = cnf
        .clauses()
        .find(|clause| clause.iter().all(|&literal| values[place(literal)] != Some(literal > 0)));
    if let Some(literal) =
        unsatisfied.and_then(|clause| clause.iter().find(|&&literal| values[place(literal)].is_none()))
    {
        return Err(cursor
            .position()
            .fault(format_args!("variable {} has no value, and a clause depends on it", literal.abs())));
    }
    Ok(values.into_iter().map(|value| i64::from(value == Some(true))).collect())
}

/// The last line with a value for each variable, or else all lines together.
pub(super) fn plain_values(text: &str, model: &Model) -> Parsed<Vec<i64>> {
    let (count, mut all, mut last) = (model.variable_count(), Vec::new(), None);
    let mut at = Position::START;
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.is_empty()) {
        at.line = number;
        let (mut cursor, first) = (Cursor::new(line, at), all.len());
        while cursor.has_more() {
            all.push(cursor.integer()?);
            cursor.expect_gap()?;
        }
        last = (all.len() - first == count).then_some(first).or(last);
    }
    match last.or((all.len() == count).then_some(0)) {
        Some(first) => Ok(all[first..][..count].to_vec()),
        None if all.is_empty() => Err(missing()),
        None => Err(at.fault(format_args!("there are {} values for {count} variables", all.len()))),
    }
}

pub(super) fn last_instantiation(text: &str) -> Parsed<Element> {
    const END: &str = "</instantiation>";
    let end = text.rfind(END).ok_or_else(missing)? + END.len();
    let start = text[..end].rfind("<instantiation").ok_or_else(missing)?;
    let at = Position::START.after(&text.as_bytes()[..start]);
    let margin = "\n".repeat(at.line as usize - 1) + &" ".repeat(at.column as usize - 1);
    Document::new(Source::open(margin.as_bytes().chain(&text.as_bytes()[start..end]))?)
        .next_whole()?
        .ok_or_else(missing)
}

/// The text of a child that `root` must have.
pub(super) fn part<'a>(root: &'a Element, name: &str) -> Parsed<Cursor<'a>> {
    root.child(name).map(|child| child.cursor()).ok_or_else(|| root.fault(format_args!("lacks <{name}>")))
}

fn instantiation(text: &str, model: &Model) -> Parsed<Claim> {
    let root = last_instantiation(text)?;
    let (mut list, mut words, names) = (part(&root, "list")?, part(&root, "values")?, Names::of(model));
    let mut cells = Vec::new();
    while list.has_more() {
        let slice = names.slice(&model.declarations, &mut list)?;
        limits::LIST.check(cells.len() + slice.cells().len(), root.at)?;
        cells.extend(slice.cells().map(|cell| (slice.declaration.cells[cell], slice.declaration.symbolic)));
    }
    let (mut cells, mut values) = (cells.into_iter(), vec![None; model.variable_count()]);
    while words.has_more() {
        let (before, symbol) = (words, names.symbol(&mut words));
        let value = if symbol.is_some() || words.eat("*") {
            symbol
        } else {
            Some(words.try_integer()?.ok_or_else(|| before.expected("a value"))?)
        };
        for _ in 0..if words.eat("x") { words.count()? } else { 1 } {
            match cells
                .next()
                .ok_or_else(|| before.position().fault("there are more values than variables"))?
            {
                (None, _) if value.is_some() => {
                    return Err(before.expected("`*` for a cell without a domain"));
                }
                (None, _) => {}
                (_, symbolic) if value.is_some() && symbolic != symbol.is_some() => {
                    return Err(before.expected(if symbolic { "a symbol" } else { "an integer" }));
                }
                (Some(var), _) if *values[var.index()].get_or_insert(value) == value => {}
                (Some(var), _) => {
                    return Err(before
                        .position()
                        .fault(format_args!("{} is given two values", model.name(var))));
                }
            }
        }
        words.expect_gap()?;
    }
    if cells.next().is_some() {
        return Err(words.position().fault("there are fewer values than variables"));
    }
    let value = |(var, is_needed): (VarId, bool)| {
        let given = values[var.index()].flatten();
        given
            .or((!is_needed).then(|| model.domain(var).min()))
            .ok_or_else(|| root.fault(format_args!("gives {} no value", model.name(var))))
    };
    let cost = root.attribute("cost").and_then(|costs| costs.split_whitespace().next()?.parse().ok());
    Ok(Claim { values: model.vars().zip(model.counted_vars()).map(value).collect::<Parsed<_>>()?, cost })
}
