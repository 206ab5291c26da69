//! The serial schedule generator (Kolisch, 1996), and justification (Valls, Ballestin and Quintanilla, 2005).

use super::problem::{Block, MAX_TIME};
use super::profile::Profile;
use crate::flat::term::View;

/// Earlier than any time. As a lag, it keeps two nodes in order in a list without delaying either.
const LONG_AGO: i64 = -(1 << 60);

#[derive(Clone, Copy)]
pub struct Use {
    pub resource: usize,
    pub offset: i64,
    pub length: i64,
    pub height: i64,
    /// What the task leaves of the capacity.
    room: i64,
}

/// A node under given modes.
#[derive(Clone, Default)]
pub struct Activity {
    pub release: i64,
    /// Each with its lag.
    pub predecessors: Vec<(usize, i64)>,
    pub uses: Vec<Use>,
}

impl Activity {
    /// How long after its node it ends.
    pub fn span(&self) -> i64 {
        self.uses.iter().map(|one| one.offset + one.length).max().unwrap_or(0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// How far times lie outside their windows, and heights above their capacities.
    pub violation: i64,
    pub cost: i64,
}

impl std::ops::Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let violation = self.violation.saturating_add(other.violation);
        Self { violation, cost: self.cost.saturating_add(other.cost) }
    }
}

#[derive(Clone, Default)]
pub struct Schedule {
    /// The nodes, each after its predecessors.
    pub list: Vec<usize>,
    pub times: Vec<i64>,
    pub score: Score,
}

impl Schedule {
    /// Copies `other` without allocating.
    pub fn assign(&mut self, other: &Self) {
        self.list.clone_from(&other.list);
        self.times.clone_from(&other.times);
        self.score = other.score;
    }
}

/// A block under given modes.
#[derive(Clone, Default)]
pub struct Instance {
    pub forward: Vec<Activity>,
    /// The same with time running backwards.
    pub backward: Vec<Activity>,
    /// For each node, its least and its greatest time, and its weight.
    pub windows: Vec<(i64, i64)>,
    pub weights: Vec<i64>,
    /// By how much heights exceed their capacities.
    excess: i64,
}

impl Instance {
    /// Takes the numbers of `block` under the modes in `values`.
    pub fn load(&mut self, block: &Block, values: &[i64]) {
        let value = |view: View| view.outer(values[view.var.index()]);
        for activities in [&mut self.forward, &mut self.backward] {
            activities.resize_with(block.nodes.len(), Activity::default);
            for (activity, node) in activities.iter_mut().zip(&block.nodes) {
                activity.release = if node.is_exact { LONG_AGO } else { node.min };
                activity.predecessors.clear();
                activity.uses.clear();
            }
        }
        self.windows = block.nodes.iter().map(|node| (node.min, node.max)).collect();
        self.weights = block.nodes.iter().map(|node| node.weight).collect();
        for precedence in &block.precedences {
            let terms = precedence.terms.iter().map(|&(weight, var)| weight * values[var.index()]);
            let lag = (precedence.lag + terms.sum::<i64>()).clamp(-4 * MAX_TIME, 4 * MAX_TIME);
            let lag =
                if precedence.guard.holds(values[precedence.guard.var.index()]) { lag } else { LONG_AGO };
            match (precedence.from, precedence.to) {
                (Some(from), Some(to)) => {
                    self.forward[to].predecessors.push((from, lag));
                    self.backward[from].predecessors.push((to, lag));
                }
                (None, Some(to)) => self.forward[to].release = self.forward[to].release.max(lag),
                (Some(from), None) => self.windows[from].1 = self.windows[from].1.min(-lag),
                (None, None) => {}
            }
        }
        self.excess = 0;
        for (resource, limit) in block.resources.iter().enumerate() {
            for demand in &limit.demands {
                let (offset, length, height) = (demand.offset, value(demand.length), value(demand.height));
                let room = value(limit.capacity) - height;
                if length > 0 && room < 0 {
                    self.excess = self.excess.saturating_add(length.saturating_mul(-room));
                } else if length > 0 && height > 0 {
                    let one = Use { resource, offset, length, height, room };
                    self.forward[demand.node].uses.push(one);
                    self.backward[demand.node].uses.push(Use { offset: -offset - length, ..one });
                }
            }
        }
    }

    /// How far a time lies outside the window of its node.
    pub fn violation(&self, node: usize, time: i64) -> i64 {
        let (min, max) = self.windows[node];
        (min - time).max(time - max).max(0)
    }

    fn score(&self, times: &[i64]) -> Score {
        let scores = times.iter().enumerate().map(|(node, &time)| Score {
            violation: self.violation(node, time),
            cost: self.weights[node].saturating_mul(time),
        });
        scores.fold(Score { violation: self.excess, cost: 0 }, |total, score| total + score)
    }
}

/// Turns lists into schedules. It holds only scratch space.
#[derive(Default)]
pub struct Generator {
    profiles: Vec<Profile>,
    keys: Vec<i64>,
    /// In steps of a few nanoseconds.
    pub work: u64,
}

impl Generator {
    pub fn new(resources: usize) -> Self {
        Self { profiles: vec![Profile::default(); resources], ..Self::default() }
    }

    /// Gives the schedule the times and the score of its list.
    pub fn decode(&mut self, instance: &Instance, schedule: &mut Schedule) {
        self.place(&instance.forward, schedule);
        schedule.score = instance.score(&schedule.times);
    }

    /// Shifts every task as late as the cost allows, the last first, and then as early as possible,
    /// the first first. This closes gaps, and seldom makes a schedule worse.
    pub fn justify(&mut self, instance: &mut Instance, schedule: &mut Schedule) {
        let horizon = schedule.times.iter().copied().max().unwrap_or(0);
        for (node, time) in schedule.times.iter_mut().enumerate() {
            let latest = if instance.weights[node] > 0 { *time } else { horizon };
            instance.backward[node].release = -latest.min(instance.windows[node].1);
            *time += instance.forward[node].span();
        }
        schedule.list.reverse();
        self.sort(&instance.backward, &mut schedule.list, |node| -schedule.times[node]);
        self.place(&instance.backward, schedule);
        schedule.list.reverse();
        self.sort(&instance.forward, &mut schedule.list, |node| -schedule.times[node]);
        self.decode(instance, schedule);
    }

    /// Sorts a list by `key`, except that each node stays after its predecessors.
    pub fn sort(&mut self, activities: &[Activity], list: &mut [usize], key: impl Fn(usize) -> i64) {
        let keys = &mut self.keys;
        keys.resize(list.len(), 0);
        for &node in list.iter() {
            let inherited = activities[node].predecessors.iter().map(|&(before, _)| keys[before]);
            keys[node] = inherited.fold(key(node), i64::max);
        }
        list.sort_by_key(|&node| keys[node]);
        self.work += list.len() as u64 * u64::from(4 + 2 * list.len().ilog2());
    }

    /// Starts each node of the list as early as those before it allow.
    fn place(&mut self, activities: &[Activity], schedule: &mut Schedule) {
        let (Schedule { list, times, .. }, mut work) = (schedule, self.profiles.len() as u64);
        self.profiles.iter_mut().for_each(Profile::clear);
        times.resize(list.len(), 0);
        for &node in list.iter() {
            let Activity { release, predecessors, uses } = &activities[node];
            let mut time =
                predecessors.iter().map(|&(before, lag)| times[before] + lag).fold(*release, i64::max);
            // The resources are asked in turn until all of them in a row accept one time.
            let mut accepting = 0;
            for one in uses.iter().cycle() {
                let (profile, start) = (&self.profiles[one.resource], time + one.offset);
                let delay = profile.first_fit(start, one.length, one.room, &mut work) - start;
                (time, accepting) = (time + delay, if delay == 0 { accepting + 1 } else { 1 });
                work += 6;
                if accepting == uses.len() {
                    break;
                }
            }
            uses.iter()
                .for_each(|one| self.profiles[one.resource].add(time + one.offset, one.length, one.height));
            times[node] = time;
            work += (6 + predecessors.len() + 16 * uses.len()) as u64;
        }
        self.work += work;
    }
}
