//! The lists, matrices and conditions in the text of an element, with a template's parameters open.

use crate::format::cursor::{Cursor, identifier, symbol};
use crate::format::error::Parsed;
use crate::format::{limits, operators};
use crate::model::{Condition, Domain, Expr, Model, VarId};

use super::names::Names;

/// Parameter `%i` stands in an expression as the variable this far past `i`.
const FIRST_PARAMETER: usize = 1 << 31;

pub(super) fn parameter_number(var: VarId) -> Option<usize> {
    var.index().checked_sub(FIRST_PARAMETER)
}

pub(super) enum Term {
    Item(Expr),
    /// A slice or a repeat; `columns` is its width as a matrix, if it is one.
    Many {
        items: Vec<Expr>,
        columns: Option<usize>,
    },
    /// `%...`
    Rest,
    Range(i64, i64),
    Tuple(Vec<Term>),
}

/// What names mean.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub model: &'a Model,
    pub names: &'a Names,
}

impl Scope<'_> {
    pub fn terms(self, mut cursor: Cursor) -> Parsed<Vec<Term>> {
        let (mut terms, mut items) = (Vec::new(), 0);
        while cursor.has_more() {
            let start = cursor;
            if cursor.eat("(") {
                terms.push(Term::Tuple(cursor.commas(")", |cursor| self.term(cursor))?));
            } else {
                terms.push(self.term(&mut cursor)?);
                cursor.expect_gap()?;
            }
            items += terms.last().map_or(0, Term::len);
            if items > limits::LIST.most {
                return Err(start.position().fault(limits::LIST.message()));
            }
        }
        Ok(terms)
    }

    fn term(self, cursor: &mut Cursor) -> Parsed<Term> {
        let start = *cursor;
        if cursor.eat("%...") {
            return Ok(Term::Rest);
        }
        if let Some(value) = cursor.try_integer()? {
            return Ok(if cursor.eat("x") {
                let count = cursor.count()?;
                if count > limits::LIST.most {
                    return Err(start.position().fault(limits::LIST.message()));
                }
                Term::Many { items: vec![value.into(); count], columns: None }
            } else if cursor.eat("..") {
                Term::Range(value, cursor.integer()?)
            } else {
                Term::Item(value.into())
            });
        }
        let is_array = cursor.take(identifier).is_some() && cursor.rest.starts_with('[');
        let is_call = cursor.rest.starts_with('(');
        *cursor = start;
        if !is_array {
            return if is_call { self.expression(cursor) } else { self.leaf(cursor) }.map(Term::Item);
        }
        let slice = self.names.slice(&self.model.declarations, cursor)?;
        let var = |cell: usize| {
            let undefined = || {
                start
                    .position()
                    .fault(format_args!("the cell {} has no domain", slice.declaration.cell_name(cell)))
            };
            slice.declaration.cells[cell].map(Expr::Var).ok_or_else(undefined)
        };
        match (&slice.free[..], slice.cells().next()) {
            ([], Some(cell)) => var(cell).map(Term::Item),
            (free, _) => Ok(Term::Many {
                items: slice.cells().map(var).collect::<Parsed<_>>()?,
                columns: (free.len() == 2).then(|| free[1]),
            }),
        }
    }

    pub fn expression(self, cursor: &mut Cursor) -> Parsed<Expr> {
        operators::expression(cursor, &|cursor| self.leaf(cursor), 0)
    }

    /// A parameter, a symbol, or one variable.
    fn leaf(self, cursor: &mut Cursor) -> Parsed<Expr> {
        let start = *cursor;
        if cursor.eat("%") {
            let number =
                cursor.try_integer()?.filter(|number| (0..limits::LIST.most as i64).contains(number));
            return number
                .map(|number| VarId((FIRST_PARAMETER + number as usize) as u32).into())
                .ok_or_else(|| start.expected("a numbered parameter"));
        }
        if !self.names.symbols.is_empty()
            && let Some(word) = cursor.take(symbol).filter(|&word| !self.names.declared.contains_key(word))
            && let Some(&value) = self.names.symbols.get(word)
        {
            return Ok(value.into());
        }
        *cursor = start;
        let slice = self.names.slice(&self.model.declarations, cursor)?;
        let var = slice
            .cells()
            .next()
            .filter(|_| slice.cells().len() == 1)
            .and_then(|cell| slice.declaration.cells[cell]);
        var.map(Expr::Var).ok_or_else(|| start.expected("one variable with a domain"))
    }

    pub fn conditions(self, mut cursor: Cursor) -> Parsed<Vec<Condition>> {
        let mut conditions = Vec::new();
        while cursor.has_more() {
            cursor.expect("(")?;
            let start = *cursor.skip_blanks();
            let word = cursor.take(identifier).unwrap_or_default();
            let set = |cursor: &mut Cursor| cursor.expect(",").and_then(|()| set(cursor.skip_blanks()));
            conditions.push(match (operators::relation(word), word) {
                (Some(relation), _) => Condition::Compare(
                    relation,
                    cursor.expect(",").and_then(|()| self.expression(&mut cursor))?,
                ),
                (None, "in") => Condition::In(set(&mut cursor)?),
                (None, "notin") => Condition::NotIn(set(&mut cursor)?),
                _ => return Err(start.expected("lt, le, ge, gt, eq, ne, in or notin")),
            });
            cursor.expect(")")?;
        }
        Ok(conditions)
    }
}

/// A range, or integers between braces.
pub(super) fn set(cursor: &mut Cursor) -> Parsed<Domain> {
    if cursor.eat("{") {
        cursor.commas("}", Cursor::integer).map(Domain::from_values)
    } else {
        cursor.range().map(|range| Domain::from_ranges([range]))
    }
}

impl Term {
    fn len(&self) -> usize {
        match self {
            Term::Many { items, .. } => items.len(),
            Term::Tuple(terms) => terms.iter().map(Term::len).sum(),
            _ => 1,
        }
    }
}
