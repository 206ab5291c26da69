//! `extension`, with unary, ordinary and starred tables.

use std::sync::Arc;

use super::node::{Node, once};
use super::template::Application;
use crate::format::cursor::Cursor;
use crate::format::error::Parsed;
use crate::format::limits;
use crate::model::{Condition, Constraint, Domain, Table};

impl Application<'_> {
    pub fn extension(&self, node: &Node) -> Parsed<Constraint> {
        let mut list = self.list(node.need("list")?)?;
        let (tuples, supports) = match (node.get("supports"), node.get("conflicts")) {
            (Some(tuples), None) => (tuples, true),
            (None, Some(tuples)) => (tuples, false),
            _ => return Err(self.fault(node, "needs either <supports> or <conflicts>")),
        };
        let mut cursor = tuples.element.cursor();
        if list.is_empty() {
            let has_tuple = cursor.skip_blanks().eat("()");
            cursor.expect_end()?;
            return Ok(Constraint::Intension(i64::from(has_tuple == supports).into()));
        }
        match node.element.attribute("type") {
            Some("hybrid" | "hybrid-1" | "hybrid-2") => self.hybrid(tuples, list, supports),
            Some(kind) => Err(node.element.at.unsupported(format_args!("a table of type {kind}"))),
            None if list.len() == 1 && !cursor.skip_blanks().rest.starts_with('(') => {
                let values = once(&tuples.values, || self.values(cursor))?.clone();
                let condition = if supports { Condition::In(values) } else { Condition::NotIn(values) };
                Ok(Constraint::Unary { item: list.remove(0), condition })
            }
            None => {
                let table = once(&tuples.table, || self.stored_table(cursor, list.len()))?.clone();
                Ok(Constraint::Extension {
                    list: self.sized(node.need("list")?, list, table.arity())?,
                    table,
                    supports,
                })
            }
        }
    }

    /// Equal tables are stored once, unless they are short, or their numbers may stand for symbols in
    /// one constraint and not in another.
    fn stored_table(&self, text: Cursor, arity: usize) -> Parsed<Arc<Table>> {
        const MIN_SHARED_ROWS: usize = 32;
        let table = self.table(text, arity)?;
        if table.len() < MIN_SHARED_ROWS || !self.scope.model.symbols.is_empty() {
            return Ok(Arc::new(table));
        }
        let (table, is_repeat) = self.pool.table(table);
        if is_repeat {
            self.budget.release(text.rest.len());
        }
        Ok(table)
    }

    fn values(&self, mut cursor: Cursor) -> Parsed<Domain> {
        let mut ranges = Vec::new();
        while cursor.has_more() {
            ranges.push(self.scope.names.range(&mut cursor)?);
            cursor.expect_gap()?;
        }
        Ok(Domain::from_ranges(ranges))
    }

    pub fn table(&self, mut cursor: Cursor, arity: usize) -> Parsed<Table> {
        let count =
            [b'(', b','].map(|mark| memchr::memchr_iter(mark, cursor.rest.as_bytes()).count()).iter().sum();
        limits::TABLE.check(count, self.at)?;
        let mut cells = Vec::with_capacity(count);
        loop {
            let length = plain_tuples(cursor.rest.as_bytes(), arity, &mut cells);
            cursor.rest = &cursor.rest[length..];
            if !cursor.has_more() {
                return Ok(Table::new(arity, cells));
            }
            cells.extend(tuple(&mut cursor, arity, |cursor| match cursor.try_integer()? {
                Some(value) => Ok(value),
                None if cursor.eat("*") => Ok(Table::ANY),
                None => self.scope.names.symbol(cursor).ok_or_else(|| cursor.expected("a value or `*`")),
            })?);
        }
    }
}

pub(super) fn tuple<T>(
    cursor: &mut Cursor,
    arity: usize,
    cell: impl FnMut(&mut Cursor) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let start = *cursor;
    cursor.expect("(")?;
    let cells = cursor.commas(")", cell)?;
    if cells.len() == arity { Ok(cells) } else { Err(start.expected(&format!("a tuple of {arity} values"))) }
}

/// The fast path: reads tuples for as long as they are plain. Returns their length in bytes.
fn plain_tuples(text: &[u8], arity: usize, cells: &mut Vec<i64>) -> usize {
    let mut rest = text;
    loop {
        let whole = cells.len();
        let Some(after) = plain_tuple(rest.trim_ascii_start(), arity, cells) else {
            cells.truncate(whole);
            return text.len() - rest.len();
        };
        rest = after;
    }
}

/// Reads a tuple of stars and short integers without blanks, and returns what follows it.
#[inline]
fn plain_tuple<'t>(text: &'t [u8], arity: usize, cells: &mut Vec<i64>) -> Option<&'t [u8]> {
    let mut rest = text.strip_prefix(b"(")?;
    for column in 1..=arity {
        let end = if column == arity { b')' } else { b',' };
        let (cell, after) = match rest {
            [digit @ b'0'..=b'9', next, after @ ..] if *next == end => (i64::from(digit - b'0'), after),
            [b'*', next, after @ ..] if *next == end => (Table::ANY, after),
            [b'-', after @ ..] => digits(after, end).map(|(value, after)| (-value, after))?,
            _ => digits(rest, end)?,
        };
        cells.push(cell);
        rest = after;
    }
    Some(rest)
}

/// The value of the digits before `end`, and what follows that.
#[inline]
fn digits(text: &[u8], end: u8) -> Option<(i64, &[u8])> {
    const MAX_DIGITS: usize = 18;
    let (mut length, mut value) = (0, 0i64);
    while let digit @ 0..=9 = text.get(length)?.wrapping_sub(b'0') {
        value = value.wrapping_mul(10).wrapping_add(digit.into());
        length += 1;
    }
    ((1..=MAX_DIGITS).contains(&length) && text[length] == end).then(|| (value, &text[length + 1..]))
}
