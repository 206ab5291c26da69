//! Turns a flat problem into a network: the choice of propagators for each primitive.

mod all_different;
mod counting;
mod linear;
mod regular;
mod resources;
mod scheduling;
mod tables;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::cp::kernel::{Network, Propagator, Store};
use crate::cp::propagators::arithmetic::{Abs, Difference, LinearLe, Maximum, Product};
use crate::cp::propagators::{
    Custom, Element, Guarded, Inverse, Lex, Rationed, SupportSearch, Throttled, ValuePrecedence,
};
use crate::flat::term::{Lit, Var};
use crate::flat::{Flat, Primitive};
use crate::model::{Domain, Table};
use crate::params::cp::Post;
pub use all_different::Distinctness;
pub use regular::unroll;
pub use tables::SharedTables;

/// What a search needs of its network.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether the search asks for reasons.
    pub explaining: bool,
    /// Whether every constraint must be a propagator, so that the search can suspend it. Clauses
    /// otherwise go to the network's watches.
    pub suspendable: bool,
    /// Whether a sum of three is kept arc consistent whatever its domains' sizes, as the textbook
    /// searches promise.
    pub gac_sums: bool,
    /// The strength of allDifferent; `None` chooses by shape.
    pub distinctness: Option<Distinctness>,
}

/// A network whose first variables are those of the flat problem.
pub struct Posted {
    pub network: Network,
    /// For each propagator of a suspendable network, the primitive that it serves.
    pub origins: Vec<u32>,
    /// For each variable, whether it is internal to one constraint and not worth branching on.
    pub is_hidden: Vec<bool>,
}

pub fn post(flat: &Flat, settings: Settings) -> Posted {
    post_sharing(flat, settings, &SharedTables::default())
}

/// Like [`post`]. `tables` must serve no other flat problem.
pub fn post_sharing(flat: &Flat, settings: Settings, tables: &SharedTables) -> Posted {
    let mut network = Network::with_params(settings.explaining, flat.params.propagation);
    let mut poster = Poster::new(&mut network, settings, flat.params.post);
    for domain in &flat.domains {
        poster.network.add_var(domain);
    }
    poster.shared_tables = (tables.clone(), flat.domains.len());
    poster.flat = Some(flat);
    poster.ordered_pairs = scheduling::ordered_pairs(flat);
    if !settings.suspendable {
        poster.max_disjunctive_tasks = flat.params.presolve.max_disjunctive_tasks;
    }
    poster.differences = (!settings.suspendable).then(Vec::new);
    let mut origins = Vec::new();
    for (index, primitive) in flat.primitives.iter().enumerate() {
        poster.post(primitive);
        origins.resize(poster.network.propagator_count(), index as u32);
    }
    poster.post_difference_groups();
    let mut is_hidden = vec![false; poster.network.var_count()];
    poster.hidden.iter().for_each(|var| is_hidden[var.index()] = true);
    Posted { network, origins, is_hidden }
}

/// Adds primitives to the root of an explaining network, each in force while its literal is true.
pub fn extend(network: &mut Network, primitives: impl Iterator<Item = (Primitive, Lit)>) {
    let settings = Settings { explaining: true, ..Settings::default() };
    let mut poster = Poster::new(network, settings, Post::default());
    for (primitive, guard) in primitives {
        // An order means something only under the guard that defined it.
        poster.orders = scheduling::Orders::default();
        poster.guard = guard;
        poster.post(&primitive);
    }
}

/// Adds the propagators and clauses of one primitive after another to a network.
struct Poster<'a> {
    network: &'a mut Network,
    /// The problem, unless the primitives extend a network.
    flat: Option<&'a Flat>,
    /// What is posted holds only while this is true.
    guard: Lit,
    settings: Settings,
    params: Post,
    hidden: Vec<Var>,
    /// The differences set aside for [`Self::post_difference_groups`]; `None` if each is posted alone.
    differences: Option<Vec<Difference>>,
    /// With the number of first variables that all its networks have in common.
    shared_tables: (SharedTables, usize),
    /// For tables on other variables.
    own_tables: SharedTables,
    /// The layers of automata, by content.
    layers: FxHashSet<Arc<Table>>,
    orders: scheduling::Orders,
    ordered_pairs: FxHashSet<[Var; 2]>,
    /// Up to so many tall tasks of a cumulative already have a noOverlap.
    max_disjunctive_tasks: usize,
}

impl<'a> Poster<'a> {
    fn new(network: &'a mut Network, settings: Settings, params: Post) -> Self {
        Self {
            network,
            flat: None,
            guard: Lit::TRUE,
            settings,
            params,
            hidden: Vec::new(),
            differences: None,
            shared_tables: Default::default(),
            own_tables: SharedTables::default(),
            layers: FxHashSet::default(),
            ordered_pairs: FxHashSet::default(),
            orders: scheduling::Orders::default(),
            max_disjunctive_tasks: 0,
        }
    }

    fn post(&mut self, primitive: &Primitive) {
        match primitive {
            Primitive::Clause(literals) => self.clause(literals.iter().copied()),
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Table { vars, table, supports } => self.table(vars, table, *supports),
            Primitive::Regular { vars, automaton } => self.regular(vars, automaton),
            Primitive::AllDifferent { items, except } => self.all_different(items, except),
            Primitive::Circuit { successors } => self.circuit(successors),
            Primitive::NoOverlap { boxes, zero_ignored } => self.no_overlap(boxes, *zero_ignored),
            Primitive::Cumulative { tasks, capacity } => self.cumulative(tasks, *capacity),
            Primitive::Cardinality { items, values, counts } => self.cardinality(items, values, counts),
            Primitive::NValues { items, except, count, is_implied } => {
                self.n_values(items, except, *count, *is_implied)
            }
            Primitive::BinPacking { items, sizes, first_bin, limits, is_implied } => {
                self.bin_packing((items, sizes), (*first_bin, limits), *is_implied)
            }
            Primitive::Maximum { items, result } => {
                self.add(|_| Maximum { items: items.clone(), result: *result })
            }
            &Primitive::Abs { operand, result } => self.add(|_| Abs { operand, result }),
            &Primitive::Product { left, right, result } => self.add(|_| Product { left, right, result }),
            Primitive::Element { items, index, result } => {
                self.add(|store| Element::new(store, items.clone(), *index, *result))
            }
            Primitive::Inverse { forward, backward } => {
                self.add(|store| Inverse::new(store, forward, backward))
            }
            Primitive::Lex { left, right, strict } => {
                self.add(|store| Lex::new(store, left.clone(), right.clone(), *strict))
            }
            Primitive::Precedence { items, values } => {
                self.add(|store| ValuePrecedence::new(store, items.clone(), values.clone()))
            }
            Primitive::Predicate { vars, predicate } => {
                // With a propagator of its own, a predicate is only the final test.
                let max_tuples = if predicate.filter.is_some() { 1 } else { self.params.max_searched_tuples };
                self.add(|_| SupportSearch::new(vars.clone(), predicate.clone(), max_tuples));
                if let Some(filter) = predicate.filter.clone() {
                    self.add(|_| Custom { vars: vars.clone(), filter });
                }
            }
        }
    }

    fn add<P: Propagator + 'static>(&mut self, build: impl FnOnce(&mut Store) -> P) {
        match self.guard {
            Lit::TRUE => self.network.add(build),
            guard => self.network.add(|store| Guarded { guard, inner: build(store) }),
        };
    }

    /// Adds a propagator that only strengthens others. It is throttled while it prunes nothing, unless
    /// the search has asked for its strength.
    fn add_redundant<P: Propagator + 'static>(&mut self, build: impl FnOnce(&mut Store) -> P) {
        if self.settings.distinctness.is_some() {
            self.add(build)
        } else {
            self.add(|store| Throttled::new(build(store)))
        }
    }

    /// Adds a propagator, if `build` makes one, that only strengthens others and may take long. It gets a
    /// ration of the work, except in the textbook searches, whose pruning must not depend on that.
    fn add_costly(&mut self, build: impl FnOnce(&mut Store) -> Option<Box<dyn Propagator>>) {
        if let Some(inner) = self.network.build(build) {
            let is_exempt = self.settings.suspendable;
            self.add(|store| Rationed::new(store, inner, is_exempt));
        }
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        if self.settings.suspendable {
            let flags = literals.into_iter().map(|lit| (-1, lit));
            self.add(|store| LinearLe::new(store, Lit::TRUE, std::iter::empty(), flags, -1));
        } else {
            self.network.add_clause(literals.into_iter().chain([!self.guard]));
        }
    }

    /// The literal that a new 0/1 variable is 1.
    fn boolean(&mut self) -> Lit {
        self.network.add_var(&Domain::range(0, 1)).is(1)
    }
}
