//! The conflict-driven variable heuristics: scores that rise where the search fails.

use crate::cp::kernel::Network;
use crate::flat::term::Var;

/// A way to share out the blame for a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weighting {
    /// One to each variable that the failed propagation changed (after Audemard, Lecoutre and Prud'homme, 2023).
    Pick,
    /// One to each undecided variable of the failed constraint (Boussemart, Hemery, Lecoutre and Sais, 2004).
    Wdeg,
    /// The rate and the recency of failures right after deciding the variable (Li, Yin and Li, 2021).
    Frba,
    /// Like `Wdeg`, but less for long constraints and large domains (Wattez, Lecoutre, Paparrizou and Tabary, 2019).
    Cacd,
}

impl Weighting {
    pub const ROTATION: [Self; 4] = [Self::Pick, Self::Wdeg, Self::Frba, Self::Cacd];
}

/// How the decisions on a variable have fared.
#[derive(Clone, Copy)]
struct Record {
    tries: f32,
    failures: f32,
    last_failure: u64,
}

/// The state of all the weightings. Only the active one learns.
pub struct Weights {
    pub active: Weighting,
    /// For each weighting and variable.
    weights: [Vec<f32>; 4],
    /// What the weights start from: enough to break ties by degree, and no more.
    priors: Vec<f32>,
    records: Vec<Record>,
    failures: u64,
    blamed: Vec<Var>,
}

impl Weights {
    pub fn new(network: &Network, active: Weighting) -> Self {
        let priors: Vec<_> =
            network.vars().map(|var| 0.01 + 0.001 * (network.degree(var) as f32).ln_1p()).collect();
        let mut weights = Self {
            active,
            weights: Default::default(),
            priors,
            records: Vec::new(),
            failures: 0,
            blamed: Vec::new(),
        };
        weights.reset();
        weights
    }

    pub fn reset(&mut self) {
        self.weights.iter_mut().for_each(|weights| weights.clone_from(&self.priors));
        self.records = vec![Record { tries: 2.0, failures: 1.0, last_failure: 0 }; self.priors.len()];
    }

    #[inline]
    pub fn score(&self, var: Var, size: u32) -> f32 {
        let weight = || self.weights[self.active as usize][var.index()];
        match self.active {
            Weighting::Pick | Weighting::Wdeg => weight() / size as f32,
            Weighting::Cacd => weight() + 0.01 / size as f32,
            Weighting::Frba => {
                let Record { tries, failures, last_failure } = self.records[var.index()];
                (failures / tries + 1.0 / (self.failures - last_failure + 1) as f32) / size as f32
            }
        }
    }

    /// Notes a decision on `var`, and whether it failed at once.
    pub fn tried(&mut self, var: Var, failed: bool) {
        let record = &mut self.records[var.index()];
        record.tries += 1.0;
        if failed {
            self.failures += 1;
            (record.failures, record.last_failure) = (record.failures + 1.0, self.failures);
        }
    }

    /// Shares out the blame for the network's conflict, reached by the events from `since` on.
    /// Returns the variables whose scores rose.
    pub fn blame(&mut self, network: &Network, since: usize, is_decided: impl Fn(Var) -> bool) -> &[Var] {
        let (blamed, weights) = (&mut self.blamed, &mut self.weights[self.active as usize]);
        blamed.clear();
        match self.active {
            Weighting::Frba => {}
            Weighting::Pick => {
                blamed.extend(network.events().iter().skip(since).map(|event| event.var()));
                blamed.dedup();
            }
            Weighting::Wdeg | Weighting::Cacd => {
                network.for_each_conflict_var(|var| blamed.extend((!is_decided(var)).then_some(var)))
            }
        }
        for &var in &*blamed {
            let is_cacd = self.active == Weighting::Cacd;
            weights[var.index()] +=
                if is_cacd { 1.0 / (blamed.len() as f32 * network.size(var) as f32) } else { 1.0 };
        }
        blamed
    }
}
