//! Process 0's side of the conversation. Its exchange is the one that counts.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::Serialize;

use super::Link;
use super::message::{self, Reply, Request, Visit};
use super::update::Peer;
use crate::workers::exchange::{Exchange, Holder};

enum Presence {
    /// Still reading the problem, or still in an earlier search.
    Away,
    Working(Peer),
    /// It has left this search, and waits to hear what follows.
    Waiting,
}

pub struct Hub<'a> {
    link: &'a dyn Link,
    /// Member `rank` is at `rank - 1`.
    members: Vec<Presence>,
    counter_names: BTreeSet<&'static str>,
    /// Whether a member has proved that this search has no solution left.
    pub is_exhausted: bool,
}

impl<'a> Hub<'a> {
    pub fn new(link: &'a dyn Link) -> Self {
        let members = (1..link.size()).map(|_| Presence::Away).collect();
        Self { link, members, counter_names: BTreeSet::new(), is_exhausted: false }
    }

    /// Turns to another search.
    pub fn begin(&mut self, stage: &impl Serialize) {
        self.is_exhausted = false;
        for (member, rank) in self.members.iter_mut().zip(1..) {
            *member = match member {
                Presence::Waiting => invite(self.link, rank, stage),
                _ => Presence::Away,
            };
        }
    }

    /// Answers the members that are waiting for it, each at most once.
    pub fn attend(&mut self, stage: &impl Serialize, exchange: &Exchange) {
        for _ in 0..self.members.len() {
            let Some((rank, request)) = message::try_receive(self.link) else { break };
            match (request, &mut self.members[rank - 1]) {
                (Request::Ready, presence @ Presence::Away) => *presence = invite(self.link, rank, stage),
                (Request::Ready, presence) => {
                    exchange.ledger().dismiss(Holder::Process(rank));
                    *presence = Presence::Waiting;
                }
                (Request::Visit(mut visit), Presence::Working(peer)) => {
                    let exchange = &exchange.on_behalf_of(&format!("rank-{rank}"));
                    let (workers, is_exhausted) = (visit.workers.take(), visit.is_exhausted);
                    message::send(self.link, rank, &answer(*visit, rank, peer, exchange));
                    if let Some(workers) = workers {
                        let received = workers.into_iter().map(|sent| sent.receive(&mut self.counter_names));
                        exchange.monitor().set_remote(rank, received.collect());
                    }
                    if is_exhausted && !exchange.should_stop() {
                        self.is_exhausted = true;
                        exchange.report_exhausted();
                    }
                }
                (Request::Visit(_), _) => message::send(self.link, rank, &Reply::<()>::End),
            }
        }
    }

    /// Whether a member may yet bring something to this search.
    pub fn expects_updates(&self) -> bool {
        self.members.iter().any(|member| !matches!(member, Presence::Waiting))
    }

    /// Tells every member that no search will follow.
    pub fn dismiss(self) {
        let mut left = 0;
        for (member, rank) in self.members.iter().zip(1..) {
            match member {
                Presence::Waiting => message::send(self.link, rank, &Reply::<()>::Quit),
                _ => left += 1,
            }
        }
        while left > 0 {
            match message::receive(self.link) {
                (rank, Request::Ready) => {
                    message::send(self.link, rank, &Reply::<()>::Quit);
                    left -= 1;
                }
                (rank, Request::Visit(_)) => message::send(self.link, rank, &Reply::<()>::End),
            }
        }
    }
}

fn invite(link: &dyn Link, rank: usize, stage: &impl Serialize) -> Presence {
    message::send(link, rank, &Reply::Begin(stage));
    Presence::Working(Peer::default())
}

fn answer(visit: Visit, rank: usize, peer: &mut Peer, exchange: &Exchange) -> Reply<()> {
    let Some(account) = visit.account else {
        peer.deliver(visit.update, exchange);
        return Reply::Continue { update: peer.gather(exchange), cube: None, wants_cube: false };
    };
    visit.listed.into_iter().for_each(|solution| exchange.submit(solution));
    exchange.count_solutions(visit.unlisted);
    let (holder, is_idle) = (Holder::Process(rank), account.kept.is_empty());
    exchange.ledger().settle(holder, account);
    let cube = is_idle.then(|| exchange.ledger().take(holder, Duration::ZERO)).flatten();
    Reply::Continue {
        update: Default::default(),
        cube,
        wants_cube: !is_idle && exchange.ledger().wants_cube(),
    }
}
