//! Which bound on the cost to try next, and for how long.

use crate::params::sat::SatSearch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Probe {
    /// Linear search: any better solution.
    Linear,
    /// A solution that is better by `upper_step`.
    Upper,
    /// A proof that no solution is within `lower_step` of the lower bound.
    Lower,
}

/// Takes turns between the three probes. A step doubles when its probe succeeds and shrinks when it
/// times out, so an easy gap closes in logarithmically many calls. On a hard gap most of the work
/// goes to the linear search, whose learnt clauses need no assumption.
pub struct ObjectiveProbing {
    params: SatSearch,
    probe: Probe,
    upper_step: i64,
    lower_step: i64,
    /// The budget of an upper or a lower probe.
    ticks: u64,
    /// What the current probe may still spend.
    pub ticks_left: u64,
}

impl ObjectiveProbing {
    pub fn new(params: SatSearch) -> Self {
        let ticks = params.probe_ticks;
        let ticks_left = params.linear_ticks_factor * ticks;
        Self { params, probe: Probe::Linear, upper_step: 1, lower_step: 1, ticks, ticks_left }
    }

    /// The greatest cost to allow, when a better solution can cost from `min_cost` to `max_cost`.
    pub fn target(&self, min_cost: i64, max_cost: i64) -> i64 {
        let half = (max_cost - min_cost) / 2;
        match self.probe {
            Probe::Linear => max_cost,
            Probe::Upper => max_cost - (self.upper_step - 1).min(half),
            Probe::Lower => min_cost + (self.lower_step - 1).min(half),
        }
    }

    fn begin(&mut self, probe: Probe) {
        self.probe = probe;
        let factor = if probe == Probe::Linear { self.params.linear_ticks_factor } else { 1 };
        self.ticks_left = factor * self.ticks;
    }

    pub fn found_solution(&mut self) {
        self.upper_step = self.upper_step.saturating_mul(2);
        self.begin(Probe::Upper);
    }

    /// No solution meets the target.
    pub fn refuted(&mut self) {
        self.lower_step = self.lower_step.saturating_mul(2);
        self.begin(self.probe);
    }

    /// The probe has used up its ticks, while the bounds on the cost were `gap` apart.
    pub fn timed_out(&mut self, gap: i64) {
        match self.probe {
            Probe::Upper => {
                self.upper_step = (self.upper_step.min(gap) / self.params.upper_step_divisor).max(1);
                self.begin(Probe::Linear);
            }
            Probe::Linear => self.begin(Probe::Lower),
            Probe::Lower => {
                self.lower_step = (self.lower_step.min(gap) / self.params.lower_step_divisor).max(1);
                self.ticks += self.ticks / 2;
                self.begin(Probe::Linear);
            }
        }
    }
}
