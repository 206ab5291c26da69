//! The JSON form of FlatZinc. The outer two levels are walked here, so that each item has its place in the text.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value as Json;

use super::builder::Builder;
use super::value::{Type, Value};
use crate::format::cursor::Cursor;
use crate::format::error::{Parsed, Position};
use crate::model::{Domain, Sense};

/// In the order in which their items refer to each other, whatever their order in the text.
const SECTIONS: [&str; 5] = ["variables", "arrays", "constraints", "output", "solve"];

pub(super) fn parse(mut cursor: Cursor, builder: &mut Builder) -> Parsed<()> {
    let (start, mut sections) = (cursor.position(), [None; SECTIONS.len()]);
    members(&mut cursor, &mut |name, cursor, at| {
        let place = SECTIONS.iter().position(|&section| section == name);
        if place.is_some_and(|place| sections[place].replace(*cursor).is_some()) {
            return Err(at.fault(format_args!("\"{name}\" comes twice")));
        }
        take::<IgnoredAny>(cursor).map(drop)
    })?;
    cursor.expect_end()?;
    for (section, found) in SECTIONS.into_iter().zip(sections) {
        let lacking = || start.fault(format_args!("this JSON lacks \"{section}\", so it is no FlatZinc"));
        let cursor = &mut found.ok_or_else(lacking)?;
        match section {
            "variables" => {
                members(cursor, &mut |name, cursor, at| variable(name, &take(cursor)?, builder, at))
            }
            "arrays" => members(cursor, &mut |name, cursor, at| {
                let items = values(field(&take(cursor)?, "a", at)?, builder, at)?;
                builder.declare(name, Value::Array(items.into()), at)
            }),
            "constraints" => items(cursor, &mut |item, at| {
                let name = text(field(item, "id", at)?, at)?;
                let arguments = values(field(item, "args", at)?, builder, at)?;
                let defined = item["defines"].as_str().map(|name| builder.named(name));
                builder.constraint(name, &arguments, defined.as_ref(), at)
            }),
            "output" => items(cursor, &mut |item, at| {
                let name = text(item, at)?;
                builder.output(name, &builder.named(name), &[], at)
            }),
            _ => {
                let at = anchor(cursor);
                solve(&take(cursor)?, builder, at)
            }
        }?;
    }
    Ok(())
}

/// Skips blanks, and counts positions from there on.
fn anchor(cursor: &mut Cursor) -> Position {
    let at = cursor.skip_blanks().position();
    *cursor = Cursor::new(cursor.rest, at);
    at
}

/// The JSON value that comes next.
fn take<T: for<'de> Deserialize<'de>>(cursor: &mut Cursor) -> Parsed<T> {
    let text = cursor.skip_blanks().rest;
    let mut stream = serde_json::Deserializer::from_str(text).into_iter();
    let value = stream.next().ok_or_else(|| cursor.expected("a JSON value"))?.map_err(|error| {
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let (at, cause) =
            (cursor.position().after(&text.as_bytes()[..offset.min(text.len())]), error.to_string());
        at.fault(format_args!("broken JSON: {}", cause.split(" at line ").next().unwrap_or(&cause)))
    })?;
    cursor.rest = &text[stream.byte_offset()..];
    Ok(value)
}

/// Calls `visit` for each member of an object, with the cursor before its value.
fn members<'a>(
    cursor: &mut Cursor<'a>,
    visit: &mut dyn FnMut(&str, &mut Cursor<'a>, Position) -> Parsed<()>,
) -> Parsed<()> {
    cursor.expect("{")?;
    let member = |cursor: &mut Cursor<'a>| {
        let (at, name) = (anchor(cursor), take::<Json>(cursor)?);
        cursor.expect(":")?;
        visit(text(&name, at)?, cursor, at)
    };
    cursor.commas("}", member).map(drop)
}

fn items(cursor: &mut Cursor, visit: &mut dyn FnMut(&Json, Position) -> Parsed<()>) -> Parsed<()> {
    cursor.expect("[")?;
    let item = |cursor: &mut Cursor| {
        let at = anchor(cursor);
        visit(&take(cursor)?, at)
    };
    cursor.commas("]", item).map(drop)
}

fn field<'a>(object: &'a Json, name: &str, at: Position) -> Parsed<&'a Json> {
    object.get(name).ok_or_else(|| at.fault(format_args!("expected an object with \"{name}\"")))
}

fn text(json: &Json, at: Position) -> Parsed<&str> {
    json.as_str().ok_or_else(|| at.fault(format_args!("expected a string, found {json}")))
}

fn variable(name: &str, json: &Json, builder: &mut Builder, at: Position) -> Parsed<()> {
    let kind = match text(field(json, "type", at)?, at)? {
        "bool" => Type::Bool,
        "int" => Type::any_int(),
        "float" => Type::Float,
        "set of int" => Type::Set,
        other => return Err(at.fault(format_args!("{other} is no type of FlatZinc"))),
    };
    let variable = match json.get("rhs") {
        Some(rhs) => value(rhs, builder, at)?,
        None => builder.variables(name, &kind, None, at)?,
    };
    builder.confine(&variable, &kind, None, at)?;
    if let (Some(domain), Some(item)) = (json.get("domain"), variable.as_int()) {
        let domain = set(domain, builder, at)?;
        let domain = domain.as_set().ok_or_else(|| at.fault(domain.mismatch("a set of integers")))?;
        builder.restrict(&item, &domain, at);
    }
    builder.declare(name, variable, at)
}

fn solve(json: &Json, builder: &mut Builder, at: Position) -> Parsed<()> {
    let objective = || value(field(json, "objective", at)?, builder, at);
    let objective = match text(field(json, "method", at)?, at)? {
        "satisfy" => None,
        "minimize" => Some((Sense::Minimize, objective()?)),
        "maximize" => Some((Sense::Maximize, objective()?)),
        other => return Err(at.fault(format_args!("expected satisfy, minimize or maximize, found {other}"))),
    };
    let annotations = json.get("ann").map_or(Ok(Vec::new()), |list| values(list, builder, at))?;
    builder.solve(objective, &annotations, at)
}

fn values(json: &Json, builder: &Builder, at: Position) -> Parsed<Vec<Value>> {
    let items = json.as_array().ok_or_else(|| at.fault(format_args!("expected a list, found {json}")))?;
    items.iter().map(|item| value(item, builder, at)).collect()
}

fn value(json: &Json, builder: &Builder, at: Position) -> Parsed<Value> {
    Ok(match json {
        Json::Bool(truth) => Value::truth(*truth),
        Json::Number(number) if number.is_f64() => Value::Float,
        Json::Number(number) => {
            let value = number.as_i64().filter(|value| value.unsigned_abs() < Domain::INFINITY as u64);
            let beyond = || at.fault(format_args!("the integer {number} is beyond the limit of 2^61"));
            Value::Int(value.ok_or_else(beyond)?.into())
        }
        Json::String(name) => builder.named(name),
        Json::Array(_) => Value::Array(values(json, builder, at)?.into()),
        _ if json.get("string").is_some() => Value::Text,
        _ if json.get("set").is_some() => set(&json["set"], builder, at)?,
        _ => Value::call(text(field(json, "id", at)?, at)?, values(field(json, "args", at)?, builder, at)?),
    })
}

/// A set, from a list of ranges.
fn set(json: &Json, builder: &Builder, at: Position) -> Parsed<Value> {
    let mut ranges = Vec::new();
    for range in values(json, builder, at)? {
        let ends = if let Value::Array(ends) = &range { &ends[..] } else { &[] };
        let range = match ends {
            [Value::Float, _] | [_, Value::Float] => return Ok(Value::Float),
            [low, high] => low.as_constant().zip(high.as_constant()),
            _ => None,
        };
        ranges.push(range.ok_or_else(|| at.fault("expected a list of ranges, such as [[1, 3], [5, 5]]"))?);
    }
    Ok(Value::Set(Domain::from_ranges(ranges)))
}
