//! How many conflicts each run of a search is allowed.

/// The Luby sequence 1, 1, 2, 1, 1, 2, 4, ... times a unit (Luby, Sinclair and Zuckerman, 1993).
pub fn luby(unit: u64) -> impl Iterator<Item = u64> + Send {
    // Knuth's reluctant doubling: `v` doubles until it is the lowest set bit of `u`.
    let step = |&(u, v): &(u64, u64)| Some(if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) });
    std::iter::successors(Some((1, 1)), step).map(move |(_, v)| unit * v)
}

/// Geometric sequences from `first`, each going one step further than the one before.
pub fn inner_outer(first: f64, growth: f64) -> impl Iterator<Item = u64> + Send {
    let step = move |&(inner, outer): &(f64, f64)| {
        Some(if inner >= outer { (first, outer * growth) } else { (inner * growth, outer) })
    };
    std::iter::successors(Some((first, first)), step).map(|(inner, _)| inner as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequences_start_as_defined() {
        assert!(luby(3).take(8).eq([3, 3, 6, 3, 3, 6, 12, 3]));
        assert!(inner_outer(10.0, 2.0).take(7).eq([10, 10, 20, 10, 20, 40, 10]));
    }
}
