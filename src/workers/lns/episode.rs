//! One pull of an arm: a round on the whole problem, or many rounds on the parts of a region.

use super::bandit::Arm;
use super::pools::Pool;
use super::region::{self, Part};
use super::search::{Acceptance, Plan, Search};
use crate::cp::learning::Pause;
use crate::cp::post::{Settings, post};
use crate::flat::Flat;
use crate::flat::term::Var;

/// The ticks that setting up any network takes.
const NETWORK_TICKS: u64 = 1000;

/// How the rounds of an episode have ended.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub rounds: u64,
    /// Those that looked for a better solution and searched all of their subproblem, and those that did not.
    pub complete: u64,
    pub incomplete: u64,
    /// Those that propagation did not refute at once.
    pub searched: u64,
}

impl Tally {
    /// Begins a round. False if it has ended at once.
    pub fn begin_round(&mut self, search: &mut Search, pool: &Pool, plan: Plan) -> bool {
        self.rounds += 1;
        let is_open = search.begin_round(pool, plan).is_ok();
        self.searched += u64::from(is_open);
        if !is_open {
            self.end_round(search, plan.acceptance, true);
        }
        is_open
    }

    /// Goes on with a round. False if it is paused.
    pub fn resume_round(&mut self, search: &mut Search, acceptance: Acceptance, pause: Pause) -> bool {
        let end = search.resume_round(pause);
        end.inspect(|&is_complete| self.end_round(search, acceptance, is_complete)).is_some()
    }

    fn end_round(&mut self, search: &mut Search, acceptance: Acceptance, is_complete: bool) {
        search.end_round();
        self.complete += u64::from(acceptance == Acceptance::Better && is_complete);
        self.incomplete += u64::from(acceptance == Acceptance::Better && !is_complete);
    }
}

/// A part of a region, while it is being searched.
struct Visit {
    part: Part,
    search: Search,
    rounds_left: usize,
    /// What the round that is open accepts.
    acceptance: Option<Acceptance>,
}

/// The search of a region.
pub struct RegionSearch {
    plan: Plan,
    parts: Vec<Part>,
    visit: Option<Visit>,
    /// The solution of the whole problem, with what the visited parts have changed.
    values: Vec<i64>,
    /// The ticks of those parts.
    spent: u64,
}

impl RegionSearch {
    /// How many variables of the pool a region should have, if the arm's rounds would gain by one.
    /// The geometric mean of a round and the pool balances restricting the whole against restricting the region.
    pub fn size(arm: &Arm, pool: &Pool, whole: &mut Search) -> Option<usize> {
        let params = &whole.params;
        let is_small = arm.share <= params.max_region_share && arm.open_share <= params.max_region_open_share;
        let is_useful = is_small && !pool.keeps_order && arm.round_ticks >= params.min_region_ticks;
        // Some rounds stay on the whole problem, to keep the arm's figures fresh.
        let is_useful = is_useful && whole.rng.u8(..8) > 0;
        is_useful.then(|| (arm.share.sqrt() * pool.vars.len() as f64).ceil() as usize)
    }

    /// Cuts a region of `size` out of the whole problem, for rounds by `plan`.
    pub fn new(
        flat: &Flat,
        cost_definition: Option<usize>,
        whole: &mut Search,
        pool: &Pool,
        size: usize,
        plan: Plan,
    ) -> Self {
        let restricted = whole.restrict(pool, plan.neighbourhood, size);
        let network = &mut whole.learner.network;
        let is_open = restricted.and_then(|_| network.propagate()).is_ok();
        let parts = if is_open { region::parts(flat, cost_definition, network, pool) } else { Vec::new() };
        whole.end_round();
        Self { plan, parts, visit: None, values: whole.current[..flat.domains.len()].to_vec(), spent: 0 }
    }

    pub fn ticks(&self) -> u64 {
        self.spent + self.visit.as_ref().map_or(0, |visit| visit.search.ticks())
    }

    /// Searches on until `pause` says so, given [`Self::ticks`]. True if all parts are done.
    pub fn resume(&mut self, whole: &mut Search, tally: &mut Tally, pause: Pause) -> bool {
        while !pause(self.ticks()) {
            let spent = self.spent;
            let Some(Visit { part, search, rounds_left, acceptance }) = &mut self.visit else {
                let Some(part) = self.parts.pop() else { return true };
                self.visit = self.enter(part, whole);
                continue;
            };
            if let Some(open) = *acceptance {
                *acceptance =
                    acceptance.filter(|_| !tally.resume_round(search, open, &|ticks| pause(spent + ticks)));
            } else if *rounds_left > 0 {
                *rounds_left -= 1;
                let is_move =
                    *rounds_left > 0 && self.plan.acceptance != Acceptance::Better && search.rng.bool();
                let plan = Plan {
                    acceptance: if is_move { Acceptance::Different(0) } else { Acceptance::Better },
                    ..self.plan
                };
                *acceptance = tally.begin_round(search, &part.pool, plan).then_some(plan.acceptance);
            } else {
                part.originals
                    .iter()
                    .zip(&search.current)
                    .for_each(|(var, &value)| self.values[var.index()] = value);
                self.spent += search.ticks();
                self.visit = None;
            }
        }
        false
    }

    /// Builds the network of a part, with the solution that the whole has there.
    fn enter(&mut self, part: Part, whole: &mut Search) -> Option<Visit> {
        let posted = post(&part.flat, Settings { explaining: true, ..Settings::default() });
        let mut search = Search::new(&part.flat, part.flat.objective.as_ref()?, posted, whole.rng.u64(..));
        self.spent += NETWORK_TICKS + 10 * part.originals.len() as u64;
        let values =
            part.originals.iter().zip(0..).map(|(original, var)| Var(var).is(self.values[original.index()]));
        if !search.adopt(values, &|_| false) {
            self.spent += search.ticks();
            return None;
        }
        let rounds = whole.params.region_coverage * part.pool.vars.len() as f64 / self.plan.size as f64;
        let rounds_left = if part.pool.vars.len() <= self.plan.size { 1 } else { rounds.ceil() as usize };
        Some(Visit { part, search, rounds_left, acceptance: None })
    }

    /// Gives the whole problem the solution that the parts have reached. Its network checks that.
    pub fn finish(self, flat: &Flat, whole: &mut Search) {
        if whole.current[..self.values.len()] != self.values {
            let cost = whole.objective.cost.var;
            let values = flat.vars().filter(|&var| var != cost).map(|var| var.is(self.values[var.index()]));
            whole.adopt(values, &|_| false);
        }
    }
}
