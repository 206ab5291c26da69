//! When techniques run, and for how long.

use crate::sat::{Config, Solver};

/// The caller's request to stop.
pub type Terminate<'a> = &'a dyn Fn() -> bool;

/// A limit on ticks that also ends when the caller asks to stop.
pub struct Budget<'a> {
    limit: u64,
    next_poll: u64,
    stop: Terminate<'a>,
}

impl<'a> Budget<'a> {
    const POLL_INTERVAL: u64 = 20_000;

    pub fn new(limit: u64, stop: Terminate<'a>) -> Self {
        Self { limit, next_poll: 0, stop }
    }

    pub fn stop(&self) -> Terminate<'a> {
        self.stop
    }

    pub fn left(&self, ticks: u64) -> u64 {
        self.limit.saturating_sub(ticks)
    }

    #[inline]
    pub fn is_spent(&mut self, ticks: u64) -> bool {
        if ticks >= self.next_poll {
            self.next_poll = ticks + Self::POLL_INTERVAL;
            if (self.stop)() {
                self.limit = 0;
            }
        }
        ticks >= self.limit
    }
}

/// The schedule of a technique that runs again and again.
#[derive(Clone, Copy)]
pub struct Recurring {
    /// The number of conflicts at which it is due.
    pub due: u64,
    pub runs: u64,
    /// The search ticks when it last ran.
    last_ticks: u64,
}

impl Recurring {
    fn first_at(due: u64) -> Self {
        Self { due, runs: 0, last_ticks: 0 }
    }

    /// Counts run `n`, and sets the next one `interval * n * log10(n + 9)^power` conflicts on.
    pub fn postpone(&mut self, conflicts: u64, interval: u64, power: i32) {
        self.runs += 1;
        let n = self.runs as f64;
        self.due = conflicts + (interval as f64 * n * (n + 9.0).log10().powi(power)) as u64;
    }

    /// The search ticks since the last call, of which budgets are shares.
    pub fn take_effort(&mut self, search_ticks: u64, config: &Config) -> u64 {
        (search_ticks - std::mem::replace(&mut self.last_ticks, search_ticks)).max(config.params.min_effort)
    }
}

pub struct Schedule {
    pub lucky: bool,
    pub mode: Recurring,
    /// The search ticks at which focused mode began, or at which stable mode ends.
    pub mode_ticks: u64,
    /// Random decisions, and the conflicts at which the latest burst of them ends.
    pub random: Recurring,
    pub random_ends: u64,
    pub reduce: Recurring,
    pub rephase: Recurring,
    /// The fewest broken clauses of any walk, and how often the effort of a walk is doubled.
    pub walk_record: usize,
    pub walk_doublings: u32,
    pub probe: Recurring,
    pub eliminate: Recurring,
}

impl Schedule {
    pub fn new(config: &Config) -> Self {
        Self {
            lucky: config.tries_lucky,
            mode: Recurring::first_at(config.params.mode_interval),
            mode_ticks: 0,
            random: Recurring::first_at(config.params.random_interval),
            random_ends: 0,
            reduce: Recurring::first_at(config.params.reduce_interval),
            rephase: Recurring::first_at(config.params.rephase_interval),
            walk_record: usize::MAX,
            walk_doublings: 0,
            probe: Recurring::first_at(config.params.simplify_delay),
            eliminate: Recurring::first_at(config.params.simplify_delay),
        }
    }
}

impl Solver {
    /// A budget of `ticks` from now.
    pub(in crate::sat) fn budget<'a>(&self, ticks: u64, stop: Terminate<'a>) -> Budget<'a> {
        Budget::new(self.stats.ticks + ticks, stop)
    }
}
