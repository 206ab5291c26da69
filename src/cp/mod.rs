//! Constraint programming on a flat problem: the propagation kernel, the propagators, and the
//! branching and learning that workers share.

pub mod branching;
pub mod debug_solution;
pub mod kernel;
pub mod learning;
pub mod post;
pub mod propagators;

use kernel::Network;

/// A propagation that takes longer than this is paused, to see whether the search should stop.
pub const POLL_TICKS: u64 = 1_000_000;

/// Counters of work, by name.
type Counters = Vec<(&'static str, u64)>;

pub fn network_counters(network: &Network, own: impl IntoIterator<Item = (&'static str, u64)>) -> Counters {
    own.into_iter()
        .chain([("checks", network.checks), ("revisions", network.revisions()), ("ticks", network.ticks())])
        .chain([("propagations", network.revisions())])
        .collect()
}
