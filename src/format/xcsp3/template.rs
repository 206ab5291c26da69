//! The element of a constraint, parsed once however many times it is applied to arguments.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::hybrid::Hybrid;
use super::terms::{Scope, Term, parameter_number};
use crate::format::error::{Fault, Parsed, Position};
use crate::format::limits::{self, Budget};
use crate::format::operators::size;
use crate::format::xml::Element;
use crate::model::{Automaton, Condition, Domain, Expr, Table};

/// An element with what has been made of its text.
pub(super) struct Node<'a> {
    pub element: &'a Element,
    pub children: Vec<Node<'a>>,
    terms: OnceCell<Vec<Term>>,
    conditions: OnceCell<Vec<Condition>>,
    pub table: OnceCell<Arc<Table>>,
    pub values: OnceCell<Domain>,
    pub hybrid: OnceCell<Hybrid>,
    /// With the values over which its labels were expanded, if any were.
    pub automaton: OnceCell<(Arc<Automaton>, Option<Domain>)>,
    shared: OnceCell<Arc<[Expr]>>,
}

impl<'a> Node<'a> {
    fn childless(element: &'a Element) -> Self {
        let (terms, conditions, table, values, hybrid, automaton, shared) = Default::default();
        Self { element, children: Vec::new(), terms, conditions, table, values, hybrid, automaton, shared }
    }

    pub fn new(element: &'a Element) -> Self {
        let mut node = Self::childless(element);
        node.children.reserve_exact(element.children.len());
        for child in &element.children {
            node.children.push(Self::new(child));
        }
        node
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
        let texts = [self.element.text()]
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

/// The lists of `element` constraints, each stored once.
pub(super) type Pool = RefCell<FxHashSet<Arc<[Expr]>>>;

/// One use of a template. Outside a group or a slide there are no arguments.
pub(super) struct Application<'a> {
    pub scope: Scope<'a>,
    pub pool: &'a Pool,
    pub budget: &'a Budget,
    pub arguments: &'a [Expr],
    /// Those that `%...` stands for, in a group.
    pub rest: Option<&'a [Expr]>,
    pub at: Position,
}

impl Application<'_> {
    pub fn fault(&self, node: &Node, cause: impl std::fmt::Display) -> Fault {
        let at = if self.arguments.is_empty() { node.element.at } else { self.at };
        at.fault(format_args!("<{}> {cause}", node.name()))
    }

    pub fn spend(&self, items: usize) -> Parsed<()> {
        self.budget.spend(items, self.at)
    }

    /// `expr` with the arguments in place of the parameters.
    pub fn bind(&self, expr: &Expr) -> Parsed<Expr> {
        let argument = |number: usize| {
            self.arguments
                .get(number)
                .ok_or_else(|| self.at.fault(format_args!("there is no argument for %{number}")))
        };
        self.budget.substitute(expr, self.at, &|var| parameter_number(var).map(argument).transpose())
    }

    fn terms<'n>(&self, node: &'n Node) -> Parsed<&'n Vec<Term>> {
        once(&node.terms, || self.scope.terms(node.element.cursor()))
    }

    fn expand(&self, node: &Node, terms: &[Term]) -> Parsed<Vec<Expr>> {
        let mut list = Vec::with_capacity(terms.len());
        let reserve = |list: &mut Vec<Expr>, count: usize, size: usize| {
            limits::LIST
                .check(list.len().saturating_add(count), self.at)
                .and_then(|()| self.spend(size))
                .map(|()| list.reserve(count))
        };
        for term in terms {
            match term {
                Term::Item(item) => list.push(self.bind(item)?),
                Term::Many { items, .. } => {
                    reserve(&mut list, items.len(), items.len())?;
                    list.extend_from_slice(items);
                }
                Term::Rest => {
                    let rest = self.rest.ok_or_else(|| self.fault(node, "has %... outside a group"))?;
                    reserve(&mut list, rest.len(), rest.iter().map(size).sum())?;
                    list.extend_from_slice(rest);
                }
                &Term::Range(low, high) => {
                    let count = usize::try_from(high - low + 1).unwrap_or(usize::MAX);
                    reserve(&mut list, count, count)?;
                    if high == Domain::INFINITY {
                        return Err(self.fault(node, "has an endless range where a list is expected"));
                    }
                    list.extend((low..=high).map(Expr::Const));
                }
                Term::Tuple(_) => return Err(self.fault(node, "has a tuple where a list is expected")),
            }
        }
        limits::LIST.check(list.len(), self.at).and(Ok(list))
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
        let (list, mut lists) = (make()?, self.pool.borrow_mut());
        let shared = lists.get(&list[..]).cloned().unwrap_or_else(|| list.into());
        lists.insert(shared.clone());
        Ok(if node.element.text().contains('%') {
            shared
        } else {
            node.shared.get_or_init(|| shared).clone()
        })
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
        self.amounts_of(node, self.terms(node)?)
    }

    /// Amounts as a matrix.
    pub fn amount_rows(&self, node: &Node) -> Parsed<Vec<Vec<Condition>>> {
        let row = |term: &Term| match term {
            Term::Tuple(row) => self.amounts_of(node, row),
            _ => Err(self.fault(node, "needs each row in parentheses")),
        };
        if self.is_matrix(node)? {
            return self.terms(node)?.iter().map(row).collect();
        }
        Ok(self
            .matrix(node)?
            .into_iter()
            .map(|row| row.into_iter().map(Condition::equals).collect())
            .collect())
    }

    fn amounts_of(&self, node: &Node, terms: &[Term]) -> Parsed<Vec<Condition>> {
        let mut amounts = Vec::new();
        for term in terms {
            match term {
                &Term::Range(low, high) => amounts.push(Condition::In(Domain::range(low, high))),
                _ => amounts.extend(
                    self.expand(node, std::slice::from_ref(term))?.into_iter().map(Condition::equals),
                ),
            }
        }
        self.spend(amounts.len()).and(Ok(amounts))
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
        let domains = list.iter().map(|item| self.scope.domain(item)).collect::<Option<FxHashSet<_>>>();
        let domains = domains.ok_or_else(|| self.fault(node, "takes no expressions in this form"))?;
        Ok(Domain::from_ranges(domains.iter().flat_map(Domain::ranges).copied()))
    }

    /// The values of `domain` one by one.
    pub fn listed(&self, domain: Domain) -> Parsed<Vec<i64>> {
        let count = usize::try_from(domain.size()).unwrap_or(usize::MAX);
        limits::LIST
            .check(count, self.at)
            .and_then(|()| self.spend(count))
            .map(|()| domain.values().collect())
    }
}
