//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on the cost plus weighted violations.
//!
//! It cools in cycles of growing length. The temperature, the weights and the odds of each kind of
//! move all follow what the search meets, so nothing depends on the scale of a model's numbers.

mod neighbourhoods;
mod penalties;
mod temperature;

use super::Presolved;
use super::graph::Settings;
use super::search::{LocalSearch, Strategy};
use super::walk::{Point, Walk};
use crate::params::local;
use crate::workers::exchange::Exchange;
use neighbourhoods::Neighbourhoods;
use penalties::Penalties;
use temperature::Temperature;

pub type Annealing<'a> = LocalSearch<'a, Annealer>;

pub struct Annealer {
    params: local::Annealing,
    neighbourhoods: Neighbourhoods,
    penalties: Penalties,
    temperature: Temperature,
    cycle: Cycle,
    cycles: u64,
    /// The step at which the temperature and the weights are next adjusted.
    next_adjustment: u64,
}

/// One cooling.
#[derive(Default)]
struct Cycle {
    /// In ticks.
    start: u64,
    length: u64,
    /// The share of uphill moves that it accepts at first.
    first_rate: f64,
    /// The lowest cost of a solution that it has stood on.
    best: Option<i64>,
}

/// A move in the making. It is accepted if it raises the energy by at most `threshold`.
struct Trial {
    threshold: f64,
    cost_before: i64,
}

impl<'a> Annealing<'a> {
    pub fn new(problem: &Presolved<'a>, seed: u64) -> Self {
        let walk = Walk::up_to_renaming(problem, Settings { uses_structure: true, limits_cost: false }, seed);
        Self(walk.map(|mut walk| {
            let params = problem.params.annealing;
            let scale = typical_change(&mut walk);
            let strategy = Annealer {
                params,
                neighbourhoods: Neighbourhoods::new(problem.model, &walk),
                penalties: Penalties::new(&walk.graph, scale, params),
                temperature: Temperature::new(scale / 8.0),
                cycle: Cycle::default(),
                cycles: 0,
                next_adjustment: 0,
            };
            (walk, strategy)
        }))
    }
}

/// The median change of the cost among some random moves that change it.
fn typical_change(walk: &mut Walk) -> f64 {
    let before = walk.cost();
    let change = |_| {
        walk.random_change().map(|change| walk.assign(change));
        let change = walk.cost().abs_diff(before);
        walk.undo(Point::default());
        (change > 0).then_some(change)
    };
    let mut changes: Vec<_> = (0..100).filter_map(change).collect();
    changes.sort_unstable();
    changes.get(changes.len() / 2).map_or(1.0, |&median| median as f64)
}

impl Annealer {
    fn begin_cycle(&mut self, walk: &mut Walk, exchange: &Exchange) {
        let params = &self.params;
        let first = params.first_cycle + params.cycle_per_input * walk.graph.inputs.len() as u64;
        let length = (first as f64 * (1.0 + self.cycles as f64).powf(params.cycle_growth)) as u64;
        // Hot cycles forget where they began. The cool ones between them refine the incumbent.
        let is_hot = self.cycles % 2 == 1;
        let is_lost = self.cycles > 0 && self.cycle.best.is_none();
        if !is_hot || is_lost {
            match exchange.incumbent() {
                Some(incumbent) if walk.best_cost().is_none_or(|best| incumbent.cost < Some(best)) => {
                    walk.move_to(&incumbent.values);
                    walk.record();
                }
                _ if walk.best_cost().is_some() => walk.return_to_best(),
                _ => {}
            }
        }
        // The right heat is unknown, so every other cycle of each kind is hotter.
        let rate = if is_hot { params.hot_rate } else { params.cool_rate };
        let first_rate = if self.cycles % 4 < 2 { rate } else { rate.powf(0.6) };
        self.cycle = Cycle { start: walk.ticks(), length, first_rate, best: None };
        self.cycles += 1;
    }

    fn adjust(&mut self, walk: &mut Walk, exchange: &Exchange) {
        if walk.ticks() >= self.cycle.start + self.cycle.length {
            self.begin_cycle(walk, exchange);
        }
        let Cycle { start, length, first_rate, .. } = self.cycle;
        let progress = (walk.ticks() - start) as f64 / length as f64;
        self.temperature.aim_at(first_rate * (self.params.last_rate / first_rate).powf(progress));
        self.penalties.adjust(walk, progress < self.params.relaxing_share);
        self.neighbourhoods.adjust(walk.steps);
        self.next_adjustment = walk.steps + self.params.period + walk.evaluator.violated().len() as u64 / 4;
    }
}

impl Trial {
    fn cost_change(&self, walk: &Walk) -> f64 {
        (walk.cost() - self.cost_before) as f64
    }

    fn energy_change(&self, walk: &Walk, penalties: &Penalties) -> f64 {
        self.cost_change(walk) + penalties.change(walk)
    }
}

impl Strategy for Annealer {
    fn step(&mut self, walk: &mut Walk, exchange: &Exchange) {
        if walk.steps >= self.next_adjustment {
            self.adjust(walk, exchange);
        }
        let threshold = -self.temperature.value * f64::from((1.0 - walk.rng.f32()).ln());
        let (trial, started) = (Trial { threshold, cost_before: walk.cost() }, walk.ticks());
        let kind = self.neighbourhoods.draw(walk);
        self.neighbourhoods.make(kind, walk, &trial, &self.penalties);
        let has_moved = !walk.moved_since(Point::default()).is_empty();
        let (cost_change, penalty_change) = (trial.cost_change(walk), self.penalties.change(walk));
        let change = cost_change + penalty_change;
        if change > 0.0 && penalty_change <= 0.0 {
            self.temperature.observe(change);
        }
        let is_accepted = has_moved && change <= threshold;
        if is_accepted {
            walk.commit();
            if walk.evaluator.violated().is_empty() {
                self.cycle.best = Some(self.cycle.best.map_or(walk.cost(), |best| best.min(walk.cost())));
                walk.record();
            }
        } else {
            walk.undo(Point::default());
        }
        walk.evaluator.spend(6);
        self.neighbourhoods.reward(kind, is_accepted.then_some(change), walk.ticks() - started);
    }
}
