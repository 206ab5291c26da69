//! Forgetting learnt clauses, by tiers of glue (Audemard and Simon, 2009; Oh, 2015).

use std::cmp::Reverse;

use super::Mode;
use crate::params::sat::Sat;
use crate::sat::Solver;
use crate::sat::store::{ClauseRef, Header};

const GLUES: usize = 128;

/// How often clauses of each glue were used in analysis, by mode.
pub struct Tiers {
    uses: [[u64; GLUES]; 2],
}

impl Default for Tiers {
    fn default() -> Self {
        Self { uses: [[0; GLUES]; 2] }
    }
}

impl Tiers {
    /// The highest glues of tiers 1 and 2, each of which covers a set share of the uses.
    pub fn limits(&self, mode: Mode, params: &Sat) -> [u32; 2] {
        let uses = &self.uses[mode as usize];
        let total: u64 = uses.iter().sum();
        if total == 0 {
            return [2, 6];
        }
        [params.tier1_percent, params.tier2_percent].map(|percent| {
            let mut sum = 0;
            let short_of_share = |&&count: &&u64| {
                sum += count;
                sum * 100 < total * percent
            };
            uses.iter().take_while(short_of_share).count() as u32
        })
    }
}

impl Solver {
    /// Marks a clause that analysis resolves as just used, and lowers its glue if that has fallen.
    #[inline]
    pub(super) fn note_use(&mut self, clause: ClauseRef) {
        let header = self.arena.header(clause);
        if !header.is_redundant() {
            return;
        }
        let analysis = &mut self.analysis;
        analysis.stamp += 1;
        let mut levels = 0;
        for &lit in self.arena.lits(clause) {
            let stamp = &mut analysis.level_stamps[self.trail.of(lit).level as usize];
            levels += u32::from(std::mem::replace(stamp, analysis.stamp) != analysis.stamp);
            if levels > header.glue() {
                break;
            }
        }
        let glue = (levels - 1).max(1);
        self.arena.set_header(clause, header.with_glue(glue).with_used(Header::MAX_USED));
        self.tiers.uses[self.mode as usize][(glue as usize).min(GLUES - 1)] += 1;
    }

    pub(super) fn reduce_is_due(&self) -> bool {
        self.stats.conflicts >= self.schedule.reduce.due
    }

    /// Deletes most of the learnt clauses that neither their tier nor the trail protects.
    pub(super) fn reduce(&mut self) {
        self.stats.reductions += 1;
        let count = self.stats.reductions as f64;
        let interval = self.config.params.reduce_interval as f64 * count.sqrt();
        self.schedule.reduce.due = self.stats.conflicts + interval as u64;

        let [tier1, tier2] = self.tiers.limits(self.mode, &self.config.params);
        let (mut cursor, mut candidates) = (ClauseRef::FIRST, Vec::new());
        while let Some(clause) = self.arena.advance(&mut cursor) {
            let header = self.arena.header(clause);
            if !header.is_redundant() {
                continue;
            }
            let (glue, used) = (header.glue(), header.used());
            self.arena.set_header(clause, header.with_used(used.saturating_sub(1)));
            let protected = glue <= tier1 && used > 0 || glue <= tier2 && used >= Header::MAX_USED - 1;
            if !protected && !self.trail.is_reason(clause, self.arena.lit(clause, 0)) {
                candidates.push((Reverse((glue, self.arena.len(clause) as u32)), clause));
            }
        }
        candidates.sort_unstable();
        let params = &self.config.params;
        let fraction = params.reduce_fraction - params.reduce_early_discount / (count + 9.0).log10();
        candidates.truncate((candidates.len() as f64 * fraction) as usize);
        candidates.into_iter().for_each(|(_, clause)| self.delete(clause));
        self.collect_garbage();
        self.purge_attached();
    }
}
