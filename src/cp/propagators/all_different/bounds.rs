//! allDifferent by bounds (López-Ortiz, Quimper, Tromp and van Beek, 2003).
//!
//! A *Hall interval* holds as many items as it has values, so no other item can be in it.

use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::term::{Lit, View};

#[derive(Clone, Copy, Default)]
struct Range {
    min: i64,
    /// One more than the greatest value.
    end: i64,
    min_rank: usize,
    end_rank: usize,
}

/// Raises lower bounds. On the negated items, it lowers upper bounds.
struct Sweep {
    items: Vec<View>,
    ranges: Vec<Range>,
    /// Kept between runs, when they are nearly sorted.
    by_min: Vec<usize>,
    by_end: Vec<usize>,
    /// The distinct ends of the ranges, between two sentinels. They cut the values into buckets.
    cuts: Vec<i64>,
    /// For each bucket, the room left, a link toward the next with room, and one across Hall intervals.
    room: Vec<i64>,
    next_free: Vec<usize>,
    hall: Vec<usize>,
}

pub struct AllDifferentBounds([Sweep; 2]);

impl AllDifferentBounds {
    pub fn new(items: &[View]) -> Self {
        let (count, buckets) = (items.len(), 2 * items.len() + 2);
        Self([items.to_vec(), items.iter().map(|&item| -item).collect()].map(|items| Sweep {
            items,
            ranges: vec![Range::default(); count],
            by_min: (0..count).collect(),
            by_end: (0..count).collect(),
            cuts: Vec::new(),
            room: vec![0; buckets],
            next_free: vec![0; buckets],
            hall: vec![0; buckets],
        }))
    }
}

impl Propagator for AllDifferentBounds {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.0[0].items.iter().for_each(|&item| subscriptions.wake(Trigger::BoundMoved(item)));
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        self.0.iter_mut().try_for_each(|sweep| sweep.run(store))?;
        Ok(Filtered::Unstable)
    }
}

impl Sweep {
    fn rank(&mut self, store: &Store) {
        for (range, &item) in self.ranges.iter_mut().zip(&self.items) {
            (range.min, range.end) = (store.min(item), store.max(item) + 1);
        }
        let ranges = &mut self.ranges;
        self.by_min.sort_by_key(|&index| ranges[index].min);
        self.by_end.sort_by_key(|&index| ranges[index].end);
        self.cuts.clear();
        self.cuts.push(ranges[self.by_min[0]].min - 2);
        let cuts = &mut self.cuts;
        let mut rank_of = |value: i64| {
            if cuts.last() != Some(&value) {
                cuts.push(value);
            }
            cuts.len() - 1
        };
        let mut starting = self.by_min.iter().peekable();
        for &ending in &self.by_end {
            while let Some(&index) = starting.next_if(|&&index| ranges[index].min < ranges[ending].end) {
                ranges[index].min_rank = rank_of(ranges[index].min);
            }
            ranges[ending].end_rank = rank_of(ranges[ending].end);
        }
        self.cuts.push(self.cuts[self.cuts.len() - 1] + 2);
    }

    fn run(&mut self, store: &mut Store) -> Result<(), Conflict> {
        store.spend(30 * self.items.len());
        self.rank(store);
        for bucket in 1..self.cuts.len() {
            (self.next_free[bucket], self.hall[bucket]) = (bucket - 1, bucket - 1);
            self.room[bucket] = self.cuts[bucket] - self.cuts[bucket - 1];
        }
        for place in 0..self.items.len() {
            let index = self.by_end[place];
            let Range { min_rank, end_rank, end, .. } = self.ranges[index];
            let mut bucket = follow(&self.next_free, min_rank + 1);
            let run_start = self.next_free[bucket];
            self.room[bucket] -= 1;
            if self.room[bucket] == 0 {
                self.next_free[bucket] = bucket + 1;
                bucket = follow(&self.next_free, bucket + 1);
                self.next_free[bucket] = run_start;
            }
            relink(&mut self.next_free, min_rank + 1, bucket, bucket);
            let spare = self.room[bucket] - (self.cuts[bucket] - end);
            if spare < 0 {
                return store.fail_because(|_, why| {
                    self.state_full(end, self.ranges[index].min, 1, why);
                });
            }
            if self.hall[min_rank] > min_rank {
                let beyond = follow(&self.hall, self.hall[min_rank]);
                let (item, from, to) = (self.items[index], self.ranges[index].min, self.cuts[beyond]);
                store.post_because(item.at_least(to), |_, why| {
                    let start = self.state_full(to, from, 0, why);
                    why.push(item.at_least(start));
                })?;
                relink(&mut self.hall, min_rank, beyond, beyond);
            }
            if spare == 0 {
                let first = self.hall[end_rank];
                relink(&mut self.hall, first, run_start - 1, end_rank);
                self.hall[end_rank] = run_start - 1;
            }
        }
        Ok(())
    }

    /// States that the shortest interval that starts at or below `from` and stops before `end` holds
    /// `excess` more items than values. Returns its start.
    fn state_full(&self, end: i64, from: i64, excess: i64, premises: &mut Vec<Lit>) -> i64 {
        let inside = || self.by_min.iter().rev().filter(|&&index| self.ranges[index].end <= end);
        let starts = inside().map(|&index| self.ranges[index].min).zip(1..);
        let mut full = starts.filter(|&(start, count)| start <= from && count >= end - start + excess);
        let (start, count) = full.next().expect("the sweep found such an interval");
        let items = inside().take(count as usize).map(|&index| self.items[index]);
        premises.extend(items.flat_map(|item| [item.at_least(start), item.at_most(end - 1)]));
        start
    }
}

/// The end of the path that climbs from `node`.
fn follow(links: &[usize], mut node: usize) -> usize {
    while links[node] > node {
        node = links[node];
    }
    node
}

/// Points each node of the path from `node` up to `stop` at `target`.
fn relink(links: &mut [usize], mut node: usize, stop: usize, target: usize) {
    while node != stop {
        node = std::mem::replace(&mut links[node], target);
    }
}
