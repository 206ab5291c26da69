//! The lists, matrices and conditions in the text of an element, with a template's parameters open.

use std::cell::OnceCell;
use std::ops::Range;

use crate::format::cursor::{Cursor, identifier};
use crate::format::error::Parsed;
use crate::format::{limits, operators};
use crate::model::{Condition, Domain, Expr, Model, Relation, VarId};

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
        /// Whether it is a slice with one free dimension.
        is_line: bool,
    },
    /// `%...`
    Rest,
    Range(i64, i64),
    Tuple(Vec<Term>),
    /// Values between braces, as an argument.
    Set(Domain),
    /// Tuples in a row, as one argument. Only the template tells what they hold, so they stay
    /// a span of the text of `<args>` until then.
    Rows {
        span: Range<usize>,
        terms: OnceCell<Vec<Term>>,
    },
}

impl Term {
    /// The values of an interval or a set.
    pub fn values(&self) -> Option<Domain> {
        match self {
            &Term::Range(low, high) => Some(Domain::range(low, high)),
            Term::Set(values) => Some(values.clone()),
            _ => None,
        }
    }
}

/// What names mean.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub model: &'a Model,
    pub names: &'a Names,
}

impl Scope<'_> {
    /// The values of a variable or an integer.
    pub fn domain(self, item: &Expr) -> Option<Domain> {
        item.as_var()
            .map(|var| self.model.domain(var).clone())
            .or_else(|| Some(Domain::from_values([item.as_const()?])))
    }

    pub fn terms(self, cursor: Cursor) -> Parsed<Vec<Term>> {
        self.sequence(cursor, |cursor, items| {
            cursor.expect("(")?;
            cursor.commas(")", |cursor| self.term(cursor, items)).map(Term::Tuple)
        })
    }

    /// The terms of `<args>`.
    pub fn arguments(self, cursor: Cursor) -> Parsed<Vec<Term>> {
        self.sequence(cursor, |cursor, _| {
            let start = cursor.offset();
            while cursor.skip_blanks().rest.starts_with('(') {
                cursor.skip_parentheses()?;
            }
            Ok(Term::Rows { span: start..cursor.offset(), terms: OnceCell::new() })
        })
    }

    /// `tuple` reads what starts with a parenthesis.
    fn sequence(
        self,
        mut cursor: Cursor,
        tuple: impl Fn(&mut Cursor, &mut usize) -> Parsed<Term>,
    ) -> Parsed<Vec<Term>> {
        let (mut terms, mut items) = (Vec::new(), 0);
        while cursor.has_more() {
            if cursor.rest.starts_with('(') {
                terms.push(tuple(&mut cursor, &mut items)?);
                continue;
            }
            terms.push(if cursor.rest.starts_with('{') {
                Term::Set(set(&mut cursor, self.names)?)
            } else {
                self.term(&mut cursor, &mut items)?
            });
            cursor.expect_gap()?;
        }
        Ok(terms)
    }

    /// `items` counts those of the whole list.
    fn term(self, cursor: &mut Cursor, items: &mut usize) -> Parsed<Term> {
        let start = *cursor;
        let mut reserve = |count: usize| {
            *items = items.saturating_add(count);
            if *items > limits::LIST.max {
                Err(start.position().fault(limits::LIST.message()))
            } else {
                Ok(count)
            }
        };
        if cursor.eat("%...") {
            return Ok(Term::Rest);
        }
        // PyCSP3 prints some of Python's ranges as they are.
        if cursor.eat("range(") {
            let (first, end) = (cursor.integer()?, cursor.expect(",").and_then(|()| cursor.integer())?);
            cursor.expect(")").and_then(|()| reserve(usize::try_from(end - first).unwrap_or(0)))?;
            return Ok(Term::Many {
                items: (first..end).map(Expr::Const).collect(),
                columns: None,
                is_line: false,
            });
        }
        if let Some(value) = cursor.try_integer()? {
            return Ok(if cursor.eat("x") {
                let count = cursor.natural().ok_or_else(|| start.expected("a value, `x` and a count"))?;
                Term::Many { items: vec![value.into(); reserve(count)?], columns: None, is_line: false }
            } else if cursor.rest.starts_with("..") {
                *cursor = start;
                cursor.range().map(|(low, high)| Term::Range(low, high))?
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
        if slice.free.is_empty() {
            return var(slice.first).map(Term::Item);
        }
        let mut items = Vec::with_capacity(reserve(slice.cells().len())?);
        for cell in slice.cells() {
            items.push(var(cell)?);
        }
        Ok(Term::Many { items, columns: slice.columns(), is_line: slice.free.len() == 1 })
    }

    pub fn expression(self, cursor: &mut Cursor) -> Parsed<Expr> {
        operators::expression(cursor, &|cursor| self.leaf(cursor))
    }

    /// A parameter, a symbol, or one variable.
    fn leaf(self, cursor: &mut Cursor) -> Parsed<Expr> {
        let start = *cursor;
        if cursor.eat("%") {
            let number = cursor.natural().filter(|&number| number < limits::LIST.max);
            return number
                .map(|number| VarId((FIRST_PARAMETER + number) as u32).into())
                .ok_or_else(|| start.expected("a numbered parameter"));
        }
        if let Some(value) = self.names.symbol(cursor)
            && !self.names.declared.contains_key(&self.model.symbols[value as usize])
        {
            return Ok(value.into());
        }
        *cursor = start;
        let slice = self.names.slice(&self.model.declarations, cursor)?;
        let var = slice.declaration.cells[slice.first].filter(|_| slice.free.is_empty());
        var.map(Expr::Var).ok_or_else(|| start.expected("one variable with a domain"))
    }

    /// `(in,%0)` is kept as `(eq,%0)`, and becomes a membership when its argument is a set.
    pub fn conditions(self, mut cursor: Cursor) -> Parsed<Vec<Condition>> {
        let mut conditions = Vec::new();
        while cursor.has_more() {
            cursor.expect("(")?;
            let start = *cursor.skip_blanks();
            let word = cursor.take(identifier).unwrap_or_default();
            let relation = match word {
                "in" => Some(Relation::Eq),
                "notin" => Some(Relation::Ne),
                _ => operators::relation(word),
            };
            let relation = relation.ok_or_else(|| start.expected("lt, le, ge, gt, eq, ne, in or notin"))?;
            cursor.expect(",")?;
            let is_open = cursor.skip_blanks().rest.starts_with('%');
            conditions.push(match word {
                "in" if !is_open => Condition::In(set(&mut cursor, self.names)?),
                "notin" if !is_open => Condition::NotIn(set(&mut cursor, self.names)?),
                _ => Condition::Compare(relation, self.expression(&mut cursor)?),
            });
            cursor.expect(")")?;
        }
        Ok(conditions)
    }
}

/// A range, or values and ranges between braces.
pub(super) fn set(cursor: &mut Cursor, names: &Names) -> Parsed<Domain> {
    let range = |cursor: &mut Cursor| names.range(cursor);
    if cursor.eat("{") { cursor.commas("}", range) } else { range(cursor).map(|range| vec![range]) }
        .map(Domain::from_ranges)
}
