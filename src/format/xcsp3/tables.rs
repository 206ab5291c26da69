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
            (Some(tuples), None) if !list.is_empty() => (tuples, true),
            (None, Some(tuples)) if !list.is_empty() => (tuples, false),
            _ => return Err(self.fault(node, "needs a list, and either <supports> or <conflicts>")),
        };
        let mut cursor = tuples.element.cursor();
        match node.element.attribute("type") {
            Some("hybrid" | "hybrid-1" | "hybrid-2") => self.hybrid(tuples, list, supports),
            Some(kind) => Err(node.element.at.unsupported(format_args!("a table of type {kind}"))),
            None if list.len() == 1 && !cursor.skip_blanks().rest.starts_with('(') => {
                let values = once(&tuples.values, || self.values(cursor))?.clone();
                let condition = if supports { Condition::In(values) } else { Condition::NotIn(values) };
                Ok(Constraint::Unary { item: list.remove(0), condition })
            }
            None => {
                let table = once(&tuples.table, || self.table(cursor, list.len()).map(Arc::new))?.clone();
                Ok(Constraint::Extension {
                    list: self.sized(node.need("list")?, list, table.arity())?,
                    table,
                    supports,
                })
            }
        }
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
        let count = memchr::memchr2_iter(b'(', b',', cursor.rest.as_bytes()).count();
        limits::TABLE.check(count, self.at)?;
        let mut cells = Vec::with_capacity(count);
        while cursor.has_more() {
            let whole = cells.len();
            if let Some(length) = plain_tuple(cursor.rest.as_bytes(), arity, &mut cells) {
                cursor.rest = &cursor.rest[length..];
                continue;
            }
            cells.truncate(whole);
            cells.extend(tuple(&mut cursor, arity, |cursor| match cursor.try_integer()? {
                Some(value) => Ok(value),
                None if cursor.eat("*") => Ok(Table::ANY),
                None => self.scope.names.symbol(cursor).ok_or_else(|| cursor.expected("a value or `*`")),
            })?);
        }
        Ok(Table::new(arity, cells))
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

/// The fast path: a tuple of stars and short integers without blanks. Returns its length in bytes.
#[inline]
fn plain_tuple(text: &[u8], arity: usize, cells: &mut Vec<i64>) -> Option<usize> {
    const MAX_DIGITS: usize = 18;
    let mut next = 0;
    for column in 0..arity {
        if *text.get(next)? != if column == 0 { b'(' } else { b',' } {
            return None;
        }
        let first = *text.get(next + 1)?;
        next += 1 + usize::from(matches!(first, b'-' | b'*'));
        if first == b'*' {
            cells.push(Table::ANY);
            continue;
        }
        let (start, mut value) = (next, 0i64);
        while let digit @ 0..=9 = text.get(next)?.wrapping_sub(b'0') {
            value = value.wrapping_mul(10).wrapping_add(digit.into());
            next += 1;
        }
        (1..=MAX_DIGITS)
            .contains(&(next - start))
            .then(|| cells.push(if first == b'-' { -value } else { value }))?;
    }
    (*text.get(next)? == b')').then_some(next + 1)
}
