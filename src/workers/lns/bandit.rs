//! Which neighbourhood to try next, and at what size.

use fastrand::Rng;

use super::neighbourhood::Shape;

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

pub struct Arm {
    pub shape: Shape,
    pub pool: Pool,
    /// The share of the pool to release, moved so that about half of the rounds run to their end.
    pub share: f64,
    rounds: u32,
    /// Fading totals.
    successes: f64,
    ticks: f64,
}

impl Arm {
    pub fn new(shape: Shape, pool: Pool) -> Self {
        Self { shape, pool, share: 0.2, rounds: 0, successes: 0.0, ticks: 0.0 }
    }

    pub fn resize(&mut self, was_easy: bool) {
        self.rounds += 1;
        let factor = 1.0 + (1.0 / f64::from(self.rounds + 1).sqrt()).max(0.05);
        let (share, rest) = (self.share, 1.0 - self.share);
        let moved = if was_easy {
            (share * factor).min(1.0 - rest / factor)
        } else {
            (share / factor).max(1.0 - rest * factor)
        };
        self.share = moved.clamp(0.0001, 0.98);
    }

    pub fn reward(&mut self, success: f64, ticks: u64) {
        self.successes = 0.95 * self.successes + success;
        self.ticks = 0.95 * self.ticks + ticks as f64;
    }
}

/// Draws an arm with odds that follow its successes for the work, with a floor so that none starves.
pub fn draw(arms: &[Arm], rng: &mut Rng) -> usize {
    let odds = |arm: &Arm| (arm.successes + 0.2) / arm.ticks;
    arms.iter().position(|arm| arm.ticks == 0.0).unwrap_or_else(|| {
        let mut left = rng.f64() * arms.iter().map(odds).sum::<f64>();
        let reaches = |arm: &Arm| {
            left -= odds(arm);
            left <= 0.0
        };
        arms.iter().position(reaches).unwrap_or(0)
    })
}
