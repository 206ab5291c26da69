//! The model's constraints as groups of propagators, which a look-ahead resumes and suspends.

use super::checker::Checker;
use super::conjoin::conjoin;
use super::options::Lookahead;
use super::{to_flat, to_model};
use crate::cp::kernel::{Network, PropagatorId};
use crate::cp::post::Posted;
use crate::cp::propagators::SupportSearch;
use crate::cp::propagators::arithmetic::TernarySum;
use crate::flat::term::Var;
use crate::flat::{Comparison, Flat, Primitive};
use crate::model::{Model, Predicate};

/// A constraint on this few variables is searched for supports if its propagators might leave a value without one.
const SMALL_ARITY: usize = 3;
const MAX_TUPLES: u64 = 1 << 24;
const MAX_TUPLES_OF_SMALL: u64 = 1 << 19;

/// A constraint of the model, the objective, or a conjunction of constraints.
pub struct Group {
    pub scope: Vec<Var>,
    pub propagators: Vec<PropagatorId>,
    pub unassigned: usize,
    /// Its definition, made on first use.
    predicate: Option<Predicate>,
}

pub struct Groups<'a> {
    model: &'a Model,
    /// The constraints in the model's order, then the objective, then the conjunctions.
    pub all: Vec<Group>,
    /// For each variable of the model, the groups that it is in.
    pub of_var: Vec<Vec<u32>>,
    /// For each propagator, its group.
    pub owners: Vec<u32>,
    checker: Checker,
}

impl<'a> Groups<'a> {
    pub fn new(
        model: &'a Model,
        flat: &Flat,
        posted: &mut Posted,
        lookahead: Lookahead,
        slack: Option<usize>,
    ) -> Self {
        let mut objective = Vec::new();
        model
            .objectives
            .iter()
            .take(1)
            .flat_map(|objective| objective.items())
            .for_each(|item| item.for_each_var(&mut |var| objective.push(var)));
        objective.sort_unstable();
        objective.dedup();
        let scopes = model.constraints.iter().map(|constraint| constraint.scope()).chain([objective]);
        let all = scopes.map(|scope| Group::new(scope.into_iter().map(to_flat).collect())).collect();
        let (count, network) = (model.constraints.len(), &mut posted.network);
        let owner = |primitive: usize| (flat.sources[primitive] as usize).min(count);
        let mut groups = Self {
            model,
            all,
            of_var: vec![Vec::new(); model.variable_count() + 1],
            owners: Vec::new(),
            checker: Checker::new(model),
        };
        posted.origins.iter().for_each(|&primitive| groups.add_propagator(owner(primitive as usize)));

        let mut primitives = vec![Vec::new(); count + 1];
        flat.primitives
            .iter()
            .enumerate()
            .for_each(|(index, primitive)| primitives[owner(index)].push(primitive));
        for group in (0..count)
            .filter(|&group| lookahead != Lookahead::None && !is_arc_consistent(&primitives[group], model))
        {
            if groups.all[group].scope.len() <= SMALL_ARITY {
                groups.search_supports(network, group, &[group], usize::MAX, MAX_TUPLES_OF_SMALL);
            } else if lookahead != Lookahead::Gac {
                groups.search_supports(network, group, &[group], 1, MAX_TUPLES_OF_SMALL);
            }
        }
        let scopes = groups.all[..count].iter().map(|group| &group.scope[..]);
        for conjunction in slack.map_or_else(Vec::new, |slack| conjoin(scopes, groups.of_var.len(), slack)) {
            groups.all.push(Group::new(conjunction.scope));
            groups.search_supports(
                network,
                groups.all.len() - 1,
                &conjunction.members,
                usize::MAX,
                MAX_TUPLES,
            );
        }
        for (index, group) in groups.all.iter().enumerate().filter(|(_, group)| !group.propagators.is_empty())
        {
            group.scope.iter().for_each(|var| groups.of_var[var.index()].push(index as u32));
        }
        groups
    }

    /// Gives the network's next propagator to a group.
    fn add_propagator(&mut self, group: usize) {
        self.all[group].propagators.push(PropagatorId(self.owners.len() as u32));
        self.owners.push(group as u32);
    }

    fn search_supports(
        &mut self,
        network: &mut Network,
        group: usize,
        members: &[usize],
        max_open: usize,
        max_tuples: u64,
    ) {
        let scope = self.all[group].scope.clone();
        let predicate =
            self.checker.predicate(self.model, members, scope.iter().copied().map(to_model).collect());
        network.add(|_| SupportSearch::new(scope, predicate, max_tuples).with_max_open(max_open));
        self.add_propagator(group);
    }

    pub fn is_constraint(&self, group: usize) -> bool {
        group < self.model.constraints.len()
    }

    /// Whether a constraint of the model accepts these values of its scope.
    pub fn accepts(&mut self, group: usize, tuple: &[i64]) -> bool {
        let Group { scope, predicate, .. } = &mut self.all[group];
        let build =
            || self.checker.predicate(self.model, &[group], scope.iter().copied().map(to_model).collect());
        predicate.get_or_insert_with(build).holds(tuple)
    }
}

impl Group {
    fn new(scope: Vec<Var>) -> Self {
        Self { unassigned: scope.len(), scope, propagators: Vec::new(), predicate: None }
    }

    pub fn suspend(&self, network: &mut Network) {
        self.propagators.iter().for_each(|&id| network.suspend(id));
    }

    pub fn resume(&self, network: &mut Network) {
        self.propagators.iter().for_each(|&id| network.resume(id));
    }
}

/// Whether the propagators of a constraint made of these primitives leave no value without a support.
fn is_arc_consistent(primitives: &[&Primitive], model: &Model) -> bool {
    let [primitive] = primitives else { return primitives.is_empty() };
    let mut vars = Vec::new();
    primitive.for_each_var(|var| vars.extend((var != Var::ZERO).then_some(var)));
    let is_plain =
        vars.len() == primitive.scope().len() && vars.iter().all(|var| var.index() <= model.variable_count());
    is_plain
        && match primitive {
            Primitive::Linear(linear) => {
                let is_small = |&var: &Var| {
                    let domain = model.domain(to_model(var));
                    domain.max().saturating_sub(domain.min()) <= TernarySum::MAX_SPAN
                };
                let has_propagator = vars.len() == 2
                    || linear.terms.len() == 3 && vars.len() == 3 && vars.iter().all(is_small);
                linear.comparison != Comparison::Eq
                    || (has_propagator
                        && linear.terms.iter().all(|term| term.0.abs() == 1)
                        && linear.flags.is_empty())
            }
            Primitive::Table { vars, table, supports } => *supports || vars.len() == 2 || !table.has_stars(),
            Primitive::Clause(_)
            | Primitive::Regular { .. }
            | Primitive::AllDifferent { .. }
            | Primitive::Predicate { .. } => true,
            _ => false,
        }
}
