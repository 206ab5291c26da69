//! The element of a constraint, parsed once however many times it is applied to arguments.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::terms::{Scope, Term, parameter_number};
use crate::format::error::{Fault, Parsed, Position};
use crate::format::xml::Element;
use crate::format::{limits, operators};
use crate::model::{Automaton, Condition, Domain, Expr, Table};

/// An element with what has been made of its text.
pub(super) struct Node<'a> {
    pub element: &'a Element,
    pub children: Vec<Node<'a>>,
    terms: OnceCell<Vec<Term>>,
    conditions: OnceCell<Vec<Condition>>,
    pub table: OnceCell<Arc<Table>>,
    pub automaton: OnceCell<Arc<Automaton>>,
    shared: OnceCell<Arc<[Expr]>>,
}

impl<'a> Node<'a> {
    pub fn new(element: &'a Element) -> Self {
        let (terms, conditions, table, automaton, shared) = Default::default();
        Self {
            element,
            children: element.children.iter().map(Node::new).collect(),
            terms,
            conditions,
            table,
            automaton,
            shared,
        }
    }

    pub fn name(&self) -> &str {
        &self.element.name
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name() == name)
    }

    pub fn get(&self, name: &'static str) -> Option<&Self> {
        self.all(name).next()
    }

    /// A child that must be there. A lone `<list>` or `<function>` may have lost its tags.
    pub fn need(&self, name: &'static str) -> Parsed<&Self> {
        let is_bare = matches!(name, "list" | "function") && self.children.is_empty();
        self.get(name)
            .or(is_bare.then_some(self))
            .ok_or_else(|| self.element.fault(format_args!("lacks <{name}>")))
    }

    /// One more than the highest parameter number anywhere in it.
    pub fn parameter_count(&self) -> usize {
        let texts = [&*self.element.text]
            .into_iter()
            .chain(super::logic::REIFIERS.iter().filter_map(|name| self.element.attribute(name)));
        let digits = texts
            .flat_map(|text| text.split('%').skip(1))
            .filter_map(|rest| rest.split(|letter: char| !letter.is_ascii_digit()).next());
        let own =
            digits.filter_map(|digits| digits.parse::<usize>().ok()).map(|number| number.saturating_add(1));
        own.chain(self.children.iter().map(Node::parameter_count)).max().unwrap_or(0)
    }
}

pub(super) fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Parsed<T>) -> Parsed<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

/// What all constraints of a document share.
#[derive(Default)]
pub(super) struct Pool {
    lists: RefCell<FxHashSet<Arc<[Expr]>>>,
    items: Cell<usize>,
}

/// One use of a template. Outside a group or a slide there are no arguments.
pub(super) struct Application<'a> {
    pub scope: Scope<'a>,
    pub pool: &'a Pool,
    pub arguments: &'a [Expr],
    /// Where `%...` starts among them.
    pub rest: usize,
    pub at: Position,
}

impl Application<'_> {
    pub fn fault(&self, node: &Node, cause: impl std::fmt::Display) -> Fault {
        let at = if self.arguments.is_empty() { node.element.at } else { self.at };
        at.fault(format_args!("<{}> {cause}", node.name()))
    }

    pub fn bind(&self, expr: &Expr) -> Parsed<Expr> {
        operators::substitute(expr, &|leaf| match leaf.as_var().and_then(parameter_number) {
            None => Ok(leaf.clone()),
            Some(number) => self
                .arguments
                .get(number)
                .cloned()
                .ok_or_else(|| self.at.fault(format_args!("there is no argument for %{number}"))),
        })
    }

    fn terms<'n>(&self, node: &'n Node) -> Parsed<&'n Vec<Term>> {
        once(&node.terms, || self.scope.terms(node.element.cursor()))
    }

    fn expand(&self, node: &Node, terms: &[Term]) -> Parsed<Vec<Expr>> {
        let mut list = Vec::with_capacity(terms.len());
        for term in terms {
            match term {
                Term::Item(item) => list.push(self.bind(item)?),
                Term::Many { items, .. } => list.extend_from_slice(items),
                Term::Rest if self.arguments.is_empty() => {
                    return Err(self.fault(node, "has %... but no arguments"));
                }
                Term::Rest => list.extend_from_slice(self.arguments.get(self.rest..).unwrap_or_default()),
                &Term::Range(low, high) => {
                    limits::LIST.check((high - low).max(0) as usize, self.at)?;
                    list.extend((low..=high).map(Expr::Const));
                }
                Term::Tuple(_) => return Err(self.fault(node, "has a tuple where a list is expected")),
            }
            limits::LIST.check(list.len(), self.at)?;
        }
        self.pool.items.set(self.pool.items.get() + list.len());
        limits::ITEMS.check(self.pool.items.get(), self.at).and(Ok(list))
    }

    pub fn list(&self, node: &Node) -> Parsed<Vec<Expr>> {
        self.expand(node, self.terms(node)?)
    }

    /// A list that must have `length` items.
    pub fn list_of(&self, node: &Node, length: usize) -> Parsed<Vec<Expr>> {
        self.list(node).and_then(|list| self.sized(node, list, length))
    }

    pub fn sized<T>(&self, node: &Node, items: Vec<T>, length: usize) -> Parsed<Vec<T>> {
        if items.len() == length {
            Ok(items)
        } else {
            Err(self.fault(node, format_args!("has {} items where {length} are needed", items.len())))
        }
    }

    pub fn item(&self, node: &Node) -> Parsed<Expr> {
        Ok(self.list_of(node, 1)?.remove(0))
    }

    pub fn constants(&self, node: &Node, list: Vec<Expr>) -> Parsed<Vec<i64>> {
        list.iter()
            .map(Expr::as_const)
            .collect::<Option<_>>()
            .ok_or_else(|| self.fault(node, "takes only integers"))
    }

    /// The integers of an optional child.
    pub fn integers(&self, node: Option<&Node>) -> Parsed<Vec<i64>> {
        node.map_or(Ok(Vec::new()), |node| self.constants(node, self.list(node)?))
    }

    /// The items that `make` gives, stored once for all constraints that have the same.
    pub fn shared(&self, node: &Node, make: impl FnOnce() -> Parsed<Vec<Expr>>) -> Parsed<Arc<[Expr]>> {
        if let Some(known) = node.shared.get() {
            return Ok(known.clone());
        }
        let (list, mut lists) = (make()?, self.pool.lists.borrow_mut());
        let shared = lists.get(&list[..]).cloned().unwrap_or_else(|| list.into());
        lists.insert(shared.clone());
        Ok(if node.element.text.contains('%') { shared } else { node.shared.get_or_init(|| shared).clone() })
    }

    /// The width of a matrix.
    pub fn columns(&self, node: &Node) -> Parsed<usize> {
        match &self.terms(node)?[..] {
            [Term::Many { columns: Some(columns @ 1..), .. }] => Ok(*columns),
            [Term::Tuple(first), ..] => Ok(self.expand(node, first)?.len()),
            _ => Err(self.fault(node, "needs rows in parentheses, or a slice with two free dimensions")),
        }
    }

    /// Rows of one length.
    pub fn matrix(&self, node: &Node) -> Parsed<Vec<Vec<Expr>>> {
        let columns = self.columns(node)?;
        let row = |term: &Term| match term {
            Term::Tuple(row) if columns > 0 => self.sized(node, self.expand(node, row)?, columns),
            _ => Err(self.fault(node, "needs each row in parentheses, and none empty")),
        };
        match &self.terms(node)?[..] {
            [Term::Many { .. }] => Ok(self.list(node)?.chunks(columns).map(<[_]>::to_vec).collect()),
            rows => rows.iter().map(row).collect(),
        }
    }

    pub fn is_matrix(&self, node: &Node) -> Parsed<bool> {
        Ok(matches!(self.terms(node)?.first(), Some(Term::Tuple(_))))
    }

    /// Integers, variables and intervals, as the conditions of being equal to or within them.
    pub fn amounts(&self, node: &Node) -> Parsed<Vec<Condition>> {
        let mut amounts = Vec::new();
        for term in self.terms(node)? {
            match term {
                &Term::Range(low, high) => amounts.push(Condition::In(Domain::range(low, high))),
                _ => amounts.extend(
                    self.expand(node, std::slice::from_ref(term))?.into_iter().map(Condition::equals),
                ),
            }
        }
        Ok(amounts)
    }

    pub fn conditions(&self, node: &Node) -> Parsed<Vec<Condition>> {
        let bind = |condition: &Condition| match condition {
            Condition::Compare(relation, operand) => Ok(Condition::Compare(*relation, self.bind(operand)?)),
            set => Ok(set.clone()),
        };
        once(&node.conditions, || self.scope.conditions(node.element.cursor()))?.iter().map(bind).collect()
    }

    pub fn condition(&self, node: &Node) -> Parsed<Condition> {
        Ok(self.sized(node, self.conditions(node)?, 1)?.remove(0))
    }

    /// The whole text as one expression, in which blanks may stand anywhere.
    pub fn expression(&self, node: &Node) -> Parsed<Expr> {
        let parse = || {
            let mut cursor = node.element.cursor();
            let expr = self.scope.expression(&mut cursor)?;
            cursor.expect_end().and(Ok(vec![Term::Item(expr)]))
        };
        Ok(self.expand(node, once(&node.terms, parse)?)?.remove(0))
    }

    /// All values that the items can take, which must be variables or integers.
    pub fn alphabet(&self, node: &Node, list: &[Expr]) -> Parsed<Domain> {
        let mut ranges = Vec::new();
        for item in list {
            match item {
                Expr::Var(var) => ranges.extend(self.scope.model.domain(*var).ranges()),
                Expr::Const(value) => ranges.push((*value, *value)),
                Expr::Apply(..) => return Err(self.fault(node, "takes no expressions in this form")),
            }
        }
        let alphabet = Domain::from_ranges(ranges);
        limits::LIST.check(alphabet.size() as usize, self.at).and(Ok(alphabet))
    }
}
