//! Picking values from a domain without enumerating it.

use fastrand::Rng;

use crate::model::Domain;

/// A uniform draw counts the members of every range, which is too slow beyond so many.
const MAX_COUNTED_RANGES: usize = 32;

/// The member closest to `target`. The domain is not empty.
pub fn nearest(domain: &Domain, target: i64) -> i64 {
    let target = target.clamp(1 - Domain::INFINITY, Domain::INFINITY - 1);
    let ranges = domain.ranges();
    let next = ranges.partition_point(|range| range.1 < target);
    let above = ranges.get(next).map(|range| range.0.max(target));
    let below = next.checked_sub(1).map(|previous| ranges[previous].1);
    above.into_iter().chain(below).min_by_key(|value| value.abs_diff(target)).unwrap_or(target)
}

/// The next member above `value` if `up`, and else the next below it.
pub fn next(domain: &Domain, value: i64, up: bool) -> Option<i64> {
    let mut ranges = domain.ranges().iter();
    match up {
        true => ranges.find(|range| range.1 > value).map(|range| range.0.max(value + 1)),
        false => ranges.rfind(|range| range.0 < value).map(|range| range.1.min(value - 1)),
    }
}

/// A random member: of a random magnitude in an unbounded domain, from a random range if there are
/// many, and else uniform.
pub fn random(domain: &Domain, rng: &mut Rng) -> i64 {
    if domain.min() <= -Domain::INFINITY || domain.max() >= Domain::INFINITY {
        let reach = 1 << rng.u32(..32);
        return nearest(domain, nearest(domain, 0).saturating_add(rng.i64(-reach..=reach)));
    }
    if domain.ranges().len() > MAX_COUNTED_RANGES {
        let (min, max) = domain.ranges()[rng.usize(..domain.ranges().len())];
        return rng.i64(min..=max);
    }
    let mut rank = rng.u64(..domain.size());
    for &(min, max) in domain.ranges() {
        if rank <= max.abs_diff(min) {
            return min + rank as i64;
        }
        rank -= max.abs_diff(min) + 1;
    }
    domain.max()
}

/// All members, going up from the member `first` and then round from the least.
pub fn cycle_from(domain: &Domain, first: i64) -> impl Iterator<Item = i64> + '_ {
    let ranges = domain.ranges();
    let later = &ranges[ranges.partition_point(|range| range.1 < first)..];
    let upper = later.iter().flat_map(move |&(min, max)| min.max(first)..=max);
    upper.chain(domain.values().take_while(move |&value| value < first))
}

/// A random member other than `current`, if there is one.
pub fn other(domain: &Domain, current: i64, rng: &mut Rng) -> i64 {
    cycle_from(domain, random(domain, rng)).find(|&value| value != current).unwrap_or(current)
}

/// A random member near `centre`: each order of magnitude of the distance is as likely.
pub fn around(domain: &Domain, centre: i64, rng: &mut Rng) -> i64 {
    let magnitude = domain.max().abs_diff(domain.min()).clamp(1, 1 << 60).ilog2();
    let reach = 1 << rng.u32(..=magnitude);
    let distance = rng.i64(1..=reach);
    nearest(domain, centre.saturating_add(if rng.bool() { distance } else { -distance }))
}
