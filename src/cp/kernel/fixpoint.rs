//! The propagation loop: events wake clauses and propagators, which run until none can do more.

use super::atoms::{Atoms, Code, Truth};
use super::event::{Event, PropagatorId};
use super::network::{Network, STEPS_PER_TICK};
use super::propagator::{Filtered, Subscriptions};
use super::queue::{Change, Subscriber};
use super::store::{Conflict, Store};
use crate::flat::term::Var;

impl Network {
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
        self.is_paused = result == Ok(false);
        self.refuted = result.is_err() && self.level() == 0;
        result
    }

    fn reach_fixpoint(&mut self, work_limit: u64) -> Result<bool, Conflict> {
        self.dispatch();
        if !self.is_paused {
            self.schedule_cycle_search(self.params.cycle_search_events);
        }
        let overhead = self.revision_steps();
        loop {
            if self.changes() > self.cycles.due {
                self.break_cycles()?;
            }
            if self.clauses.has_work(&self.atoms) {
                self.propagate_clauses()?;
                self.dispatch();
            }
            let Some(id) = self.queue.pop() else {
                debug_assert_eq!(self.dispatched, self.events().len(), "an event was not dispatched");
                return Ok(true);
            };
            if self.queue.is_suspended(id) {
                self.queue.dismiss(id);
                continue;
            }
            self.store.spend(overhead);
            self.revise(id)?;
            if self.store.work > work_limit {
                return Ok(false);
            }
        }
    }

    /// What it costs to call a propagator. In a large network, most are out of the processor's cache.
    #[inline]
    fn revision_steps(&self) -> usize {
        let (count, params) = (self.propagators.len(), &self.params);
        match count.saturating_sub(params.cached_propagators) {
            0 => 14,
            uncached => 14 + params.cache_miss_steps * uncached / count,
        }
    }

    #[inline]
    fn revise(&mut self, id: PropagatorId) -> Result<(), Conflict> {
        self.revisions += 1;
        self.store.running = id;
        let entry = &mut self.propagators[id.index()];
        let filtered = entry.propagator.propagate(&mut self.store);
        // It counts as queued until it is dismissed, so an idempotent one is not woken by its own changes.
        let is_idempotent = filtered == Ok(Filtered::Stable) && !entry.aliased;
        if !is_idempotent {
            self.queue.dismiss(id);
        }
        match filtered? {
            Filtered::Entailed => self.queue.entail(id),
            Filtered::Unfinished => self.queue.wake(id),
            Filtered::Stable | Filtered::Unstable => {}
        }
        self.dispatch();
        if is_idempotent {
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
    pub(super) fn dispatch(&mut self) {
        if self.dispatched < self.store.trail.len() {
            self.dispatch_events();
        }
    }

    fn dispatch_events(&mut self) {
        let Self { store, atoms, propagators, subscribers, listeners, queue, due, cycles, .. } = self;
        for time in self.marked..store.trail.len() {
            mark(store, atoms, listeners, due, time);
        }
        let mut notify = |subscribers: &[Subscriber], event: &Event, store: &mut Store| {
            store.spend(2 * subscribers.len());
            for &Subscriber { propagator: id, tag } in subscribers {
                if tag == Subscriptions::UNTAGGED {
                    queue.wake(id);
                } else if !queue.is_entailed(id) {
                    store.spend(6);
                    let events = store.trail.len();
                    if propagators[id.index()].propagator.notify(tag as usize, event, store) {
                        queue.wake(id);
                    }
                    debug_assert_eq!(store.trail.len(), events, "a notification changed a domain");
                }
            }
        };
        let mut previous = Var::ZERO;
        for time in self.dispatched..store.trail.len() {
            let event = store.trail[time];
            let of_var = &subscribers[event.var().index()];
            store.spend(24);
            if !event.is_hole() {
                if event.fixes() {
                    notify(of_var.of(Change::Fixed), &event, store);
                }
                if event.new.0 > event.old.0 {
                    notify(of_var.of(Change::Min), &event, store);
                }
                if event.new.1 < event.old.1 {
                    notify(of_var.of(Change::Max), &event, store);
                }
                notify(of_var.of(Change::Bound), &event, store);
            }
            notify(of_var.of(Change::Each), &event, store);
            if std::mem::replace(&mut previous, event.var()) != event.var() {
                notify(of_var.of(Change::Any), &event, store);
            }
        }
        for (code, time) in due.drain(..) {
            let event = store.trail[time];
            notify(&listeners[code.index()], &event, store);
        }
        if store.level() == 0 {
            // Nothing at the root is ever undone or explained.
            cycles.note(&store.trail);
            store.trail.clear();
        }
        (self.dispatched, self.marked) = (store.trail.len(), store.trail.len());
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
        let has_listeners = |code: &&Code| listeners.get(code.index()).is_some_and(|list| !list.is_empty());
        due.extend(codes.iter().filter(has_listeners).map(|&code| (code, time)));
    }
}
