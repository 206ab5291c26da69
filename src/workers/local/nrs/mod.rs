//! Non-return search (Loenko, "Solving CSPs with predominating constraints of the 'not equal' type").
//!
//! Each step gives the costliest unassigned variable its cheapest value and evicts the variables
//! that conflict with it. Their costs are added to its own, so what was hard to place stays.

mod board;
mod holders;
mod shape;

use std::collections::BinaryHeap;

use fastrand::Rng;

use self::board::{Board, Obstacles};
use self::holders::FIXED;
pub use self::shape::suits_nrs;
use super::{objective_scope, values};
use crate::cp::kernel::bits;
use crate::model::{Domain, Model, VarId};
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};

/// When each value needs a constraint's definition, a larger domain is sampled so many times.
const SAMPLES: u64 = 1024;

/// Amnesties are not counted until the steps are so many times those of the last record: the last
/// variables of a large problem need more of them than those of a small one.
const PATIENCE: u64 = 4;

/// The settings of non-return search: Loenko's three constants, with his defaults, and one more.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NrsOptions {
    /// *P initial*, above 0: a variable's initial cost for each constraint on it. The default is 1.
    pub initial: f64,
    /// *P max*, above `initial`: the search gives up on a value that costs more. The default is 1e300.
    pub max: f64,
    /// *P unassign*, at least 0: what a value costs for each variable that it evicts, on top of that
    /// variable's own cost. The default is 1e4.
    pub unassign: f64,
    /// How many times, once the search has stalled, a step that evicts several variables still resets all
    /// costs first. Without that, a ring of variables that took turns evicting each other stays too
    /// costly to move, and blocks later repairs.
    /// The default is 32; 0 gives the paper's algorithm.
    pub amnesties: u32,
}

impl NrsOptions {
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let are_ordered = 0.0 < self.initial && self.initial < self.max && self.max.is_finite();
        let is_valid = are_ordered && (0.0..f64::INFINITY).contains(&self.unassign);
        is_valid
            .then_some(())
            .ok_or("the costs of nrs must be finite, with 0 < initial < max and 0 <= unassign")
    }
}

impl Default for NrsOptions {
    fn default() -> Self {
        Self { initial: 1.0, max: 1e300, unassign: 1e4, amnesties: 32 }
    }
}

/// Non-return search. With an objective it goes on below the cutoff after each solution.
pub struct Nrs<'a> {
    model: &'a Model,
    options: NrsOptions,
    rng: Rng,
    board: Board<'a>,
    initial_costs: Vec<f64>,
    costs: Vec<f64>,
    /// The variables that cost more than one assignment without evictions would make them.
    raised: Vec<u32>,
    /// No value that evicts a variable costs less.
    least_eviction: f64,
    /// The variables never yet assigned, the costliest last, equals in random order.
    fresh: Vec<u32>,
    /// The other unassigned ones: the bits of the cost (ordered as it is), a lot, the variable.
    evicted: BinaryHeap<(u64, u32, u32)>,
    objective_scope: Vec<VarId>,
    obstacles: Obstacles,
    victims: Vec<u32>,
    /// The fewest unassigned variables so far, the steps that took, and the amnesties counted since then.
    record: usize,
    record_steps: u64,
    amnesties: u32,
    is_over: bool,
    steps: u64,
}

impl<'a> Nrs<'a> {
    pub fn new(model: &'a Model, seed: u64, options: NrsOptions) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (board, degrees) = Board::new(model);
        let initial_costs: Vec<_> = degrees.iter().map(|degree| degree.max(1.0) * options.initial).collect();
        let least = initial_costs.iter().copied().fold(f64::INFINITY, f64::min);
        let mut fresh: Vec<_> = model.vars().map(|var| var.0).collect();
        rng.shuffle(&mut fresh);
        if initial_costs.iter().any(|&cost| cost != least) {
            fresh.sort_by_cached_key(|&var| initial_costs[var as usize].to_bits());
        }
        Self {
            model,
            rng,
            costs: initial_costs.clone(),
            initial_costs,
            raised: Vec::new(),
            least_eviction: options.unassign + 2.0 * least,
            options,
            fresh,
            evicted: BinaryHeap::new(),
            objective_scope: objective_scope(model),
            obstacles: Obstacles::default(),
            victims: Vec::new(),
            record: usize::MAX,
            record_steps: 0,
            amnesties: 0,
            is_over: model.domains.iter().any(Domain::is_empty) || board.is_hopeless(),
            board,
            steps: 0,
        }
    }

    fn take_costliest(&mut self) -> Option<u32> {
        let fresh_cost = |&var: &u32| self.costs[var as usize].to_bits();
        match self.evicted.peek() {
            Some(top) if self.fresh.last().map(fresh_cost) <= Some(top.0) => {
                self.evicted.pop().map(|top| top.2)
            }
            _ => self.fresh.pop(),
        }
    }

    fn evict(&mut self, var: u32) {
        self.board.unassign(var);
        self.evicted.push((self.costs[var as usize].to_bits(), self.rng.u32(..), var));
    }

    /// The cost of `value` if it is below `limit`. Its victims are then in `self.victims`.
    #[inline]
    fn price(&mut self, value: i64, limit: f64) -> Option<f64> {
        let mut price = 0.0;
        self.victims.clear();
        let is_below = self.board.each_conflict(&self.obstacles, value, |victim| {
            if victim != FIXED && !self.victims.contains(&victim) {
                self.victims.push(victim);
                price += self.options.unassign + self.costs[victim as usize];
            }
            victim != FIXED && price < limit
        });
        is_below.then_some(price)
    }

    /// Makes `value` the `best` if it is cheaper.
    #[inline]
    fn bid(&mut self, value: i64, best: &mut Option<(i64, f64)>) {
        self.board.ticks += 1;
        if let Some(price) = self.price(value, best.map_or(f64::INFINITY, |(_, price)| price)) {
            *best = Some((value, price));
        }
    }

    /// Looks through `var`'s values, 64 at a time from a random place, for one that costs nothing.
    fn free_by_words(&mut self, var: u32) -> Option<i64> {
        let domain = self.model.domain(VarId(var));
        let words = (domain.max() - domain.min()) / 64 + 1;
        let (start, turn) = (self.rng.i64(0..words), self.rng.u32(..64));
        (start..words).chain(0..start).find_map(|index| {
            let first = domain.min() + 64 * index;
            let places = bits::ones(0, self.board.free_word(var, first).rotate_right(turn));
            let mut values = places.map(|place| first + (place as i64 + i64::from(turn)) % 64);
            values.find(|&value| self.is_free(domain, value))
        })
    }

    fn is_free(&mut self, domain: &Domain, value: i64) -> bool {
        domain.contains(value) && self.board.each_conflict(&self.obstacles, value, |_| false)
    }

    /// A cheapest value of `var` with its cost; `None` if none can be had at any cost.
    fn cheapest(&mut self, var: u32, exchange: &Exchange) -> Option<(i64, f64)> {
        let domain = self.model.domain(VarId(var));
        let size = domain.size();
        let is_sampled = self.obstacles.has_tests() && size > SAMPLES;
        // No value that is still to be priced costs less.
        let mut floor = 0.0;
        // A value that costs nothing is free in every group, so the shortest free list has them all.
        if let Some((count, listed)) = self.board.scarcest(var).filter(|_| !is_sampled) {
            let free = if count as i64 > (domain.max() - domain.min()) / 64 {
                self.free_by_words(var)
            } else {
                let first = self.rng.usize(..count.max(1));
                (first..count).chain(0..first).find_map(|rank| {
                    Some(listed(&self.board, rank)).filter(|&value| self.is_free(domain, value))
                })
            };
            if let Some(value) = free {
                return Some((value, 0.0));
            }
            floor = self.least_eviction;
        }
        let mut best = None;
        if let Some(mut values) = self.board.partly_free(var, size.min(SAMPLES) / 2) {
            while !values.is_empty() && best.is_none_or(|(_, price)| price > floor) {
                let value = values.swap_remove(self.rng.usize(..values.len()));
                if domain.contains(value) {
                    self.bid(value, &mut best);
                }
            }
            // Any other value is held in all groups, and so evicts two unless one variable holds it in all.
            floor = 2.0 * self.least_eviction;
            if best.is_some_and(|(_, price)| price < floor) {
                return best;
            }
        }
        let mut in_turn = values::cycle_from(domain, values::random(domain, &mut self.rng));
        for _ in 0..if is_sampled { SAMPLES } else { size } {
            let value = if is_sampled { values::random(domain, &mut self.rng) } else { in_turn.next()? };
            self.bid(value, &mut best);
            if best.is_some_and(|(_, price)| price <= floor || exchange.should_stop()) {
                break;
            }
        }
        best
    }

    /// Assigns `var`; false if that costs too much.
    fn place(&mut self, var: u32, exchange: &Exchange) -> bool {
        self.board.ticks += 12;
        self.board.survey(var, &self.costs, &mut self.obstacles);
        let Some((value, price)) = self.cheapest(var, exchange).filter(|best| best.1 <= self.options.max)
        else {
            return false;
        };
        self.steps += 1;
        self.victims.clear();
        if price != 0.0 {
            self.price(value, f64::INFINITY);
        }
        if self.victims.len() > 1 && self.amnesties < self.options.amnesties {
            self.amnesties += u32::from(self.steps > PATIENCE * self.record_steps);
            self.forget_costs();
        }
        let (old, initial) = (self.costs[var as usize], self.initial_costs[var as usize]);
        self.costs[var as usize] += initial;
        while let Some(victim) = self.victims.pop() {
            self.costs[var as usize] += self.costs[victim as usize];
            self.evict(victim);
        }
        if old <= 2.0 * initial && self.costs[var as usize] > 2.0 * initial {
            self.raised.push(var);
        }
        self.board.assign(var, value);
        let unassigned = self.fresh.len() + self.evicted.len();
        if unassigned < self.record {
            (self.record, self.record_steps, self.amnesties) = (unassigned, self.steps, 0);
        }
        true
    }

    /// Lowers each cost to that of a variable assigned once, without evictions.
    fn forget_costs(&mut self) {
        self.board.ticks += self.raised.len() as u64;
        for var in self.raised.drain(..) {
            self.costs[var as usize] = 2.0 * self.initial_costs[var as usize];
        }
    }

    /// Submits the full assignment, and reopens it for a better one; false if there can be none.
    fn harvest(&mut self, exchange: &Exchange) -> bool {
        exchange.submit(self.board.values.clone());
        self.board.ticks += (self.costs.len() + self.model.constraints.len()) as u64 * 4;
        let Some(&var) = self.rng.choice(&self.objective_scope) else { return false };
        self.forget_costs();
        self.evict(var.0);
        true
    }
}

impl Worker for Nrs<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let end = self.board.ticks.saturating_add(ticks);
        while !self.is_over && self.board.ticks < end && !exchange.should_stop() {
            self.board.cutoff = exchange.cutoff();
            self.is_over = !match self.take_costliest() {
                Some(var) => self.place(var, exchange),
                None => self.harvest(exchange),
            };
        }
        if self.is_over && !exchange.should_stop() { Progress::GaveUp } else { Progress::Paused }
    }

    fn ticks(&self) -> u64 {
        self.board.ticks
    }

    fn counters(&self) -> Counters {
        vec![("nodes", self.steps), ("checks", self.board.checks)]
    }
}
