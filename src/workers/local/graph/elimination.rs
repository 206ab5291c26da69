//! Eliminates two-valued variables that only the objective mentions. If no term of the sum holds
//! two of them, each is computed as the value that makes its own terms the cheaper.

use super::build::Builder;
use super::{NodeId, Term};
use crate::model::{Expr, Measure, Model, Op, Relation, VarId};

/// Variables to eliminate, each with the terms that it is in, and the terms that are left.
type Partition<'a> = (Vec<(VarId, Vec<&'a Expr>)>, Vec<&'a Expr>);

impl<'a> Builder<'a> {
    /// The cost, if the objective is a sum in which some variable can be eliminated.
    pub fn cost_by_elimination(&mut self, model: &'a Model) -> Option<NodeId> {
        let [objective] = &model.objectives[..] else { return None };
        let Measure::Expr(Expr::Apply(Op::Add, terms)) = &objective.measure else { return None };
        let (eliminated, left) = self.partition(model, terms);
        if eliminated.is_empty() {
            return None;
        }
        let sign = objective.sense.orient(1);
        let mut parts = self.weighted(&left, sign)?;
        let mut choices = Vec::new();
        for (var, terms) in eliminated {
            let (low, high) = self.bounds(var.0);
            let values = [self.constant(low)?, self.constant(high)?];
            let [at_low, at_high] = values.map(|value| self.sum_given(var, value, &terms, sign));
            parts.push((self.extremum(Op::Min, &[at_low?, at_high?])?, 1));
            let is_high = self.test(Relation::Lt, at_high?, at_low?)?;
            choices.push((var, self.select(is_high, &values)?));
        }
        let cost = self.sum(&parts, 0)?;
        choices.into_iter().try_for_each(|(var, choice)| self.follow(var.0, choice))?;
        Some(cost)
    }

    fn partition(&self, model: &Model, terms: &'a [Expr]) -> Partition<'a> {
        let is_two_valued = |var: VarId| self.is_input(var.0) && self.graph.domains[var.index()].size() == 2;
        let mut is_free: Vec<_> = model.vars().map(is_two_valued).collect();
        if is_free.contains(&true) {
            model
                .constraints
                .iter()
                .for_each(|constraint| constraint.for_each_var(&mut |var| is_free[var.index()] = false));
        }
        let mut uses = vec![Vec::new(); is_free.len()];
        for (place, term) in terms.iter().enumerate() {
            term.for_each_var(&mut |var| {
                if is_free[var.index()] && uses[var.index()].last() != Some(&place) {
                    uses[var.index()].push(place);
                }
            });
        }
        let (mut eliminated, mut is_taken) = (Vec::new(), vec![false; terms.len()]);
        for (var, places) in model.vars().zip(uses) {
            if !places.is_empty() && !places.iter().any(|&place| is_taken[place]) {
                places.iter().for_each(|&place| is_taken[place] = true);
                eliminated.push((var, places.iter().map(|&place| &terms[place]).collect()));
            }
        }
        (eliminated, terms.iter().zip(is_taken).filter(|entry| !entry.1).map(|entry| entry.0).collect())
    }

    fn weighted(&mut self, terms: &[&'a Expr], coeff: i64) -> Option<Vec<Term>> {
        terms.iter().map(|term| self.term(term, coeff)).collect()
    }

    /// `coeff` times the sum of `terms`, with the constant `value` in the place of `var`.
    fn sum_given(&mut self, var: VarId, value: NodeId, terms: &[&'a Expr], coeff: i64) -> Option<NodeId> {
        // What is built under the substitution must not be shared with what is not.
        let shared = std::mem::take(&mut self.shared);
        self.var_nodes[var.index()] = value;
        let terms = self.weighted(terms, coeff);
        (self.var_nodes[var.index()], self.shared) = (var.0, shared);
        self.sum(&terms?, 0)
    }
}
