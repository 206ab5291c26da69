//! cumulative by time-table, with the explanations of Schutt, Feydy, Stuckey and Wallace (2011).
//!
//! A task's *compulsory part* runs from its latest start to its earliest end. The profile is the
//! sum of these parts; a task is pushed past each segment of it that leaves it no room.

use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::Task;
use crate::flat::term::{Lit, View};

/// The bounds of a task when the profile was built.
#[derive(Clone, Copy, Default)]
struct Window {
    earliest: i64,
    latest: i64,
    length: i64,
    height: i64,
}

impl Window {
    #[inline]
    fn covers(&self, time: i64) -> bool {
        self.latest <= time && time < self.earliest + self.length
    }
}

/// From `start` to the start of the next segment, the same compulsory parts add up to `load`.
#[derive(Clone, Copy)]
struct Segment {
    start: i64,
    load: i64,
}

pub struct TimeTable {
    tasks: Vec<Task>,
    capacity: View,
    windows: Vec<Window>,
    changes: Vec<(i64, i64)>,
    /// The first and the last segment have no load.
    profile: Vec<Segment>,
}

impl TimeTable {
    pub fn new(store: &Store, mut tasks: Vec<Task>, capacity: View) -> Self {
        // Explanations take tasks in this order, so they need few.
        tasks.sort_by_key(|task| -store.max(task.height));
        Self {
            windows: vec![Window::default(); tasks.len()],
            tasks,
            capacity,
            changes: Vec::new(),
            profile: Vec::new(),
        }
    }

    fn build_profile(&mut self, store: &mut Store) {
        self.changes.clear();
        for (window, task) in self.windows.iter_mut().zip(&self.tasks) {
            let (earliest, latest) = (store.min(task.start), store.max(task.start));
            let (length, height) = (store.min(task.length), store.min(task.height));
            *window = Window { earliest, latest, length, height };
            if height > 0 && latest < earliest + length {
                self.changes.extend([(latest, height), (earliest + length, -height)]);
            }
        }
        store.spend(10 * self.tasks.len() + 15 * self.changes.len());
        self.changes.sort_unstable_by_key(|change| change.0);
        self.profile.clear();
        self.profile.push(Segment { start: i64::MIN, load: 0 });
        let mut load = 0;
        for changes in self.changes.chunk_by(|a, b| a.0 == b.0) {
            load += changes.iter().map(|change| change.1).sum::<i64>();
            self.profile.push(Segment { start: changes[0].0, load });
        }
    }

    /// States that tasks other than `except` load every time of `first..=last`, a part of one
    /// segment, with more than `room`.
    fn state_load(
        &self,
        (first, last): (i64, i64),
        mut room: i64,
        except: Option<usize>,
        premises: &mut Vec<Lit>,
    ) {
        for (index, (task, window)) in self.tasks.iter().zip(&self.windows).enumerate() {
            if room >= 0 && Some(index) != except && window.height > 0 && window.covers(first) {
                room -= window.height;
                premises.extend([task.start.at_most(first), task.start.at_least(last + 1 - window.length)]);
                premises.extend([task.length.at_least(window.length), task.height.at_least(window.height)]);
            }
        }
    }

    /// Moves the start of a task, from both sides, until it fits the profile.
    fn fit(&self, store: &mut Store, index: usize) -> Result<(), Conflict> {
        let (task, window, profile) = (self.tasks[index], self.windows[index], &self.profile);
        let (length, capacity) = (window.length, store.max(self.capacity));
        let room = capacity - window.height;
        let blocks = |segment: &Segment| segment.load > room && !window.covers(segment.start);
        let why = |span: (i64, i64), start: Lit, premises: &mut Vec<Lit>| {
            premises.extend([
                start,
                task.length.at_least(length),
                task.height.at_least(window.height),
                self.capacity.at_most(capacity),
            ]);
            self.state_load(span, room, Some(index), premises);
        };
        let mut place = profile.partition_point(|segment| segment.start <= window.earliest) - 1;
        while let Some(pair) =
            profile.get(place..place + 2).filter(|pair| pair[0].start < store.min(task.start) + length)
        {
            store.spend(3);
            if blocks(&pair[0]) && pair[1].start > store.min(task.start) {
                // One step past the latest start is enough to fail.
                let last = (pair[1].start - 1).min(store.max(task.start).max(pair[0].start));
                let first = last.min(store.min(task.start) + length - 1);
                store.post_because(task.start.at_least(last + 1), |_, premises| {
                    why((first, last), task.start.at_least(first + 1 - length), premises)
                })?;
            }
            place += 1;
        }
        let mut place = profile
            .partition_point(|segment| segment.start < store.max(task.start) + length)
            .min(profile.len() - 1);
        while place > 0 && profile[place].start > store.max(task.start) {
            store.spend(3);
            let segment = &profile[place - 1];
            if blocks(segment) && segment.start < store.max(task.start) + length {
                let (first, last) = (segment.start, segment.start.max(store.max(task.start)));
                store.post_because(task.start.at_most(first - length), |_, premises| {
                    why((first, last), task.start.at_most(last), premises)
                })?;
            }
            place -= 1;
        }
        Ok(())
    }

    /// Limits a task's height to the room that the others leave over its compulsory part.
    fn cap_height(&self, store: &mut Store, index: usize) -> Result<(), Conflict> {
        let (task, window, capacity) = (self.tasks[index], self.windows[index], store.max(self.capacity));
        store.spend(self.profile.len());
        let end = window.earliest + window.length;
        let first = self.profile.partition_point(|segment| segment.start <= window.latest) - 1;
        let under = self.profile[first..].iter().take_while(|segment| segment.start < end);
        let Some(peak) = under.max_by_key(|segment| segment.load) else { return Ok(()) };
        let (time, others) = (peak.start.max(window.latest), peak.load - window.height);
        store.post_because(task.height.at_most(capacity - others), |_, premises| {
            premises.extend([task.start.at_most(time), task.start.at_least(time + 1 - window.length)]);
            premises.extend([task.length.at_least(window.length), self.capacity.at_most(capacity)]);
            self.state_load((time, time), others - 1, Some(index), premises);
        })
    }
}

impl Propagator for TimeTable {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::MaxFell(self.capacity));
        for task in &self.tasks {
            subscriptions.wake(Trigger::BoundMoved(task.start));
            subscriptions.wake(Trigger::MinRose(task.length));
            subscriptions.wake(Trigger::MinRose(task.height));
        }
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        self.build_profile(store);
        let peak = self.profile.windows(2).max_by_key(|pair| pair[0].load).filter(|pair| pair[0].load > 0);
        if let Some(pair) = peak {
            let time = pair[0].start + (pair[1].start - pair[0].start) / 2;
            let load = pair[0].load.min(store.max(self.capacity) + 1);
            store.post_because(self.capacity.at_least(load), |_, premises| {
                self.state_load((time, time), load - 1, None, premises)
            })?;
        }
        let (peak, capacity) = (peak.map_or(0, |pair| pair[0].load), store.max(self.capacity));
        for (index, (task, window)) in self.tasks.iter().zip(&self.windows).enumerate() {
            if window.height > capacity {
                store.post_because(task.length.at_most(0), |_, premises| {
                    premises.extend([task.height.at_least(capacity + 1), self.capacity.at_most(capacity)]);
                })?;
            } else if window.length > 0 && peak + store.max(task.height) > capacity {
                if window.earliest < window.latest && peak + window.height > capacity {
                    self.fit(store, index)?;
                }
                if window.covers(window.latest) && !store.is_fixed(task.height) {
                    self.cap_height(store, index)?;
                }
            }
        }
        Ok(Filtered::Unstable)
    }
}
