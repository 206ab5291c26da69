//! MAC's choices: the weightings in rotation, last conflict, and phase saving.

use fastrand::Rng;

use super::annotations::Annotations;
use super::selector::Selector;
use super::weights::{Weighting, Weights};
use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Test, Var};
use crate::params::workers::Mac;

/// A factor on a score that puts its variable after all others.
const DEFERRED: f32 = 1e-9;
/// A saved phase that is in no domain.
const NO_PHASE: i64 = i64::MIN / 2;

/// Which value to try when no solution suggests one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ValueOrder {
    /// The end of the domain that lowers the cost, or else the least value.
    Preferred,
    Opposite,
    Random,
}

impl ValueOrder {
    const ROTATION: [Self; 5] =
        [Self::Preferred, Self::Preferred, Self::Opposite, Self::Preferred, Self::Random];
}

pub struct Brancher {
    pub annotations: Annotations,
    params: Mac,
    selector: Selector,
    weights: Weights,
    /// The variable whose decision failed last, until one succeeds (Lecoutre, Sais, Tabary and Vidal, 2009).
    last_conflict: Option<Var>,
    decisions: Vec<Lit>,
    is_assigned: Vec<bool>,
    /// The variables that stand for parts of expressions, and whether this run leaves them for last.
    is_auxiliary: Vec<bool>,
    defers_auxiliary: bool,
    prefers_max: Vec<bool>,
    /// The value that each variable last held, and whether this run tries it first.
    phases: Vec<i64>,
    saves_phases: bool,
    value_order: ValueOrder,
    runs: u64,
    rng: Rng,
}

impl Brancher {
    /// Variables other than `candidates` are decided last.
    pub fn new(
        network: &Network,
        candidates: Vec<Var>,
        prefers_max: Vec<bool>,
        is_auxiliary: Vec<bool>,
        params: Mac,
        seed: u64,
    ) -> Self {
        Self {
            annotations: Annotations::default(),
            params,
            selector: Selector::new(network, candidates),
            weights: Weights::new(network, Weighting::Wdeg),
            last_conflict: None,
            decisions: Vec::new(),
            is_assigned: vec![false; network.var_count()],
            phases: vec![NO_PHASE; network.var_count()],
            saves_phases: false,
            is_auxiliary,
            defers_auxiliary: false,
            value_order: ValueOrder::Preferred,
            prefers_max,
            runs: 0,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn is_candidate(&self, var: Var) -> bool {
        self.selector.has(var)
    }

    /// Changes the heuristics. Their periods differ, so that many combinations come up.
    pub fn begin_run(&mut self, has_guide: bool) {
        let (run, rotation) = (self.runs, Weighting::ROTATION);
        self.runs += 1;
        self.weights.active = rotation[(run as usize + 1) % rotation.len()];
        if self.runs.is_multiple_of(self.params.runs_per_reset) {
            self.weights.reset();
        }
        self.defers_auxiliary = run % 3 != 2;
        self.annotations.are_followed = run.is_multiple_of(3);
        self.saves_phases = !has_guide && run / self.params.phase_saving_period % 2 == 1;
        let period = (run / self.params.value_order_period) as usize;
        self.value_order = ValueOrder::ROTATION[period % ValueOrder::ROTATION.len()];
        self.last_conflict = None;
        self.selector.touch_all();
    }

    pub fn decided(&mut self, decision: Lit) {
        self.is_assigned[decision.var.index()] = decision.test == Test::Eq;
        self.decisions.push(decision);
    }

    /// Notes a conflict reached by the events from `since` on.
    pub fn failed(&mut self, network: &Network, since: usize, just_decided: Option<Var>) {
        if let Some(var) = just_decided {
            self.weights.tried(var, true);
            self.selector.touch(var);
            self.last_conflict = self.last_conflict.or(just_decided);
        }
        if network.level() > 0 {
            let blamed = self.weights.blame(network, since, |var| self.is_assigned[var.index()]);
            blamed.iter().for_each(|&var| self.selector.touch(var));
        }
    }

    pub fn before_backtrack(&mut self, network: &Network, level: usize) {
        self.selector.before_backtrack(network, level);
        self.annotations.rewind();
        if level == 0 {
            self.selector.touch_all();
        }
        self.decisions.drain(level..).for_each(|decision| self.is_assigned[decision.var.index()] = false);
        if self.saves_phases {
            let undone = network.events()[network.level_end(level)..].iter();
            undone
                .filter(|event| event.fixes())
                .for_each(|event| self.phases[event.var().index()] = event.new.0);
        }
    }

    /// The next decision, or `None` if all is fixed. A variable `just_decided` has not failed.
    pub fn choose(&mut self, network: &mut Network, just_decided: Option<Var>, guide: &[i64]) -> Option<Lit> {
        just_decided.inspect(|&var| self.weights.tried(var, false));
        self.last_conflict.take_if(|var| network.is_fixed(*var) || !self.selector.has(*var));
        let var = (self.last_conflict)
            .or_else(|| self.annotations.next_var(network))
            .or_else(|| {
                self.selector.best(network, |var, size| {
                    let is_deferred = (self.defers_auxiliary && self.is_auxiliary[var.index()])
                        || self.annotations.defers(var);
                    self.weights.score(var, size) * if is_deferred { DEFERRED } else { 1.0 }
                })
            })
            .or_else(|| network.vars().find(|&var| !network.is_fixed(var)))?;
        let phase = self.saves_phases.then(|| self.phases[var.index()]);
        let hints = [guide.get(var.index()).copied(), self.annotations.value(network, var), phase];
        if let Some(value) = hints.into_iter().flatten().find(|&value| network.contains(var, value)) {
            return Some(var.is(value));
        }
        let (min, max, size) = (network.min(var), network.max(var), network.size(var));
        let value = match self.value_order {
            ValueOrder::Random if self.selector.has(var) => network.nth_value(var, self.rng.u32(..size)),
            ValueOrder::Opposite => {
                if self.prefers_max[var.index()] {
                    min
                } else {
                    max
                }
            }
            _ if self.prefers_max[var.index()] => max,
            _ => min,
        };
        let middle = min + (max - min) / 2;
        Some(match self.last_conflict {
            Some(_) if size > self.params.max_enumerated && value <= middle => var.at_most(middle),
            Some(_) if size > self.params.max_enumerated => var.at_least(middle + 1),
            _ => var.is(value),
        })
    }
}
