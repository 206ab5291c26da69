//! Which neighbourhood to try next, and at what size.

use fastrand::Rng;

use super::neighbourhood::Neighbourhood;
use super::pools::Pool;
use crate::params::workers::Lns;

/// An arm of the bandit: a kind of neighbourhood on a pool, and its record.
pub struct Arm {
    pub neighbourhood: Neighbourhood,
    pub pool: usize,
    /// The share of the pool to release, moved so that about half of the rounds run to their end.
    pub share: f64,
    resizes: u32,
    /// What its last round on the whole problem took, and the share of all variables that it left open.
    pub round_ticks: u64,
    pub open_share: f64,
    /// Totals that decay with time.
    rewards: f64,
    ticks: f64,
}

impl Arm {
    /// Grows the share after an easy round, else shrinks it, in steps that get smaller near 0 and 1.
    pub fn resize(&mut self, was_easy: bool, params: &Lns) {
        self.resizes += 1;
        let factor = 1.0 + (1.0 / f64::from(self.resizes + 1).sqrt()).max(params.min_share_step);
        let (share, rest) = (self.share, 1.0 - self.share);
        let moved = if was_easy {
            (share * factor).min(1.0 - rest / factor)
        } else {
            (share / factor).max(1.0 - rest * factor)
        };
        self.share = moved.clamp(0.0001, 0.98);
    }
}

/// Gives time to the arms that lower the cost most for each tick.
pub struct Bandit {
    pub arms: Vec<Arm>,
    /// The latest gains. They are the scale of rewards, since gains shrink as the cost falls.
    gains: Vec<i64>,
    params: Lns,
}

impl Bandit {
    const GAINS_KEPT: usize = 16;

    pub fn new(pools: &[Pool], params: Lns) -> Self {
        let arms = pools.iter().enumerate().flat_map(|(place, pool)| {
            pool.neighbourhoods.iter().map(move |&neighbourhood| Arm {
                neighbourhood,
                pool: place,
                share: params.initial_share.min(params.max_initial_size as f64 / pool.vars.len() as f64),
                resizes: 0,
                round_ticks: 0,
                open_share: 1.0,
                rewards: 0.0,
                ticks: 0.0,
            })
        });
        Self { arms: arms.collect(), gains: Vec::new(), params }
    }

    /// The arm with the most reward for each tick. Each is credited with a little reward, which
    /// counts the more the less it has run. So while none succeeds, all get the same time.
    pub fn draw(&self, rng: &mut Rng) -> usize {
        let rates = self.arms.iter().map(|arm| (arm.rewards + self.params.reward_prior) / (arm.ticks + 1.0));
        let blurred = rates.map(|rate| rate * (1.0 + rng.f64())).enumerate();
        blurred.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(arm, _)| arm)
    }

    /// Notes a pull that took `ticks`. Its `gain` is below the best cost so far; what it has `regained`
    /// above that, after a move uphill, counts less since most arms could.
    pub fn reward(&mut self, arm: usize, gain: i64, regained: i64, ticks: u64) {
        let decay = if gain > 0 { self.params.success_decay } else { self.params.failure_decay };
        for arm in &mut self.arms {
            arm.rewards *= decay;
            arm.ticks *= decay;
        }
        if gain > 0 {
            self.gains.insert(0, gain);
            self.gains.truncate(Self::GAINS_KEPT);
        }
        let mean = self.gains.iter().map(|&gain| gain as f64).sum::<f64>() / self.gains.len().max(1) as f64;
        self.arms[arm].rewards += (gain as f64 + self.params.regain_weight * regained as f64) / mean.max(1.0);
        self.arms[arm].ticks += ticks as f64;
    }

    /// One of the latest gains.
    pub fn typical_gain(&self, rng: &mut Rng) -> i64 {
        rng.choice(&self.gains).copied().unwrap_or(1)
    }
}
