//! The element of a constraint, parsed once however many times it is applied to arguments.

use std::cell::OnceCell;
use std::sync::Arc;

use super::hybrid::Hybrid;
use super::terms::Term;
use crate::format::error::Parsed;
use crate::format::xml::Element;
use crate::model::{Automaton, Condition, Domain, Expr, Table};

/// An element with what has been made of its text.
pub(super) struct Node<'a> {
    pub element: &'a Element,
    pub children: Vec<Node<'a>>,
    pub terms: OnceCell<Vec<Term>>,
    pub conditions: OnceCell<Vec<Condition>>,
    pub table: OnceCell<Arc<Table>>,
    pub values: OnceCell<Domain>,
    pub hybrid: OnceCell<Hybrid>,
    /// With the values over which its labels were expanded, if any were.
    pub automaton: OnceCell<(Arc<Automaton>, Option<Domain>)>,
    pub shared: OnceCell<Arc<[Expr]>>,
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
