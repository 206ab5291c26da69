//! Resolves the kernel's reasons down to the decisions behind them.
//!
//! The conflict set of a literal is worked out when it is first needed, and kept while it is true.

use super::FIRST_LEVEL;
use super::levels::Levels;
use crate::cp::kernel::{Network, Reason};
use crate::flat::term::{Lit, Test};

const NONE: u32 = u32::MAX;

struct Entry {
    lit: Lit,
    levels: Levels,
    /// Another entry of the same event.
    next: u32,
}

/// A literal whose premises, those from `first_premise` on, are still being resolved.
struct Task {
    lit: Lit,
    time: usize,
    first_premise: usize,
    levels: Levels,
}

#[derive(Default)]
pub struct ConflictSets {
    /// The levels whose decisions changed a domain. They imply all that is true, so no set need hold more.
    pub choices: Levels,
    /// For each time, its first entry.
    heads: Vec<u32>,
    entries: Vec<Entry>,
    free: Vec<u32>,
    /// The events that the search made, by increasing time, each with its conflict set.
    causes: Vec<(usize, Levels)>,
    tasks: Vec<Task>,
}

impl ConflictSets {
    /// Notes that the event at `time` rests on `levels`.
    pub fn set_cause(&mut self, time: usize, levels: Levels) {
        self.causes.push((time, levels));
    }

    /// Forgets the events from `time` on.
    pub fn forget(&mut self, time: usize) {
        while self.causes.pop_if(|causes| causes.0 >= time).is_some() {}
        for mut entry in self.heads.drain(time.min(self.heads.len())..) {
            while entry != NONE {
                self.free.push(entry);
                entry = self.entries[entry as usize].next;
            }
        }
    }

    /// Adds to `union` the levels whose decisions make all of `premises` true. It empties the list.
    pub fn resolve(&mut self, network: &mut Network, premises: &mut Vec<Lit>, union: &mut Levels) {
        let floor = network.level_end(FIRST_LEVEL - 1);
        self.heads.resize(network.events().len(), NONE);
        let mut task = Task { lit: Lit::TRUE, time: 0, first_premise: 0, levels: Levels::default() };
        // Most failures of a dense problem rest on every choice, which shows long before the last premise.
        let mut unseen = self.choices.clone();
        unseen.subtract(union);
        while !unseen.is_empty() {
            if premises.len() == task.first_premise {
                let Some(mut parent) = self.tasks.pop() else { return union.unite(&task.levels) };
                parent.levels.unite(&task.levels);
                self.record(std::mem::replace(&mut task, parent));
                continue;
            }
            network.spend(20);
            let lit = premises.pop().unwrap_or(Lit::TRUE);
            let Some(time) = network.time_of(lit).filter(|&time| time >= floor) else { continue };
            let event = &network.events()[time];
            // The values that one event has removed share its conflict set.
            let is_shared = event.lit.test == Test::Eq || lit.test == Test::Ne && event.lit.implies(lit);
            let lit = if is_shared { event.lit } else { lit };
            if event.reason == Reason::DECISION && (event.lit.implies(lit) || network.is_boolean(lit.var)) {
                task.levels.insert(network.level_at(time));
            } else if let Some(known) = self.find(lit, time) {
                task.levels.unite(known);
            } else {
                let mut levels = Levels::default();
                if event.reason == Reason::DECISION {
                    levels.insert(network.level_at(time));
                } else if event.reason.propagator().is_none()
                    && let Ok(place) = self.causes.binary_search_by_key(&time, |causes| causes.0)
                {
                    levels.unite(&self.causes[place].1);
                }
                self.tasks.push(std::mem::replace(
                    &mut task,
                    Task { lit, time, first_premise: premises.len(), levels },
                ));
                network.explain(lit, time, premises);
                network.spend(60);
            }
            unseen.subtract(&task.levels);
        }
        premises.clear();
        self.tasks.clear();
        union.unite(&self.choices);
    }

    fn find(&self, lit: Lit, time: usize) -> Option<&Levels> {
        let entry = |place: u32| self.entries.get(place as usize);
        let mut chain = std::iter::successors(entry(self.heads[time]), |earlier| entry(earlier.next));
        chain.find(|entry| entry.lit == lit).map(|entry| &entry.levels)
    }

    fn record(&mut self, Task { lit, time, levels, .. }: Task) {
        let entry = Entry { lit, levels, next: self.heads[time] };
        self.heads[time] = self.free.pop().unwrap_or(self.entries.len() as u32);
        match self.entries.get_mut(self.heads[time] as usize) {
            Some(reused) => *reused = entry,
            None => self.entries.push(entry),
        }
    }
}
