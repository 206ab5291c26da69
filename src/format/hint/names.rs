//! Matches the names of a hint with the variables of a model.

use nom::bytes::complete::take_till1;

use super::Hint;
use crate::format::cursor::Cursor;
use crate::format::error::{Parsed, one_line};
use crate::format::xcsp3::names::Names;
use crate::model::{Declaration, Model};

/// So many of the names that the model lacks are shown.
const MAX_SHOWN: usize = 3;

/// Stands for a value of the wrong type, or a symbol that the model lacks. No domain has it.
const NO_VALUE: i64 = i64::MIN;

/// A value as it was written.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Integer(i64),
    Symbol(&'a str),
    /// `*`, `_` or `null`.
    Open,
}

/// A name with the first and the last index on each axis, or `None` for the whole axis.
#[derive(Clone)]
pub(super) struct Reference<'a> {
    pub name: &'a str,
    pub axes: Vec<Option<(usize, usize)>>,
}

impl<'a> Reference<'a> {
    pub fn parse(cursor: &mut Cursor<'a>) -> Parsed<Self> {
        let name = word(cursor).ok_or_else(|| cursor.expected("the name of a variable"))?;
        let mut axes = Vec::new();
        while cursor.eat("[") {
            if cursor.eat("]") {
                axes.push(None);
                continue;
            }
            let (before, first) = (*cursor, cursor.count()?);
            let last = if cursor.eat("..") { cursor.count()? } else { first };
            if last < first {
                return Err(before.expected("a range that goes up"));
            }
            axes.push(Some((first, last)));
            cursor.expect("]")?;
        }
        Ok(Self { name, axes })
    }
}

/// The letters up to a blank or a separator.
pub(super) fn word<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    cursor.take(take_till1(|letter: char| letter.is_whitespace() || "[]=:,;".contains(letter)))
}

pub(super) struct Matcher<'a> {
    model: &'a Model,
    names: Names,
    values: Vec<Option<i64>>,
    /// The number of values for variables that the model lacks, and the first few names among those.
    unknown: (usize, Vec<String>),
    pub warnings: Vec<String>,
}

impl<'a> Matcher<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (names, values) = (Names::of(model), vec![None; model.variable_count()]);
        Self { model, names, values, unknown: Default::default(), warnings: Vec::new() }
    }

    fn declaration(&self, name: &str) -> Option<&'a Declaration> {
        self.names.declared.get(name).map(|&place| &self.model.declarations[place])
    }

    /// The first index and the length on each axis, unless that takes a declaration that the model lacks.
    /// Axes that are not written are whole.
    fn extents(&self, reference: &Reference) -> Option<Vec<(usize, usize)>> {
        let shape = self.declaration(reference.name).map_or(&[][..], |declared| &declared.shape);
        let extent = |axis: usize| match reference.axes.get(axis).copied().flatten() {
            Some((first, last)) => Some((first, (last - first).saturating_add(1))),
            None => shape.get(axis).map(|&size| (0, size)),
        };
        (0..shape.len().max(reference.axes.len())).map(extent).collect()
    }

    /// The number of cells that a reference names, if that is known.
    pub fn length(&self, reference: &Reference) -> Option<usize> {
        Some(self.extents(reference)?.iter().map(|extent| extent.1).fold(1, usize::saturating_mul))
    }

    /// Gives the cells of a reference, row by row, the first of `values`.
    pub fn assign(&mut self, reference: &Reference, values: &[Value]) {
        let (declared, extents) = (self.declaration(reference.name), self.extents(reference));
        for (rank, &value) in values.iter().enumerate().filter(|entry| !matches!(entry.1, Value::Open)) {
            let known = declared.zip(extents.as_deref());
            let Some((declared, var)) = known.and_then(|(declared, extents)| {
                Some((declared, declared.cells[cell(declared, extents, rank)?]?))
            }) else {
                self.note_unknown(reference.name);
                continue;
            };
            self.values[var.index()] = Some(match (value, declared.symbolic) {
                (Value::Integer(value), false) => value,
                (Value::Symbol(symbol), true) => self.names.symbols.get(symbol).copied().unwrap_or(NO_VALUE),
                (Value::Symbol("false"), false) => 0,
                (Value::Symbol("true"), false) => 1,
                _ => NO_VALUE,
            });
        }
    }

    fn note_unknown(&mut self, name: &str) {
        let (count, shown) = &mut self.unknown;
        *count += 1;
        if shown.len() < MAX_SHOWN && !shown.iter().any(|known| *known == one_line(name, 40)) {
            shown.push(one_line(name, 40));
        }
    }

    pub fn finish(mut self) -> Hint {
        if let (count @ 1.., shown) = self.unknown {
            self.warnings.push(format!(
                "values for variables that the model lacks: {count}, as in {}",
                shown.join(", ")
            ));
        }
        Hint { values: self.values, warnings: self.warnings }
    }
}

/// The place in its declaration of the cell of that `rank` in a slice.
fn cell(declared: &Declaration, extents: &[(usize, usize)], mut rank: usize) -> Option<usize> {
    let (mut cell, mut stride) = (0, 1);
    for (&(first, length), &size) in extents.iter().zip(&declared.shape).rev() {
        cell += stride * first.checked_add(rank.checked_rem(length)?).filter(|&index| index < size)?;
        (rank, stride) = (rank / length, stride * size);
    }
    (rank == 0 && extents.len() == declared.shape.len()).then_some(cell)
}
