//! Notices when bounds chase each other round a cycle of precedences.
//!
//! `a < b`, `b < c` and `c < a` fail in the end, but only after raising each other a step at a time
//! across their whole range. So a long propagation is interrupted, and each bound that keeps rising
//! is traced to the bounds that raised it. The resulting graph tells at once where the chase ends.

use super::event::{Event, Reason};
use super::network::Network;
use super::precedences::{Graph, Precedence, bound_index};
use super::propagator::Cost;
use super::store::Conflict;
use crate::flat::term::{Lit, View};

/// What a search knows of one bound.
#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    /// One more than the place of its latest rise in the log; 0 if it has none.
    pub time: u32,
    rises: u32,
}

/// A bound that has risen so often since the last search is suspected of being on a cycle.
const SUSPECT_RISES: u32 = 3;
/// A search may take so many steps for each rise in the log, about what the rise itself took.
const STEPS_PER_RISE: u64 = 40;

#[derive(Default)]
pub(super) struct CycleSearch {
    /// The next search comes once [`Network::changes`] passes this.
    pub due: u64,
    interval: usize,
    /// The latest rises, each of a view without an offset. The root has no trail, so it logs them
    /// as they come.
    log: Vec<(u32, Reason)>,
    /// By [`bound_index`]; blank between searches.
    records: Vec<Record>,
}

impl CycleSearch {
    pub fn note(&mut self, events: &[Event]) {
        for event in events {
            for view in [View::from(event.var()), -View::from(event.var())] {
                if event.rise(view) > 0 {
                    self.log.push((bound_index(view) as u32, event.reason));
                }
            }
        }
    }
}

impl Network {
    /// A count that each event raises.
    #[inline]
    pub(super) fn changes(&self) -> u64 {
        self.root_changes() + self.events().len() as u64
    }

    /// Forgets the last propagation, and schedules the next search in `interval` events.
    #[inline]
    pub(super) fn schedule_cycle_search(&mut self, interval: usize) {
        self.cycles.log.clear();
        (self.cycles.interval, self.cycles.due) = (interval, self.changes() + interval as u64);
    }

    /// Moves a bound of each cycle to where the chase would end, or fails if it has no end.
    pub(super) fn break_cycles(&mut self) -> Result<(), Conflict> {
        let interval = self.cycles.interval;
        if let Some(below) = self.level().checked_sub(1) {
            let start = self.level_end(below).max(self.events().len().saturating_sub(2 * interval));
            self.cycles.log.clear();
            self.cycles.note(&self.store.trail[start..]);
        }
        let work_limit = self.store.work + STEPS_PER_RISE * self.cycles.log.len() as u64;
        let graph = self.trace_rises(work_limit);
        // One lap of a cycle raises no bound twice, so longer intervals would show nothing more.
        let longest = (4 * self.var_count()).max(16 * self.params.cycle_search_events);
        self.schedule_cycle_search((2 * interval).min(longest));
        for (node, turn) in graph.nodes_on_cycles().into_iter().zip(0..) {
            if turn > 0 && self.store.work > work_limit {
                break;
            }
            let (lit, premises) = graph.end_of_chase(node, &mut self.store);
            // The conflict then names a guard of the cycle, for the search to blame.
            match premises.split_first().filter(|_| lit == Lit::FALSE) {
                Some((&first, others)) => self.infer(!first, others)?,
                None => self.infer(lit, &premises)?,
            }
        }
        self.dispatch();
        Ok(())
    }

    /// The graph of what raised the suspect bounds, what raised those, and so on.
    fn trace_rises(&mut self, work_limit: u64) -> Graph {
        let Self { store, propagators, scope_starts, cycles: CycleSearch { log, records, .. }, .. } = self;
        records.resize(2 * store.var_count(), Record::default());
        store.spend(4 * log.len());
        for (&(bound, _), time) in log.iter().zip(1..) {
            let record = &mut records[bound as usize];
            *record = Record { time, rises: record.rises + 1 };
        }
        let (mut graph, mut next) = (Graph::default(), 0);
        for (&(bound, _), age) in log.iter().rev().zip(0..) {
            let record = records[bound as usize];
            if record.time as usize + age == log.len() && (age == 0 || record.rises >= SUSPECT_RISES) {
                graph.node(bound as usize, store);
            }
            while let Some(raised) = graph.bound(next).filter(|_| store.work <= work_limit) {
                let rise =
                    records[bound_index(raised)].time.checked_sub(1).map(|place| log[place as usize].1);
                if let Some((reason, id)) = rise.and_then(|reason| Some((reason, reason.propagator()?))) {
                    let propagator = &propagators[id.index()].propagator;
                    let mut precedence = Precedence::new(store, raised, records);
                    propagator.precedence(reason.payload as usize, &mut precedence);
                    let (sources, mut premises) = precedence.finish();
                    premises.extend(propagator.precondition());
                    graph.add_sources(next, &sources, premises, store);
                    let scope = (scope_starts[id.index() + 1] - scope_starts[id.index()]) as usize;
                    store.spend(30 + if propagator.cost() == Cost::Constant { 0 } else { 4 * scope });
                }
                next += 1;
            }
            if store.work > work_limit {
                break;
            }
        }
        log.iter().for_each(|&(bound, _)| records[bound as usize] = Record::default());
        graph
    }
}
