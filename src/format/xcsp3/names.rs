//! The declared variables and symbols, and the references that name them.

use rustc_hash::FxHashMap;

use crate::format::cursor::{Cursor, identifier};
use crate::format::error::{Parsed, hint};
use crate::model::{Declaration, Model};

#[derive(Default)]
pub(in crate::format) struct Names {
    /// Places in the model's declarations and symbols.
    pub declared: FxHashMap<String, usize>,
    pub symbols: FxHashMap<String, i64>,
}

/// The cells that a reference such as `m[1..2][]` names.
pub(in crate::format) struct Slice<'a> {
    pub declaration: &'a Declaration,
    /// For each dimension, the first index and the number of them.
    spans: Vec<(usize, usize)>,
    /// The lengths of the dimensions that are written as ranges.
    pub free: Vec<usize>,
}

impl Names {
    pub fn of(model: &Model) -> Self {
        let declared = model
            .declarations
            .iter()
            .enumerate()
            .map(|(place, declaration)| (declaration.name.clone(), place))
            .collect();
        Self { declared, symbols: model.symbols.iter().cloned().zip(0..).collect() }
    }

    /// Reads a name with its indices.
    pub fn slice<'a>(&self, declarations: &'a [Declaration], cursor: &mut Cursor) -> Parsed<Slice<'a>> {
        let start = *cursor;
        let name = cursor
            .take(identifier)
            .ok_or_else(|| start.expected("a variable, an integer or an expression"))?;
        let Some(declaration) = self.declared.get(name).map(|&place| &declarations[place]) else {
            let hint = hint(name, declarations.iter().take(10_000).map(|declaration| &*declaration.name));
            return Err(start.position().fault(format_args!("the variable {name} is not declared{hint}")));
        };
        Slice::parse(declaration, cursor, &start)
    }
}

impl<'a> Slice<'a> {
    /// Reads the indices that follow the name at `start`.
    pub fn parse(declaration: &'a Declaration, cursor: &mut Cursor, start: &Cursor) -> Parsed<Self> {
        let (name, shape) = (&declaration.name, &declaration.shape);
        let mut slice = Self { declaration, spans: Vec::with_capacity(shape.len()), free: Vec::new() };
        while cursor.eat("[") {
            let Some(&size) = shape.get(slice.spans.len()) else { break };
            let before = *cursor;
            let (first, last) =
                if cursor.rest.starts_with(']') { (0, size as i64 - 1) } else { cursor.range()? };
            if first < 0 || last >= size as i64 {
                let index = if first < 0 { first } else { last };
                return Err(before.position().fault(format_args!(
                    "the index {index} is out of range: this dimension of {name} has size {size}"
                )));
            }
            slice.spans.push((first as usize, (last - first + 1) as usize));
            if first != last || before.rest[..before.rest.len() - cursor.rest.len()].parse::<i64>().is_err() {
                slice.free.push((last - first + 1) as usize);
            }
            cursor.expect("]")?;
        }
        if slice.spans.len() != shape.len()
            || start.rest[..start.rest.len() - cursor.rest.len()].ends_with('[')
        {
            return Err(start.position().fault(format_args!(
                "{name} has {} dimensions, and needs a pair of brackets for each",
                shape.len()
            )));
        }
        Ok(slice)
    }

    /// The places of the cells in the declaration, row by row.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.spans.iter().map(|span| span.1).product()).map(|mut rank: usize| {
            let (mut cell, mut stride) = (0, 1);
            for (&(first, count), &size) in self.spans.iter().zip(&self.declaration.shape).rev() {
                cell += stride * (first + rank % count);
                (rank, stride) = (rank / count, stride * size);
            }
            cell
        })
    }
}
