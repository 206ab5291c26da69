//! noOverlap pair by pair, without a variable for each pair: for lists too long to afford those.
//!
//! Two boxes can be apart in two ways on each axis. When one way is left, it is enforced.
//! Each run copies the bounds into one array, from which it picks the pairs that can prune.

use crate::cp::kernel::{
    Cell, Conflict, Cost, Event, Filtered, Filtering, Propagator, Store, Subscriptions, TrailedQueue, Trigger,
};
use crate::flat::Side;
use crate::flat::term::Lit;

/// The bounds of a side when the run began.
#[derive(Clone, Copy)]
struct Window {
    earliest_end: i64,
    latest_start: i64,
}

pub struct PairwiseNoOverlap {
    boxes: Vec<Vec<Side>>,
    zero_ignored: bool,
    /// The boxes that have changed, and for each box whether it is among them.
    changed: TrailedQueue<u32>,
    is_listed: Cell,
    /// For each axis and box. An exempt box seems free to go before or after any other.
    windows: Vec<Vec<Window>>,
}

impl PairwiseNoOverlap {
    pub fn new(store: &mut Store, boxes: Vec<Vec<Side>>, zero_ignored: bool) -> Self {
        let changed = TrailedQueue::new(&mut store.cells, (0..boxes.len() as u32).collect());
        let windows = vec![Vec::new(); boxes.first().map_or(0, Vec::len)];
        Self { is_listed: store.cells.add(boxes.iter().map(|_| 1)), boxes, zero_ignored, changed, windows }
    }

    fn copy_windows(&mut self, store: &mut Store) {
        store.spend(5 * self.boxes.len() * self.windows.len());
        self.windows.iter_mut().for_each(Vec::clear);
        for sides in &self.boxes {
            let is_exempt = self.zero_ignored && sides.iter().any(|side| store.min(side.length) == 0);
            for (windows, side) in self.windows.iter_mut().zip(sides) {
                windows.push(match is_exempt {
                    true => Window { earliest_end: i64::MIN, latest_start: i64::MAX },
                    false => Window {
                        earliest_end: store.min(side.start) + store.min(side.length),
                        latest_start: store.max(side.start),
                    },
                });
            }
        }
    }

    /// Separates each of `changed` from its neighbours.
    fn scan(&self, store: &mut Store, changed: &[usize]) -> Result<(), Conflict> {
        // Two boxes lose both ways on an axis only if their slacks there add up to less than 0.
        let slack = |window: &Window| window.latest_start.saturating_sub(window.earliest_end);
        let least: Vec<_> =
            self.windows.iter().map(|windows| windows.iter().map(slack).min().unwrap_or(0)).collect();
        let freedom = |store: &Store, index: usize| {
            self.boxes[index].iter().map(|side| u64::from(store.size(side.start))).sum::<u64>()
        };
        for &index in changed {
            let is_loose =
                |&(windows, least): &(&Vec<Window>, &i64)| slack(&windows[index]) >= least.saturating_neg();
            if self.windows.iter().zip(&least).filter(is_loose).count() > 1 {
                continue;
            }
            // A box may be pushed past many of its neighbours, which need be found only once.
            let neighbours = self.neighbours(store, index);
            for _ in 0..neighbours.len() {
                let before = freedom(store, index);
                neighbours
                    .iter()
                    .try_for_each(|&other| self.separate(store, &self.boxes[index], &self.boxes[other]))?;
                if freedom(store, index) == before {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The boxes that can be apart from this one on one axis at most or, if there is no other axis,
    /// in one way at most.
    fn neighbours(&self, store: &mut Store, index: usize) -> Vec<usize> {
        store.spend(2 * self.boxes.len() * self.windows.len());
        let (mut options, is_line) = (vec![0u32; self.boxes.len()], self.windows.len() == 1);
        for windows in &self.windows {
            let own = windows[index];
            for (options, other) in options.iter_mut().zip(windows) {
                let ways = u32::from(own.earliest_end <= other.latest_start)
                    + u32::from(other.earliest_end <= own.latest_start);
                *options += if is_line { ways } else { ways.min(1) };
            }
        }
        (0..options.len()).filter(|&other| options[other] <= 1 && other != index).collect()
    }

    /// On one axis, separates each task from the one that ends last among those that must precede
    /// it. That one prunes as much as all of them. With `windows` mirrored, it does the converse.
    fn sweep(&self, store: &mut Store, windows: &[Window]) -> Result<(), Conflict> {
        store.spend(40 * windows.len());
        let mut by_start: Vec<_> = (0..windows.len()).collect();
        let mut by_end = by_start.clone();
        by_start.sort_by_key(|&task| windows[task].latest_start);
        by_end.sort_by_key(|&task| windows[task].earliest_end);
        // The two that end last, since a task does not precede itself.
        let (mut last, mut earlier) = ([None; 2], by_start.into_iter().peekable());
        let end = |task: Option<usize>| task.map(|task| windows[task].earliest_end);
        for task in by_end {
            while let Some(other) =
                earlier.next_if(|&other| windows[other].latest_start < windows[task].earliest_end)
            {
                if end(Some(other)) > end(last[0]) {
                    last = [Some(other), last[0]];
                } else if end(Some(other)) > end(last[1]) {
                    last[1] = Some(other);
                }
            }
            if let Some(other) = last.into_iter().flatten().find(|&other| other != task) {
                self.separate(store, &self.boxes[task], &self.boxes[other])?;
            }
        }
        Ok(())
    }

    fn separate(&self, store: &mut Store, a: &[Side], b: &[Side]) -> Result<(), Conflict> {
        store.spend(16 * a.len());
        let ways = || a.iter().zip(b).flat_map(|(&a, &b)| [(a, b), (b, a)]).enumerate();
        let fits = |store: &Store, (first, second): (Side, Side)| {
            store.min(first.start) + store.min(first.length) <= store.max(second.start)
        };
        let mut possible = ways().filter(|&(_, way)| fits(store, way));
        let (only, None) = (possible.next(), possible.next()) else { return Ok(()) };
        let state_others = |store: &Store, premises: &mut Vec<Lit>| {
            for (_, (first, second)) in ways().filter(|&(way, _)| only.is_none_or(|only| only.0 != way)) {
                let (start, length) = (store.min(first.start), store.min(first.length));
                premises.extend([
                    first.start.at_least(start),
                    first.length.at_least(length),
                    second.start.at_most(start + length - 1),
                ]);
            }
            premises
                .extend(a.iter().chain(b).filter(|_| self.zero_ignored).map(|side| side.length.at_least(1)));
        };
        let Some((_, (first, second))) = only else { return store.fail_because(state_others) };
        let (start, length, limit) =
            (store.min(first.start), store.min(first.length), store.max(second.start));
        let (starts, lasts, stays) =
            (first.start.at_least(start), first.length.at_least(length), second.start.at_most(limit));
        let rules = [
            (second.start.at_least(start + length), [starts, lasts]),
            (first.start.at_most(limit - length), [stays, lasts]),
            (first.length.at_most(limit - start), [stays, starts]),
        ];
        rules.into_iter().try_for_each(|(lit, because)| {
            store.post_because(lit, |store, premises| {
                premises.extend(because);
                state_others(store, premises);
            })
        })
    }
}

impl Propagator for PairwiseNoOverlap {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (index, sides) in self.boxes.iter().enumerate() {
            for side in sides {
                subscriptions.notify(Trigger::BoundMoved(side.start), index);
                subscriptions.notify(Trigger::MinRose(side.length), index);
            }
        }
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn notify(&mut self, index: usize, _event: &Event, store: &mut Store) -> bool {
        if store.cells.get(self.is_listed.at(index)) == 0 {
            store.cells.set(self.is_listed.at(index), 1);
            self.changed.push(&mut store.cells, index as u32);
        }
        true
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let changed: Vec<_> =
            std::iter::from_fn(|| self.changed.pop(&mut store.cells)).map(|index| index as usize).collect();
        changed.iter().for_each(|&index| store.cells.set(self.is_listed.at(index), 0));
        self.copy_windows(store);
        match &self.windows[..] {
            [windows] if changed.len() > store.params.max_paired_tasks => {
                let mirror = |window: &Window| Window {
                    earliest_end: window.latest_start.saturating_neg(),
                    latest_start: window.earliest_end.saturating_neg(),
                };
                self.sweep(store, windows)?;
                self.sweep(store, &windows.iter().map(mirror).collect::<Vec<_>>())?;
            }
            _ => self.scan(store, &changed)?,
        }
        Ok(Filtered::Unstable)
    }
}
