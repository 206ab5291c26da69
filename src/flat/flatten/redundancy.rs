//! Implied constraints that let the primitives prune more.

use super::builder::Builder;
use super::sum::Sum;
use crate::flat::term::{Lit, View};
use crate::flat::{Primitive, Side, Task};
use crate::model::{Condition, Domain, Relation};

/// Implied sums are made only of numbers below this, so that they cannot overflow.
const MAX_NUMBER: i64 = 1 << 20;

impl Builder {
    /// The counts add up to the number of items, and, weighted by their values, to the items' sum.
    pub fn add_cardinality_sums(&mut self, items: &[View], values: &[i64], counts: &[View]) {
        let listed = Domain::from_values(values.iter().copied());
        let is_closed = items.iter().all(|&item| self.domain(item).difference(&listed).is_empty());
        if !self.is_presolving || counts.iter().any(|&count| self.bounds(count).1 > MAX_NUMBER) {
            return;
        }
        let total =
            counts.iter().fold(Sum::constant(-(items.len() as i64)), |sum, &count| sum.plus(1, count.into()));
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

    /// The loads of the bins add up to the total size; limits on the loads add up to at least that.
    pub fn add_total_load(&mut self, items: &[View], sizes: &[i64], start: i64, conditions: &[Condition]) {
        let is_listed = |&item: &View| {
            self.bounds(item).0 >= start && self.bounds(item).1 < start + conditions.len() as i64
        };
        if !self.is_presolving || !items.iter().all(is_listed) {
            return;
        }
        let (mut excess, mut relation) = (Sum::constant(sizes.iter().sum()), Relation::Eq);
        for condition in conditions {
            let Condition::Compare(own @ (Relation::Eq | Relation::Le), load) = condition else { return };
            relation = if *own == Relation::Le { *own } else { relation };
            excess = excess.plus(-1, self.sum(load));
        }
        self.compare(excess, relation, Lit::TRUE);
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
