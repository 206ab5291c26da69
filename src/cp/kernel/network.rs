//! A network of variables, clauses and propagators: how it is built, and what can be asked of it.

use std::ops::Deref;

use super::atoms::{Atoms, Code};
use super::clauses::Clauses;
use super::cycles::CycleSearch;
use super::event::PropagatorId;
use super::propagator::{Aim, Propagator, Subscriptions, Trigger};
use super::queue::{Change, Queue, Subscriber, Subscribers};
use super::store::Store;
use crate::flat::term::{Lit, Var};
use crate::model::Domain;
use crate::params::cp::Propagation;

/// Steps of [`Store::work`] in a tick.
pub(super) const STEPS_PER_TICK: u64 = 5;

pub(super) struct PropagatorEntry {
    pub propagator: Box<dyn Propagator>,
    /// Whether a variable occurs twice in its scope, which voids [`super::Filtered::Stable`].
    pub aliased: bool,
}

/// A constraint network. Variables, propagators and given clauses are added at the root.
pub struct Network {
    pub(super) store: Store,
    pub(super) atoms: Atoms,
    pub(super) clauses: Clauses,
    pub(super) propagators: Vec<PropagatorEntry>,
    /// The scopes end to end, and where each starts.
    pub(super) scope_vars: Vec<Var>,
    pub(super) scope_starts: Vec<u32>,
    /// For each variable, who waits for it to change.
    pub(super) subscribers: Vec<Subscribers>,
    /// For each code, who waits for it to be true.
    pub(super) listeners: Vec<Vec<Subscriber>>,
    pub(super) queue: Queue,
    /// How many events the propagators have been told of.
    pub(super) dispatched: usize,
    /// The codes with listeners that have become true since the last dispatch, with their times.
    pub(super) due: Vec<(Code, usize)>,
    /// How many events the atoms have been told of.
    pub(super) marked: usize,
    /// Whether the last propagation stopped short of its fixpoint.
    pub(super) is_paused: bool,
    pub(super) cycles: CycleSearch,
    /// Whether the root has failed. That is final.
    pub(super) refuted: bool,
    /// During a subproblem, its first propagator.
    pub(super) subproblem: Option<PropagatorId>,
    pub(super) revisions: u64,
}

impl Deref for Network {
    type Target = Store;

    #[inline]
    fn deref(&self) -> &Store {
        &self.store
    }
}

/// Building.
impl Network {
    /// An empty network. Only one that is `explaining` can tell why a literal is true.
    pub fn new(explaining: bool) -> Self {
        Self::with_params(explaining, Propagation::default())
    }

    pub fn with_params(explaining: bool, params: Propagation) -> Self {
        Self {
            store: Store::new(explaining, params),
            atoms: Atoms::default(),
            clauses: Clauses::new(params),
            propagators: Vec::new(),
            scope_vars: Vec::new(),
            scope_starts: vec![0],
            subscribers: Vec::new(),
            listeners: Vec::new(),
            queue: Queue::default(),
            dispatched: 0,
            due: Vec::new(),
            marked: 0,
            is_paused: false,
            cycles: CycleSearch::default(),
            refuted: false,
            subproblem: None,
            revisions: 0,
        }
    }

    /// Adds a variable. The first must be [`Var::ZERO`].
    pub fn add_var(&mut self, domain: &Domain) -> Var {
        self.atoms.add_var();
        self.subscribers.push(Subscribers::default());
        self.store.add_var(domain)
    }

    /// What `build` makes from the current domains, for a propagator that is added next.
    pub fn build<T>(&mut self, build: impl FnOnce(&mut Store) -> T) -> T {
        self.dispatch();
        build(&mut self.store)
    }

    /// Adds the propagator that `build` makes from the current domains, and schedules it.
    pub fn add<P: Propagator + 'static>(&mut self, build: impl FnOnce(&mut Store) -> P) -> PropagatorId {
        debug_assert_eq!(self.level(), self.base_level());
        let propagator = Box::new(self.build(build));
        let id = PropagatorId(self.propagators.len() as u32);
        let mut subscriptions = Subscriptions::default();
        propagator.subscribe(&mut subscriptions);
        let mut scope = Vec::with_capacity(subscriptions.0.len());
        for (trigger, tag) in subscriptions.0 {
            if !self.is_fixed(trigger.view()) {
                scope.push(trigger.view().var);
                self.subscribe(trigger, Subscriber { propagator: id, tag });
            }
        }
        let occurrences = scope.len();
        self.store.spend(200 + 60 * occurrences);
        scope.sort_unstable();
        scope.dedup();
        self.queue.add(propagator.cost());
        self.queue.wake(id);
        self.propagators.push(PropagatorEntry { propagator, aliased: scope.len() < occurrences });
        self.scope_vars.extend(scope);
        self.scope_starts.push(self.scope_vars.len() as u32);
        id
    }

    fn subscribe(&mut self, trigger: Trigger, subscriber: Subscriber) {
        let change = match trigger {
            Trigger::Fixed(_) => Change::Fixed,
            Trigger::MinRose(view) => {
                if view.negated {
                    Change::Max
                } else {
                    Change::Min
                }
            }
            Trigger::MaxFell(view) => {
                if view.negated {
                    Change::Min
                } else {
                    Change::Max
                }
            }
            Trigger::BoundMoved(_) => Change::Bound,
            Trigger::ValueLost(_) if subscriber.tag == Subscriptions::UNTAGGED => Change::Any,
            Trigger::ValueLost(_) => Change::Each,
            Trigger::BecameTrue(lit) if self.is_true(lit) || self.is_false(lit) => return,
            Trigger::BecameTrue(lit) if self.is_boolean(lit.var) => {
                if lit.holds(self.max(lit.var)) {
                    Change::Min
                } else {
                    Change::Max
                }
            }
            Trigger::BecameTrue(lit) => {
                let code = self.atoms.intern(&self.store, lit);
                self.listeners.resize_with(2 * self.atoms.count(), Vec::new);
                return self.listeners[code.index()].push(subscriber);
            }
        };
        self.subscribers[trigger.view().var.index()].add(change, subscriber);
    }

    /// At the root, adds a clause for good.
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.add_lemma(literals, 0);
    }

    /// At the root, adds a clause that [`Self::reduce`] may forget: the sooner, the higher its `glue`.
    pub fn add_lemma(&mut self, literals: impl IntoIterator<Item = Lit>, glue: u32) {
        debug_assert_eq!(self.level(), 0);
        self.dispatch();
        let mut open = Vec::new();
        for lit in literals {
            if self.is_true(lit) {
                return;
            }
            open.extend((!self.is_false(lit)).then_some(lit));
        }
        self.debug_solution.iter().for_each(|solution| solution.check_learnt(&open));
        self.store.spend(50 + 40 * open.len());
        if open.len() > 1 {
            let mut codes: Vec<_> = open.iter().map(|&lit| self.atoms.intern(&self.store, lit)).collect();
            codes.sort_unstable();
            codes.dedup();
            if codes.windows(2).any(|pair| pair[0] == !pair[1]) {
                return;
            }
            if codes.len() > 1 {
                self.clauses.add(&codes, glue);
                return;
            }
        }
        self.refuted |= self.impose(open.first().copied().unwrap_or(Lit::FALSE)).is_err();
    }

    /// The code of a literal that is open at the root.
    pub fn intern(&mut self, lit: Lit) -> Code {
        self.dispatch();
        self.atoms.intern(&self.store, lit)
    }
}

/// Queries.
impl Network {
    pub fn atoms(&self) -> &Atoms {
        &self.atoms
    }

    pub fn propagator_count(&self) -> usize {
        self.propagators.len()
    }

    /// The distinct variables that were open when the propagator was added.
    pub fn scope(&self, id: PropagatorId) -> &[Var] {
        let (start, end) = (self.scope_starts[id.index()], self.scope_starts[id.index() + 1]);
        &self.scope_vars[start as usize..end as usize]
    }

    /// The decision that a propagator suggests.
    pub fn advice(&mut self, id: PropagatorId, aim: Aim) -> Option<Lit> {
        self.propagators[id.index()].propagator.advise(aim, &mut self.store)
    }

    /// Makes a propagator run again, though nothing has changed.
    pub fn wake(&mut self, id: PropagatorId) {
        self.queue.wake(id);
    }

    /// The number of subscriptions to a variable.
    pub fn degree(&self, var: Var) -> usize {
        self.subscribers[var.index()].all().len()
    }

    pub fn learnt_count(&self) -> usize {
        self.clauses.learnt_count()
    }

    /// How often propagators have run.
    pub fn revisions(&self) -> u64 {
        self.revisions
    }

    /// The work so far, in the unit that workers share.
    #[inline]
    pub fn ticks(&self) -> u64 {
        self.store.work / STEPS_PER_TICK
    }

    /// Counts the search's own work, in the steps of [`Store::work`].
    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.store.spend(steps);
    }

    /// The holes made at the root since the last call.
    pub fn take_root_holes(&mut self) -> Vec<Lit> {
        std::mem::take(&mut self.store.root_holes)
    }
}
