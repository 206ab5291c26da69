//! Formulas in conjunctive normal form, kept compact because they run to hundreds of megabytes.

use super::{Constraint, Domain, Model, Origin, VarId};

/// A set of clauses over the variables `1..=variables`, with DIMACS literals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    pub(crate) variables: usize,
    /// The clauses end to end, each closed by 0.
    pub(crate) literals: Vec<i32>,
    /// `(clause, line)`, increasing: that clause starts on that line, and those up to the next
    /// entry start on the following lines, one each. Empty if the formula was not read from text.
    pub(crate) lines: Vec<(u32, u32)>,
}

impl Cnf {
    /// The formula without clauses over `variables` variables.
    pub fn new(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    /// Adds a clause, and any variable that is new.
    ///
    /// # Panics
    /// If a literal is 0.
    pub fn add_clause(&mut self, clause: &[i32]) {
        for &literal in clause {
            assert!(literal != 0, "0 is not a literal");
            self.variables = self.variables.max(literal.unsigned_abs() as usize);
        }
        self.literals.extend_from_slice(clause);
        self.literals.push(0);
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.variables
    }

    /// The clauses in the order in which they were added.
    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> + Clone {
        self.literals.split_inclusive(|&literal| literal == 0).map(|clause| &clause[..clause.len() - 1])
    }

    /// The line on which a clause starts, or 0 if unknown.
    pub(crate) fn line(&self, clause: usize) -> u32 {
        let known = &self.lines[..self.lines.partition_point(|entry| entry.0 as usize <= clause)];
        known.last().map_or(0, |&(first, line)| line + (clause as u32 - first))
    }

    /// The first clause that is false when variable `k` has the 0/1 value `values[k - 1]`.
    pub(crate) fn first_violated(&self, values: &[i64]) -> Option<usize> {
        let is_true = |&literal: &i32| (values[literal.unsigned_abs() as usize - 1] != 0) == (literal > 0);
        self.clauses().position(|clause| !clause.iter().any(is_true))
    }

    /// The same formula as a model, in which variable `k` is `x[k - 1]`.
    pub(crate) fn to_model(&self) -> Model {
        let mut model = Model::new();
        (model.counts_unused, model.is_formula) = (true, true);
        model.add_array("x", &[self.variables], Domain::range(0, 1));
        for (number, clause) in self.clauses().enumerate() {
            let literals = clause.iter().map(|&literal| (VarId(literal.unsigned_abs() - 1), literal > 0));
            let origin = Origin { line: self.line(number), ..Origin::default() };
            model.post_from(Constraint::Clause(literals.collect()), origin);
        }
        model
    }
}
