//! Hints as JSON: a result of `solve --json`, or a solution by itself.

use serde_json::Value as Json;

use super::names::{Matcher, Reference, Value};
use crate::format::claim::missing;
use crate::format::cursor::Cursor;
use crate::format::error::{Parsed, Position};

/// The solution of a result, the last if it lists several; or else the whole text.
fn solution(text: &str) -> Parsed<Json> {
    let mut json: Json = serde_json::from_str(text).map_err(|error| {
        let at = Position { line: error.line() as u32, column: error.column().max(1) as u32 };
        let cause = error.to_string();
        at.fault(format_args!("this is not JSON: {}", cause.split(" at line").next().unwrap_or(&cause)))
    })?;
    if !(json["version"].is_u64() && json["status"].is_string()) {
        return Ok(json);
    }
    let listed = json.get_mut("solutions").and_then(|solutions| solutions.as_array_mut()?.pop());
    listed.or_else(|| json.get_mut("solution").map(Json::take)).ok_or_else(missing)
}

pub(super) fn literals(text: &str) -> Parsed<Vec<i32>> {
    let literals = serde_json::from_value::<Vec<i32>>(solution(text)?).ok();
    let literals = literals.filter(|literals| !literals.contains(&0));
    literals.ok_or_else(|| Position::START.fault("expected an array of literals"))
}

pub(super) fn assign(text: &str, matcher: &mut Matcher) -> Parsed<()> {
    let Json::Object(entries) = solution(text)? else {
        return Err(Position::START.fault("expected an object from names to values"));
    };
    for (key, json) in &entries {
        let mut cursor = Cursor::new(key, Position::START);
        let parsed = Reference::parse(&mut cursor).ok().filter(|_| cursor.rest.is_empty());
        assign_nested(&parsed.unwrap_or(Reference { name: key, axes: Vec::new() }), json, matcher)?;
    }
    Ok(())
}

/// Each level of arrays gives an index to the first axis that is whole or not written.
fn assign_nested(reference: &Reference, json: &Json, matcher: &mut Matcher) -> Parsed<()> {
    let value = match json {
        Json::Array(items) => {
            let mut inner = reference.clone();
            let axis = inner.axes.iter().position(|axis| axis.is_none_or(|(first, last)| first < last));
            let axis = axis.unwrap_or(inner.axes.len());
            inner.axes.resize(inner.axes.len().max(axis + 1), None);
            let first = inner.axes[axis].map_or(0, |range| range.0);
            return items.iter().enumerate().try_for_each(|(offset, item)| {
                inner.axes[axis] = Some((first.saturating_add(offset), first.saturating_add(offset)));
                assign_nested(&inner, item, matcher)
            });
        }
        Json::Null => Some(Value::Open),
        Json::Bool(truth) => Some(Value::Integer((*truth).into())),
        Json::Number(number) => number.as_i64().map(Value::Integer),
        Json::String(symbol) => Some(Value::Symbol(symbol)),
        Json::Object(_) => None,
    };
    let wrong =
        || Position::START.fault(format_args!("a value of {} is no integer or symbol", reference.name));
    matcher.assign(reference, &[value.ok_or_else(wrong)?]);
    Ok(())
}
