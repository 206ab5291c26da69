//! The two modes of search, which take turns and by default get equal work (Oh, 2015).

use crate::sat::Solver;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    /// Rapid restarts and the move-to-front queue: good at refutation.
    #[default]
    Focused,
    /// Rare restarts, scores and target phases: good at finding models.
    Stable,
}

impl Solver {
    pub(super) fn mode_switch_is_due(&self) -> bool {
        match self.mode {
            Mode::Focused => self.stats.conflicts >= self.schedule.mode.due,
            Mode::Stable => self.stats.search_ticks() >= self.schedule.mode_ticks,
        }
    }

    pub(super) fn switch_mode(&mut self) {
        self.stats.mode_switches += 1;
        self.backtrack(self.assumptions.len() as u32);
        let now = self.stats.search_ticks();
        match self.mode {
            Mode::Focused => {
                self.mode = Mode::Stable;
                let ticks = (now - self.schedule.mode_ticks) as f64 * self.config.params.stable_share;
                self.schedule.mode_ticks = now + (ticks as u64).max(1);
                self.vars().for_each(|var| self.scores.insert(var));
            }
            Mode::Stable => {
                self.mode = Mode::Focused;
                self.schedule.mode_ticks = now;
                self.schedule.mode.postpone(self.stats.conflicts, self.config.params.mode_interval, 4);
                self.queue.rewind();
            }
        }
        self.restarts.begin_mode(self.stats.conflicts);
    }
}
