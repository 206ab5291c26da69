//! cumulative by time-table, with the explanations of Schutt, Feydy, Stuckey and Wallace (2011).
//!
//! A task's *compulsory part* runs from its latest start to its earliest end. The profile is the
//! sum of these parts; a task is pushed past each segment of it that leaves it no room.
//!
//! The profile follows the changes of the tasks, and only tasks that have changed, or that a fuller
//! segment reaches, are fitted again.

use super::profile::{Profile, Segment};
use crate::cp::kernel::{
    Cell, Conflict, Cost, Event, Filtered, Filtering, Propagator, Store, Subscriptions, TrailedQueue, Trigger,
};
use crate::flat::Task;
use crate::flat::term::{Lit, View};

/// The bounds of a task as the profile knows them.
#[derive(Clone, Copy, Default, PartialEq)]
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

    /// The start, the end and the height of the compulsory part.
    #[inline]
    fn part(&self) -> Option<(i64, i64, i64)> {
        (self.height > 0 && self.covers(self.latest)).then_some((
            self.latest,
            self.earliest + self.length,
            self.height,
        ))
    }

    /// Whether the task, at its earliest or at its latest, runs at some time of `start..end`.
    #[inline]
    fn meets(&self, (start, end): (i64, i64)) -> bool {
        [self.earliest, self.latest].iter().any(|&own| own < end && start < own + self.length)
    }
}

pub struct TimeTable {
    tasks: Vec<Task>,
    capacity: View,
    /// The greatest height that any task can have.
    tallest: i64,
    windows: Vec<Window>,
    profile: Profile,
    /// `None` if the tasks are so few that each run reads them all.
    changed: Option<TrailedQueue<u32>>,
    /// The windows that were replaced. Those from `history_length` on are due to be restored.
    history: Vec<(u32, Window)>,
    history_length: Cell,
    /// The greatest load, and the greatest capacity, at the last run.
    peak: Cell,
    last_capacity: Cell,
    /// The tasks to fit in this run.
    due: Vec<u32>,
}

impl TimeTable {
    pub fn new(store: &mut Store, mut tasks: Vec<Task>, capacity: View) -> Self {
        // Explanations take tasks in this order, so they need few.
        tasks.sort_by_key(|task| -store.max(task.height));
        Self {
            tallest: tasks.first().map_or(0, |task| store.max(task.height)),
            windows: vec![Window::default(); tasks.len()],
            profile: Profile::default(),
            changed: (tasks.len() > store.params.max_scanned_tasks)
                .then(|| TrailedQueue::new(&mut store.cells, (0..tasks.len() as u32).collect())),
            history: Vec::new(),
            history_length: store.cells.add([0]),
            peak: store.cells.add([0]),
            last_capacity: store.cells.add([i64::MAX]),
            due: Vec::new(),
            tasks,
            capacity,
        }
    }

    /// Gives a task another window, and returns the one that it had.
    #[inline]
    fn replace(&mut self, store: &mut Store, index: u32, window: Window) -> Window {
        let old = std::mem::replace(&mut self.windows[index as usize], window);
        store.spend(6);
        if old.part() != window.part() {
            store.spend(40 + self.profile.segments().len() / 8);
            old.part().into_iter().for_each(|part| self.profile.remove(part));
            window.part().into_iter().for_each(|part| self.profile.add(part));
        }
        old
    }

    /// Brings the windows and the profile up to date, and lists the changed tasks in `due`. Returns a
    /// span of time, perhaps empty, outside which no load has risen.
    fn update(&mut self, store: &mut Store) -> (i64, i64) {
        while self.history.len() > store.cells.get(self.history_length) as usize {
            let (index, window) = self.history.pop().expect("the history is not empty");
            self.replace(store, index, window);
        }
        self.due.clear();
        let mut risen = (i64::MAX, i64::MIN);
        let mut all = 0..self.tasks.len() as u32;
        while let Some(index) =
            self.changed.as_ref().map_or_else(|| all.next(), |queue| queue.pop(&mut store.cells))
        {
            store.spend(10);
            let task = self.tasks[index as usize];
            let (earliest, latest) = (store.min(task.start), store.max(task.start));
            let window =
                Window { earliest, latest, length: store.min(task.length), height: store.min(task.height) };
            if window != self.windows[index as usize] {
                let old = self.replace(store, index, window);
                self.history.extend((store.level() > 0).then_some((index, old)));
                self.due.push(index);
                if let Some((start, end, _)) = window.part().filter(|&part| Some(part) != old.part()) {
                    risen = (risen.0.min(start), risen.1.max(end));
                }
            }
        }
        store.cells.set(self.history_length, self.history.len() as i64);
        risen
    }

    /// Raises the capacity to the loads within `risen`. Returns the span of those that may leave a task no room.
    fn check_loads(&self, store: &mut Store, risen: (i64, i64)) -> Result<(i64, i64), Conflict> {
        let (mut crowded, capacity) = ((i64::MAX, i64::MIN), store.max(self.capacity));
        let (mut peak, mut peak_time) = (store.cells.get(self.peak), None);
        for pair in self.profile.within(risen).windows(2) {
            store.spend(2);
            if pair[0].load > peak {
                (peak, peak_time) = (pair[0].load, Some(pair[0].start + (pair[1].start - pair[0].start) / 2));
            }
            if pair[0].load + self.tallest > capacity {
                crowded = (crowded.0.min(pair[0].start), pair[1].start);
            }
        }
        if let Some(time) = peak_time {
            store.cells.set(self.peak, peak);
            let load = peak.min(capacity + 1);
            store.post_because(self.capacity.at_least(load), |_, premises| {
                self.state_load((time, time), load - 1, None, premises)
            })?;
        }
        Ok(crowded)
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
        let (task, window, profile) = (self.tasks[index], self.windows[index], self.profile.segments());
        let (length, capacity) = (window.length, store.max(self.capacity));
        store.spend(12);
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
        let (segments, end) = (self.profile.segments(), window.earliest + window.length);
        let first = segments.partition_point(|segment| segment.start <= window.latest) - 1;
        let under = &segments[first..segments.partition_point(|segment| segment.start < end)];
        store.spend(12 + under.len());
        let Some(peak) = under.iter().max_by_key(|segment| segment.load) else { return Ok(()) };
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
        for (index, task) in self.tasks.iter().enumerate() {
            for trigger in [
                Trigger::BoundMoved(task.start),
                Trigger::MinRose(task.length),
                Trigger::MinRose(task.height),
            ] {
                match self.changed {
                    Some(_) => subscriptions.notify(trigger, index),
                    None => subscriptions.wake(trigger),
                }
            }
        }
    }

    fn notify(&mut self, index: usize, _event: &Event, store: &mut Store) -> bool {
        self.changed.iter_mut().for_each(|queue| queue.push(&mut store.cells, index as u32));
        true
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        store.spend(30);
        let risen = self.update(store);
        let crowded = self.check_loads(store, risen)?;
        let (peak, capacity) = (store.cells.get(self.peak), store.max(self.capacity));
        if capacity < store.cells.get(self.last_capacity) {
            store.cells.set(self.last_capacity, capacity);
            self.due.clear();
            self.due.extend(0..self.tasks.len() as u32);
        } else if crowded.0 < crowded.1 {
            store.spend(2 * self.tasks.len());
            // The changed tasks that are reached come again below.
            self.due.retain(|&index| !self.windows[index as usize].meets(crowded));
            self.due
                .extend((0..).zip(&self.windows).filter(|entry| entry.1.meets(crowded)).map(|entry| entry.0));
        }
        store.spend(3 * self.due.len());
        for index in self.due.iter().map(|&index| index as usize) {
            let (task, window) = (&self.tasks[index], &self.windows[index]);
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
