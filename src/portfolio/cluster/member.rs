//! The side of the conversation of every process but the first.

use std::sync::mpsc::Receiver;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::message::{self, Reply, Request, SentStats, Visit};
use super::update::Peer;
use super::{Link, alongside};
use crate::workers::exchange::{Account, Exchange, Holder, Progress};

/// The time between two visits. An enumeration's is shorter, since idle processes wait on it.
const INTERVAL: Duration = Duration::from_millis(if cfg!(test) { 1 } else { 20 });
const INTERVAL_OF_ENUMERATION: Duration = Duration::from_millis(if cfg!(test) { 1 } else { 4 });
/// With more processes than this, visits are rarer in proportion, so that the hub keeps up.
const MAX_PROCESSES_AT_FULL_RATE: usize = 16;
/// The statistics of the workers are the bulk of a visit, so only some visits carry them.
const VISITS_PER_STATS: u64 = 4;
/// The hub, as the holder of what it is given from the member's ledger.
const HUB: Holder = Holder::Process(0);

pub struct Member<'a>(pub &'a dyn Link);

/// What the member has to tell of a search.
pub enum Delivery {
    /// Its best solution and what it has proved.
    Best,
    /// The number of its solutions.
    Count,
    /// Its solutions, from a queue of [`Member::MAX_QUEUED`].
    List(Receiver<Vec<i64>>),
}

impl Member<'_> {
    pub const MAX_QUEUED: usize = 4096;

    /// Waits to hear which search comes next, if any.
    pub fn next_stage<G: DeserializeOwned>(&self) -> Option<G> {
        match self.call(&Request::Ready) {
            Reply::Begin(stage) => Some(stage),
            _ => None,
        }
    }

    fn call<G: DeserializeOwned>(&self, request: &Request) -> Reply<G> {
        message::send(self.0, 0, request);
        message::receive(self.0).1
    }

    /// Runs `search` and keeps the hub up to date, until one of the two is done.
    pub fn take_part<E: Send>(
        &self,
        delivery: Delivery,
        exchange: &Exchange,
        search: impl FnOnce() -> Result<Progress, E> + Send,
    ) -> Result<Progress, E> {
        let interval = if matches!(delivery, Delivery::Best) { INTERVAL } else { INTERVAL_OF_ENUMERATION };
        let interval = interval * (self.0.size() / MAX_PROCESSES_AT_FULL_RATE).max(1) as u32;
        exchange.ledger().make_subsidiary();
        let mut connection =
            Connection { delivery, peer: Peer::default(), accounted: 0, hub_wants_cube: false };
        let mut visits = 0u64;
        alongside(search, interval, |result| {
            let is_exhausted = matches!(result, Some(Ok(Progress::Exhausted)));
            visits += 1;
            let sends_stats = result.is_some() || visits.is_multiple_of(VISITS_PER_STATS);
            let workers =
                sends_stats.then(|| exchange.monitor().workers().into_iter().map(SentStats::new).collect());
            let visit = Visit { is_exhausted, workers, ..connection.pack(exchange) };
            let goes_on = !exchange.is_aborted()
                && connection.unpack(self.call(&Request::Visit(visit.into())), exchange)
                && result.is_none();
            if !goes_on {
                exchange.finish();
                // Without the queue, no worker waits for room in it.
                connection.delivery = Delivery::Count;
            }
            goes_on
        })
    }
}

/// The member's end of its connection with the hub, for one search.
struct Connection {
    delivery: Delivery,
    peer: Peer,
    /// The solutions that the hub has been given an account of.
    accounted: u64,
    hub_wants_cube: bool,
}

impl Connection {
    fn pack(&mut self, exchange: &Exchange) -> Visit {
        if matches!(self.delivery, Delivery::Best) {
            return Visit { update: self.peer.gather(exchange), ..Visit::default() };
        }
        let ledger = exchange.ledger();
        let given = self.hub_wants_cube.then(|| ledger.take(HUB, Duration::ZERO)).flatten();
        if given.is_some() {
            ledger.settle(HUB, Account::default());
        } else if !self.hub_wants_cube {
            ledger.dismiss(HUB);
        }
        let (total, kept) = ledger.balance();
        let found = total - std::mem::replace(&mut self.accounted, total);
        // The queue is read after the ledger, so the solutions of an account never lag behind it.
        let (listed, unlisted) = match &self.delivery {
            Delivery::List(queue) => (queue.try_iter().take(Member::MAX_QUEUED).collect(), 0),
            _ => (Vec::new(), found),
        };
        Visit { account: Some(Account { found, kept, given }), listed, unlisted, ..Visit::default() }
    }

    /// False if the search is over.
    fn unpack(&mut self, reply: Reply<()>, exchange: &Exchange) -> bool {
        let Reply::Continue { update, cube, wants_cube } = reply else { return false };
        self.peer.deliver(update, exchange);
        self.hub_wants_cube = wants_cube;
        exchange.ledger().settle(HUB, Account { given: cube, ..Account::default() });
        true
    }
}
