//! The state of one encoding, and the literals of flat variables.

use rustc_hash::FxHashMap;

use super::constraint::Relations;
use super::formula::{Bit, Formula};
use super::integer::{Coding, Integer};
use super::plan::{Plan, Policy};
use super::sum::Forest;
use crate::flat::Flat;
use crate::flat::term::{Lit, Test, Var, View};
use crate::model::Domain;
use crate::params::sat::Encode;

/// Writes the clauses of a flat problem, one variable or primitive at a time.
pub struct Encoder<'a> {
    pub flat: &'a Flat,
    /// The variables of `flat` that are yet to be declared.
    undeclared: std::iter::Zip<std::vec::IntoIter<Domain>, std::vec::IntoIter<Coding>>,
    posted: usize,
    pub params: &'a Encode,
    pub policy: Policy,
    pub formula: Formula,
    /// The variables of `flat`, then the encoder's own.
    pub integers: Vec<Integer>,
    pub forest: Forest,
    pub relations: Relations,
    /// The variable that is a given function of another, by the image of each of its values.
    pub images: FxHashMap<(Var, Vec<i64>), Var>,
    /// The literal of `start + length <= time`.
    pub precedences: FxHashMap<[View; 3], Bit>,
}

impl<'a> Encoder<'a> {
    pub fn new(flat: &'a Flat, plan: Plan) -> Self {
        Self {
            flat,
            undeclared: plan.domains.into_iter().zip(plan.codings),
            posted: 0,
            params: &flat.params.encode,
            policy: plan.policy,
            formula: Formula::new(flat.params.encode),
            integers: Vec::new(),
            forest: Forest::default(),
            relations: Relations::default(),
            images: FxHashMap::default(),
            precedences: FxHashMap::default(),
        }
    }

    /// Encodes the next variable or primitive. False if none was left.
    pub fn step(&mut self) -> bool {
        if let Some((domain, coding)) = self.undeclared.next() {
            self.declare(domain, coding);
        } else if let Some(primitive) = self.flat.primitives.get(self.posted) {
            self.posted += 1;
            self.post(primitive);
        } else {
            return false;
        }
        true
    }

    pub fn declare(&mut self, domain: Domain, coding: Coding) -> Var {
        self.integers.push(Integer::new(&mut self.formula, domain, coding));
        Var(self.integers.len() as u32 - 1)
    }

    /// A new variable that stands in sums.
    pub fn declare_summand(&mut self, domain: Domain) -> Var {
        let coding = if domain.size() > self.policy.max_values { Coding::Log } else { Coding::Order };
        self.declare(domain, coding)
    }

    pub fn integer(&self, var: Var) -> &Integer {
        &self.integers[var.index()]
    }

    /// The order and direct literals of `var` so far, each with what it states.
    pub fn statements(&self, var: Var) -> impl Iterator<Item = (Bit, Lit)> {
        self.integer(var).statements().map(move |(bit, test, value)| (bit, Lit { var, test, value }))
    }

    pub fn is_log(&self, view: View) -> bool {
        self.integer(view.var).coding == Coding::Log
    }

    pub fn size(&self, view: View) -> u64 {
        self.integer(view.var).domain.size()
    }

    pub fn bounds(&self, view: View) -> (i64, i64) {
        bounds(&self.integer(view.var).domain, view)
    }

    pub fn contains(&self, view: View, value: i64) -> bool {
        let (min, max) = self.bounds(view);
        (min..=max).contains(&value) && self.integer(view.var).domain.contains(view.inner(value))
    }

    /// The values of a view that has few, in increasing order.
    pub fn values(&self, view: View) -> Vec<i64> {
        let mut values: Vec<_> =
            self.integer(view.var).domain.values().map(|value| view.outer(value)).collect();
        if view.negated {
            values.reverse();
        }
        values
    }

    /// The literal that is true exactly when `lit` holds.
    pub fn bit(&mut self, lit: Lit) -> Bit {
        let (integer, formula) = (&mut self.integers[lit.var.index()], &mut self.formula);
        match lit.test {
            Test::Ge => integer.at_least(formula, lit.value),
            Test::Le => !integer.at_least(formula, lit.value.saturating_add(1)),
            Test::Eq => integer.equals(formula, lit.value),
            Test::Ne => !integer.equals(formula, lit.value),
        }
    }

    pub fn bits(&mut self, lits: impl IntoIterator<Item = Lit>) -> Vec<Bit> {
        lits.into_iter().map(|lit| self.bit(lit)).collect()
    }

    /// One of `lits` holds, unless one of `unless` is true.
    pub fn require<const N: usize>(&mut self, unless: &[Bit], lits: [Lit; N]) {
        let bits = lits.map(|lit| self.bit(lit));
        self.formula.clause_unless(unless, bits);
    }

    /// Adds what another worker has proved, where that takes no new literals for a whole domain.
    pub fn learn(&mut self, fact: Lit) {
        let integer = self.integer(fact.var);
        match (integer.coding, fact.test) {
            (Coding::Log, Test::Ne) => {}
            (Coding::Direct, Test::Ge | Test::Le) => {
                let removed: Vec<_> = integer.values().iter().copied().filter(|&v| !fact.holds(v)).collect();
                removed.into_iter().for_each(|value| self.require(&[], [fact.var.is_not(value)]));
            }
            _ => self.require(&[], [fact]),
        }
    }
}

/// The least and the greatest value of a view whose variable has `domain`.
pub fn bounds(domain: &Domain, view: View) -> (i64, i64) {
    let (a, b) = (view.outer(domain.min()), view.outer(domain.max()));
    (a.min(b), a.max(b))
}
