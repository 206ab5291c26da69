//! The arguments of one constraint, each read as the kind of value that its place calls for.

use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::Value;
use crate::format::error::{Fault, Parsed, Position};
use crate::format::limits::{self, Budget};
use crate::model::{Automaton, Domain, Expr, Table};

/// An array, and what has been made of it.
type Entry<T> = (Rc<[Value]>, Arc<T>);

/// What constraints on one named array share. An array is known by its address, which the entry keeps taken.
#[derive(Default)]
pub(super) struct Shared {
    lists: FxHashMap<*const Value, Entry<[Expr]>>,
    tables: FxHashMap<(*const Value, usize), Entry<Table>>,
    automata: FxHashSet<Arc<Automaton>>,
}

/// Places count from 0, and must be less than the number of `values`.
pub(super) struct Arguments<'a> {
    pub name: &'a str,
    pub values: &'a [Value],
    /// The variable that the constraint gives a value to.
    pub defined: Option<Expr>,
    pub at: Position,
    pub budget: &'a Budget,
    pub shared: &'a mut Shared,
}

impl<'a> Arguments<'a> {
    pub fn fault(&self, place: usize, cause: impl Display) -> Fault {
        self.at.fault(format_args!("argument {} of {}: {cause}", place + 1, self.name))
    }

    fn one<T>(&self, place: usize, wanted: &str, convert: fn(&Value) -> Option<T>) -> Parsed<T> {
        let value = &self.values[place];
        convert(value).ok_or_else(|| self.fault(place, value.mismatch(wanted)))
    }

    fn array(&self, place: usize) -> Parsed<&'a Rc<[Value]>> {
        match &self.values[place] {
            Value::Array(items) => Ok(items),
            other => Err(self.fault(place, other.mismatch("an array"))),
        }
    }

    fn many<T>(&self, place: usize, wanted: &str, convert: fn(&Value) -> Option<T>) -> Parsed<Vec<T>> {
        let items = self.array(place)?;
        self.budget.spend(items.len(), self.at)?;
        items
            .iter()
            .map(|item| convert(item).ok_or_else(|| self.fault(place, item.mismatch(wanted))))
            .collect()
    }

    pub fn int(&self, place: usize) -> Parsed<Expr> {
        self.one(place, "an integer", Value::as_int)
    }

    pub fn bool(&self, place: usize) -> Parsed<Expr> {
        self.one(place, "a Boolean", Value::as_bool)
    }

    pub fn constant(&self, place: usize) -> Parsed<i64> {
        self.one(place, "a fixed integer", Value::as_constant)
    }

    pub fn set(&self, place: usize) -> Parsed<Domain> {
        self.one(place, "a set", Value::as_set)
    }

    pub fn ints(&self, place: usize) -> Parsed<Vec<Expr>> {
        self.many(place, "integers", Value::as_int)
    }

    pub fn bools(&self, place: usize) -> Parsed<Vec<Expr>> {
        self.many(place, "Booleans", Value::as_bool)
    }

    pub fn constants(&self, place: usize) -> Parsed<Vec<i64>> {
        self.many(place, "fixed integers", Value::as_constant)
    }

    /// An integer counts as the set of it alone.
    pub fn sets(&self, place: usize) -> Parsed<Vec<Domain>> {
        self.many(place, "sets", |item| {
            item.as_set().or_else(|| Some(Domain::from_values([item.as_constant()?])))
        })
    }

    /// The values of a set, which must not be too many to list.
    pub fn members(&self, set: &Domain) -> Parsed<Vec<i64>> {
        let size = usize::try_from(set.size()).unwrap_or(usize::MAX);
        limits::LIST.check(size, self.at)?;
        self.budget.spend(size, self.at).map(|()| set.values().collect())
    }

    /// Requires the arrays at these places to have one length.
    pub fn same_length(&self, places: &[usize]) -> Parsed<()> {
        let expected = self.array(places[0])?.len();
        places.iter().try_for_each(|&place| match self.array(place)?.len() {
            found if found == expected => Ok(()),
            found => Err(self.fault(place, format_args!("expected {expected} items, found {found}"))),
        })
    }

    /// Like [`Self::ints`], but one list serves all constraints on a named array.
    pub fn shared_ints(&mut self, place: usize) -> Parsed<Arc<[Expr]>> {
        let array = self.array(place)?;
        if let Some((_, list)) = self.shared.lists.get(&array.as_ptr()) {
            return Ok(list.clone());
        }
        let list: Arc<[Expr]> = self.ints(place)?.into();
        if Rc::strong_count(array) > 1 {
            self.shared.lists.insert(array.as_ptr(), (array.clone(), list.clone()));
        }
        Ok(list)
    }

    /// Requires the array to consist of whole rows of `width` items.
    pub fn whole_rows(&self, place: usize, width: usize) -> Parsed<()> {
        match self.array(place)?.len() {
            length if width > 0 && length.is_multiple_of(width) => Ok(()),
            length => Err(self.fault(place, format_args!("{length} items do not make rows of {width}"))),
        }
    }

    /// The table whose tuples are laid end to end in an array.
    pub fn table(&mut self, place: usize, arity: usize) -> Parsed<Arc<Table>> {
        let array = self.array(place)?;
        if let Some((_, table)) = self.shared.tables.get(&(array.as_ptr(), arity)) {
            return Ok(table.clone());
        }
        self.whole_rows(place, arity)?;
        limits::TABLE.check(array.len(), self.at)?;
        let table = Arc::new(Table::new(arity, self.constants(place)?));
        if Rc::strong_count(array) > 1 {
            self.shared.tables.insert((array.as_ptr(), arity), (array.clone(), table.clone()));
        }
        Ok(table)
    }

    /// One copy serves all constraints with equal automata.
    pub fn share(&mut self, automaton: Automaton) -> Arc<Automaton> {
        let known = self.shared.automata.get(&automaton).cloned();
        let automaton = known.unwrap_or_else(|| Arc::new(automaton));
        self.shared.automata.insert(automaton.clone());
        automaton
    }
}
