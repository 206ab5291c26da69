//! Lower bounds for bin packing.
//!
//! A *dual feasible function* measures sizes up to a capacity so that items that fit some room never
//! measure more together than that room does. So all items measure no more than all rooms.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DualFeasible {
    /// The size itself, which gives the total load.
    Size,
    /// Items below this threshold count nothing, and those that leave less room count as a whole bin.
    /// Over all thresholds, that is the bound L2 of Martello and Toth (1990).
    MartelloToth(i64),
    /// How many items of this size a size displaces (Carlier, Clautiaux and Moukrim, 2007).
    Displaced(i64),
}

impl DualFeasible {
    /// The functions worth trying on positive `sizes` in decreasing order: [`Self::Size`], and about
    /// `most` others.
    pub fn family(sizes: &[i64], capacity: i64, most: usize) -> impl Iterator<Item = Self> + use<> {
        let mut small: Vec<_> = sizes.iter().copied().filter(|&size| size <= capacity / 2).collect();
        small.dedup();
        let stride = (2 * small.len()).div_ceil(most.max(1)).max(1);
        let others = small
            .into_iter()
            .step_by(stride)
            .flat_map(|size| [Self::MartelloToth(size), Self::Displaced(size)]);
        [Self::Size, Self::MartelloToth((capacity + 1) / 2)].into_iter().chain(others)
    }

    /// A size beyond the capacity fits nowhere, so its measure is of no matter.
    #[inline]
    pub fn of(self, size: i64, capacity: i64) -> i64 {
        match self {
            Self::Size => size,
            Self::MartelloToth(threshold) if size > capacity - threshold => capacity,
            Self::MartelloToth(threshold) if size < threshold => 0,
            Self::MartelloToth(_) => size,
            Self::Displaced(unit) if 2 * size < capacity => 2 * (size / unit),
            Self::Displaced(unit) if 2 * size == capacity => capacity / unit,
            Self::Displaced(unit) => 2 * (capacity / unit - (capacity - size).max(0) / unit),
        }
    }

    pub fn total(self, sizes: &[i64], capacity: i64) -> i128 {
        sizes.iter().map(|&size| i128::from(self.of(size, capacity))).sum()
    }
}

/// A lower bound on the bins of a positive `capacity` that hold positive `sizes` in decreasing order.
/// It tries about `most` functions.
pub fn least_bins(sizes: &[i64], capacity: i64, most: usize) -> i64 {
    let bins = |measure: DualFeasible| {
        (measure.total(sizes, capacity) as u128).div_ceil(measure.of(capacity, capacity) as u128) as i64
    };
    DualFeasible::family(sizes, capacity, most).map(bins).fold(0, i64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_sizes_measure_more_than_a_room_that_holds_them() {
        for capacity in 1..=24 {
            let sizes: Vec<_> = (1..=capacity).rev().collect();
            for measure in DualFeasible::family(&sizes, capacity, usize::MAX) {
                let of = |size| measure.of(size, capacity);
                assert!(of(0) == 0 && (1..=capacity).all(|size| of(size - 1) <= of(size)), "{measure:?}");
                for (a, b) in (0..=capacity).flat_map(|a| (0..=capacity - a).map(move |b| (a, b))) {
                    assert!(of(a) + of(b) <= of(a + b), "{measure:?} on {a} and {b} of {capacity}");
                }
            }
        }
    }

    #[test]
    fn each_kind_of_function_gives_a_bound_that_the_others_miss() {
        assert_eq!(least_bins(&[3; 7], 10, 0), 3);
        assert_eq!(least_bins(&[6, 6, 6], 11, 9), 3);
        assert_eq!(least_bins(&[70, 70, 49, 49, 45, 31, 31], 100, 9), 5);
        assert_eq!(least_bins(&[34; 21], 100, 9), 11);
    }
}
