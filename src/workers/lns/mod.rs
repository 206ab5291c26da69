//! Adaptive large-neighbourhood search (Shaw, 1998): keep most of a solution, and search the rest
//! with the learner. It improves solutions and proves nothing.
//!
//! It has a current solution of its own. While gains come, each round asks for a better one. After a
//! stall, rounds also move sideways, later uphill, and at last it starts afresh.

mod bandit;
mod choices;
mod episode;
mod neighbourhood;
mod order;
mod pools;
mod region;
mod restriction;
mod search;
mod structure;

use crate::cp::learning::SearchEnd;
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::model::Model;
use crate::workers::exchange::{Counters, Exchange, Incumbent, Progress, Worker};
use bandit::Bandit;
use episode::{RegionSearch, Tally};
use pools::Pool;
use search::{Acceptance, Plan, Search};

/// One pull of an arm.
struct Episode {
    arm: usize,
    acceptance: Acceptance,
    /// The tick and the current cost at its start.
    started: u64,
    first_cost: i64,
    /// `None` if it is one round on the whole problem.
    region: Option<RegionSearch>,
    tally: Tally,
}

/// The search since it last took a solution from elsewhere or started afresh.
#[derive(Default)]
struct Descent {
    best: i64,
    /// The episodes until that cost was reached, and those since.
    advancing: u64,
    stalled: u64,
    is_fresh: bool,
}

pub struct Lns<'a> {
    flat: &'a Flat,
    cost_definition: Option<usize>,
    whole: Search,
    pools: Vec<Pool>,
    bandit: Bandit,
    episode: Option<Episode>,
    descent: Descent,
    /// The cost of the last incumbent that it has taken or given.
    known_cutoff: Option<i64>,
    /// The episodes since the incumbent last changed.
    fruitless: u64,
    /// The ticks of the regions that are done.
    region_ticks: u64,
    rounds: u64,
    regions: u64,
}

impl<'a> Lns<'a> {
    /// `None` if the problem has no objective, or nothing to choose among.
    pub fn new(model: &Model, flat: &'a Flat, posted: Posted, seed: u64) -> Option<Self> {
        let whole = Search::new(flat, flat.objective.as_ref()?, posted, seed);
        let pools = pools::pools(model, flat, &whole.structure, &whole.learner.network);
        (!pools.is_empty()).then(|| Self {
            flat,
            cost_definition: flat.cost_definition(),
            whole,
            bandit: Bandit::new(&pools, flat.params.lns),
            pools,
            episode: None,
            descent: Descent::default(),
            known_cutoff: None,
            fruitless: 0,
            region_ticks: 0,
            rounds: 0,
            regions: 0,
        })
    }

    /// Makes a solution of the exchange, polished, the current one.
    fn take(&mut self, solution: Option<Incumbent>, exchange: &Exchange) {
        let Some(solution) = solution else { return };
        let values = self.flat.inputs.iter().zip(&*solution.values).map(|(view, &value)| view.is(value));
        if self.whole.adopt(values, &|_| exchange.should_stop()) {
            self.whole.polish();
            self.descent = Descent { best: self.whole.cost(), ..Descent::default() };
            self.report(exchange);
        }
    }

    fn report(&mut self, exchange: &Exchange) {
        if !self.whole.current.is_empty()
            && exchange.cutoff().is_some_and(|cutoff| self.whole.cost() < cutoff)
        {
            self.whole.learner.network.spend(20 * (self.flat.inputs.len() + self.flat.primitives.len()));
            exchange.submit(self.flat.decode(|var| self.whole.current[var.index()]));
            (self.known_cutoff, self.fruitless) = (Some(self.whole.cost()), 0);
            self.descent.is_fresh = false;
        }
    }

    fn is_stuck(&self) -> bool {
        self.descent.stalled > self.whole.params.restart_after + self.descent.advancing
    }

    fn next_acceptance(&mut self) -> Acceptance {
        let (params, stalled, current) = (self.whole.params, self.descent.stalled, self.whole.cost());
        let is_stuck = self.is_stuck();
        let rng = &mut self.whole.rng;
        if is_stuck {
            Acceptance::Fresh
        } else if stalled <= params.sideways_after || rng.f64() >= params.move_share {
            Acceptance::Better
        } else if stalled <= params.uphill_after {
            Acceptance::Different(0)
        } else {
            let height = rng.f64().powi(2) * params.max_climb * self.bandit.typical_gain(rng) as f64;
            Acceptance::Different((height as i64).saturating_sub(current - self.descent.best).max(0))
        }
    }

    fn begin_episode(&mut self) {
        let (params, started, acceptance) = (self.whole.params, self.ticks(), self.next_acceptance());
        let place = if acceptance == Acceptance::Fresh { 0 } else { self.bandit.draw(&mut self.whole.rng) };
        let (arm, first_cost) = (&mut self.bandit.arms[place], self.whole.cost());
        let pool = &self.pools[arm.pool];
        let stalled = if self.descent.is_fresh { self.descent.stalled } else { self.fruitless };
        let mut plan = Plan {
            neighbourhood: arm.neighbourhood,
            size: ((arm.share * pool.vars.len() as f64).round() as usize).max(2),
            acceptance,
            conflict_budget: params.conflict_budget + stalled / params.stalls_per_conflict,
        };
        let mut episode =
            Episode { arm: place, acceptance, started, first_cost, region: None, tally: Tally::default() };
        if acceptance == Acceptance::Fresh {
            (plan.size, plan.conflict_budget) = (pool.vars.len(), params.fresh_conflict_budget);
        } else if let Some(size) = RegionSearch::size(arm, pool, &mut self.whole) {
            episode.region =
                Some(RegionSearch::new(self.flat, self.cost_definition, &mut self.whole, pool, size, plan));
            self.episode = Some(episode);
            return;
        }
        let is_open = episode.tally.begin_round(&mut self.whole, pool, plan);
        let network = &self.whole.learner.network;
        let open = network.vars().filter(|&var| is_open && !network.is_fixed(var)).count();
        arm.open_share = open as f64 / network.var_count() as f64;
        if is_open { self.episode = Some(episode) } else { self.end_episode(episode) }
    }

    /// Goes on with the episode until it ends or the worker has spent `deadline` ticks.
    fn resume_episode(&mut self, mut episode: Episode, deadline: u64, exchange: &Exchange) {
        let elsewhere = self.region_ticks + if episode.region.is_some() { self.whole.ticks() } else { 0 };
        let pause = |ticks: u64| elsewhere + ticks >= deadline || exchange.should_stop();
        let is_done = match &mut episode.region {
            Some(region) => region.resume(&mut self.whole, &mut episode.tally, &pause),
            None => episode.tally.resume_round(&mut self.whole, episode.acceptance, &pause),
        };
        if is_done { self.end_episode(episode) } else { self.episode = Some(episode) }
    }

    fn end_episode(&mut self, episode: Episode) {
        let Episode { arm: place, acceptance, started, first_cost, region, tally } = episode;
        let is_whole = region.is_none();
        if let Some(region) = region {
            (self.region_ticks, self.regions) = (self.region_ticks + region.ticks(), self.regions + 1);
            region.finish(self.flat, &mut self.whole);
        }
        self.rounds += tally.rounds;
        let (cost, ticks) = (self.whole.cost(), self.ticks() - started);
        if acceptance == Acceptance::Fresh {
            self.descent = Descent { best: cost, is_fresh: true, ..Descent::default() };
            return;
        }
        let arm = &mut self.bandit.arms[place];
        log::trace!(
            "lns: {:?} on {:.4} of pool {}: {first_cost} to {cost} in {} rounds, {ticks} ticks",
            arm.neighbourhood,
            arm.share,
            arm.pool,
            tally.rounds
        );
        if is_whole {
            arm.round_ticks = ticks;
        }
        let was_easy = tally.complete >= tally.incomplete;
        // A size that gains is not too large, and one that propagation refutes is far too small.
        if acceptance == Acceptance::Better && (was_easy || cost == first_cost) {
            (0..1 + u8::from(tally.searched == 0)).for_each(|_| arm.resize(was_easy, &self.whole.params));
        }
        let descent = &mut self.descent;
        let gain = (descent.best - cost).max(0);
        self.bandit.reward(place, gain, (first_cost - cost).max(0) - gain, ticks);
        self.fruitless += 1;
        descent.stalled += 1;
        if cost < descent.best {
            (descent.best, descent.advancing, descent.stalled) =
                (cost, descent.advancing + descent.stalled, 0);
        }
    }
}

impl Worker for Lns<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let deadline = self.ticks().saturating_add(ticks);
        let is_over = |ticks: u64| ticks >= deadline || exchange.should_stop();
        if self.whole.current.is_empty() {
            match self.whole.learner.propagate_root(&is_over) {
                Ok(()) => {}
                Err(SearchEnd::Paused) => return Progress::Paused,
                Err(_) => return Progress::GaveUp,
            }
        }
        while !is_over(self.ticks()) {
            if let Some(episode) = self.episode.take() {
                self.resume_episode(episode, deadline, exchange);
                continue;
            }
            // A gain is reported before a move can lose it, and else only once a slice.
            if self.descent.stalled >= self.whole.params.sideways_after {
                self.report(exchange);
            }
            let is_behind = exchange.cutoff() != self.known_cutoff
                && (self.whole.current.is_empty() || exchange.cutoff() < Some(self.whole.cost()));
            if is_behind {
                (self.known_cutoff, self.fruitless) = (exchange.cutoff(), 0);
                self.take(exchange.incumbent(), exchange);
            } else if self.is_stuck() && self.descent.is_fresh {
                // Every second stall leads back to a good solution.
                let members = [0; 2].map(|_| exchange.pool_member(&mut self.whole.rng));
                self.take(members.into_iter().flatten().min_by_key(|member| member.cost), exchange);
            }
            if self.whole.current.is_empty() {
                break;
            }
            self.begin_episode();
        }
        self.report(exchange);
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        let region = self.episode.as_ref().and_then(|episode| episode.region.as_ref());
        self.whole.ticks() + self.region_ticks + region.map_or(0, RegionSearch::ticks)
    }

    fn counters(&self) -> Counters {
        [self.whole.learner.counters(), vec![("neighbourhoods", self.rounds), ("regions", self.regions)]]
            .concat()
    }
}
