//! Which solution the decisions of a search follow.
//!
//! Following the incumbent finds the better solutions near it (Demirović, Chu and Stuckey, 2018).
//! If every search did only that, all would stay in one local optimum. So a search that finds
//! nothing for a while turns to another source, and returns to the incumbent when it succeeds.

use fastrand::Rng;

use crate::cp::kernel::Network;
use crate::params::workers as params;
use crate::workers::exchange::Exchange;
use crate::workers::sync::SharedSync;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Incumbent,
    /// A member of the exchange's pool.
    Pool,
    /// No solution: the search starts afresh, with its own order of values.
    Nothing,
}

impl Source {
    /// The sources that the first search of a kind takes in turn.
    pub const USUAL: &[Self] = &[Self::Incumbent, Self::Nothing, Self::Incumbent, Self::Pool, Self::Nothing];
    /// Those of a search that leaves the incumbent to others, unless it has found it.
    pub const INDEPENDENT: &[Self] = &[Self::Nothing, Self::Pool, Self::Nothing];
}

pub struct Guidance {
    params: params::Guidance,
    rotation: &'static [Source],
    turns: usize,
    source: Source,
    /// The ticks at which the source is left, unless a solution is found. `None` before there is an incumbent.
    deadline: Option<u64>,
    /// The member of the pool, on the variables of the network.
    member: Vec<i64>,
    rng: Rng,
}

impl Guidance {
    pub fn new(rotation: &'static [Source], params: params::Guidance, seed: u64) -> Self {
        let (source, rng) = (rotation[0], Rng::with_seed(seed));
        Self { params, rotation, turns: 0, source, deadline: None, member: Vec::new(), rng }
    }

    /// A value for each variable, or none at all.
    pub fn guide<'a>(&'a self, sync: &'a SharedSync) -> &'a [i64] {
        match self.source {
            Source::Incumbent => &sync.guide,
            Source::Pool => &self.member,
            Source::Nothing => &[],
        }
    }

    /// The search has found a solution, and follows it.
    pub fn succeeded(&mut self, ticks: u64) {
        self.source = Source::Incumbent;
        self.renew_deadline(ticks);
    }

    fn renew_deadline(&mut self, ticks: u64) {
        self.deadline = Some(ticks + self.params.stall_ticks.max(ticks / self.params.stall_divisor));
    }

    /// At the root's fixpoint, takes the next source if this one has had its time. Tells whether
    /// the search now starts afresh.
    pub fn advance(&mut self, network: &mut Network, sync: &SharedSync, exchange: &Exchange) -> bool {
        if sync.guide.is_empty() || self.deadline.is_some_and(|deadline| network.ticks() < deadline) {
            return false;
        }
        self.turns += usize::from(self.deadline.is_some());
        self.source = self.rotation[self.turns % self.rotation.len()];
        if self.source == Source::Pool {
            let member = exchange.pool_member(&mut self.rng);
            self.member = member.map(|member| sync.extend(network, &member.values)).unwrap_or_default();
        }
        self.renew_deadline(network.ticks());
        self.source == Source::Nothing
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::testing::Recorder;
    use crate::workers::tests::{flattened, models, posted};

    #[test]
    fn a_stall_leads_away_from_the_incumbent_and_a_success_leads_back() {
        let problem = models::cycle_cover(2, 4);
        let flat = flattened(&problem.model);
        let (recorder, interrupted) = (Recorder::new(&problem.model), AtomicBool::new(false));
        let exchange = Exchange::new(&recorder, &interrupted);
        let (mut network, mut sync) = (posted(&flat, false).network, SharedSync::new(&flat));
        let solutions = [problem.poor_solution.clone(), vec![0, 1, 0, 1, 0, 1, 1, 1]];
        solutions.iter().for_each(|values| exchange.submit(values.clone()));
        network.propagate().unwrap();
        sync.update_guide(&mut network, &exchange);

        let mut guidance = Guidance::new(Source::USUAL, flat.params.guidance, 0);
        let mut followed = Vec::new();
        for _ in 0..40 {
            guidance.advance(&mut network, &sync, &exchange);
            let guide = guidance.guide(&sync);
            followed.push((!guide.is_empty()).then(|| flat.decode(|var| guide[var.index()])));
            network.spend(10 * flat.params.guidance.stall_ticks as usize);
        }
        let [poor, incumbent] = solutions.map(Some);
        assert_eq!(followed[..2], [incumbent, None]);
        assert!(followed.contains(&poor));
        guidance.succeeded(network.ticks());
        assert!(!guidance.advance(&mut network, &sync, &exchange));
        assert_eq!(guidance.guide(&sync), sync.guide);
    }
}
