//! Which neighbourhood to try next, and at what size.

use fastrand::Rng;

use super::neighbourhood::Neighbourhood;
use crate::params::workers::Lns;

/// What a neighbourhood chooses among, and what becomes of the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pool {
    /// The inputs that nothing computes; the others of them keep their values.
    Choices,
    /// All inputs; the others keep their values.
    Inputs,
    /// The starts of tasks; the others keep only their order.
    Starts,
}

/// An arm of the bandit: a kind of neighbourhood on a pool, and its record.
pub struct Arm {
    pub neighbourhood: Neighbourhood,
    pub pool: Pool,
    /// The share of the pool to release, moved so that about half of the rounds run to their end.
    pub share: f64,
    rounds: u32,
    /// Totals that decay with each round.
    successes: f64,
    ticks: f64,
}

impl Arm {
    pub fn new(neighbourhood: Neighbourhood, pool: Pool, params: &Lns) -> Self {
        Self { neighbourhood, pool, share: params.initial_share, rounds: 0, successes: 0.0, ticks: 0.0 }
    }

    /// Grows the share after an easy round, else shrinks it, in steps that get smaller near 0 and 1.
    pub fn resize(&mut self, was_easy: bool, params: &Lns) {
        self.rounds += 1;
        let factor = 1.0 + (1.0 / f64::from(self.rounds + 1).sqrt()).max(params.min_share_step);
        let (share, rest) = (self.share, 1.0 - self.share);
        let moved = if was_easy {
            (share * factor).min(1.0 - rest / factor)
        } else {
            (share / factor).max(1.0 - rest * factor)
        };
        self.share = moved.clamp(0.0001, 0.98);
    }

    pub fn reward(&mut self, has_improved: bool, ticks: u64, params: &Lns) {
        self.successes = params.reward_decay * self.successes + f64::from(has_improved);
        self.ticks = params.reward_decay * self.ticks + ticks as f64;
    }
}

/// An arm that is untried, or else a random one, with odds in proportion to its successes per tick.
pub fn draw(arms: &[Arm], params: &Lns, rng: &mut Rng) -> usize {
    let odds = |arm: &Arm| (arm.successes + params.reward_prior) / arm.ticks;
    arms.iter().position(|arm| arm.ticks == 0.0).unwrap_or_else(|| {
        let mut left = rng.f64() * arms.iter().map(odds).sum::<f64>();
        let reaches = |arm: &Arm| {
            left -= odds(arm);
            left <= 0.0
        };
        arms.iter().position(reaches).unwrap_or(0)
    })
}
