//! Flags on one variable exclude or imply each other, so a sum is smaller with them as one term.

use crate::flat::term::{Lit, Test, Var};
use crate::model::Domain;
use crate::params::sat::Encode;

/// A sum in three parts.
pub struct Groups {
    pub terms: Vec<(i64, Var)>,
    pub flags: Vec<(i64, Lit)>,
    /// What each value of a variable adds, in increasing order of the values.
    pub functions: Vec<(Var, Vec<i64>)>,
}

impl Groups {
    /// `listed` gives the domain of each variable whose values may be gone through.
    pub fn new<'d>(
        terms: &[(i64, Var)],
        flags: &[(i64, Lit)],
        listed: impl Fn(Var) -> Option<&'d Domain>,
        params: &Encode,
    ) -> Self {
        let mut groups = Self { terms: terms.to_vec(), flags: Vec::new(), functions: Vec::new() };
        let mut flags = flags.to_vec();
        flags.sort_by_key(|flag| flag.1.var);
        for group in flags.chunk_by(|a, b| a.1.var == b.1.var) {
            let (var, count) = (group[0].1.var, group.len() as u64);
            match listed(var).filter(|domain| {
                count > 1 && (3..=params.max_values_per_flag * count).contains(&domain.size())
            }) {
                Some(domain) => groups.functions.push((var, images(domain, group))),
                None => groups.flags.extend(group),
            }
        }
        groups
    }
}

fn images(domain: &Domain, flags: &[(i64, Lit)]) -> Vec<i64> {
    let values: Vec<_> = domain.values().collect();
    let mut images = vec![0; values.len()];
    for &(weight, lit) in flags {
        if lit.test == Test::Eq {
            values.binary_search(&lit.value).into_iter().for_each(|rank| images[rank] += weight);
        } else {
            let holding = images.iter_mut().zip(&values).filter(|pair| lit.holds(*pair.1));
            holding.for_each(|(image, _)| *image += weight);
        }
    }
    images
}
