//! Takes the slack out of a solution, without search.
//!
//! A search that follows its last solution keeps every value that it can, so its next solution is
//! often better by only 1. Polishing keeps the solution's choices and pushes the rest, each variable
//! in turn, to the end of its domain that lowers the cost. In a schedule that shifts all tasks left.

use crate::cp::kernel::{Conflict, Network};
use crate::cp::learning::Pause;
use crate::flat::term::{Lit, Var, View};
use crate::workers::exchange::Exchange;
use crate::workers::sync::SharedSync;

pub struct Polisher {
    /// The variables that keep their values.
    choices: Vec<Var>,
    /// The terms of the cost and the wide variables, each as a view that is better when less.
    pushed: Vec<View>,
    /// The solutions to pass over, and their number after the next failure. Many models have no slack.
    skips: u32,
    next_skips: u32,
}

impl Polisher {
    /// `None` without an objective.
    pub fn new(sync: &SharedSync, network: &Network) -> Option<Self> {
        let (flat, prefers_max) = (sync.flat, sync.prefers_max(network));
        let objective = flat.objective.as_ref()?;
        let mut is_term = vec![false; flat.domains.len()];
        objective.terms.iter().for_each(|term| is_term[term.1.index()] = true);
        let is_wide = |var: Var| network.max(var) - network.min(var) > flat.params.guidance.max_choice_width;
        let vars = flat.input_vars().into_iter().filter(|&var| var != objective.cost.var);
        let (pushed, choices): (Vec<_>, _) = vars.partition(|&var| is_term[var.index()] || is_wide(var));
        let oriented = |var: Var| if prefers_max[var.index()] { -View::from(var) } else { var.into() };
        Some(Self { choices, pushed: pushed.into_iter().map(oriented).collect(), skips: 0, next_skips: 1 })
    }

    /// At the root, polishes the solution that `sync` has just submitted, and submits the result if it is better.
    pub fn polish(&mut self, network: &mut Network, sync: &mut SharedSync, exchange: &Exchange) {
        let Some(cost) = sync.cost() else { return };
        if self.improve(network, &sync.guide, cost, &|_| exchange.should_stop()) {
            sync.submit(network, exchange);
        }
        network.backtrack(0);
    }

    /// Tells whether it has left the network at a solution that is better than `solution`. Either
    /// way the caller must backtrack.
    pub fn improve(&mut self, network: &mut Network, solution: &[i64], cost: View, stop: Pause) -> bool {
        if self.skips > 0 {
            self.skips -= 1;
            return false;
        }
        let before = cost.outer(solution[cost.var.index()]);
        let is_better = self.push(network, solution, cost, stop) == Ok(true) && network.min(cost) < before;
        (self.skips, self.next_skips) =
            if is_better { (0, 1) } else { (self.next_skips, self.next_skips.saturating_mul(3)) };
        is_better
    }

    /// Leaves the network at a solution that is no worse than `solution`. False if it was stopped.
    fn push(
        &mut self,
        network: &mut Network,
        solution: &[i64],
        cost: View,
        stop: Pause,
    ) -> Result<bool, Conflict> {
        let old = |view: View| view.outer(solution[view.var.index()]);
        network.propagate()?;
        network.push_level();
        network.spend(20 * solution.len());
        self.choices.iter().try_for_each(|&var| network.impose(var.is(old(var.into()))))?;
        self.pushed.iter().chain([&cost]).try_for_each(|&view| network.impose(view.at_most(old(view))))?;
        network.propagate()?;
        // An early task goes first, as it makes room for the later ones.
        self.pushed.sort_by_key(|&view| old(view));
        for &view in self.pushed.iter().chain([&cost]) {
            if stop(network.ticks()) {
                return Ok(false);
            }
            fix(network, view, [network.min(view), old(view)])?;
        }
        for view in network.vars().map(View::from) {
            fix(network, view, [old(view), network.min(view)])?;
        }
        Ok(true)
    }
}

/// Gives an open view the first of `values` that propagation accepts.
fn fix(network: &mut Network, view: View, values: [i64; 2]) -> Result<(), Conflict> {
    let accepts = |network: &mut Network, lit: Lit| !network.is_false(lit) && network.try_decision(lit);
    let is_fixed = network.is_fixed(view) || values.into_iter().any(|value| accepts(network, view.is(value)));
    if is_fixed { Ok(()) } else { Err(Conflict) }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::model::Model;
    use crate::testing::{Recorder, random_model, rounds, solutions};
    use crate::workers::tests::{flattened, models, posted};

    /// The incumbent's cost after `solution` is polished. The recorder checks what is submitted.
    fn polished_cost(model: &Model, solution: &[i64]) -> Option<i64> {
        let mut flat = flattened(model);
        flat.params.guidance.max_choice_width = 2;
        let (recorder, interrupted) = (Recorder::new(model), AtomicBool::new(false));
        let exchange = Exchange::new(&recorder, &interrupted);
        let (mut network, mut sync) = (posted(&flat, false).network, SharedSync::new(&flat));
        exchange.submit(solution.to_vec());
        network.propagate().unwrap();
        sync.update_guide(&mut network, &exchange);
        Polisher::new(&sync, &network)?.polish(&mut network, &mut sync, &exchange);
        assert!(network.level() == 0 && network.propagate().is_ok());
        exchange.cutoff()
    }

    #[test]
    fn a_schedule_is_shifted_left() {
        let problem = models::single_machine(6, 0);
        let late: Vec<_> = problem.poor_solution.iter().map(|start| start + 1).collect();
        let cost = polished_cost(&problem.model, &late);
        assert!(cost <= problem.model.cost(&problem.poor_solution), "{cost:?}");
    }

    #[test]
    fn polishing_gives_solutions_and_often_better_ones() {
        let mut improved = 0;
        for model in (0..rounds(400)).map(random_model).filter(|model| !model.objectives.is_empty()) {
            let Some(worst) = solutions(&model).into_iter().max_by_key(|values| model.cost(values)) else {
                continue;
            };
            improved += u64::from(polished_cost(&model, &worst) < model.cost(&worst));
        }
        assert!(improved > rounds(10), "{improved}");
    }
}
