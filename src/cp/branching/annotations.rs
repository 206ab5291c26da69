//! A model's own suggestions for branching, on the variables of its flat problem.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices;
use crate::cp::kernel::Network;
use crate::flat::Flat;
use crate::flat::term::{Var, View};
use crate::model::{Model, ValueChoice, VarChoice, VarId};

#[derive(Default)]
pub struct Annotations {
    /// Whether the current run follows them. If not, they suggest nothing.
    pub are_followed: bool,
    /// The variables that come before all others. Empty if none are named.
    decision: FxHashSet<Var>,
    order: Vec<View>,
    selections: Vec<(Range<usize>, VarChoice)>,
    /// The variables of `order` before this place are fixed.
    next: usize,
    /// For a variable, the model's view of it and a place in `choices`.
    values: FxHashMap<Var, (View, usize)>,
    choices: Vec<ValueChoice>,
}

impl Annotations {
    pub fn new(model: &Model, flat: &Flat) -> Self {
        let view = |var: &VarId| flat.inputs[var.index()];
        let rules = &model.heuristics.values;
        let mut values = FxHashMap::default();
        for (place, (vars, _)) in rules.iter().enumerate() {
            vars.iter().map(view).for_each(|view| _ = values.entry(view.var).or_insert((view, place)));
        }
        Self {
            are_followed: false,
            decision: model.decision.iter().map(|var| view(var).var).collect(),
            order: model.heuristics.order.iter().map(view).collect(),
            selections: model.heuristics.selections.clone(),
            next: 0,
            values,
            choices: rules.iter().map(|rule| rule.1.clone()).collect(),
        }
    }

    /// Whether `var` waits until the decision variables are fixed.
    #[inline]
    pub fn defers(&self, var: Var) -> bool {
        self.are_followed && !self.decision.is_empty() && !self.decision.contains(&var)
    }

    /// Call when the network backtracks.
    pub fn rewind(&mut self) {
        self.next = 0;
    }

    /// The first open variable of the given order, or the one that a rule prefers to it.
    pub fn next_var(&mut self, network: &mut Network) -> Option<Var> {
        if !self.are_followed {
            return None;
        }
        let fixed = self.order[self.next..].iter().take_while(|&&var| network.is_fixed(var)).count();
        network.spend(2 * fixed);
        self.next += fixed;
        let later = &self.selections[self.selections.partition_point(|rule| rule.0.end <= self.next)..];
        let Some((places, choice)) = later.first().filter(|rule| rule.0.contains(&self.next)) else {
            return self.order.get(self.next).map(|view| view.var);
        };
        network.spend(places.end - self.next);
        choices::select(network, &self.order[self.next..places.end], *choice).map(|view| view.var)
    }

    /// The value of its domain that `var` should take first.
    pub fn value(&self, network: &Network, var: Var) -> Option<i64> {
        let &(view, place) = self.are_followed.then(|| self.values.get(&var))??;
        choices::first_value(network, view, &self.choices[place]).map(|value| view.inner(value))
    }
}
