//! Values for the modes that satisfy the constraints among them.

use fastrand::Rng;

use super::problem::Problem;
use crate::cp::kernel::Network;
use crate::cp::post::{Settings, post};
use crate::flat::Flat;
use crate::flat::term::Var;
use crate::workers::partition::Partition;

pub struct Modes {
    /// It has only the constraints among modes, and rests at its root.
    network: Network,
    /// The open modes. No constraint links two groups, so a change stays within one.
    groups: Vec<Vec<Var>>,
    /// For each variable, its degree over its size: high for a choice, and low for what follows from one.
    influence: Vec<f64>,
}

impl Modes {
    /// `None` if propagation refutes the constraints. Writes the modes that it fixes into `values`.
    pub fn new(flat: &Flat, problem: &Problem, values: &mut [i64]) -> Option<Self> {
        let flat = flat.derived(flat.domains.clone(), problem.mode_primitives.clone());
        let mut network = post(&flat, Settings::default()).network;
        network.propagate().ok()?;
        let (mut partition, mut degrees) = (Partition::new(values.len()), vec![1.0; values.len()]);
        for primitive in &flat.primitives {
            let open: Vec<_> = primitive.scope().into_iter().filter(|&var| !network.is_fixed(var)).collect();
            for var in &open {
                partition.join(open[0].index(), var.index());
                degrees[var.index()] += 1.0;
            }
        }
        problem.modes.iter().for_each(|&var| values[var.index()] = network.min(var));
        let open = problem.modes.iter().filter(|&&var| !network.is_fixed(var)).map(|var| var.index());
        let groups = partition.parts(open).into_iter();
        let groups = groups.map(|group| group.into_iter().map(|index| Var(index as u32)).collect()).collect();
        let influence = flat.vars().map(|var| degrees[var.index()] / f64::from(network.size(var))).collect();
        Some(Self { network, groups, influence })
    }

    pub fn ticks(&self) -> u64 {
        self.network.ticks()
    }

    pub fn has_choice(&self) -> bool {
        !self.groups.is_empty()
    }

    /// Makes `values` satisfy the constraints, with up to `attempts` for each group. False if that fails.
    pub fn initialise(&mut self, values: &mut [i64], attempts: usize, rng: &mut Rng) -> bool {
        (0..self.groups.len()).all(|group| {
            (0..attempts).any(|attempt| {
                let order = self.order(group, rng);
                for &var in order.iter().filter(|_| attempt > 0) {
                    values[var.index()] = self.network.nth_value(var, rng.u32(..self.network.size(var)));
                }
                self.dive(&order, values)
            })
        })
    }

    /// Changes one mode, and as few others as that takes. False if it finds no way.
    pub fn change(&mut self, values: &mut [i64], rng: &mut Rng) -> bool {
        let order = self.order(rng.usize(..self.groups.len()), rng);
        let (var, old) = (order[0], values[order[0].index()]);
        let (min, max) = (self.network.min(var), self.network.max(var));
        let step = if rng.bool() { 1 } else { rng.i64(1..=max - min) };
        let is_rise = old == min || (old < max && rng.bool());
        let moved =
            if is_rise { var.at_least((old + step).min(max)) } else { var.at_most((old - step).max(min)) };
        self.network.try_decision(moved) && self.dive(&order, values)
    }

    /// The modes of a group in random order, the more influential likelier to be early.
    fn order(&mut self, group: usize, rng: &mut Rng) -> Vec<Var> {
        let keyed =
            self.groups[group].iter().map(|&var| (-rng.f64().ln() / self.influence[var.index()], var));
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.network.spend(40 * keyed.len());
        keyed.into_iter().map(|(_, var)| var).collect()
    }

    /// Gives each mode in turn the value nearest to that in `values`, and then overwrites those.
    /// It never goes back on a decision that propagation has accepted.
    fn dive(&mut self, order: &[Var], values: &mut [i64]) -> bool {
        let is_solved = order.iter().all(|&var| {
            while !self.network.is_fixed(var) {
                let wanted = values[var.index()].clamp(self.network.min(var), self.network.max(var));
                let decision = var.is(self.network.next_value(var, wanted));
                if !self.network.try_decision(decision) && !self.network.try_decision(!decision) {
                    return false;
                }
            }
            true
        });
        if is_solved {
            order.iter().for_each(|&var| values[var.index()] = self.network.min(var));
        }
        self.network.backtrack(0);
        is_solved
    }
}
