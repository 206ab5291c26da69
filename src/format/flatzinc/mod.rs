//! FlatZinc, the language into which MiniZinc compiles its models.
//!
//! `text` and `json` parse the two syntaxes into the same `value`s, and hand each item to the `builder`.
//! It turns constraints into the model's by `builtins` and `globals`, and the solve item by `search`.

mod arguments;
mod builder;
mod builtins;
mod globals;
mod json;
mod output;
mod search;
mod text;
mod value;

use super::cursor::{Cursor, identifier};
use super::error::{Fault, Parsed, Position};
use super::source::Source;
use crate::model::Model;
use builder::Builder;
use output::Output;
pub(super) use output::write_solution;

/// What a FlatZinc model says besides its problem.
#[derive(Clone, Debug, Default)]
pub(super) struct Interface {
    outputs: Vec<Output>,
    pub warm_start: Option<Vec<Option<i64>>>,
}

/// Whether a text with this first line is FlatZinc, or else MiniZinc, which gets its own error.
pub(super) fn starts(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(line);
    match identifier(&line) {
        // Without a semicolon, this is a comment of DIMACS.
        Ok((rest, "constraint")) => rest.trim_end().ends_with(';'),
        Ok((_, word)) => {
            ["predicate", "var", "array", "int", "bool", "float", "set", "solve"].contains(&word)
                || text::MINIZINC_ITEMS.contains(&word)
        }
        Err(_) => line.starts_with(['%', '{']),
    }
}

/// With `free_search`, the annotations of the solve item are passed over.
pub(super) fn read(
    source: &mut Source,
    free_search: bool,
    warnings: &mut Vec<Fault>,
) -> Parsed<(Model, Interface)> {
    let (start, mut builder) = (source.position(), Builder::new(source.budget(), free_search));
    let text = String::from_utf8_lossy(source.lookahead(usize::MAX)?);
    let parse = if text.starts_with('{') { json::parse } else { text::parse };
    parse(Cursor::new(&text, start), &mut builder)?;
    Ok(builder.finish(warnings))
}

fn floats(at: Position) -> Fault {
    at.unsupported("floating-point arithmetic")
}
