//! A value precedence that only breaks a symmetry is left out of the search, because it forbids most moves.
//! A solution is made to satisfy it afterwards, by renaming the values in the order of their first use.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, NodeId};
use super::values;
use crate::model::{Constraint, Domain, Model, VarId};

pub struct Renaming<'a> {
    model: &'a Model,
    /// The place of the precedence among the model's constraints.
    pub constraint: usize,
    list: Vec<VarId>,
    order: &'a [i64],
}

impl<'a> Renaming<'a> {
    /// For the model's first precedence, if each of its variables can take each of its values.
    pub fn find(model: &'a Model) -> Option<Self> {
        let (constraint, items, order) =
            model.constraints.iter().enumerate().find_map(|(place, constraint)| match constraint {
                Constraint::Precedence { list, values, covered: false } => Some((place, list, values)),
                _ => None,
            })?;
        let is_free = |&var: &VarId| order.iter().all(|&value| model.domain(var).contains(value));
        let list = items.iter().map(|item| item.as_var().filter(is_free)).collect::<Option<_>>()?;
        let are_distinct = order.iter().collect::<FxHashSet<_>>().len() == order.len();
        are_distinct.then_some(Self { model, constraint, list, order })
    }

    /// The presolved domains, with the values that the precedence may have taken from its variables.
    pub fn widen(&self, narrowed: &[Domain]) -> Vec<Domain> {
        let mut domains = narrowed.to_vec();
        self.list.iter().for_each(|&var| domains[var.index()] = self.model.domain(var).clone());
        domains
    }

    /// Whether a random renaming of a random assignment changes neither the cost nor what is violated.
    /// That is no proof, so [`Self::solution`] checks its result.
    pub fn changes_nothing(&self, graph: &Graph, rng: &mut Rng) -> bool {
        let standing = |nodes: &[i64]| {
            let value = |node: NodeId| nodes[node as usize];
            let violation: i128 = graph.roots.iter().map(|&root| i128::from(value(root))).sum();
            // An implicit constraint has no root. Most hold if their values are only permuted.
            let mut kept: Vec<_> = (graph.implicit.iter().enumerate())
                .flat_map(|(number, implicit)| implicit.vars.iter().map(move |&var| (number, value(var))))
                .collect();
            kept.sort_unstable();
            (graph.cost.map(value), violation, kept)
        };
        let inputs = graph.assignment(|domain| values::random(domain, rng));
        let mut shuffled = self.order.to_vec();
        rng.shuffle(&mut shuffled);
        let before = graph.evaluate_from(&inputs);
        let after = graph.evaluate_from(&self.rename(&inputs, shuffled.iter().copied()));
        // A computed variable of the list must follow the renaming too.
        let expected = self.rename(&before, shuffled);
        self.list.iter().all(|var| after[var.index()] == expected[var.index()])
            && standing(&before) == standing(&after)
    }

    /// The model's solution for inputs that satisfy the graph. `None` if the renaming spoils it.
    pub fn solution(&self, graph: &Graph, inputs: &[i64]) -> Option<Vec<i64>> {
        let (nodes, mut unused) = (graph.evaluate_from(inputs), self.order.iter().collect::<FxHashSet<_>>());
        let used = self.list.iter().map(|var| nodes[var.index()]).chain(self.order.iter().copied());
        let mut values = graph.evaluate_from(&self.rename(inputs, used.filter(|value| unused.remove(value))));
        values.truncate(self.model.variable_count());
        self.model.first_violation(&values).is_none().then_some(values)
    }

    /// Gives the first of `old` the first name of the order, and so on.
    fn rename(&self, inputs: &[i64], old: impl IntoIterator<Item = i64>) -> Vec<i64> {
        let names: FxHashMap<_, _> = old.into_iter().zip(self.order).collect();
        let mut renamed = inputs.to_vec();
        for place in self.list.iter().map(|var| var.index()) {
            renamed[place] = names.get(&inputs[place]).map_or(inputs[place], |&&name| name);
        }
        renamed
    }
}
