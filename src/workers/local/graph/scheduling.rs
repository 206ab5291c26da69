//! The violations of noOverlap and cumulative.

use super::build::{Builder, MAGNITUDE};
use super::constraints::pairs;
use super::{Kind, Measure, NodeId};
use crate::model::{Condition, Expr, Op, Relation};

/// A resource has a root for each time if it has at most so many times for each task.
const MAX_TIMES_PER_TASK: u64 = 64;

impl<'a> Builder<'a> {
    /// A root for each pair of boxes: the least shift that parts them.
    pub fn no_overlap(
        &mut self,
        origins: &'a [Vec<Expr>],
        lengths: &'a [Vec<Expr>],
        zero_ignored: bool,
    ) -> Option<()> {
        let pairs = pairs(origins.len())?;
        let (mut sides, mut exemptions) = (Vec::new(), Vec::new());
        for (origin, length) in origins.iter().zip(lengths) {
            let (origin, length) = (self.list(origin)?, self.list(length)?);
            let ends = origin
                .iter()
                .zip(&length)
                .map(|(&start, &length)| Some((start, self.total(&[start, length])?)));
            sides.push(ends.collect::<Option<Vec<_>>>()?);
            let mut gaps = Vec::new();
            for length in length {
                if zero_ignored && self.bounds(length).0 <= 0 {
                    gaps.push(self.gap_to(Relation::Eq, length, 0)?);
                }
            }
            exemptions.push(gaps);
        }
        for (i, j) in pairs {
            let mut ways = [&exemptions[i][..], &exemptions[j]].concat();
            for (a, b) in sides[i].iter().zip(&sides[j]) {
                ways.extend([self.gap(Relation::Le, a.1, b.0)?, self.gap(Relation::Le, b.1, a.0)?]);
            }
            let overlap = self.extremum(Op::Min, &ways)?;
            self.graph.roots.push(overlap);
        }
        Some(())
    }

    /// For origins, lengths and heights under an upper limit.
    pub fn cumulative(&mut self, columns: [&'a [Expr]; 3], condition: &'a Condition) -> Option<()> {
        let Condition::Compare(relation @ (Relation::Le | Relation::Lt), limit) = condition else {
            return None;
        };
        let limit = self.value(limit)?;
        let capacity = self.sum(&[(limit, 1)], -i64::from(*relation == Relation::Lt))?;
        if self.bounds(capacity).0 < 0 {
            return None;
        }
        let mut args = vec![capacity];
        for task in 0..columns[0].len() {
            for column in columns {
                args.push(self.value(column.get(task)?)?);
            }
        }
        if self.attempt(|builder| builder.profile(capacity, &args[1..])) {
            return Some(());
        }
        let count = args.len() as u64;
        let overload =
            self.measure(Measure::Overload, &args, MAGNITUDE, 4 + count * u64::from(count.ilog2()) / 5)?;
        self.graph.roots.push(overload);
        Some(())
    }

    /// A root for each time: its load above the capacity.
    fn profile(&mut self, capacity: NodeId, args: &[NodeId]) -> Option<()> {
        let (mut first, mut end, mut loads) = (i64::MAX, i64::MIN, (0, 0));
        for task in args.chunks_exact(3) {
            // The evaluator changes one argument of a task at a time.
            if (0..3).any(|i| task[i] == task[(i + 1) % 3] && self.fixed(task[i]).is_none()) {
                return None;
            }
            let [origin, length, height] = [0, 1, 2].map(|i| self.bounds(task[i]));
            (first, end) = (first.min(origin.0), end.max(origin.1 + length.1.max(1)));
            loads = (loads.0 + height.0.min(0), loads.1 + height.1.max(0));
            if loads.0 < -MAGNITUDE || loads.1 > MAGNITUDE {
                return None;
            }
        }
        if end.abs_diff(first) > MAX_TIMES_PER_TASK * (args.len() as u64 / 3) {
            return None;
        }
        let terms: Vec<_> = args.iter().map(|&arg| (arg, 1)).collect();
        let buckets = self.buckets(Kind::Profile, &terms, (first, end - 1), loads)?;
        (first..end).try_for_each(|time| self.require(Relation::Le, buckets.at(time), capacity))
    }
}
