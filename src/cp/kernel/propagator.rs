//! What a propagator is.

use super::event::Event;
use super::history::Snapshot;
use super::precedences::Precedence;
use super::store::{Conflict, Store};
use crate::flat::term::{Lit, Var, View};

/// What a propagator knows after it has run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filtered {
    /// Its own changes may let it do more.
    Unstable,
    /// Its own changes give it nothing to do, provided that no variable occurs twice in its scope.
    Stable,
    /// It has paused, and must run again.
    Unfinished,
    /// Its constraint holds whatever happens next.
    Entailed,
}

pub type Filtering = Result<Filtered, Conflict>;

/// Cheaper propagators run first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    Constant,
    Linear,
    Heavy,
    Heaviest,
}

/// A change that wakes a propagator.
#[derive(Clone, Copy, Debug)]
pub enum Trigger {
    Fixed(View),
    MinRose(View),
    MaxFell(View),
    BoundMoved(View),
    ValueLost(View),
    BecameTrue(Lit),
}

/// The changes that a propagator waits for. Together they name its scope, each occurrence once.
#[derive(Default)]
pub struct Subscriptions(pub(super) Vec<(Trigger, u32)>);

impl Subscriptions {
    pub(super) const UNTAGGED: u32 = u32::MAX;

    /// Runs the propagator after such a change.
    pub fn wake(&mut self, trigger: Trigger) {
        self.0.push((trigger, Self::UNTAGGED));
    }

    /// Calls [`Propagator::notify`] with `tag` on each such change.
    pub fn notify(&mut self, trigger: Trigger, tag: usize) {
        self.0.push((trigger, tag as u32));
    }
}

/// What a decision is meant to bring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Solution,
    Proof,
}

/// A propagator's change, now to be justified.
#[derive(Clone, Copy, Debug)]
pub struct Inference {
    /// The literal that it posted; [`Lit::FALSE`] if it failed.
    pub posted: Lit,
    /// What needs proof: `posted`, or a weaker bound on the same side.
    pub needed: Lit,
    pub payload: usize,
}

/// Removes values that cannot be part of a solution of one constraint, and says why.
///
/// Once its whole scope is fixed, it must fail unless the constraint holds.
pub trait Propagator: Send {
    fn subscribe(&self, subscriptions: &mut Subscriptions);

    fn cost(&self) -> Cost;

    /// Is told of one change, its own included, and tells whether there is a need to run. It may
    /// change cells, but no domain.
    fn notify(&mut self, _tag: usize, _event: &Event, _store: &mut Store) -> bool {
        true
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering;

    /// Lists literals, true in `past`, that imply what is needed together with the constraint.
    /// The default, the domains of the whole scope, is sound for any propagator.
    fn explain(&self, _inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        state_scope(self, past, premises);
    }

    /// Offers the precedences that may have raised a bound, so that the kernel can find cycles of
    /// them. The payload is that of the change, if it had one.
    fn precedence(&self, _payload: usize, _precedence: &mut Precedence) {}

    /// The variables to blame for the failure with this payload, if they are not the whole scope.
    fn culprits(&self, _payload: usize) -> Option<[Var; 3]> {
        None
    }

    /// A premise of all its inferences, which the kernel adds to each explanation.
    fn precondition(&self) -> Option<Lit> {
        None
    }

    /// At a fixpoint, an open literal that it would decide next.
    fn advise(&mut self, _aim: Aim, _store: &mut Store) -> Option<Lit> {
        None
    }
}

/// The default explanation.
pub fn state_scope(propagator: &(impl Propagator + ?Sized), past: Snapshot, premises: &mut Vec<Lit>) {
    let mut subscriptions = Subscriptions::default();
    propagator.subscribe(&mut subscriptions);
    subscriptions.0.iter().for_each(|(trigger, _)| past.state_domain(trigger.view(), premises));
}

impl Trigger {
    pub(super) fn view(self) -> View {
        match self {
            Trigger::Fixed(view)
            | Trigger::MinRose(view)
            | Trigger::MaxFell(view)
            | Trigger::BoundMoved(view)
            | Trigger::ValueLost(view) => view,
            Trigger::BecameTrue(lit) => lit.var.into(),
        }
    }
}
