//! Domains, the trail, the propagation queue, and reasons.

mod atoms;
pub mod bits;
mod cells;
mod clauses;
mod cycles;
mod domains;
mod event;
mod explain;
mod fixpoint;
mod history;
mod network;
mod precedences;
mod propagator;
mod queue;
mod search;
mod store;

pub use atoms::{Code, Truth};
pub use cells::{Cell, TrailedQueue};
pub use domains::Layout;
pub use event::{Event, PropagatorId, Reason};
pub use history::Snapshot;
pub use network::Network;
pub use precedences::Precedence;
pub use propagator::{
    Aim, Cost, Filtered, Filtering, Inference, Propagator, Subscriptions, Trigger, state_scope,
};
pub use store::{Conflict, Store};
