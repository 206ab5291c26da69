//! The state that propagators read and narrow, and the trail that undoes it.

use std::ops::Deref;

use super::cells::Cells;
use super::domains::Domains;
use super::event::{Event, PropagatorId, Reason};
use super::history::{History, NO_EVENT};
use crate::cp::debug_solution::DebugSolution;
use crate::flat::term::{Lit, Test, Var, View};
use crate::model::Domain;
use crate::params::cp::Propagation;

/// A domain would become empty. The store keeps the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

#[derive(Clone, Copy)]
struct Level {
    events: usize,
    premise_lists: usize,
}

/// The domains, with every change since the root.
pub struct Store {
    domains: Domains,
    pub cells: Cells,
    pub params: Propagation,
    pub(super) trail: Vec<Event>,
    levels: Vec<Level>,
    pub(super) history: History,
    /// Whether changes can be explained. Without it, stored reasons are not even computed.
    explaining: bool,
    premises: Vec<Lit>,
    /// Where each list of `premises` starts.
    premise_lists: Vec<u32>,
    pub(super) running: PropagatorId,
    /// The false literal that was last asserted, and why.
    pub(super) conflict: (Lit, Reason),
    /// A solution that nothing learnt may exclude.
    pub debug_solution: Option<Box<DebugSolution>>,
    /// The holes made at the root, for the search to collect.
    pub(super) root_holes: Vec<Lit>,
    root_changes: u64,
    /// Work done, in steps of a nanosecond or two.
    pub work: u64,
    /// Tuples tested against a constraint's definition.
    pub checks: u64,
    /// How many propagators share the work that is set aside for costly reasoning.
    pub rationed: u32,
}

impl Deref for Store {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        &self.domains
    }
}

impl Store {
    pub(super) fn new(explaining: bool, params: Propagation) -> Self {
        Self {
            domains: Domains::default(),
            cells: Cells::default(),
            params,
            trail: Vec::new(),
            levels: Vec::new(),
            history: History::default(),
            explaining,
            premises: Vec::new(),
            premise_lists: Vec::new(),
            running: Reason::SEARCH,
            conflict: (Lit::FALSE, Reason::DECISION),
            debug_solution: None,
            root_holes: Vec::new(),
            root_changes: 0,
            work: 0,
            checks: 0,
            rationed: 0,
        }
    }

    pub(super) fn add_var(&mut self, domain: &Domain) -> Var {
        self.history.add_var(domain.min(), domain.max());
        self.domains.add(domain)
    }

    /// The number of decisions in force.
    #[inline]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// How many changes the root has had.
    pub fn root_changes(&self) -> u64 {
        self.root_changes
    }

    /// The changes since the root, oldest first. An event's place here is its *time*.
    #[inline]
    pub fn events(&self) -> &[Event] {
        &self.trail
    }

    /// The time at which the level after `level` starts.
    #[inline]
    pub fn level_end(&self, level: usize) -> usize {
        self.levels.get(level).map_or(self.trail.len(), |next| next.events)
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.work += steps as u64;
    }

    /// Makes `lit` true. The running propagator gets `payload` back when it is asked why.
    #[inline]
    pub fn post(&mut self, lit: Lit, payload: usize) -> Result<(), Conflict> {
        if self.is_true(lit) { Ok(()) } else { self.assert(lit, Reason::lazy(self.running, payload as u32)) }
    }

    /// Reports that the running propagator's constraint cannot hold; it will explain [`Lit::FALSE`].
    pub fn fail<T>(&mut self, payload: usize) -> Result<T, Conflict> {
        self.conflict = (Lit::FALSE, Reason::lazy(self.running, payload as u32));
        Err(Conflict)
    }

    /// Makes `lit` true. `premises` lists true literals that imply it; it runs only if they can matter.
    #[inline]
    pub fn post_because(
        &mut self,
        lit: Lit,
        premises: impl FnOnce(&Store, &mut Vec<Lit>),
    ) -> Result<(), Conflict> {
        if self.is_true(lit) {
            return Ok(());
        }
        let list = self.premise_lists.len() as u32;
        if self.explaining && self.level() > 0 {
            let mut all = std::mem::take(&mut self.premises);
            let start = all.len();
            premises(self, &mut all);
            debug_assert!(
                all[start..].iter().all(|&premise| self.is_true(premise)),
                "a premise of {lit:?} is not true"
            );
            self.spend(4 * (all.len() - start));
            self.premise_lists.push(start as u32);
            self.premises = all;
        }
        self.assert(lit, Reason::stored(self.running, list))
    }

    /// Reports that the true literals that `premises` lists cannot hold together.
    pub fn fail_because<T>(&mut self, premises: impl FnOnce(&Store, &mut Vec<Lit>)) -> Result<T, Conflict> {
        self.post_because(Lit::FALSE, premises).and(Err(Conflict))
    }

    /// Removes each value of a domain with slots that `keep` rejects.
    #[inline]
    pub fn retain(
        &mut self,
        view: View,
        payload: usize,
        mut keep: impl FnMut(&Store, i64) -> bool,
    ) -> Result<(), Conflict> {
        self.spend(3 * self.size(view) as usize);
        let (var, last) = (view.var, self.max(view.var));
        let mut value = self.min(var);
        loop {
            if !keep(self, view.outer(value)) {
                self.post(var.is_not(value), payload)?;
            }
            if value == last {
                return Ok(());
            }
            value = self.next_value(var, value + 1);
        }
    }

    pub(super) fn stored_premises(&self, list: u32) -> &[Lit] {
        let start =
            |list: usize| self.premise_lists.get(list).map_or(self.premises.len(), |&start| start as usize);
        &self.premises[start(list as usize)..start(list as usize + 1)]
    }

    /// Makes `lit` true, which it must not be yet.
    pub(super) fn assert(&mut self, lit: Lit, reason: Reason) -> Result<(), Conflict> {
        debug_assert!(!self.is_true(lit), "{lit:?} is already true");
        let Lit { var, test, value } = lit;
        let old @ (min, max) = (self.min(var), self.max(var));
        let new = match test {
            Test::Eq if self.contains(var, value) => (value, value),
            Test::Ge if value <= max => (self.next_value(var, value), max),
            Test::Le if value >= min => (min, self.previous_value(var, value)),
            Test::Ne if min < value && value < max => old,
            Test::Ne if value < max => (self.next_value(var, value + 1), max),
            Test::Ne if value > min => (min, self.previous_value(var, value - 1)),
            _ => {
                self.conflict = (lit, reason);
                return Err(Conflict);
            }
        };
        let mut event = Event { lit, old, new, reason, old_size: self.size(var), previous: NO_EVENT };
        if new == old {
            self.domains.make_hole(var, value);
        } else {
            self.domains.narrow(var, new.0, new.1);
        }
        debug_assert!(self.is_true(lit) && self.contains(var, new.0) && self.contains(var, new.1));
        if self.levels.is_empty() {
            self.history.record_at_root(&self.domains, &event);
            self.root_changes += 1;
            self.root_holes.extend(event.is_hole().then_some(lit));
        } else if self.explaining {
            self.history.record(&self.domains, &mut event, self.trail.len(), self.levels.len());
        }
        self.trail.push(event);
        Ok(())
    }

    pub(super) fn push_level(&mut self) {
        self.levels.push(Level { events: self.trail.len(), premise_lists: self.premise_lists.len() });
        self.cells.push_level();
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Level { events, premise_lists } = self.levels[level];
        self.levels.truncate(level);
        self.cells.backtrack(level);
        for event in self.trail[events..].iter().rev() {
            if event.is_hole() {
                self.domains.fill_hole(event.var(), event.lit.value);
            } else {
                self.domains.restore(event.var(), event.old.0, event.old.1, event.old_size);
            }
        }
        if self.explaining {
            self.history.forget(&self.trail, events);
            if let Some(&start) = self.premise_lists.get(premise_lists) {
                self.premises.truncate(start as usize);
                self.premise_lists.truncate(premise_lists);
            }
        }
        self.trail.truncate(events);
    }
}
