//! Sets of integers, kept as ranges.

use std::sync::Arc;

/// An immutable set of integers. Clones share their storage.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Domain {
    /// Inclusive, increasing, with a gap between any two.
    ranges: Arc<[(i64, i64)]>,
}

impl Domain {
    /// Stands for an unbounded side. Every finite value lies strictly between it and its negation.
    pub(crate) const INFINITY: i64 = 1 << 61;

    /// The values from `min` to `max`, both included.
    pub fn range(min: i64, max: i64) -> Self {
        Self::from_ranges([(min, max)])
    }

    /// The given values, in any order.
    pub fn from_values(values: impl IntoIterator<Item = i64>) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)))
    }

    /// The union of inclusive ranges, in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(min, max)| min <= max).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self { ranges: ranges.into() }
    }

    /// The maximal inclusive ranges, in increasing order.
    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.ranges
    }

    /// The values in increasing order.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = i64> + Clone + '_ {
        self.ranges.iter().flat_map(|&(min, max)| min..=max)
    }

    /// Whether there is no value.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The least value. The empty set has the bounds 1 and 0.
    pub fn min(&self) -> i64 {
        self.ranges.first().map_or(1, |range| range.0)
    }

    /// The greatest value. The empty set has the bounds 1 and 0.
    pub fn max(&self) -> i64 {
        self.ranges.last().map_or(0, |range| range.1)
    }

    /// The number of values, saturating.
    pub fn size(&self) -> u64 {
        let width = |&(min, max): &(i64, i64)| max.abs_diff(min).saturating_add(1);
        self.ranges.iter().map(width).fold(0, u64::saturating_add)
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: i64) -> bool {
        let position = self.ranges.partition_point(|range| range.1 < value);
        self.ranges.get(position).is_some_and(|range| range.0 <= value)
    }

    /// The only value, if there is exactly one.
    pub(crate) fn single(&self) -> Option<i64> {
        (self.min() == self.max()).then(|| self.min())
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let mut common = Vec::new();
        let (mut i, mut j) = (0, 0);
        while let (Some(a), Some(b)) = (self.ranges.get(i), other.ranges.get(j)) {
            common.push((a.0.max(b.0), a.1.min(b.1)));
            if a.1 < b.1 { i += 1 } else { j += 1 }
        }
        Self::from_ranges(common)
    }

    pub(crate) fn difference(&self, other: &Self) -> Self {
        let mut gaps = Vec::with_capacity(other.ranges.len() + 1);
        let mut next = Some(i64::MIN);
        for &(min, max) in other.ranges() {
            gaps.extend(next.zip(min.checked_sub(1)));
            next = max.checked_add(1);
        }
        gaps.extend(next.map(|next| (next, i64::MAX)));
        self.intersection(&Self::from_ranges(gaps))
    }
}

impl From<std::ops::RangeInclusive<i64>> for Domain {
    fn from(range: std::ops::RangeInclusive<i64>) -> Self {
        Self::range(*range.start(), *range.end())
    }
}
