//! Reads a solution from any solver's output.

use std::io::Read;

use super::cursor::{Cursor, symbol};
use super::error::{Fault, Parsed, Position, ReadError};
use super::source::Source;
use super::xcsp3::names::Names;
use super::xml::Document;
use super::{Format, Instance};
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
pub fn read_solution(input: impl Read, name: &str, instance: &Instance) -> Result<Claim, ReadError> {
    let parse = || {
        // Other lines are blanked, so that positions stay true.
        let (mut source, mut line, mut text, mut cost) =
            (Source::open(input)?, String::new(), String::new(), None);
        while let Some(at) = source.next_line(&mut line)? {
            match line.split_once(char::is_whitespace) {
                Some(("v", rest)) => text.extend(["  ", rest.trim_end()]),
                Some(("o", rest)) => cost = Some(Cursor::new(rest, at).integer()?),
                Some(("c" | "s" | "d", _)) => {}
                _ => text.push_str(line.trim_end()),
            }
            text.push('\n');
        }
        match (&instance.problem, instance.format) {
            (Problem::Cnf(cnf), _) => literals(&text, cnf).map(|values| Claim { values, cost: None }),
            (Problem::Model(model), Format::Xcsp3) => {
                instantiation(&text, model).map(|claim| Claim { cost: cost.or(claim.cost), ..claim })
            }
            (Problem::Model(model), _) => plain_values(&text, model).map(|values| Claim { values, cost }),
        }
    };
    parse().map_err(|fault| fault.named(name))
}

fn missing() -> Fault {
    Position::START.fault("there is no solution here")
}

/// A variable that is left out is false.
fn literals(text: &str, cnf: &Cnf) -> Parsed<Vec<i64>> {
    let mut cursor = Cursor::new(text.trim_start_matches("SAT"), Position::START);
    let (mut last, mut values) = (None, Vec::new());
    while cursor.has_more() {
        let (before, literal) = (cursor, cursor.integer()?);
        values.resize(cnf.variable_count(), None);
        match (literal.unsigned_abs() as usize).checked_sub(1).map(|place| values.get_mut(place)) {
            None => last = Some(std::mem::take(&mut values)),
            Some(Some(value)) if *value != Some(literal < 0) => *value = Some(literal > 0),
            Some(_) => return Err(before.expected("a literal of the formula whose negation is not listed")),
        }
    }
    let values = last.or((!values.is_empty()).then_some(values)).ok_or_else(missing)?;
    Ok(values.into_iter().map(|value| i64::from(value == Some(true))).collect())
}

fn plain_values(text: &str, model: &Model) -> Parsed<Vec<i64>> {
    let (mut cursor, mut values) = (Cursor::new(text, Position::START), Vec::new());
    while cursor.has_more() {
        values.push(cursor.integer()?);
    }
    let count = model.variable_count();
    match values.len() {
        0 if count > 0 => Err(missing()),
        found if found.is_multiple_of(count) => Ok(values.split_off(found - count)),
        found => Err(cursor.position().fault(format_args!("there are {found} values for {count} variables"))),
    }
}

fn instantiation(text: &str, model: &Model) -> Parsed<Claim> {
    const END: &str = "</instantiation>";
    let end = text.rfind(END).ok_or_else(missing)? + END.len();
    let start = text[..end].rfind("<instantiation").ok_or_else(missing)?;
    let lines = "\n".repeat(text[..start].matches('\n').count());
    let root = Document::new(Source::open(lines.as_bytes().chain(&text.as_bytes()[start..end]))?)
        .next_whole()?
        .ok_or_else(missing)?;
    let part = |name| {
        root.child(name).map(|child| child.cursor()).ok_or_else(|| root.fault(format_args!("lacks <{name}>")))
    };
    let (mut list, mut words, names) = (part("list")?, part("values")?, Names::of(model));
    let mut cells = Vec::new();
    while list.has_more() {
        let slice = names.slice(&model.declarations, &mut list)?;
        cells.extend(slice.cells().map(|cell| slice.declaration.cells[cell]));
        super::limits::LIST.check(cells.len(), root.at)?;
    }
    let (mut cells, mut values) = (cells.into_iter(), vec![None; model.variable_count()]);
    while words.has_more() {
        let before = words;
        let value = match words.take(symbol) {
            Some(symbol) => Some(*names.symbols.get(symbol).ok_or_else(|| before.expected("a value"))?),
            None if words.eat("*") => None,
            None => Some(words.integer()?),
        };
        for _ in 0..if words.eat("x") { words.count()? } else { 1 } {
            match cells
                .next()
                .ok_or_else(|| before.position().fault("there are more values than variables"))?
            {
                Some(var) if *values[var.index()].get_or_insert(value) == value => {}
                Some(var) => {
                    return Err(before
                        .position()
                        .fault(format_args!("{} is given two values", model.name(var))));
                }
                None if value.is_some() => return Err(before.expected("`*` for a cell without a domain")),
                None => {}
            }
        }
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
