//! Builds the network of a classical search: chooses how each constraint is filtered.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conjoin::conjoin;
use super::groups::{Group, Groups};
use super::options::{Lookahead, Propagators};
use super::plan::Plan;
use super::supports::{BitTable, DirectedArc, Linear, SumSupports, Tabulation};
use super::to_model;
use crate::cp::kernel::{Layout, Network};
use crate::cp::post::{Distinctness, Settings, post};
use crate::cp::propagators::SupportSearch;
use crate::cp::propagators::arithmetic::TernarySum;
use crate::flat::term::Var;
use crate::flat::{Comparison, Flat, Primitive};
use crate::model::Model;
use crate::params::classical::Classical as Params;

/// Constraints on this few variables are searched for supports on larger domains than the others.
const SMALL_ARITY: usize = 3;

/// A search for supports that a group is given.
#[derive(Clone, Copy)]
struct Search {
    group: usize,
    /// It waits until the domains allow no more tuples than this.
    max_tuples: u64,
    /// And until no more of its variables than this are open.
    max_open: usize,
}

struct Poster<'a> {
    model: &'a Model,
    plan: Plan,
    params: Params,
    groups: Groups<'a>,
    /// For each constraint and the objective, the group that gets its dedicated propagators, if any does.
    owners: Vec<Option<usize>>,
    searches: Vec<Search>,
}

pub fn build<'a>(
    model: &'a Model,
    flat: &Flat,
    plan: Plan,
    distinctness: Option<Distinctness>,
) -> (Network, Groups<'a>) {
    let count = model.constraints.len();
    let mut poster = Poster {
        model,
        plan,
        params: flat.params.classical,
        groups: Groups::new(model),
        owners: (0..=count).map(Some).collect(),
        searches: Vec::new(),
    };
    if let Some(slack) = plan.conjoin {
        poster.add_conjunctions(slack);
    }
    if plan.propagators != Propagators::Dedicated {
        poster.replace_dedicated();
    }
    let mut network = poster.post_dedicated(flat, distinctness);
    if plan.lookahead != Lookahead::None {
        let mut primitives = vec![Vec::new(); count + 1];
        for (primitive, &source) in flat.primitives.iter().zip(&flat.sources) {
            primitives[count.min(source as usize)].push(primitive);
        }
        for (group, primitives) in primitives[..count].iter().enumerate() {
            if poster.owners[group] == Some(group) && !is_arc_consistent(primitives, model) {
                poster.strengthen(&mut network, group);
            }
        }
    }
    poster.post_searches(&mut network);
    (network, poster.groups)
}

impl Poster<'_> {
    /// The tuples of a group's declared domains.
    fn tuples(&self, group: usize) -> u64 {
        let sizes = self.groups.all[group].scope.iter().map(|&var| self.model.domain(to_model(var)).size());
        sizes.fold(1, u64::saturating_mul)
    }

    fn search(&mut self, group: usize, max_tuples: u64) {
        self.searches.push(Search { group, max_tuples, max_open: usize::MAX });
    }

    /// A conjunction replaces its members, unless it has too many tuples to be searched from the start.
    fn add_conjunctions(&mut self, slack: usize) {
        let scopes = self.groups.all[..self.model.constraints.len()].iter().map(|group| &group.scope[..]);
        let is_gac = self.plan.lookahead == Lookahead::Gac;
        for conjunction in conjoin(scopes, self.groups.of_var.len(), slack) {
            let (group, arity) = (self.groups.all.len(), conjunction.scope.len());
            self.groups.all.push(Group::new(conjunction.scope, conjunction.members.clone()));
            self.search(group, self.params.max_generic_tuples);
            if self.tuples(group) > self.params.max_generic_tuples {
                continue;
            }
            // The propagator of a binary member does much of the pruning, at a fraction of the cost.
            let keeps_binary = is_gac && arity > 2 && self.plan.propagators == Propagators::Dedicated;
            for member in conjunction.members {
                self.owners[member] =
                    (keeps_binary && self.groups.all[member].scope.len() == 2).then_some(group);
            }
        }
    }

    fn replace_dedicated(&mut self) {
        for group in 0..self.model.constraints.len() {
            if self.owners[group] == Some(group)
                && !self.groups.all[group].scope.is_empty()
                && self.tuples(group) <= self.params.max_generic_tuples
            {
                self.owners[group] = None;
                self.search(group, u64::MAX);
            }
        }
    }

    /// A network with the dedicated propagators that have an owner.
    fn post_dedicated(&mut self, flat: &Flat, distinctness: Option<Distinctness>) -> Network {
        let owner = |source: u32| self.owners[self.model.constraints.len().min(source as usize)];
        let mut kept = Cow::Borrowed(flat);
        if self.owners.contains(&None) {
            let owned =
                flat.primitives.iter().zip(&flat.sources).filter(|&(_, &source)| owner(source).is_some());
            let (primitives, sources) = owned.map(|(primitive, &source)| (primitive.clone(), source)).unzip();
            kept = Cow::Owned(Flat { sources, ..flat.derived(flat.domains.clone(), primitives) });
        }
        let settings = Settings {
            explaining: self.plan.keeps_conflict_sets(),
            suspendable: true,
            gac_sums: true,
            distinctness: distinctness.or(Some(Distinctness::Gac)),
        };
        let posted = post(&kept, settings);
        for &primitive in &posted.origins {
            self.groups.add_propagator(owner(kept.sources[primitive as usize]).expect("it was kept"));
        }
        posted.network
    }

    /// Completes dedicated propagators that might leave a value without a support.
    fn strengthen(&mut self, network: &mut Network, group: usize) {
        let is_small = self.groups.all[group].scope.len() <= SMALL_ARITY;
        let max_tuples = self.params.max_tuples_of_small;
        if self.plan.lookahead != Lookahead::Gac && !is_small {
            return self.searches.push(Search { group, max_tuples, max_open: 1 });
        }
        if let Some(linear) = Linear::of(&self.model.constraints[group]) {
            let sum = SumSupports::new(linear, self.params.max_sum_work);
            let suffices = sum.is_within_limit(network);
            network.add(|_| sum);
            self.groups.add_propagator(group);
            if suffices {
                return;
            }
        }
        self.search(group, if is_small { max_tuples } else { self.params.max_tuples_of_large });
    }

    fn post_searches(&mut self, network: &mut Network) {
        let searches = std::mem::take(&mut self.searches);
        let shapes: FxHashSet<_> = searches.iter().map(|search| self.shape(network, search.group)).collect();
        let (bytes, mut tables) =
            ((self.params.tabulation_mib << 20) / shapes.len().max(1), FxHashMap::default());
        let Plan { lookahead, propagators, .. } = self.plan;
        for Search { group, max_tuples, max_open } in searches {
            let definition = self.groups.definition(group).clone();
            let vars = self.groups.all[group].scope.clone();
            let never_waits = max_open >= vars.len() && self.tuples(group) <= max_tuples;
            let is_textbook =
                propagators == Propagators::Ac3 && self.groups.all[group].propagators.is_empty();
            let table = (never_waits && !is_textbook && lookahead != Lookahead::None).then(|| {
                let entry = tables.entry(self.shape(network, group));
                entry.or_insert_with(|| BitTable::new(network, &vars, &definition, bytes)).clone()
            });
            if let Some(table) = table.flatten() {
                network.add(|_| Tabulation::new(&vars, &table, true));
                if lookahead != Lookahead::Fc {
                    network.add(|_| Tabulation::new(&vars, &table, false));
                }
            } else if never_waits && is_textbook && matches!(lookahead, Lookahead::Pla | Lookahead::Gac) {
                DirectedArc::add_all(network, &vars, &definition.predicate);
                self.groups.all[group].has_arcs = true;
            } else {
                network.add(|_| {
                    SupportSearch::new(vars, definition.predicate, max_tuples).with_max_open(max_open)
                });
            }
            while self.groups.owners.len() < network.propagator_count() {
                self.groups.add_propagator(group);
            }
        }
    }

    /// Groups for which this is equal can share a table.
    fn shape(&mut self, network: &Network, group: usize) -> (usize, Vec<Layout>) {
        let layouts = self.groups.all[group].scope.iter().map(|&var| network.layout(var)).collect();
        (self.groups.definition(group).shape, layouts)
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
