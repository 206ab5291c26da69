//! Restarts: on rising glue in focused mode (Biere and Fröhlich, 2015), by the Luby sequence in
//! stable mode. Both keep the decisions that would be made again (van der Tak, Ramos and Heule, 2011).

use super::Mode;
use crate::sat::Solver;

const FAST_WINDOW: f64 = 33.0;
const SLOW_WINDOW: f64 = 1e5;
const MARGIN: f64 = 1.1;
const MAX_LUBY: u64 = 1024;

/// An exponential moving average, which is the plain mean until its window is full.
#[derive(Clone, Copy, Default)]
struct Average {
    value: f64,
    count: f64,
}

impl Average {
    fn add(&mut self, sample: f64, window: f64) {
        self.count = window.min(self.count + 1.0);
        self.value += (sample - self.value) / self.count;
    }
}

#[derive(Default)]
pub struct Restarts {
    fast_glue: Average,
    slow_glue: Average,
    /// Decisions for each conflict, by mode.
    decision_rates: [Average; 2],
    last_decisions: u64,
    /// The conflicts at the last restart.
    last: u64,
    /// The least distance between focused restarts, less one.
    pause: u64,
    /// Knuth's pair for the Luby sequence, as a counter from 0 and the logarithm of the term.
    luby: (u64, u32),
}

impl Restarts {
    pub fn note_conflict(&mut self, mode: Mode, glue: u32, decisions: u64) {
        let made = decisions - std::mem::replace(&mut self.last_decisions, decisions);
        self.decision_rates[mode as usize].add(made as f64, SLOW_WINDOW);
        if mode == Mode::Focused {
            self.fast_glue.add(glue.into(), FAST_WINDOW);
            self.slow_glue.add(glue.into(), SLOW_WINDOW);
        }
    }

    pub fn decision_rate(&self, mode: Mode) -> f64 {
        self.decision_rates[mode as usize].value
    }

    pub fn begin_mode(&mut self, conflicts: u64) {
        (self.last, self.luby) = (conflicts, (0, 0));
    }

    fn advance_luby(&mut self) {
        let (counter, exponent) = self.luby;
        self.luby = match (counter + 1).trailing_zeros() == exponent {
            _ if 1 << exponent >= MAX_LUBY => (0, 0),
            true => (counter + 1, 0),
            false => (counter, exponent + 1),
        };
    }
}

impl Solver {
    pub(super) fn restart_is_due(&self) -> bool {
        let restarts = &self.restarts;
        let conflicts = self.stats.conflicts - restarts.last;
        let is_due = match self.mode {
            Mode::Focused => {
                conflicts > restarts.pause && restarts.fast_glue.value >= MARGIN * restarts.slow_glue.value
            }
            Mode::Stable => conflicts >= self.config.stable_restart_interval << restarts.luby.1,
        };
        is_due && self.trail.level() as usize > self.assumptions.len()
    }

    pub(super) fn restart(&mut self) {
        self.stats.restarts += 1;
        self.restarts.last = self.stats.conflicts;
        match self.mode {
            Mode::Focused => self.restarts.pause = u64::from((self.stats.restarts + 9).ilog10()) - 1,
            Mode::Stable => self.restarts.advance_luby(),
        }
        let next = self.next_variable();
        let outranks_next = |&level: &u32| {
            let var = self.trail.decision(level).var();
            match self.mode {
                Mode::Focused => self.queue.stamp(var) > self.queue.stamp(next),
                Mode::Stable => self.scores.score(var) > self.scores.score(next),
            }
        };
        let assumed = self.assumptions.len() as u32;
        let reused = (assumed + 1..=self.trail.level()).take_while(outranks_next).count() as u32;
        self.stats.reused_levels += u64::from(reused);
        self.backtrack(assumed + reused);
    }
}
