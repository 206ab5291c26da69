//! Formulas in conjunctive normal form, kept compact because they run to hundreds of megabytes.

use std::ops::Range;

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
    /// If present, models that agree on these variables count as one. Increasing.
    pub(crate) projection: Option<Vec<u32>>,
    /// If there are any, a solution is an answer to one of them.
    pub(crate) queries: Vec<Query>,
    /// The variables that cut long XORs into pieces, in order, each with the literals that it is the XOR of.
    pub(crate) partial_sums: Vec<(u32, [i32; 3])>,
}

/// A request for a model of the clauses before it in which some literals hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Query {
    /// Where its clauses end in [`Cnf::literals`].
    pub end: usize,
    pub assumptions: Vec<i32>,
}

fn holds(literal: i32, values: &[i64]) -> bool {
    (values[literal.unsigned_abs() as usize - 1] != 0) == (literal > 0)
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
        self.declare(clause);
        self.literals.extend_from_slice(clause);
        self.literals.push(0);
    }

    /// Asks for a model of the clauses so far in which the `assumptions` hold. Queries are tried in
    /// order until one has a model. [`Outcome::failed`](crate::Outcome::failed) explains the others.
    ///
    /// # Panics
    /// If a literal is 0.
    pub fn add_query(&mut self, assumptions: &[i32]) {
        self.declare(assumptions);
        self.queries.push(Query { end: self.literals.len(), assumptions: assumptions.to_vec() });
    }

    /// Whether a query has been added.
    pub fn has_queries(&self) -> bool {
        !self.queries.is_empty()
    }

    /// Whether `literal` is on one of the variables, other than those that a reader added.
    pub fn has_literal(&self, literal: i32) -> bool {
        let variable = literal.unsigned_abs() as usize;
        (1..=self.variables).contains(&variable) && !self.hidden().contains(&variable)
    }

    fn declare(&mut self, literals: &[i32]) {
        for &literal in literals {
            assert!(literal != 0, "0 is not a literal");
            self.variables = self.variables.max(literal.unsigned_abs() as usize);
        }
    }

    /// Adds clauses that make an odd number of the literals true, and returns how many. New variables
    /// keep them short. The others fix their values, so the number of models stays.
    pub(crate) fn add_xor(&mut self, literals: &[i32]) -> usize {
        self.declare(literals);
        let (mut terms, mut next, mut clauses) = (literals.to_vec(), 0, 0);
        while let [a, b, c, _, _, ..] = terms[next..] {
            let sum = self.variables as i32 + 1;
            self.partial_sums.push((sum as u32, [a, b, c]));
            clauses += self.forbid_even(&[a, b, c, -sum]);
            terms.push(sum);
            next += 3;
        }
        clauses + self.forbid_even(&terms[next..])
    }

    /// Adds a clause against each way to make an even number of the literals true.
    fn forbid_even(&mut self, literals: &[i32]) -> usize {
        for set in (0..1u32 << literals.len()).filter(|set| set.count_ones().is_multiple_of(2)) {
            let signed = |(&literal, bit): (&i32, u32)| if set >> bit & 1 == 1 { -literal } else { literal };
            self.add_clause(&literals.iter().zip(0..).map(signed).collect::<Vec<_>>());
        }
        1 << literals.len().saturating_sub(1)
    }

    /// The variables that the input does not have, which are not printed.
    pub(crate) fn hidden(&self) -> Range<usize> {
        let first = self.partial_sums.first().map_or(0, |sum| sum.0 as usize);
        first..first + self.partial_sums.len()
    }

    /// Gives each hidden variable its value, if its terms have theirs.
    pub(crate) fn fill_hidden(&self, values: &mut [Option<bool>]) {
        for (sum, terms) in &self.partial_sums {
            let add =
                |odd, &term: &i32| Some(odd ^ (values[term.unsigned_abs() as usize - 1]? == (term > 0)));
            values[*sum as usize - 1] = terms.iter().try_fold(false, add);
        }
    }

    /// Whether models that differ in the variable count as different.
    pub(crate) fn is_counted(&self, variable: usize) -> bool {
        self.projection.as_ref().is_none_or(|shown| shown.binary_search(&(variable as u32)).is_ok())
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
    /// Those after the query that the values answer do not count.
    pub(crate) fn first_violated(&self, values: &[i64]) -> Option<usize> {
        let end = self.answered_query(values).map_or(self.literals.len(), |query| query.end);
        let mut clauses = self.literals[..end].split_inclusive(|&literal| literal == 0);
        clauses.position(|clause| !clause.iter().any(|&literal| literal != 0 && holds(literal, values)))
    }

    /// The first query whose assumptions hold.
    pub(crate) fn answered_query(&self, values: &[i64]) -> Option<&Query> {
        self.queries.iter().find(|query| query.assumptions.iter().all(|&literal| holds(literal, values)))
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
