//! Terms and the bindings of their variables.
//!
//! Equal written terms share one handle. Paths of bindings are never compressed, since any binding
//! on one may be deleted. Terms can grow deep and share parts, so no walk recurses or repeats.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::derivation::StepId;

/// A logical variable, an integer or a compound term. It means something only to the store that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(u32);

impl Term {
    const NODE: u32 = 1 << 31;

    /// The variable's number, if this is one, bound or not.
    #[inline]
    pub(super) fn variable(self) -> Option<usize> {
        (self.0 < Self::NODE).then_some(self.0 as usize)
    }

    pub(super) fn of_variable(variable: usize) -> Self {
        Self(variable as u32)
    }
}

/// The number of a name with an arity.
pub(super) type Functor = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Integer(i64),
    Compound(Functor, Box<[Term]>),
}

/// The functors, and the terms that are not variables.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    functors: Vec<(String, usize)>,
    functor_numbers: FxHashMap<(String, usize), Functor>,
    /// Each node, and whether it is written without variables.
    nodes: Vec<(Node, bool)>,
    handles: FxHashMap<Node, Term>,
}

impl Table {
    pub fn functor(&mut self, name: &str, arity: usize) -> Functor {
        *self.functor_numbers.entry((name.to_owned(), arity)).or_insert_with_key(|key| {
            self.functors.push(key.clone());
            self.functors.len() - 1
        })
    }

    pub fn name(&self, functor: Functor) -> &str {
        &self.functors[functor].0
    }

    pub fn intern(&mut self, node: Node) -> Term {
        if let Some(&term) = self.handles.get(&node) {
            return term;
        }
        assert!(self.nodes.len() < Term::NODE as usize, "too many terms");
        let is_closed = match &node {
            Node::Integer(_) => true,
            Node::Compound(_, args) => args.iter().all(|&arg| self.is_closed(arg)),
        };
        let term = Term(Term::NODE + self.nodes.len() as u32);
        self.nodes.push((node.clone(), is_closed));
        self.handles.insert(node, term);
        term
    }

    /// What a term is, unless it is a variable.
    #[inline]
    pub fn node(&self, term: Term) -> Option<&Node> {
        term.0.checked_sub(Term::NODE).map(|index| &self.nodes[index as usize].0)
    }

    /// Whether a term is written without variables.
    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        term.0.checked_sub(Term::NODE).is_some_and(|index| self.nodes[index as usize].1)
    }
}

#[derive(Debug, Default)]
pub(super) struct Terms {
    pub table: Table,
    /// What each variable is bound to: itself if it is free.
    values: Vec<Term>,
    /// The step that bound each bound variable.
    binders: Vec<StepId>,
    /// Comparisons made so far.
    work: Cell<u64>,
}

impl Terms {
    pub fn new(table: Table) -> Self {
        Self { table, ..Self::default() }
    }

    #[inline]
    pub fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn variable(&mut self) -> Term {
        assert!(self.values.len() < Term::NODE as usize, "too many variables");
        let variable = Term::of_variable(self.values.len());
        self.values.push(variable);
        self.binders.push(0);
        variable
    }

    pub fn variable_count(&self) -> usize {
        self.values.len()
    }

    pub fn bind(&mut self, variable: usize, value: Term, binder: StepId) {
        self.values[variable] = value;
        self.binders[variable] = binder;
    }

    /// Frees a variable and returns what it was bound to.
    pub fn unbind(&mut self, variable: usize) -> Term {
        std::mem::replace(&mut self.values[variable], Term::of_variable(variable))
    }

    /// The free variable or the node at the end of a term's bindings, whose steps go to `causes`.
    #[inline]
    pub fn resolve(&self, mut term: Term, causes: &mut impl Causes) -> Term {
        // The handle of a node lies beyond every variable.
        while let Some(&value) = self.values.get(term.0 as usize).filter(|&&value| value != term) {
            causes.note(|| self.binders[term.0 as usize]);
            self.charge(1);
            term = value;
        }
        term
    }

    /// Resolves two terms. If their paths meet, the bindings after that point are not causes.
    #[inline]
    pub fn resolve_pair(&self, left: Term, right: Term, causes: &mut impl Causes) -> (Term, Term) {
        let start = causes.count();
        let left = self.resolve(left, causes);
        let middle = causes.count();
        let right = self.resolve(right, causes);
        if left == right {
            causes.drop_common_tail(start, middle);
        }
        (left, right)
    }

    /// Whether the bindings make two terms the same.
    #[inline]
    pub fn identical(&self, left: Term, right: Term, causes: &mut impl Causes) -> bool {
        let (left, right) = self.resolve_pair(left, right, causes);
        left == right || (left.0 & right.0 >= Term::NODE && self.identical_nodes(left, right, causes))
    }

    /// Whether the bindings make two different nodes the same.
    #[inline(never)]
    fn identical_nodes(&self, left: Term, right: Term, causes: &mut impl Causes) -> bool {
        if self.table.is_closed(left) && self.table.is_closed(right) {
            return false;
        }
        let (mut waiting, mut seen) = (Vec::new(), FxHashSet::default());
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            let (left, right) = self.resolve_pair(left, right, causes);
            if left != right {
                let Some(pairs) = self.argument_pairs(left, right) else { return false };
                if seen.insert((left, right)) {
                    waiting.extend(pairs);
                }
            }
            next = waiting.pop();
        }
        true
    }

    /// The arguments of two compound terms side by side, last first, if their functors are the same.
    pub fn argument_pairs(&self, left: Term, right: Term) -> Option<impl Iterator<Item = (Term, Term)>> {
        match (self.table.node(left)?, self.table.node(right)?) {
            (Node::Compound(f, lefts), Node::Compound(g, rights)) if f == g => {
                self.charge(4 * lefts.len());
                Some(lefts.iter().copied().zip(rights.iter().copied()).rev())
            }
            _ => None,
        }
    }

    /// Visits the variables written in a term, bound or not, in an order that depends on the term alone.
    #[inline]
    pub fn written_variables(&self, term: Term, mut visit: impl FnMut(usize)) {
        match term.variable() {
            Some(variable) => visit(variable),
            None if self.table.is_closed(term) => {}
            None => self.variables(term, |term| term).into_iter().for_each(visit),
        }
    }

    /// The free variables of a term under the bindings, whose steps go to `causes`.
    pub fn free_variables(&self, term: Term, causes: &mut impl Causes) -> Vec<usize> {
        self.variables(term, |term| self.resolve(term, causes))
    }

    fn variables(&self, term: Term, mut resolve: impl FnMut(Term) -> Term) -> Vec<usize> {
        let (mut found, mut waiting, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(term) = waiting.pop().map(&mut resolve) {
            self.charge(4);
            if !self.table.is_closed(term) && seen.insert(term) {
                match self.table.node(term) {
                    Some(Node::Compound(_, args)) => waiting.extend(args),
                    _ => found.extend(term.variable()),
                }
            }
        }
        found
    }
}

/// Collects the steps that a test relied on. Most tests fail, so they run with `()`, which collects
/// nothing; one that succeeds is run again with a vector.
pub(super) trait Causes {
    fn note(&mut self, _step: impl FnOnce() -> StepId) {}

    fn count(&self) -> usize {
        0
    }

    /// Drops the tail that the notes `start..middle` and `middle..` have in common from both.
    fn drop_common_tail(&mut self, _start: usize, _middle: usize) {}
}

impl Causes for () {}

impl Causes for Vec<StepId> {
    fn note(&mut self, step: impl FnOnce() -> StepId) {
        self.push(step());
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn drop_common_tail(&mut self, start: usize, middle: usize) {
        let pairs = self[start..middle].iter().rev().zip(self[middle..].iter().rev());
        let common = pairs.take_while(|(left, right)| left == right).count();
        if common > 0 {
            self.truncate(self.len() - common);
            self.drain(middle - common..middle);
        }
    }
}
