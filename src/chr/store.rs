//! The constraint store as applications see it.

use super::builtin::EQUAL;
use super::machine::Machine;
use super::terms::{Functor, Node, Term};
use super::{Error, Handler, Label};

/// Constraints and equations under a handler's rules, each justified by labels.
///
/// Every change runs the rules until none applies or the store is inconsistent. A change that fails
/// with [`Error::StepLimit`] has been made, but not all its consequences drawn; the next change goes on
/// with them, unless it deletes their cause. Terms must be this store's own, or a method may panic.
#[derive(Debug)]
pub struct Store {
    handler: Handler,
    pub(super) machine: Machine,
    step_limit: u64,
}

impl Store {
    /// The step limit of a new store.
    pub const DEFAULT_STEP_LIMIT: u64 = 1_000_000;

    /// An empty store.
    pub fn new(handler: &Handler) -> Self {
        Self {
            handler: handler.clone(),
            machine: Machine::new(&handler.0),
            step_limit: Self::DEFAULT_STEP_LIMIT,
        }
    }

    /// Sets how many steps one change may take. A step is a constraint, equation, variable or
    /// compound term that a rule makes, or a hundred comparisons in matching.
    pub fn set_step_limit(&mut self, steps: u64) {
        self.step_limit = steps;
    }

    /// A new logical variable.
    pub fn variable(&mut self) -> Term {
        self.machine.variable()
    }

    /// The term for an integer.
    pub fn integer(&mut self, value: i64) -> Term {
        self.machine.terms.table.intern(Node::Integer(value))
    }

    /// The term `name(args)`, which without arguments is an atom.
    pub fn compound(&mut self, name: &str, args: &[Term]) -> Term {
        let functor = self.machine.terms.table.functor(name, args.len());
        self.machine.terms.table.intern(Node::Compound(functor, args.into()))
    }

    /// Adds the constraint `name(args)`. It stays until any label of its justification is deleted.
    ///
    /// # Errors
    /// [`Error::UnknownConstraint`], with nothing added, or [`Error::StepLimit`].
    pub fn add(&mut self, name: &str, args: &[Term], justification: &[Label]) -> Result<(), Error> {
        let arity = args.len();
        let functor = self.constraint(name, arity);
        let functor = functor.ok_or_else(|| Error::UnknownConstraint { name: name.into(), arity })?;
        self.machine.post(functor, args, justification);
        self.run()
    }

    /// Adds the equation `left = right`. It stays until any label of its justification is deleted.
    ///
    /// # Errors
    /// [`Error::StepLimit`].
    pub fn equal(&mut self, left: Term, right: Term, justification: &[Label]) -> Result<(), Error> {
        self.machine.post(EQUAL, &[left, right], justification);
        self.run()
    }

    /// Deletes all that depends on any of the labels, and brings back what that had consumed.
    /// A label that justifies nothing is ignored.
    ///
    /// # Errors
    /// [`Error::StepLimit`].
    pub fn delete(&mut self, labels: &[Label]) -> Result<(), Error> {
        self.machine.delete(labels);
        self.run()
    }

    /// Whether no failure has been derived.
    pub fn is_consistent(&self) -> bool {
        self.machine.failure.is_none()
    }

    /// If the store is inconsistent, the labels from which that was derived, in increasing order.
    /// They need not be a minimal set.
    pub fn explanation(&self) -> Option<Vec<Label>> {
        self.machine.failure.map(|step| self.machine.derivation.justification(vec![step]))
    }

    /// The integer that a term is, or is bound to.
    pub fn value(&self, term: Term) -> Option<i64> {
        let terms = &self.machine.terms;
        match terms.table.node(terms.resolve(term, &mut ()))? {
            Node::Integer(value) => Some(*value),
            Node::Compound(..) => None,
        }
    }

    /// Whether the equations make two terms the same.
    pub fn are_equal(&self, left: Term, right: Term) -> bool {
        self.machine.terms.identical(left, right, &mut ())
    }

    /// The name and arguments of each stored constraint, in no particular order.
    pub fn constraints(&self) -> impl Iterator<Item = (&str, &[Term])> {
        let Machine { terms, goals, .. } = &self.machine;
        goals.all_stored().map(|goal| (terms.table.name(goal.functor), goal.args.as_slice()))
    }

    pub(super) fn constraint(&mut self, name: &str, arity: usize) -> Option<Functor> {
        Some(self.machine.terms.table.functor(name, arity)).filter(|&functor| self.handler.0.is_goal(functor))
    }

    pub(super) fn run(&mut self) -> Result<(), Error> {
        let is_done = self.machine.run(&self.handler.0, self.step_limit);
        if is_done { Ok(()) } else { Err(Error::StepLimit { steps: self.step_limit }) }
    }
}
