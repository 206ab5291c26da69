//! Restarts: on rising glue in focused mode (Biere and Fröhlich, 2015), by the Luby sequence in
//! stable mode. Both keep the decisions that would be made again (van der Tak, Ramos and Heule, 2011).

use super::Mode;
use crate::params::sat::Sat;
use crate::sat::Solver;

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
    pub fn note_conflict(&mut self, mode: Mode, glue: u32, decisions: u64, params: &Sat) {
        let made = decisions - std::mem::replace(&mut self.last_decisions, decisions);
        self.decision_rates[mode as usize].add(made as f64, params.restart_slow_window);
        if mode == Mode::Focused {
            self.fast_glue.add(glue.into(), params.restart_fast_window);
            self.slow_glue.add(glue.into(), params.restart_slow_window);
        }
    }

    pub fn decision_rate(&self, mode: Mode) -> f64 {
        self.decision_rates[mode as usize].value
    }

    pub fn begin_mode(&mut self, conflicts: u64) {
        (self.last, self.luby) = (conflicts, (0, 0));
    }

    fn advance_luby(&mut self, max_term: u64) {
        let (counter, exponent) = self.luby;
        self.luby = if 1 << exponent >= max_term {
            (0, 0)
        } else if (counter + 1).trailing_zeros() == exponent {
            (counter + 1, 0)
        } else {
            (counter, exponent + 1)
        };
    }
}

impl Solver {
    pub(super) fn restart_is_due(&self) -> bool {
        let restarts = &self.restarts;
        let conflicts = self.stats.conflicts - restarts.last;
        let is_due = match self.mode {
            Mode::Focused => {
                conflicts > restarts.pause
                    && restarts.fast_glue.value
                        >= self.config.params.restart_margin * restarts.slow_glue.value
            }
            Mode::Stable => conflicts >= self.config.params.luby_interval << restarts.luby.1,
        };
        is_due && self.trail.level() as usize > self.assumptions.len()
    }

    pub(super) fn restart(&mut self) {
        self.stats.restarts += 1;
        self.restarts.last = self.stats.conflicts;
        match self.mode {
            Mode::Focused => self.restarts.pause = u64::from((self.stats.restarts + 9).ilog10()) - 1,
            Mode::Stable => self.restarts.advance_luby(self.config.params.luby_max),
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
