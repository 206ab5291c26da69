//! Inprocessing (Järvisalo, Heule and Biere, 2012), in two kinds of round.
//!
//! A probing round finds consequences: units, equivalences and shorter clauses. An elimination
//! round changes the set of variables. Both start and end at the root, attached and propagated,
//! with no removed variable left. Each technique gets a share of the ticks of the search since it
//! last ran, so that none can take over.

mod at_most;
mod cardinality;
mod compact;
mod congruence;
mod definition;
mod eliminate;
mod environment;
mod extract;
mod factor;
mod gauss;
mod occurrences;
mod parity;
mod probe;
mod substitute;
mod subsume;
mod sweep;
mod vivify;

use super::Solver;
use super::search::Terminate;

/// What the techniques remember between rounds.
#[derive(Default)]
pub(super) struct Simplifier {
    /// How many clauses the elimination of a variable may add.
    growth_bound: usize,
    /// The literal at which probing goes on.
    next_probe: u32,
    /// How often sweeping has been through all variables.
    sweeps: u32,
    cardinality_delay: Delay,
    gauss_delay: Delay,
    congruence_delay: Delay,
    sweep_delay: Delay,
    factor_delay: Delay,
}

/// Skips more and more rounds of a technique while it finds nothing.
#[derive(Default)]
struct Delay {
    remaining: u32,
    length: u32,
}

impl Delay {
    fn skips(&mut self) -> bool {
        let skips = self.remaining > 0;
        self.remaining -= u32::from(skips);
        skips
    }

    fn report(&mut self, succeeded: bool) {
        self.length = if succeeded { self.length / 2 } else { 2 * self.length + 1 };
        self.remaining = self.length;
    }
}

impl Solver {
    pub(super) fn probing_is_due(&self) -> bool {
        self.stats.conflicts >= self.schedule.probe.due
    }

    pub(super) fn elimination_is_due(&self) -> bool {
        self.stats.conflicts >= self.schedule.eliminate.due
    }

    pub(super) fn probing_round(&mut self, stop: Terminate) {
        let effort = self.schedule.probe.take_effort(self.stats.search_ticks(), &self.config);
        let steps: [&dyn Fn(&mut Self); 8] = [
            &|solver| solver.count_cardinalities(effort, stop),
            &|solver| solver.close_congruences(effort, stop),
            &|solver| solver.substitute(),
            &|solver| solver.solve_parities(effort, stop),
            &|solver| solver.probe(effort, stop),
            &|solver| solver.vivify(effort, stop),
            &|solver| solver.sweep(effort, stop),
            &|solver| solver.substitute(),
        ];
        self.run_steps(&steps, stop);
        let interval = self.scaled(self.config.params.probe_interval);
        self.schedule.probe.postpone(self.stats.conflicts, interval, 1);
    }

    pub(super) fn elimination_round(&mut self, stop: Terminate) {
        let effort = self.schedule.eliminate.take_effort(self.stats.search_ticks(), &self.config);
        self.run_steps(
            &[&|solver| solver.eliminate(effort, stop), &|solver| solver.factor(effort, stop)],
            stop,
        );
        let interval = self.scaled(self.config.params.eliminate_interval);
        self.schedule.eliminate.postpone(self.stats.conflicts, interval, 2);
    }

    fn run_steps(&mut self, steps: &[&dyn Fn(&mut Self)], stop: Terminate) {
        self.backtrack(0);
        for step in steps {
            if !self.inconsistent && !stop() {
                step(self);
            }
        }
        if !self.inconsistent {
            self.compact_if_sparse();
        }
    }

    /// An interval, stretched for a formula so large that merely reading it takes long.
    fn scaled(&self, interval: u64) -> u64 {
        let excess = ((self.formula_size() as f64).log10() - 5.5).max(0.0);
        (interval as f64 * (1.0 + excess * excess)) as u64
    }

    /// Roughly the ticks that it takes to read the attached formula.
    fn formula_size(&self) -> u64 {
        self.lits().map(|lit| self.watches[lit].len() as u64).sum::<u64>() + self.arena.size() as u64 / 4
    }
}
