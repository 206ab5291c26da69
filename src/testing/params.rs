//! Random parameters, to test that every setting is safe.

use super::Draw;
use crate::params::Params;

/// Each parameter of the named groups is at its default or at an end of its range.
pub fn extreme_params(seed: u64, groups: &[&str]) -> Params {
    let (mut params, mut draw) = (Params::default(), Draw::new(seed));
    for row in Params::default().to_string().lines() {
        let [name, default, range, ..] = row.split_whitespace().collect::<Vec<_>>()[..] else { continue };
        if name.split_once('.').is_some_and(|(group, _)| groups.contains(&group)) {
            let (min, max) = range.split_once("..").unwrap();
            params.set(name, draw.pick(&[min, max, default])).unwrap();
        }
    }
    params
}
