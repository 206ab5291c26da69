//! Variables, clauses and propagators, run to their common fixpoint.

use std::ops::Deref;

use super::atoms::{Atoms, Code, Truth};
use super::clauses::Clauses;
use super::event::{Event, PropagatorId, Reason};
use super::propagator::{Aim, Filtered, Propagator, Subscriptions, Trigger};
use super::queue::{Audience, Change, Queue, Subscriber};
use super::store::{Conflict, Store};
use crate::flat::term::{Lit, Var};
use crate::model::Domain;

/// Steps of [`Store::work`] in a tick.
const STEPS_PER_TICK: u64 = 5;
/// A propagation this long, and each time twice as long, is searched for a cycle.
const EVENTS_BEFORE_CYCLE_SEARCH: usize = 200;

pub(super) struct Member {
    pub propagator: Box<dyn Propagator>,
    /// Whether a variable has two roles, which voids [`Filtered::Stable`].
    aliased: bool,
}

/// A constraint network. Variables, propagators and given clauses are added at the root.
pub struct Network {
    pub(super) store: Store,
    pub(super) atoms: Atoms,
    pub(super) clauses: Clauses,
    pub(super) members: Vec<Member>,
    /// The scopes end to end, and where each starts.
    scopes: (Vec<Var>, Vec<u32>),
    audiences: Vec<Audience>,
    /// For each code, who waits for it to be true.
    listeners: Vec<Vec<Subscriber>>,
    queue: Queue,
    /// How many events the propagators have been told of.
    announced: usize,
    /// The listeners to tell of the events that are marked but not announced, with their times.
    due: Vec<(Code, usize)>,
    /// How many events the atoms have been told of.
    marked: usize,
    /// Whether the root has failed. That is final.
    refuted: bool,
    /// During a subproblem, its first propagator.
    subproblem: Option<PropagatorId>,
    revisions: u64,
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
        Self {
            store: Store::new(explaining),
            atoms: Atoms::default(),
            clauses: Clauses::default(),
            members: Vec::new(),
            scopes: (Vec::new(), vec![0]),
            audiences: Vec::new(),
            listeners: Vec::new(),
            queue: Queue::default(),
            announced: 0,
            due: Vec::new(),
            marked: 0,
            refuted: false,
            subproblem: None,
            revisions: 0,
        }
    }

    /// Adds a variable. The first must be [`Var::ZERO`].
    pub fn add_var(&mut self, domain: &Domain) -> Var {
        self.atoms.add_var();
        self.audiences.push(Audience::default());
        self.store.add_var(domain)
    }

    /// Adds the propagator that `build` makes from the current domains, and schedules it.
    pub fn add<P: Propagator + 'static>(&mut self, build: impl FnOnce(&mut Store) -> P) -> PropagatorId {
        debug_assert_eq!(self.level(), self.base_level());
        self.announce();
        let propagator = Box::new(build(&mut self.store));
        let id = PropagatorId(self.members.len() as u32);
        let mut subscriptions = Subscriptions::default();
        propagator.subscribe(&mut subscriptions);
        let mut scope = Vec::with_capacity(subscriptions.0.len());
        for (trigger, tag) in subscriptions.0 {
            if !self.is_fixed(trigger.view()) {
                scope.push(trigger.view().var);
                self.subscribe(trigger, Subscriber { propagator: id, tag });
            }
        }
        let roles = scope.len();
        self.store.spend(200 + 60 * roles);
        scope.sort_unstable();
        scope.dedup();
        self.queue.add(propagator.cost());
        self.queue.wake(id);
        self.members.push(Member { propagator, aliased: scope.len() < roles });
        self.scopes.0.extend(scope);
        self.scopes.1.push(self.scopes.0.len() as u32);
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
        self.audiences[trigger.view().var.index()].add(change, subscriber);
    }

    /// At the root, adds a clause for good.
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.add_lemma(literals, 0);
    }

    /// At the root, adds a clause that [`Self::reduce`] may forget: the sooner, the higher its `glue`.
    pub fn add_lemma(&mut self, literals: impl IntoIterator<Item = Lit>, glue: u32) {
        debug_assert_eq!(self.level(), 0);
        self.announce();
        let mut open = Vec::new();
        for lit in literals {
            if self.is_true(lit) {
                return;
            }
            open.extend((!self.is_false(lit)).then_some(lit));
        }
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
        self.announce();
        self.atoms.intern(&self.store, lit)
    }
}

/// A *subproblem* is a first level that stands in for the root, as in a neighbourhood search. What is
/// learnt in it takes that level for granted, and goes when the subproblem ends.
impl Network {
    /// At the root's fixpoint, opens a subproblem. Propagators without cells or guards may be added in it.
    pub fn begin_subproblem(&mut self) {
        self.subproblem = Some(PropagatorId(self.members.len() as u32));
        self.clauses.begin_subproblem();
        self.push_level();
    }

    /// Returns to the root, without the subproblem's clauses and propagators.
    pub fn end_subproblem(&mut self) {
        let Some(first) = self.subproblem.take() else { return };
        self.backtrack(0);
        self.clauses.end_subproblem();
        let (vars, starts) = &mut self.scopes;
        vars.drain(starts[first.index()] as usize..)
            .for_each(|var| self.audiences[var.index()].truncate(first));
        starts.truncate(first.index() + 1);
        self.members.truncate(first.index());
        self.queue.truncate(first);
    }

    /// The level whose literals need no justification: that of the subproblem, or the root.
    #[inline]
    pub fn base_level(&self) -> usize {
        self.subproblem.is_some().into()
    }
}

/// Looking.
impl Network {
    pub fn atoms(&self) -> &Atoms {
        &self.atoms
    }

    pub fn propagator_count(&self) -> usize {
        self.members.len()
    }

    /// The distinct variables that were open when the propagator was added.
    pub fn scope(&self, id: PropagatorId) -> &[Var] {
        let (vars, starts) = &self.scopes;
        &vars[starts[id.index()] as usize..starts[id.index() + 1] as usize]
    }

    /// The decision that a propagator suggests.
    pub fn advice(&mut self, id: PropagatorId, aim: Aim) -> Option<Lit> {
        self.members[id.index()].propagator.advise(aim, &mut self.store)
    }

    /// Makes a propagator run again, though nothing has changed.
    pub fn wake(&mut self, id: PropagatorId) {
        self.queue.wake(id);
    }

    /// The number of subscriptions to a variable.
    pub fn degree(&self, var: Var) -> usize {
        self.audiences[var.index()].all().len()
    }

    pub fn learnt_count(&self) -> usize {
        self.clauses.learnt_count()
    }

    /// How often propagators have run.
    pub fn revisions(&self) -> u64 {
        self.revisions
    }

    /// The work so far, in the unit that engines share.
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

/// Searching.
impl Network {
    /// Opens a level. The network must have been propagated.
    pub fn push_level(&mut self) {
        self.announce();
        self.store.push_level();
        self.atoms.push_level();
        self.queue.push_level();
    }

    /// Opens a level with a literal that is neither true nor false.
    pub fn decide(&mut self, lit: Lit) {
        self.push_level();
        self.store.assert(lit, Reason::DECISION).expect("a decision is open");
    }

    /// Makes `lit` true on the current level without a justification.
    pub fn impose(&mut self, lit: Lit) -> Result<(), Conflict> {
        let result = if self.is_true(lit) { Ok(()) } else { self.store.assert(lit, Reason::DECISION) };
        self.refuted |= result.is_err() && self.level() == 0;
        result
    }

    /// Makes `lit` true on the current level because the true `premises` imply it.
    pub fn infer(&mut self, lit: Lit, premises: &[Lit]) -> Result<(), Conflict> {
        self.store.running = Reason::SEARCH;
        let result = self.store.post_because(lit, |_, stored| stored.extend_from_slice(premises));
        self.refuted |= result.is_err() && self.level() == 0;
        result
    }

    /// Adds the clause that forbids `nogood` and negates the first literal. That one must be open,
    /// the others true, and the second the latest. A clause with `glue` 0 is kept for good.
    pub fn learn(&mut self, nogood: &[Lit], glue: u32) {
        let reason = if nogood.len() > 1 {
            let codes: Vec<_> = nogood.iter().map(|&lit| !self.intern(lit)).collect();
            self.clauses.add(&codes, glue)
        } else {
            Reason::DECISION
        };
        self.store.spend(100 + 20 * nogood.len());
        self.store.assert(!nogood[0], reason).expect("the asserting literal is open");
    }

    /// At the root's fixpoint, forgets the least useful learnt clauses.
    pub fn reduce(&mut self) {
        let used = self.clauses.reduce(&self.atoms);
        self.store.spend(20 * used.len());
        let is_heard = |code: Code| self.listeners.get(code.index()).is_some_and(|list| !list.is_empty());
        self.atoms.sweep(|code| used[code.atom()] || is_heard(code) || is_heard(!code));
    }

    /// Undoes every level above `level`.
    pub fn backtrack(&mut self, level: usize) {
        if level < self.level() {
            self.store.spend(30 + 4 * (self.events().len() - self.level_end(level)));
            self.store.backtrack(level);
            self.atoms.backtrack(level);
            self.queue.backtrack(level);
            self.due.clear();
            (self.announced, self.marked) = (self.events().len(), self.events().len());
            self.clauses.head = self.clauses.head.min(self.atoms.marked.len());
        }
    }

    /// Keeps a propagator from running, whatever the level, until it is resumed.
    pub fn suspend(&mut self, id: PropagatorId) {
        self.queue.set_suspended(id, true);
    }

    /// Lets a propagator run again, and schedules it.
    pub fn resume(&mut self, id: PropagatorId) {
        self.queue.set_suspended(id, false);
        self.queue.wake(id);
    }

    /// Runs the clauses and the propagators until none can do more.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        self.propagate_until(u64::MAX).map(|_| ())
    }

    /// Like [`Self::propagate`], but pauses, returning false, once [`Self::ticks`] passes `deadline`.
    pub fn propagate_until(&mut self, deadline: u64) -> Result<bool, Conflict> {
        if self.refuted {
            return Err(Conflict);
        }
        let result = self.reach_fixpoint(deadline.saturating_mul(STEPS_PER_TICK));
        self.refuted = result.is_err() && self.level() == 0;
        result
    }

    fn reach_fixpoint(&mut self, work_limit: u64) -> Result<bool, Conflict> {
        self.announce();
        let (start, mut patience) = (self.events().len(), EVENTS_BEFORE_CYCLE_SEARCH);
        loop {
            if self.events().len() > start + patience {
                self.store.spend(2 * patience);
                patience *= 2;
                self.break_cycle()?;
            }
            if self.clauses.has_work(&self.atoms) {
                self.propagate_clauses()?;
                self.announce();
            }
            let Some(id) = self.queue.pop() else { return Ok(true) };
            if self.queue.is_suspended(id) {
                self.queue.dismiss(id);
                continue;
            }
            self.revise(id)?;
            if self.store.work > work_limit {
                return Ok(false);
            }
        }
    }

    #[inline]
    fn revise(&mut self, id: PropagatorId) -> Result<(), Conflict> {
        self.revisions += 1;
        self.store.spend(14);
        self.store.running = id;
        let member = &mut self.members[id.index()];
        let filtered = member.propagator.propagate(&mut self.store);
        let is_deaf = filtered == Ok(Filtered::Stable) && !member.aliased;
        if !is_deaf {
            self.queue.dismiss(id);
        }
        match filtered? {
            Filtered::Entailed => self.queue.entail(id),
            Filtered::Unfinished => self.queue.wake(id),
            Filtered::Stable | Filtered::Unstable => {}
        }
        self.announce();
        if is_deaf {
            self.queue.dismiss(id);
        }
        Ok(())
    }

    fn propagate_clauses(&mut self) -> Result<(), Conflict> {
        let (listeners, due, marked) = (&self.listeners, &mut self.due, &mut self.marked);
        self.clauses.propagate(&mut self.store, &mut self.atoms, |store, atoms, code, reason| {
            debug_assert_eq!(atoms.truth(code) == Truth::False, store.is_false(atoms.lit(code)));
            store.assert(atoms.lit(code), reason)?;
            mark(store, atoms, listeners, due, *marked);
            *marked += 1;
            Ok(())
        })
    }

    /// Tells the atoms and the propagators of every new event.
    #[inline]
    fn announce(&mut self) {
        if self.announced < self.store.trail.len() {
            self.announce_events();
        }
    }

    fn announce_events(&mut self) {
        let Self { store, atoms, members, audiences, listeners, queue, due, .. } = self;
        for time in self.marked..store.trail.len() {
            mark(store, atoms, listeners, due, time);
        }
        let mut tell = |subscribers: &[Subscriber], event: &Event, store: &mut Store| {
            store.spend(2 * subscribers.len());
            for &Subscriber { propagator: id, tag } in subscribers {
                if tag == Subscriptions::UNTAGGED {
                    queue.wake(id);
                } else if !queue.is_entailed(id) {
                    store.spend(6);
                    if members[id.index()].propagator.notify(tag as usize, event, store) {
                        queue.wake(id);
                    }
                }
            }
        };
        let mut previous = Var::ZERO;
        for time in self.announced..store.trail.len() {
            let event = store.trail[time];
            let audience = &audiences[event.var().index()];
            store.spend(24);
            if !event.is_hole() {
                if event.fixes() {
                    tell(audience.of(Change::Fixed), &event, store);
                }
                if event.new.0 > event.old.0 {
                    tell(audience.of(Change::Min), &event, store);
                }
                if event.new.1 < event.old.1 {
                    tell(audience.of(Change::Max), &event, store);
                }
                tell(audience.of(Change::Bound), &event, store);
            }
            tell(audience.of(Change::Each), &event, store);
            if std::mem::replace(&mut previous, event.var()) != event.var() {
                tell(audience.of(Change::Any), &event, store);
            }
        }
        for (code, time) in due.drain(..) {
            tell(&listeners[code.index()], &{ store.trail[time] }, store);
        }
        if store.level() == 0 {
            // Nothing at the root is ever undone or explained.
            store.trail.clear();
        }
        (self.announced, self.marked) = (store.trail.len(), store.trail.len());
    }
}

/// Marks the atoms that the event at `time` decided, and notes those that have listeners.
#[inline]
fn mark(
    store: &mut Store,
    atoms: &mut Atoms,
    listeners: &[Vec<Subscriber>],
    due: &mut Vec<(Code, usize)>,
    time: usize,
) {
    if atoms.watches(store.trail[time].var()) {
        let start = atoms.marked.len();
        atoms.mark(&store.trail[time]);
        let codes = &atoms.marked[start..];
        store.spend(4 + 5 * codes.len());
        let is_heard = |code: &&Code| listeners.get(code.index()).is_some_and(|list| !list.is_empty());
        due.extend(codes.iter().filter(is_heard).map(|&code| (code, time)));
    }
}
