//! A minimal set with a monotone property, by deletion in runs that grow while they succeed
//! (after Marques-Silva, Janota and Belov, 2013). Sets are in increasing order.

use crate::solver::{Error, Stop};

/// Whether a set has the property. Every superset of one that has it has it too.
pub(super) enum Trial {
    /// It has, and so has this subset.
    Holds(Vec<usize>),
    Fails,
    Undecided,
}

pub(super) type Test<'a> = &'a mut dyn FnMut(&[usize]) -> Result<Trial, Error>;

/// Takes from `set` each of `groups` that it can do without, the last first. Returns the groups for
/// which that was not decided.
pub(super) fn minimise(
    set: &mut Vec<usize>,
    mut groups: Vec<Vec<usize>>,
    stop: &Stop,
    test: Test,
) -> Result<Vec<Vec<usize>>, Error> {
    let (mut undecided, mut run) = (Vec::new(), groups.len().div_ceil(2));
    while !groups.is_empty() && !stop.is_requested() {
        run = run.min(groups.len());
        let mut left_out = groups[groups.len() - run..].concat();
        left_out.sort_unstable();
        match test(&without(set, &left_out))? {
            Trial::Holds(smaller) => {
                *set = smaller;
                let is_left = |group: &Vec<usize>| group.iter().any(|place| set.binary_search(place).is_ok());
                groups.retain(is_left);
                undecided.retain(is_left);
                run *= 2;
            }
            _ if run > 1 => run /= 2,
            Trial::Fails => _ = groups.pop(),
            Trial::Undecided => undecided.extend(groups.pop()),
        }
    }
    groups.extend(undecided.into_iter().rev());
    Ok(groups)
}

pub(super) fn singletons(set: &[usize]) -> Vec<Vec<usize>> {
    set.iter().map(|&place| vec![place]).collect()
}

pub(super) fn without(set: &[usize], others: &[usize]) -> Vec<usize> {
    set.iter().copied().filter(|place| others.binary_search(place).is_err()).collect()
}
