//! The model's constraints as groups of propagators, which a look-ahead resumes and suspends.

use super::supports::{Checker, Definition};
use super::{to_flat, to_model};
use crate::cp::kernel::{Network, PropagatorId};
use crate::flat::term::Var;
use crate::model::Model;

/// A constraint of the model, the objective, or a conjunction of constraints.
pub struct Group {
    pub scope: Vec<Var>,
    /// Empty for a constraint that a conjunction has replaced.
    pub propagators: Vec<PropagatorId>,
    /// Whether those are the arcs that filter the variables of the scope, in its order.
    pub has_arcs: bool,
    pub unassigned: usize,
    /// The constraints of a conjunction.
    pub members: Vec<usize>,
    /// Made on first use.
    definition: Option<Definition>,
}

pub struct Groups<'a> {
    model: &'a Model,
    /// The constraints in the model's order, then the objective, then the conjunctions.
    pub all: Vec<Group>,
    /// For each variable of the model, the groups that it is in and that have propagators.
    pub of_var: Vec<Vec<u32>>,
    /// For each propagator, its group.
    pub owners: Vec<u32>,
    checker: Checker,
}

impl<'a> Groups<'a> {
    /// The groups of the constraints and of the objective, as yet without propagators.
    pub fn new(model: &'a Model) -> Self {
        let mut objective = Vec::new();
        let items = model.objectives.iter().take(1).flat_map(|objective| objective.items());
        items.for_each(|item| item.for_each_var(&mut |var| objective.push(var)));
        objective.sort_unstable();
        objective.dedup();
        let scopes = model.constraints.iter().map(|constraint| constraint.scope()).chain([objective]);
        Self {
            model,
            all: scopes
                .map(|scope| Group::new(scope.into_iter().map(to_flat).collect(), Vec::new()))
                .collect(),
            of_var: vec![Vec::new(); model.variable_count() + 1],
            owners: Vec::new(),
            checker: Checker::new(model),
        }
    }

    /// Gives the network's next propagator to a group.
    pub fn add_propagator(&mut self, index: usize) {
        let group = &mut self.all[index];
        if group.propagators.is_empty() {
            group.scope.iter().for_each(|var| self.of_var[var.index()].push(index as u32));
        }
        group.propagators.push(PropagatorId(self.owners.len() as u32));
        self.owners.push(index as u32);
    }

    /// Whether the group has a definition, as all but the objective's do.
    pub fn is_constraint(&self, group: usize) -> bool {
        group != self.model.constraints.len()
    }

    /// The definition of a constraint or a conjunction, as a test on its scope.
    pub fn definition(&mut self, index: usize) -> &Definition {
        let Group { scope, definition, members, .. } = &mut self.all[index];
        definition.get_or_insert_with(|| {
            let scope: Vec<_> = scope.iter().copied().map(to_model).collect();
            let members = if members.is_empty() { std::slice::from_ref(&index) } else { &members[..] };
            self.checker.define(self.model, members, &scope)
        })
    }
}

impl Group {
    pub fn new(scope: Vec<Var>, members: Vec<usize>) -> Self {
        let (unassigned, propagators) = (scope.len(), Vec::new());
        Self { scope, propagators, has_arcs: false, unassigned, members, definition: None }
    }

    pub fn suspend(&self, network: &mut Network) {
        self.propagators.iter().for_each(|&id| network.suspend(id));
    }

    pub fn resume(&self, network: &mut Network) {
        self.propagators.iter().for_each(|&id| network.resume(id));
    }

    /// Schedules the propagators that a change of `var` would.
    pub fn wake_for(&self, var: Var, network: &mut Network) {
        for (place, &id) in self.propagators.iter().enumerate() {
            if !self.has_arcs || self.scope[place] != var {
                network.wake(id);
            }
        }
    }
}
