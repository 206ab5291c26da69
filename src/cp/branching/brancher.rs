//! MAC's choices: the weightings in rotation, last conflict, and saved values.

use fastrand::Rng;

use super::selector::Selector;
use super::weights::{Weighting, Weights};
use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Test, Var};

/// All weights are forgotten after this many runs, so that early blame does not rule for ever.
const RUNS_PER_RESET: u64 = 120;
/// A variable that has just failed is split, not assigned, if it has more values than this.
const MAX_ENUMERATED: u32 = 200;

/// Which value to try when no solution suggests one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fallback {
    /// The end of the domain that lowers the cost, or else the least value.
    Preferred,
    Opposite,
    Random,
}

pub struct Brancher {
    selector: Selector,
    weights: Weights,
    /// The variable whose decision failed last, until one succeeds (Lecoutre, Sais, Tabary and Vidal, 2009).
    last_conflict: Option<Var>,
    decisions: Vec<Lit>,
    is_assigned: Vec<bool>,
    /// The variables that stand for parts of expressions, and whether this run leaves them for last.
    derived: Vec<bool>,
    shuns_derived: bool,
    prefers_max: Vec<bool>,
    /// The value that each variable last held, and whether this run tries it first.
    saved: Vec<i64>,
    is_sticky: bool,
    fallback: Fallback,
    runs: u64,
    rng: Rng,
}

impl Brancher {
    /// Variables other than `candidates` are decided last.
    pub fn new(
        network: &Network,
        candidates: Vec<Var>,
        prefers_max: Vec<bool>,
        derived: Vec<bool>,
        seed: u64,
    ) -> Self {
        Self {
            selector: Selector::new(network, candidates),
            weights: Weights::new(network, Weighting::Wdeg),
            last_conflict: None,
            decisions: Vec::new(),
            is_assigned: vec![false; network.var_count()],
            saved: vec![i64::MIN / 2; network.var_count()],
            is_sticky: false,
            derived,
            shuns_derived: false,
            fallback: Fallback::Preferred,
            prefers_max,
            runs: 0,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn is_candidate(&self, var: Var) -> bool {
        self.selector.has(var)
    }

    pub fn begin_run(&mut self, has_guide: bool) {
        let (run, rotation) = (self.runs, Weighting::ROTATION);
        self.runs += 1;
        self.weights.active = rotation[(run as usize + 1) % rotation.len()];
        if self.runs.is_multiple_of(RUNS_PER_RESET) {
            self.weights.reset();
        }
        self.shuns_derived = run % 3 != 2;
        self.is_sticky = !has_guide && run / 12 % 2 == 1;
        self.fallback = match run / 4 % 5 {
            2 => Fallback::Opposite,
            4 => Fallback::Random,
            _ => Fallback::Preferred,
        };
        self.last_conflict = None;
        self.selector.touch_all();
    }

    pub fn decided(&mut self, decision: Lit) {
        self.is_assigned[decision.var.index()] = decision.test == Test::Eq;
        self.decisions.push(decision);
    }

    /// Notes a conflict reached by the events from `since` on; `fresh` is the variable just decided, if any.
    pub fn failed(&mut self, network: &Network, since: usize, fresh: Option<Var>) {
        if let Some(var) = fresh {
            self.weights.tried(var, true);
            self.selector.touch(var);
            self.last_conflict = self.last_conflict.or(fresh);
        }
        if network.level() > 0 {
            let blamed = self.weights.blame(network, since, |var| self.is_assigned[var.index()]);
            blamed.iter().for_each(|&var| self.selector.touch(var));
        }
    }

    pub fn before_backtrack(&mut self, network: &Network, level: usize) {
        self.selector.before_backtrack(network, level);
        if level == 0 {
            self.selector.touch_all();
        }
        self.decisions.drain(level..).for_each(|decision| self.is_assigned[decision.var.index()] = false);
        if self.is_sticky {
            let undone = network.events()[network.level_end(level)..].iter();
            undone
                .filter(|event| event.fixes())
                .for_each(|event| self.saved[event.var().index()] = event.new.0);
        }
    }

    /// The next decision, or `None` if all is fixed. `fresh` is the variable just decided with success, if any.
    pub fn choose(&mut self, network: &mut Network, fresh: Option<Var>, guide: &[i64]) -> Option<Lit> {
        fresh.inspect(|&var| self.weights.tried(var, false));
        self.last_conflict.take_if(|var| network.is_fixed(*var) || !self.selector.has(*var));
        let var = (self.last_conflict)
            .or_else(|| {
                self.selector.best(network, |var, size| {
                    self.weights.score(var, size)
                        * if self.shuns_derived && self.derived[var.index()] { 1e-9 } else { 1.0 }
                })
            })
            .or_else(|| network.vars().find(|&var| !network.is_fixed(var)))?;
        let hints = [guide.get(var.index()), self.is_sticky.then(|| &self.saved[var.index()])];
        if let Some(&value) = hints.into_iter().flatten().find(|&&value| network.contains(var, value)) {
            return Some(var.is(value));
        }
        let (min, max, size) = (network.min(var), network.max(var), network.size(var));
        let value = match self.fallback {
            Fallback::Random if self.selector.has(var) => network.nth_value(var, self.rng.u32(..size)),
            fallback if self.prefers_max[var.index()] != (fallback == Fallback::Opposite) => max,
            _ => min,
        };
        let middle = min + (max - min) / 2;
        Some(match self.last_conflict {
            Some(_) if size > MAX_ENUMERATED && value <= middle => var.at_most(middle),
            Some(_) if size > MAX_ENUMERATED => var.at_least(middle + 1),
            _ => var.is(value),
        })
    }
}
