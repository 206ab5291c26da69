//! The declared variables and symbols, and the references that name them.

use rustc_hash::FxHashMap;

use crate::format::cursor::{Cursor, identifier, symbol};
use crate::format::error::{Parsed, hint};
use crate::model::{Declaration, Model};

/// A hint is sought among this many declarations.
const MAX_HINT_CANDIDATES: usize = 10_000;

#[derive(Default)]
pub(in crate::format) struct Names {
    /// Places in the model's declarations and symbols.
    pub declared: FxHashMap<String, usize>,
    pub symbols: FxHashMap<String, i64>,
}

/// The cells that a reference such as `m[1..2][]` names.
pub(in crate::format) struct Slice<'a> {
    pub declaration: &'a Declaration,
    /// The place of its first cell in the declaration.
    pub first: usize,
    /// The dimensions that are written as ranges.
    pub free: Vec<Axis>,
}

pub(in crate::format) struct Axis {
    dimension: usize,
    length: usize,
    stride: usize,
}

impl Names {
    pub fn of(model: &Model) -> Self {
        let declared =
            model.declarations.iter().map(|declaration| declaration.name.clone()).zip(0..).collect();
        Self { declared, symbols: model.symbols.iter().cloned().zip(0..).collect() }
    }

    /// The number of a declared symbol, if one comes next.
    pub fn symbol(&self, cursor: &mut Cursor) -> Option<i64> {
        let mut after = Some(*cursor).filter(|_| !self.symbols.is_empty())?;
        let value = *self.symbols.get(after.take(symbol)?)?;
        *cursor = after;
        Some(value)
    }

    /// A symbol, an integer or a range.
    pub fn range(&self, cursor: &mut Cursor) -> Parsed<(i64, i64)> {
        self.symbol(cursor).map_or_else(|| cursor.range(), |value| Ok((value, value)))
    }

    /// Reads a name with its indices.
    pub fn slice<'a>(&self, declarations: &'a [Declaration], cursor: &mut Cursor) -> Parsed<Slice<'a>> {
        let start = *cursor;
        let name = cursor
            .take(identifier)
            .ok_or_else(|| start.expected("a variable, an integer or an expression"))?;
        let Some(declaration) = self.declared.get(name).map(|&place| &declarations[place]) else {
            let hint = hint(
                name,
                declarations.iter().take(MAX_HINT_CANDIDATES).map(|declaration| &*declaration.name),
            );
            return Err(start.position().fault(format_args!("the variable {name} is not declared{hint}")));
        };
        Slice::parse(declaration, cursor, &start)
    }
}

impl<'a> Slice<'a> {
    /// Reads the indices that follow the name at `start`.
    pub fn parse(declaration: &'a Declaration, cursor: &mut Cursor, start: &Cursor) -> Parsed<Self> {
        let (name, shape) = (&declaration.name, &declaration.shape);
        let miscounted = || {
            start
                .position()
                .fault(format_args!("{name} needs one index for each of its {} dimensions", shape.len()))
        };
        let (mut slice, mut stride) =
            (Self { declaration, first: 0, free: Vec::new() }, shape.iter().product::<usize>());
        for (dimension, &size) in shape.iter().enumerate() {
            if !cursor.eat("[") {
                return Err(miscounted());
            }
            stride /= size;
            let index = |cursor: &mut Cursor| {
                let (before, index) = (*cursor, cursor.integer()?);
                let outside = || {
                    before.position().fault(format_args!(
                        "the index {index} is out of range: this dimension of {name} has size {size}"
                    ))
                };
                usize::try_from(index).ok().filter(|&index| index < size).ok_or_else(outside)
            };
            if cursor.eat("]") {
                slice.free.push(Axis { dimension, length: size, stride });
                continue;
            }
            let (before, first) = (*cursor, index(cursor)?);
            slice.first += first * stride;
            if cursor.eat("..") {
                let span = index(cursor)?
                    .checked_sub(first)
                    .ok_or_else(|| before.expected("a range that goes up"))?;
                slice.free.push(Axis { dimension, length: span + 1, stride });
            }
            cursor.expect("]")?;
        }
        if cursor.rest.starts_with('[') { Err(miscounted()) } else { Ok(slice) }
    }

    /// Its width as a matrix. With one free dimension, only an array of two tells a row from a column.
    pub fn columns(&self) -> Option<usize> {
        match (&self.free[..], self.declaration.shape.len()) {
            ([_, row], _) => Some(row.length),
            ([line], 2) => Some(if line.dimension == 1 { line.length } else { 1 }),
            _ => None,
        }
    }

    /// The places of the cells in the declaration, row by row.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = usize> {
        let step = |(cell, rank): (usize, usize), axis: &Axis| {
            (cell + rank % axis.length * axis.stride, rank / axis.length)
        };
        (0..self.free.iter().map(|axis| axis.length).product())
            .map(move |rank| self.free.iter().rev().fold((self.first, rank), step).0)
    }
}
