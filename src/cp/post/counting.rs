//! cardinality, nValues and binPacking: a cheap propagator that enforces each, and a costly one that counts.

use super::Poster;
use crate::cp::propagators::counting::{
    BinPacking, Cardinality, CardinalityFlow, DisjointDomains, NValues, PackingBound,
};
use crate::flat::term::View;

impl Poster<'_> {
    pub(super) fn cardinality(&mut self, items: &[View], values: &[i64], counts: &[View]) {
        self.add(|store| Cardinality::new(store, items.to_vec(), values.to_vec(), counts.to_vec()));
        let bits = items.len().max(values.len()) as u64 * values.len() as u64;
        if items.len() > 1 && values.len() > 1 && bits <= self.params.max_matching_bits {
            self.add_costly(|store| {
                Some(Box::new(CardinalityFlow::new(store, items.to_vec(), values.to_vec(), counts.to_vec())))
            });
        }
    }

    pub(super) fn n_values(&mut self, items: &[View], except: &[i64], count: View, is_implied: bool) {
        if !is_implied {
            self.add(|store| NValues::new(store, items.to_vec(), except.to_vec(), count));
        }
        self.add_costly(|_| Some(Box::new(DisjointDomains::new(items.to_vec(), except.to_vec(), count))));
    }

    pub(super) fn bin_packing(
        &mut self,
        (items, sizes): (&[View], &[i64]),
        (first_bin, limits): (i64, &[View]),
        is_implied: bool,
    ) {
        if !is_implied {
            self.add(|store| BinPacking::new(store, items, sizes, first_bin, limits.to_vec()));
        }
        self.add_costly(|_| Some(Box::new(PackingBound::new(items, sizes, first_bin, limits.to_vec()))));
    }
}
