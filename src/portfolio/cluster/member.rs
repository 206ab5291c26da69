//! The side of the conversation of every process but the first.

use std::sync::mpsc::Receiver;
use std::time::Duration;

use parking_lot::Mutex;
use serde::de::DeserializeOwned;

use super::message::{self, Reply, Request, Visit};
use super::news::Correspondent;
use super::{Link, alongside};
use crate::portfolio::Report;
use crate::workers::exchange::{Account, Counters, Exchange, Holder, Progress};

/// The time between two visits. An enumeration's is shorter, since idle processes wait on it.
const INTERVAL: Duration = Duration::from_millis(if cfg!(test) { 1 } else { 20 });
const INTERVAL_OF_ENUMERATION: Duration = Duration::from_millis(if cfg!(test) { 1 } else { 4 });
/// With more members than this, visits are rarer in proportion, so that the hub keeps up.
const CROWD: usize = 16;
/// The hub, as the holder of what it is given from the member's ledger.
const HUB: Holder = Holder::Process(0);

pub struct Member<'a>(pub &'a dyn Link);

/// What the member has to tell of a search.
pub enum Errand {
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
    pub fn next_goal<G: DeserializeOwned>(&self) -> Option<G> {
        match self.call(&Request::Ready) {
            Reply::Begin(goal) => Some(goal),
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
        errand: Errand,
        exchange: &Exchange,
        search: impl FnOnce(Report) -> Result<Progress, E> + Send,
    ) -> Result<Progress, E> {
        let interval = if matches!(errand, Errand::Best) { INTERVAL } else { INTERVAL_OF_ENUMERATION };
        let interval = interval * (self.0.size() / CROWD).max(1) as u32;
        exchange.ledger.make_subsidiary();
        let counters = Mutex::new(Counters::new());
        let mut courier =
            Courier { errand, correspondent: Correspondent::default(), accounted: 0, hub_wants_cube: false };
        let work = || search(&|latest| *counters.lock() = latest);
        alongside(work, interval, |result| {
            let is_exhausted = matches!(result, Some(Ok(Progress::Exhausted)));
            let counters = counters.lock().iter().map(|&(name, count)| (name.to_owned(), count)).collect();
            let visit = Visit { is_exhausted, counters, ..courier.pack(exchange) };
            let goes_on = !exchange.is_spoilt()
                && courier.unpack(self.call(&Request::Visit(visit.into())), exchange)
                && result.is_none();
            if !goes_on {
                exchange.finish();
                // Without the queue, no engine waits for room in it.
                courier.errand = Errand::Count;
            }
            goes_on
        })
    }
}

struct Courier {
    errand: Errand,
    correspondent: Correspondent,
    /// The solutions that the hub has been given an account of.
    accounted: u64,
    hub_wants_cube: bool,
}

impl Courier {
    fn pack(&mut self, exchange: &Exchange) -> Visit {
        if matches!(self.errand, Errand::Best) {
            return Visit { news: self.correspondent.gather(exchange), ..Visit::default() };
        }
        let ledger = &exchange.ledger;
        let given = self.hub_wants_cube.then(|| ledger.take(HUB, Duration::ZERO)).flatten();
        if given.is_some() {
            ledger.settle(HUB, Account::default());
        } else if !self.hub_wants_cube {
            ledger.dismiss(HUB);
        }
        let (total, kept) = ledger.balance();
        let found = total - std::mem::replace(&mut self.accounted, total);
        // The queue is read after the ledger, so the solutions of an account never lag behind it.
        let (listed, unlisted) = match &self.errand {
            Errand::List(queue) => (queue.try_iter().take(Member::MAX_QUEUED).collect(), 0),
            _ => (Vec::new(), found),
        };
        Visit { account: Some(Account { found, kept, given }), listed, unlisted, ..Visit::default() }
    }

    /// False if the search is over.
    fn unpack(&mut self, reply: Reply<()>, exchange: &Exchange) -> bool {
        let Reply::Continue { news, cube, wants_cube } = reply else { return false };
        self.correspondent.deliver(news, exchange);
        self.hub_wants_cube = wants_cube;
        exchange.ledger.settle(HUB, Account { given: cube, ..Account::default() });
        true
    }
}
