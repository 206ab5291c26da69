//! Shortening the learnt clause: recursive minimisation (Sörensson and Biere, 2009), then
//! shrinking each level to one literal (Fleury and Biere, 2021).

use super::analyze::{Analysis, Mark};
use crate::sat::store::{Arena, Reason, Trail};
use crate::sat::{Lit, Solver};

struct Minimizer<'a> {
    analysis: &'a mut Analysis,
    trail: &'a Trail,
    arena: &'a Arena,
    max_depth: u32,
}

impl Minimizer<'_> {
    /// Whether the falsity of `lit` follows from that of the learnt clause.
    #[inline(always)]
    fn is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        match self.analysis.marks[lit.var()] {
            Mark::Seen => return true,
            Mark::Poisoned => return false,
            Mark::None => {}
        }
        let assignment = self.trail.of(lit);
        if assignment.level == 0 {
            return true;
        }
        // Only a literal of the clause that is earlier on the same level can lead to this one.
        let block = self.analysis.blocks[assignment.level as usize];
        if block.size == 0 || assignment.position < block.earliest || depth > self.max_depth {
            return false;
        }
        let implied = self.reason_is_implied(lit, depth + 1);
        self.analysis.marks[lit.var()] = if implied { Mark::Seen } else { Mark::Poisoned };
        self.analysis.explored.push(lit.var());
        implied
    }

    fn reason_is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        let reason = &self.trail.of(lit).reason;
        *reason != Reason::Decision
            && reason.antecedents(self.arena).iter().all(|&antecedent| self.is_implied(antecedent, depth))
    }

    fn is_removable(&mut self, lit: Lit) -> bool {
        let assignment = self.trail.of(lit);
        assignment.position > self.analysis.blocks[assignment.level as usize].earliest
            && self.reason_is_implied(lit, 0)
    }

    /// One literal to stand for all of `block`, which are on one level and latest first, if
    /// resolving up to it needs nothing new from lower levels. Literals that are `open` await
    /// resolution; there are none before or after.
    fn implication_point(&mut self, block: &[Lit], open: &mut [bool]) -> Option<Lit> {
        let latest = self.trail.of(block[0]);
        block.iter().for_each(|lit| open[lit.index()] = true);
        let (mut count, mut position, mut failed) = (block.len(), latest.position as usize + 1, false);
        loop {
            position -= 1;
            let lit = !self.trail.at(position);
            if !std::mem::take(&mut open[lit.index()]) {
                continue;
            }
            count -= 1;
            if count == 0 {
                return (!failed).then_some(lit);
            }
            if failed {
                continue;
            }
            for &antecedent in self.trail.of(lit).reason.antecedents(self.arena) {
                if self.trail.of(antecedent).level == latest.level {
                    count += usize::from(!std::mem::replace(&mut open[antecedent.index()], true));
                } else if !self.is_implied(antecedent, 0) {
                    failed = true;
                    break;
                }
            }
        }
    }
}

impl Solver {
    /// Shortens the learnt clause without changing its levels, and sorts it by falling level.
    pub(super) fn minimize_and_shrink(&mut self) {
        let mut clause = std::mem::take(&mut self.analysis.clause);
        let mut positions = std::mem::take(&mut self.analysis.keys);
        let (trail, max_depth) = (&self.trail, self.config.params.minimize_depth);
        let mut minimizer = Minimizer { analysis: &mut self.analysis, trail, arena: &self.arena, max_depth };

        positions.clear();
        let needed = clause[1..].iter().filter(|&&lit| !minimizer.is_removable(lit));
        positions.extend(needed.map(|&lit| u64::from(trail.of(lit).position)));
        positions.sort_unstable();
        self.stats.minimized += (clause.len() - 1 - positions.len()) as u64;
        clause.truncate(1);
        clause.extend(positions.iter().rev().map(|&position| !trail.at(position as usize)));

        let (mut read, mut write) = (1, 1);
        while read < clause.len() {
            let level = trail.of(clause[read]).level;
            let size = clause[read..].iter().take_while(|&&lit| trail.of(lit).level == level).count();
            let block = read..read + size;
            read += size;
            if size == 1 {
                clause[write] = clause[block.start];
                write += 1;
            } else if let Some(point) = minimizer.implication_point(&clause[block.clone()], &mut self.marks) {
                if std::mem::replace(&mut minimizer.analysis.marks[point.var()], Mark::Seen) != Mark::Seen {
                    minimizer.analysis.involved.push(point.var());
                }
                clause[write] = point;
                write += 1;
            } else {
                clause.copy_within(block, write);
                write += size;
            }
        }
        self.stats.shrunk += (clause.len() - write) as u64;
        clause.truncate(write);
        (self.analysis.clause, self.analysis.keys) = (clause, positions);
    }
}
