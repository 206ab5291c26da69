//! How much of a search tree is done, and whether a run is worth finishing (after Kilby, Slaney, Thiébaux
//! and Walsh, 2006, and Anderson, Hendel, Le Bodic and Viernickel, 2019).

use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Test};

/// Each decision divides the weight of its node as it divides its variable's domain. The root weighs 1.
#[derive(Default)]
pub struct TreeWeight {
    /// For each step of the branch, the weight below it and the weight that was refuted before it.
    steps: Vec<(f64, f64)>,
}

impl TreeWeight {
    /// Notes the step that follows `depth` others. Its literal is still open.
    pub fn step(&mut self, network: &Network, depth: usize, lit: Lit, is_refuted: bool) {
        self.steps.truncate(depth);
        let (weight, refuted) = self.steps.last().copied().unwrap_or((1.0, 0.0));
        let part = weight * share(network, lit);
        self.steps.push(if is_refuted { (weight - part, refuted + part) } else { (part, refuted) });
    }

    /// The weight that is refuted at the latest step.
    pub fn refuted(&self) -> f64 {
        self.steps.last().map_or(0.0, |step| step.1)
    }
}

/// About the part of its variable's values that make an open literal true.
fn share(network: &Network, lit: Lit) -> f64 {
    let (min, max) = (network.min(lit.var), network.max(lit.var));
    match lit.test {
        Test::Eq => 1.0 / f64::from(network.size(lit.var)),
        Test::Ne => 1.0 - share(network, !lit),
        Test::Le => (lit.value - min + 1) as f64 / (max - min + 1) as f64,
        Test::Ge => (max - lit.value + 1) as f64 / (max - min + 1) as f64,
    }
}

/// The course of one run, in the conflicts of the whole search.
pub struct Forecast {
    start: u64,
    /// The conflicts and the refuted weight when it was last asked.
    latest: (u64, f64),
}

impl Forecast {
    pub fn new(conflicts: u64) -> Self {
        Self { start: conflicts, latest: (conflicts, 0.0) }
    }

    /// The conflicts by which to prolong the run, which double it. `None` if, at its recent pace, it would
    /// take more than `factor` times the conflicts of the runs before it.
    pub fn extension(&mut self, conflicts: u64, refuted: f64, factor: f64) -> Option<u64> {
        let (earlier, refuted_earlier) = std::mem::replace(&mut self.latest, (conflicts, refuted));
        let left = (1.0 - refuted) / (refuted - refuted_earlier) * (conflicts - earlier) as f64;
        let length = conflicts - self.start;
        (refuted > refuted_earlier && length as f64 + left <= factor * self.start as f64).then_some(length)
    }

    /// Whether the run has kept its pace for so long that it is no lucky start: `part` of all before it.
    pub fn is_confirmed(&self, part: f64) -> bool {
        self.latest.0 - self.start > (part * self.start as f64) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Domain;

    #[test]
    fn the_refuted_weight_is_the_share_of_the_assignments_that_are_excluded() {
        let (mut network, mut tree) = (Network::new(false), TreeWeight::default());
        let [_, x, y] = [0, 3, 9].map(|max| network.add_var(&Domain::range(0, max)));
        tree.step(&network, 0, x.is(2), false);
        tree.step(&network, 1, y.at_most(4), true);
        assert_eq!(tree.refuted(), 5.0 / 40.0);
        tree.step(&network, 0, x.is(2), true);
        tree.step(&network, 1, y.at_least(5), true);
        assert_eq!(tree.refuted(), 25.0 / 40.0);
    }

    #[test]
    fn a_run_is_prolonged_only_while_its_pace_would_end_it_in_time() {
        let mut forecast = Forecast::new(1000);
        assert_eq!(forecast.extension(1100, 0.02, 10.0), Some(100));
        assert!(!forecast.is_confirmed(0.15));
        assert_eq!(forecast.extension(1200, 0.04, 10.0), Some(200));
        assert!(forecast.is_confirmed(0.15));
        assert_eq!(forecast.extension(1400, 0.05, 10.0), None);
        assert_eq!(Forecast::new(1000).extension(1100, 0.0, 10.0), None);
    }
}
