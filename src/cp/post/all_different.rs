//! allDifferent, by its shape, and circuit, which builds on it.

use super::Poster;
use crate::cp::propagators::all_different::{AllDifferentBounds, AllDifferentMatching, AllDifferentValues};
use crate::cp::propagators::{Reachability, Subtours};
use crate::flat::term::View;

/// How hard allDifferent is propagated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Distinctness {
    /// A value that is taken leaves the other domains
    Value,
    /// Also, bounds skip the intervals that are full
    Bounds,
    /// Every value that remains is part of a matching
    Gac,
}

impl Poster<'_> {
    pub(super) fn all_different(&mut self, items: &[View], except: &[i64]) {
        self.add(|store| AllDifferentValues::new(store, items.to_vec(), except.to_vec()));
        if items.len() < 3 {
            return;
        }
        let (network, count) = (&self.network, items.len() as u64);
        let least = items.iter().map(|&item| network.min(item)).min().unwrap_or(0);
        let span = items.iter().map(|&item| network.max(item).abs_diff(least) + 1).max().unwrap_or(1);
        let can_match = span.saturating_mul(count) <= self.params.max_matching_bits && span <= 1 << 16;
        // With many more values than items, only bounds make Hall sets early enough to matter.
        let values: u64 = items.iter().map(|&item| u64::from(network.size(item))).sum();
        let is_tight = 2 * values <= 3 * count * count && span <= 64 * count;
        let by_shape = match is_tight {
            true => Distinctness::Gac,
            false if count >= self.params.min_hall_interval_items => Distinctness::Bounds,
            false => Distinctness::Value,
        };
        match self.settings.distinctness.unwrap_or(by_shape) {
            Distinctness::Gac if can_match => {
                self.add_redundant(|store| AllDifferentMatching::new(store, items.to_vec(), except.to_vec()))
            }
            Distinctness::Gac | Distinctness::Bounds if except.is_empty() => {
                self.add_redundant(|_| AllDifferentBounds::new(items))
            }
            _ => {}
        }
    }

    pub(super) fn circuit(&mut self, successors: &[View]) {
        self.all_different(successors, &[]);
        self.clause(successors.iter().zip(0..).map(|(successor, node)| successor.is_not(node)));
        self.add(|_| Subtours::new(successors.to_vec()));
        if (3..=self.params.max_reachability_nodes).contains(&successors.len()) {
            self.add_redundant(|_| Reachability::new(successors.to_vec()));
        }
    }
}
