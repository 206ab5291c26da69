//! Complete searches on a network.

mod ambition;
mod brancher;
mod enumeration;
pub mod learning;
mod liaison;
mod lns;
mod mac;
pub mod restarts;
mod selector;
mod two_way;
pub mod weights;

pub use enumeration::Enumeration;
pub use lns::Lns;
pub use mac::Mac;

use crate::engine::Network;
use crate::exchange::Counters;

/// A propagation that takes longer than this is paused, to see whether the search should stop.
const POLL_TICKS: u64 = 1_000_000;

fn network_counters(network: &Network, own: impl IntoIterator<Item = (&'static str, u64)>) -> Counters {
    own.into_iter()
        .chain([("checks", network.checks), ("revisions", network.revisions()), ("ticks", network.ticks())])
        .collect()
}
