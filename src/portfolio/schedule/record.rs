//! What a worker has achieved lately.
//!
//! "Lately" has no fixed length. What happened at time `t` counts `(t / now)^forgetting` at time
//! `now`, so the same rule serves a run of a second and a run of a day.

use crate::params::portfolio::Portfolio as Params;
use crate::workers::exchange::{Gains, OwnBest};

/// What came of one turn.
pub struct Turn {
    pub ticks: u64,
    pub gains: Gains,
    pub own_best: Option<OwnBest>,
    /// The incumbent's cost before the turn and after it.
    pub old_cutoff: Option<i64>,
    pub cutoff: Option<i64>,
    pub lower_bound: Option<i64>,
}

#[derive(Default)]
pub struct Record {
    /// All the ticks of its turns.
    pub ticks: u64,
    /// Its recent improvements of the incumbent, and its recent ticks. Both fade with the thread's
    /// time, so while nobody gains, those who gained last stay ahead.
    recent_gain: f64,
    recent_ticks: f64,
    /// How fast it nears a goal that it has not reached: a proof, a first solution, or the incumbent.
    /// It is the logarithm of the factor by which the distance has shrunk, and fades with its own time.
    approach: f64,
    own_best: Option<OwnBest>,
}

/// The part of the past that still counts when a clock has moved from `then` to `now`.
pub fn fading(then: u64, now: u64, params: &Params) -> f64 {
    (then as f64 / now.max(1) as f64).powf(params.forgetting)
}

/// The logarithm of the factor by which a distance shrinks, if `step` is taken and `rest` is left.
fn shrinkage(step: u64, rest: u64) -> f64 {
    (step as f64 / rest.max(1) as f64).ln_1p()
}

impl Record {
    pub fn fade(&mut self, factor: f64) {
        self.recent_gain *= factor;
        self.recent_ticks *= factor;
    }

    pub fn add(&mut self, turn: &Turn, params: &Params) {
        self.approach *= fading(self.ticks, self.ticks + turn.ticks, params);
        self.approach += self.advance_own_best(turn);
        self.ticks += turn.ticks;
        self.recent_ticks += turn.ticks as f64;
        let Some(cutoff) = turn.cutoff else { return };
        let gap = turn.lower_bound.map_or(u64::MAX, |bound| cutoff.abs_diff(bound));
        self.approach += shrinkage(turn.gains.bound, gap);
        // A weak bound would make every gain look small, so the cost itself limits the scale.
        self.recent_gain += shrinkage(turn.gains.cost, gap.min(cutoff.unsigned_abs()));
        if turn.gains.has_first_solution {
            self.recent_gain += params.first_solution_gain;
        }
    }

    /// Notes the worker's own best, and returns by how much that has neared its goal.
    fn advance_own_best(&mut self, turn: &Turn) -> f64 {
        let Some(new) = turn.own_best.filter(|&new| self.own_best.is_none_or(|old| new < old)) else {
            return 0.0;
        };
        match (self.own_best.replace(new), new, turn.old_cutoff) {
            (Some(OwnBest::Violations(old)), OwnBest::Violations(new), _) => shrinkage(old - new, new),
            // A worker that is level with the incumbent has most likely copied it.
            (Some(OwnBest::Cost(old)), OwnBest::Cost(new), Some(cutoff)) if new > cutoff => {
                shrinkage(old.abs_diff(new), new.abs_diff(cutoff))
            }
            _ => 0.0,
        }
    }

    /// Whether it has a solution of its own that is a little worse than the incumbent.
    pub fn is_close_to(&self, cutoff: i64, params: &Params) -> bool {
        let reach = params.close_gap * cutoff.unsigned_abs() as f64;
        matches!(self.own_best, Some(OwnBest::Cost(cost)) if cost > cutoff && cost.abs_diff(cutoff) as f64 <= reach)
    }

    /// Its recent improvement of the incumbent for each tick.
    pub fn gain_rate(&self) -> f64 {
        self.recent_gain / self.recent_ticks.max(1.0)
    }

    /// The factor on its basic share: high while it nears a goal, and low if it stays without a
    /// solution when others have one.
    pub fn outlook(&self, has_incumbent: bool, params: &Params) -> f64 {
        let is_behind = has_incumbent && matches!(self.own_best, Some(OwnBest::Violations(_)));
        let least = if is_behind { params.behind_factor } else { 1.0 };
        least * (1.0 + (params.max_boost - 1.0) * (params.approach_weight * self.approach).min(1.0))
    }
}
