//! Implied constraints that let the primitives prune more.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::sum::Sum;
use crate::flat::packing::least_bins;
use crate::flat::term::{Lit, View};
use crate::flat::{Primitive, Side, Task};
use crate::model::{Domain, Relation};

/// Implied sums are made only of numbers below this, so that they cannot overflow.
const MAX_NUMBER: i64 = 1 << 20;

impl Builder {
    /// The counts add up to the number of items that take a value, and, weighted by their values, to
    /// the items' sum.
    pub fn add_cardinality_sums(&mut self, items: &[View], values: &[i64], counts: &[View]) {
        let listed = Domain::from_values(values.iter().copied());
        let is_closed = items.iter().all(|&item| self.domain(item).difference(&listed).is_empty());
        if !self.is_presolving || counts.iter().any(|&count| self.bounds(count).1 > MAX_NUMBER) {
            return;
        }
        let takers = items.iter().filter(|&&item| !self.domain(item).intersection(&listed).is_empty());
        let total = counts
            .iter()
            .fold(Sum::constant(-(takers.count() as i64)), |sum, &count| sum.plus(1, count.into()));
        self.compare(total, if is_closed { Relation::Eq } else { Relation::Le }, Lit::TRUE);
        let counts_itself =
            counts.iter().any(|count| items.first().is_some_and(|item| item.var == count.var));
        if is_closed && counts_itself && values.iter().all(|value| value.abs() < MAX_NUMBER) {
            let weighted = values
                .iter()
                .zip(counts)
                .fold(Sum::default(), |sum, (&value, &count)| sum.plus(value, count.into()));
            self.compare(
                items.iter().fold(weighted, |sum, &item| sum.plus(-1, item.into())),
                Relation::Eq,
                Lit::TRUE,
            );
        }
    }

    /// An nValues counts at least the items that it shares with an allDifferent, and the bins that those
    /// shared with a binPacking need. Such bounds add up where the values are disjoint.
    pub fn bound_distinct_counts(&mut self) {
        let primitives = &self.flat.primitives;
        if !primitives.iter().any(|primitive| matches!(primitive, Primitive::NValues { .. })) {
            return;
        }
        // For each item, the primitives that spread it from others, and its place in each.
        let mut spreaders = FxHashMap::<View, Vec<_>>::default();
        for (index, primitive) in primitives.iter().enumerate() {
            if let Primitive::AllDifferent { items, .. } | Primitive::BinPacking { items, .. } = primitive {
                items
                    .iter()
                    .zip(0..)
                    .for_each(|(&item, place)| spreaders.entry(item).or_default().push((index, place)));
            }
        }
        let mut bounds = Vec::new();
        for primitive in primitives {
            let Primitive::NValues { items, except, count, .. } = primitive else { continue };
            let mut shared: Vec<_> =
                items.iter().filter_map(|item| spreaders.get(item)).flatten().copied().collect();
            shared.sort_unstable();
            shared.dedup();
            let except = Domain::from_values(except.iter().copied());
            let group = |group: &[(usize, usize)]| {
                let (least, values) =
                    self.spread(&primitives[group[0].0], group.iter().map(|member| member.1));
                (least - values.intersection(&except).size() as i64, values)
            };
            let mut groups: Vec<_> = shared.chunk_by(|a, b| a.0 == b.0).map(group).collect();
            groups.sort_by_key(|group| -group.0);
            let (mut total, mut taken) = (0, Vec::<Domain>::new());
            for (least, values) in groups {
                if least > 0 && taken.iter().all(|other| other.intersection(&values).is_empty()) {
                    total += least;
                    taken.push(values);
                }
            }
            bounds.push(count.at_least(total));
        }
        bounds.into_iter().for_each(|bound| self.clause([bound]));
    }

    /// The least number of distinct values among some of the items at these places of an allDifferent or
    /// a binPacking, and the values that those items can take.
    fn spread(&self, primitive: &Primitive, places: impl Iterator<Item = usize>) -> (i64, Domain) {
        let (least, members): (_, Vec<_>) = match primitive {
            Primitive::AllDifferent { items, except } => {
                let is_distinct = |&item: &View| !except.iter().any(|&value| self.contains(item, value));
                let members: Vec<_> = places.map(|place| items[place]).filter(is_distinct).collect();
                (members.len() as i64, members)
            }
            Primitive::BinPacking { items, sizes, first_bin, limits, .. } => {
                let is_limited = |&place: &usize| {
                    let (min, max) = self.bounds(items[place]);
                    sizes[place] > 0 && *first_bin <= min && max - first_bin < limits.len() as i64
                };
                let (members, mut sizes): (Vec<_>, Vec<_>) =
                    places.filter(is_limited).map(|place| (items[place], sizes[place])).unzip();
                sizes.sort_unstable_by_key(|size| -size);
                let capacity = limits.iter().map(|&limit| self.bounds(limit).1).fold(1, i64::max);
                (least_bins(&sizes, capacity, self.flat.params.flatten.max_packing_measures), members)
            }
            _ => (0, Vec::new()),
        };
        (least, self.values_of(&members))
    }

    /// Rectangles that do not overlap satisfy a cumulative along each axis. A rectangle's height there
    /// is its length on the other axis.
    pub fn add_projections(&mut self, boxes: &[Vec<Side>], zero_ignored: bool) {
        let is_solid = zero_ignored || boxes.iter().flatten().all(|side| self.bounds(side.length).0 > 0);
        if !self.is_presolving || boxes.len() < 4 || boxes[0].len() != 2 || !is_solid {
            return;
        }
        for (axis, across) in [(0, 1), (1, 0)] {
            let first = boxes.iter().map(|sides| self.bounds(sides[across].start).0).min().unwrap_or(0);
            let end = boxes
                .iter()
                .map(|sides| self.bounds(sides[across].start).1 + self.bounds(sides[across].length).1)
                .max()
                .unwrap_or(0);
            let tasks = boxes.iter().map(|sides| Task {
                start: sides[axis].start,
                length: sides[axis].length,
                height: sides[across].length,
            });
            self.post(Primitive::Cumulative {
                tasks: tasks.collect(),
                capacity: View::constant(end - first),
            });
        }
    }

    /// Tasks of which no two fit side by side run one at a time.
    pub fn add_disjunctive(&mut self, tasks: &[Task], capacity: View) {
        let (height, capacity) = (|task: &Task| self.bounds(task.height).0, self.bounds(capacity).1);
        let mut tall: Vec<_> = tasks.iter().filter(|task| self.bounds(task.length).0 > 0).collect();
        tall.sort_by_key(|task| -height(task));
        let count = 1 + tall.windows(2).take_while(|two| height(two[0]) + height(two[1]) > capacity).count();
        if self.is_presolving && (3..=self.flat.params.presolve.max_disjunctive_tasks).contains(&count) {
            let boxes = tall[..count]
                .iter()
                .map(|task| vec![Side { start: task.start, length: task.length }])
                .collect();
            self.post(Primitive::NoOverlap { boxes, zero_ignored: false });
        }
    }
}
