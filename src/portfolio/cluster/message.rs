//! What the hub and a member say to each other. All processes must run the same build.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::update::Update;
use super::{Link, POLL};
use crate::workers::exchange::{Account, Cube, WorkerStats};

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// The member has no search in progress.
    Ready,
    Visit(Box<Visit>),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Visit {
    pub update: Update,
    /// Whether the member has proved that no solution is left, given what it has sent.
    pub is_exhausted: bool,
    /// Present in an enumeration. It covers all the cubes of the member's threads.
    pub account: Option<Account>,
    /// The member's new solutions: those that are to be listed, or the number of those that are not.
    pub listed: Vec<Vec<i64>>,
    pub unlisted: u64,
    /// In some visits, what the member's workers have done in all stages so far.
    pub workers: Option<Vec<SentStats>>,
}

/// [`WorkerStats`] on their way to the hub.
#[derive(Serialize, Deserialize)]
pub struct SentStats {
    name: String,
    thread: usize,
    time: Duration,
    ticks: u64,
    solutions: u64,
    bounds: u64,
    memory: Option<u64>,
    counters: Vec<(String, u64)>,
}

impl SentStats {
    pub fn new(stats: WorkerStats) -> Self {
        let WorkerStats { name, thread, time, ticks, solutions, bounds, memory, counters } = stats;
        let counters = counters.into_iter().map(|(name, count)| (name.to_owned(), count)).collect();
        Self { name, thread, time, ticks, solutions, bounds, memory, counters }
    }

    /// The names of counters are static, so each is leaked once and then found in `known`.
    pub fn receive(self, known: &mut BTreeSet<&'static str>) -> WorkerStats {
        let Self { name, thread, time, ticks, solutions, bounds, memory, counters } = self;
        let intern = |(name, count): (String, u64)| {
            let name = known.get(&*name).copied().unwrap_or_else(|| name.leak());
            known.insert(name);
            (name, count)
        };
        let counters = counters.into_iter().map(intern).collect();
        WorkerStats { name, thread, time, ticks, solutions, bounds, memory, counters }
    }
}

/// `G` tells which search of the problem is meant.
#[derive(Serialize, Deserialize)]
pub enum Reply<G> {
    /// To `Ready`: join this search.
    Begin(G),
    /// To `Ready`: no search will follow.
    Quit,
    /// To `Visit`: go on. `wants_cube` asks for one, for a process that is idle.
    Continue { update: Update, cube: Option<Cube>, wants_cube: bool },
    /// To `Visit`: the search is over.
    End,
}

pub fn send(link: &dyn Link, to: usize, message: &impl Serialize) {
    link.send(to, &postcard::to_stdvec(message).expect("a message can be written to memory"));
}

pub fn try_receive<M: DeserializeOwned>(link: &dyn Link) -> Option<(usize, M)> {
    let (from, bytes) = link.try_receive()?;
    Some((from, postcard::from_bytes(&bytes).expect("all processes run the same build")))
}

pub fn receive<M: DeserializeOwned>(link: &dyn Link) -> (usize, M) {
    loop {
        match try_receive(link) {
            Some(received) => return received,
            None => std::thread::sleep(POLL),
        }
    }
}
