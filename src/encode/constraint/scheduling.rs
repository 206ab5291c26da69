//! Tasks in time and boxes in space.

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::encode::plan::Policy;
use crate::encode::sum::Sum;
use crate::encode::sum::layout::{self, ADDER, TermSummary};
use crate::flat::term::View;
use crate::flat::{Comparison, Side, Task};
use crate::model::Domain;

/// The size of a cumulative constraint, and whether that is by bounding the load at each time
/// instead of at the start of each task. `bounds` gives those of a view.
pub fn cumulative_size(
    tasks: &[Task],
    capacity: View,
    bounds: impl Fn(View) -> (i64, i64),
    policy: &Policy,
) -> (u64, bool) {
    let Some(first) = tasks.iter().map(|task| bounds(task.start).0).min() else { return (0, false) };
    let last = tasks.iter().map(|task| bounds(task.start).1).max().unwrap_or(first);
    let (count, horizon) = (tasks.len() as f64, (last - first) as f64 + 1.0);
    let width = |task: &Task| (bounds(task.start).1 - bounds(task.start).0) as f64 + 1.0;
    let windows: f64 =
        tasks.iter().map(|task| (width(task) + bounds(task.length).1 as f64).min(horizon)).sum();
    // The tasks that may run at a typical time.
    let running = tasks.iter().step_by(((count * horizon / windows) as usize).max(1));
    let mut load: Vec<_> = running.map(|task| TermSummary::flag(bounds(task.height).1.max(1))).collect();
    let (min, max) = bounds(capacity);
    if min < max {
        load.push(TermSummary::new(
            -1,
            &Domain::range(0, max - min),
            (max - min) as u64 >= policy.max_values,
        ));
    }
    load.sort_by_key(TermSummary::order);
    let load_size = layout::choose(&load, Comparison::Le, min.into(), policy).1 as f64;
    let comparison = match tasks.iter().map(width).sum::<f64>() / count {
        width if width <= policy.max_values as f64 => 6.0 * width,
        width => 2.0 * ADDER as f64 * width.log2(),
    };
    let by_time = horizon * load_size + 7.0 * windows;
    let by_task = count * (load_size + 2.0 * comparison * load.len() as f64);
    let listed = tasks.iter().all(|task| width(task) <= policy.max_values as f64);
    if listed && by_time <= 3.0 * by_task { (by_time as u64, true) } else { (by_task as u64, false) }
}

/// `start + length - time`
fn overrun(start: View, length: View, time: View) -> Sum {
    Sum::difference(start, time).plus(1, length)
}

impl Encoder<'_> {
    /// Whether `start + length <= time`, if the bounds tell.
    fn surely_ends_by(&self, start: View, length: View, time: View) -> Option<bool> {
        let [start, length, time] = [start, length, time].map(|view| self.bounds(view));
        let always = start.1 + length.1 <= time.0;
        (always || start.0 + length.0 > time.1).then_some(always)
    }

    /// The literal of `start + length <= time`.
    fn ends_by(&mut self, start: View, length: View, time: View) -> Bit {
        if let Some(holds) = self.surely_ends_by(start, length, time) {
            return holds.into();
        }
        if let Some(&bit) = self.precedences.get(&[start, length, time]) {
            return bit;
        }
        let bit = self.formula.fresh();
        self.precedences.insert([start, length, time], bit);
        self.post_sum(&[!bit], overrun(start, length, time), Comparison::Le);
        self.post_sum(&[bit], overrun(time.plus(1), -length, start), Comparison::Le);
        bit
    }

    pub(super) fn post_no_overlap(&mut self, boxes: &[Vec<Side>], zero_ignored: bool) {
        let flat = self.flat;
        for (position, first) in boxes.iter().enumerate() {
            for second in boxes[..position].iter().filter(|second| !flat.is_ordered(first, second)) {
                let sides = first.iter().chain(second).filter(|_| zero_ignored);
                let exempt = self.bits(sides.map(|side| side.length.at_most(0)));
                self.separate(first, second, exempt);
            }
        }
    }

    /// One box ends before the other starts on some axis, unless one of `unless` is true.
    fn separate(&mut self, first: &[Side], second: &[Side], mut unless: Vec<Bit>) {
        let mut orders = Vec::new();
        for (a, b) in first.iter().zip(second).flat_map(|(a, b)| [(a, b), (b, a)]) {
            match self.surely_ends_by(a.start, a.length, b.start) {
                Some(true) => return,
                Some(false) => {}
                None => orders.push(overrun(a.start, a.length, b.start)),
            }
        }
        unless.retain(|&bit| bit != Bit::FALSE);
        let chosen = match orders.len() {
            _ if unless.contains(&Bit::TRUE) => return,
            1 if unless.is_empty() => vec![Bit::TRUE],
            2 if unless.is_empty() => {
                let bit = self.formula.fresh();
                vec![bit, !bit]
            }
            count => {
                let bits: Vec<_> = (0..count).map(|_| self.formula.fresh()).collect();
                self.formula.clause_unless(&unless, bits.iter().copied());
                bits
            }
        };
        for (order, bit) in orders.into_iter().zip(chosen) {
            self.post_sum(&[!bit], order, Comparison::Le);
        }
    }

    pub(super) fn post_cumulative(&mut self, tasks: &[Task], capacity: View) {
        let matters = |task: &Task| self.bounds(task.length).1 > 0 && self.bounds(task.height).1 > 0;
        let tasks: Vec<_> = tasks.iter().copied().filter(matters).collect();
        let by_time = cumulative_size(&tasks, capacity, |view| self.bounds(view), &self.policy).1;
        if by_time && !tasks.iter().any(|task| self.is_log(task.start)) {
            self.bound_load_at_times(&tasks, capacity);
        } else {
            self.bound_load_at_starts(&tasks, capacity);
        }
    }

    fn bound_load_at_times(&mut self, tasks: &[Task], capacity: View) {
        let ends: Vec<_> = tasks.iter().map(|task| self.end(task)).collect();
        // The load rises only where a task starts.
        let times = Domain::from_values(tasks.iter().flat_map(|task| self.values(task.start)));
        for time in times.values() {
            let mut running = Vec::with_capacity(tasks.len());
            for (task, end) in tasks.iter().zip(&ends) {
                let [started, unfinished] =
                    [task.start.at_most(time), end.at_least(time + 1)].map(|lit| self.bit(lit));
                running.push(self.formula.and(started, unfinished));
            }
            self.bound_load(tasks, &running, capacity);
        }
    }

    fn end(&mut self, task: &Task) -> View {
        let (start, length) = (self.bounds(task.start), self.bounds(task.length));
        if length.0 == length.1 {
            return task.start.plus(length.0);
        }
        let end = self.declare_summand(Domain::range(start.0 + length.0, start.1 + length.1)).into();
        self.post_sum(&[], overrun(task.start, task.length, end), Comparison::Eq);
        end
    }

    fn bound_load_at_starts(&mut self, tasks: &[Task], capacity: View) {
        for time in tasks.iter().map(|task| task.start) {
            let mut running = Vec::with_capacity(tasks.len());
            for task in tasks {
                running.push(if task.start == time {
                    self.bit(task.length.at_least(1))
                } else if self.surely_ends_by(task.start, task.length, time) == Some(true) {
                    Bit::FALSE
                } else {
                    let started = self.ends_by(task.start, View::constant(0), time);
                    let finished = self.ends_by(task.start, task.length, time);
                    self.formula.implies(finished, &[started]);
                    self.formula.and(started, !finished)
                });
            }
            self.bound_load(tasks, &running, capacity);
        }
    }

    /// The heights of the tasks whose literal in `running` is true fit within `capacity`.
    fn bound_load(&mut self, tasks: &[Task], running: &[Bit], capacity: View) {
        let mut excess = Sum::default().plus(-1, capacity);
        for (task, &runs) in tasks.iter().zip(running).filter(|pair| *pair.1 != Bit::FALSE) {
            excess = match self.bounds(task.height) {
                (min, max) if min == max => excess.plus_flag(min, runs),
                _ if runs == Bit::TRUE => excess.plus(1, task.height),
                heights => {
                    let used = self.declare_summand(Domain::from_ranges([(0, 0), heights])).into();
                    self.post_sum(&[!runs], Sum::difference(task.height, used), Comparison::Le);
                    excess.plus(1, used)
                }
            };
        }
        self.post_sum(&[], excess, Comparison::Le);
    }
}
