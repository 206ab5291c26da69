//! Reads values to start from. They may be those of an earlier model, so they are matched by name,
//! and a name that the model lacks is no error.

mod json;
mod names;
mod text;

use std::io::Read;

use super::claim::{last_literals, missing, plain_values, solution_text};
use super::cursor::Cursor;
use super::error::{Parsed, Position, ReadError};
use super::source::Source;
use super::{Format, Instance, col, zero_one};
use crate::model::{Cnf, Model, Problem};
use names::Matcher;

/// Values for some of a problem's variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hint {
    /// What [`Options::hint`](crate::Options::hint) takes. A symbol that the model lacks is outside every domain.
    pub values: Vec<Option<i64>>,
    /// What could not be matched, each as `name: cause`.
    pub warnings: Vec<String>,
}

/// Reads a solver's output, the JSON of `solve` or of a solution, or names with values.
///
/// ```
/// use nogood::format::{self, ReadOptions};
///
/// let text = r#"<instance><variables><array id="x" size="[3]"> 0..9 </array></variables></instance>"#;
/// let instance = format::read(text.as_bytes(), "model", &ReadOptions::default())?;
/// let hint = format::read_hint("x[2] = 7\ny = 1".as_bytes(), "hint", &instance)?;
/// assert_eq!((hint.values, hint.warnings.len()), (vec![None, None, Some(7)], 1));
/// # Ok::<(), format::ReadError>(())
/// ```
pub fn read_hint(input: impl Read, name: &str, instance: &Instance) -> Result<Hint, ReadError> {
    let parse = || {
        let (mut source, mut line, mut text) = (Source::open(input)?, String::new(), String::new());
        while source.next_line(&mut line)?.is_some() {
            text.extend([line.trim_end(), "\n"]);
        }
        match &instance.problem {
            Problem::Cnf(cnf) => of_formula(&text, cnf),
            Problem::Model(model) => of_model(&text, model, instance.format),
        }
    };
    let mut hint = parse().map_err(|fault| fault.named(name))?;
    hint.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(hint)
}

/// What is left of a solver's output without its other lines.
fn solution_lines(text: &str) -> Parsed<String> {
    Ok(solution_text(Source::open(text.as_bytes())?)?.0)
}

fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}

fn of_formula(text: &str, cnf: &Cnf) -> Parsed<Hint> {
    let literals = match is_json(text) {
        true => json::literals(text)?,
        false => last_literals(&mut Cursor::new(&solution_lines(text)?, Position::START), i32::MAX as u64)?,
    };
    let (mut values, mut unknown) = (vec![None; cnf.variable_count()], 0);
    for literal in literals {
        match values.get_mut(literal.unsigned_abs() as usize - 1) {
            Some(value) => *value = Some(i64::from(literal > 0)),
            None => unknown += 1,
        }
    }
    let warning = (unknown > 0).then(|| format!("variables that the formula lacks: {unknown}"));
    Ok(Hint { values, warnings: warning.into_iter().collect() })
}

fn of_model(text: &str, model: &Model, format: Format) -> Parsed<Hint> {
    let mut matcher = Matcher::new(model);
    let is_numeric =
        |lines: &String| lines.trim_start().starts_with(|first: char| first.is_ascii_digit() || first == '-');
    if is_json(text) {
        json::assign(text, &mut matcher)?;
    } else if text.contains("<instantiation") {
        text::instantiation(&solution_lines(text)?, &mut matcher)?;
    } else if let Format::Wcnf | Format::Opb = format
        && let Ok(values) = zero_one::read_values(&solution_lines(text)?, model.variable_count())
    {
        return Ok(Hint { values: values.into_iter().map(Some).collect(), warnings: Vec::new() });
    } else if let Some(lines) = solution_lines(text).ok().filter(is_numeric) {
        let mut values = plain_values(&lines, model)?;
        if format == Format::Col {
            values = col::renumbered(model, &values).unwrap_or(values);
        }
        return Ok(Hint { values: values.into_iter().map(Some).collect(), warnings: Vec::new() });
    } else if text.trim().is_empty() || text.lines().any(|line| line.starts_with("s UN")) {
        return Err(missing());
    } else {
        text::pairs(text, &mut matcher)?;
    }
    Ok(matcher.finish())
}
