//! Hints as an `<instantiation>`, or as names with values.

use super::names::{Matcher, Reference, Value, word};
use crate::format::claim::{last_instantiation, part};
use crate::format::cursor::Cursor;
use crate::format::error::{Parsed, Position};
use crate::format::limits;

/// Reads a value, or `VxN` for N of them.
fn push_values<'a>(cursor: &mut Cursor<'a>, values: &mut Vec<Value<'a>>) -> Parsed<()> {
    let before = *cursor;
    let value = match cursor.try_integer()? {
        Some(integer) => Value::Integer(integer),
        None if cursor.eat("*") => Value::Open,
        None => match word(cursor).ok_or_else(|| before.expected("a value"))? {
            "_" => Value::Open,
            symbol => Value::Symbol(symbol.trim_matches('"')),
        },
    };
    let count = if cursor.eat("x") { cursor.count()? } else { 1 };
    if word(&mut { *cursor }).is_some() {
        return Err(before.expected("an integer or a symbol"));
    }
    let length = values.len().saturating_add(count);
    if count > 1 {
        limits::LIST.check(length, Position::START).map_err(|_| before.expected("fewer values"))?;
    }
    values.resize(length, value);
    Ok(())
}

/// An instantiation does not say how large its arrays are. So those before the first that the model
/// lacks are matched from the start, and those after the last from the end.
pub(super) fn instantiation(text: &str, matcher: &mut Matcher) -> Parsed<()> {
    let root = last_instantiation(text)?;
    let (mut list, mut words) = (part(&root, "list")?, part(&root, "values")?);
    let (mut references, mut values) = (Vec::new(), Vec::new());
    while list.has_more() {
        references.push(Reference::parse(&mut list)?);
    }
    while words.has_more() {
        push_values(&mut words, &mut values)?;
    }
    let (mut references, mut rest, mut is_short) = (&references[..], &values[..], false);
    while let Some((first, others)) = references.split_first()
        && let Some(length) = matcher.length(first)
    {
        is_short |= length > rest.len();
        let (own, later) = rest.split_at(length.min(rest.len()));
        matcher.assign(first, own);
        (references, rest) = (others, later);
    }
    while let Some((last, others)) = references.split_last()
        && let Some(length) = matcher.length(last)
    {
        is_short |= length > rest.len();
        let (earlier, own) = rest.split_at(rest.len().saturating_sub(length));
        matcher.assign(last, own);
        (references, rest) = (others, earlier);
    }
    if let Some(unknown) = references.first() {
        matcher.assign(unknown, rest);
    }
    if is_short || references.is_empty() && !rest.is_empty() {
        let cause = "an array has changed its size, so values may be matched with the wrong cells; JSON keeps the shapes";
        matcher.warnings.push(cause.into());
    }
    Ok(())
}

/// Entries such as `x[2] = 5`, `y 3` or `row = [1, 2, 3];`, with comments after `#` or `%`.
pub(super) fn pairs(text: &str, matcher: &mut Matcher) -> Parsed<()> {
    let is_rule = |line: &str| line.bytes().all(|byte| byte == b'-' || byte == b'=');
    let bare =
        text.lines().map(|line| if is_rule(line) { "" } else { line.split(['#', '%']).next().unwrap_or("") });
    let text = bare.collect::<Vec<_>>().join("\n");
    let mut cursor = Cursor::new(&text, Position::START);
    let skip = |cursor: &mut Cursor, separators: &[&str]| {
        while separators.iter().any(|separator| cursor.skip_blanks().eat(separator)) {}
        cursor.has_more()
    };
    while skip(&mut cursor, &[",", ";"]) {
        let (reference, mut values, mut depth) = (Reference::parse(&mut cursor)?, Vec::new(), 0usize);
        skip(&mut cursor, &["=", ":", ","]);
        loop {
            if cursor.eat("[") {
                depth += 1;
            } else if depth > 0 && cursor.eat("]") {
                depth -= 1;
            } else {
                push_values(&mut cursor, &mut values)?;
            }
            if depth == 0 {
                break;
            }
            skip(&mut cursor, &[","]);
        }
        matcher.assign(&reference, &values);
    }
    Ok(())
}
