//! Vivification (Piette, Hamadi and Saïs, 2008; Luo et al., 2017): falsify the literals of a clause
//! one by one, propagating without it. What that implies shows a shorter clause, or that the
//! clause is not needed. Candidates are sorted so that neighbours share their first decisions.

use std::cmp::Reverse;
use std::ops::Range;

use crate::sat::search::{Budget, Mode, Terminate};
use crate::sat::store::{ByLit, ClauseRef, Header, Reason};
use crate::sat::{Lit, Solver};

struct Candidate {
    clause: ClauseRef,
    /// Where its literals are, the most frequent first.
    lits: Range<u32>,
}

/// How falsifying a clause ended.
enum Outcome {
    Conflict(ClauseRef),
    /// One of its literals became true.
    Implied(Lit),
    Falsified,
}

impl Solver {
    pub(super) fn vivify(&mut self, effort: u64, stop: Terminate) {
        let params = &self.config.params;
        let percents = [
            params.vivify_tier1_percent,
            params.vivify_tier2_percent,
            params.vivify_tier3_percent,
            params.vivify_irredundant_percent,
        ];
        let [tier1, tier2] = self.tiers.limits(Mode::Focused, params);
        // The position in `percents` of a clause's tier.
        let tier_of = |header: Header| {
            if !header.is_redundant() {
                3
            } else if header.glue() <= tier1 {
                0
            } else if header.glue() <= tier2 {
                1
            } else {
                2
            }
        };
        // What one tier leaves unspent goes to the next.
        let mut limit = self.stats.ticks;
        for (tier, percent) in percents.into_iter().enumerate() {
            let ticks = effort * percent / 100;
            limit = limit.max(self.stats.ticks) + ticks;
            if !self.inconsistent {
                let clauses = self.untried_clauses(|header| tier_of(header) == tier, ticks as usize / 16 + 1);
                self.vivify_all(&clauses, Budget::new(limit, stop));
            }
        }
        self.collect_garbage();
    }

    /// Up to `max` clauses of a tier that its current pass has not tried. If there are none, a new
    /// pass begins.
    fn untried_clauses(&mut self, is_in_tier: impl Fn(Header) -> bool, max: usize) -> Vec<ClauseRef> {
        let mut clauses: Vec<_> =
            self.arena.clauses().filter(|&c| is_in_tier(self.arena.header(c))).collect();
        self.stats.ticks += self.arena.size() as u64 / 32;
        let untried = clauses.iter().filter(|&&clause| !self.arena.header(clause).is_vivified()).count();
        if 10 * untried > clauses.len() {
            clauses.retain(|&clause| !self.arena.header(clause).is_vivified());
        } else {
            clauses.iter().for_each(|&c| self.arena.set_header(c, self.arena.header(c).with_vivified(false)));
        }
        clauses.drain(..clauses.len().saturating_sub(max));
        clauses
    }

    fn vivify_all(&mut self, clauses: &[ClauseRef], mut budget: Budget) {
        let mut counts = ByLit::filled(0u32, 2 * self.var_count());
        clauses.iter().flat_map(|&clause| self.arena.lits(clause)).for_each(|&lit| counts[lit] += 1);
        let rank = |lit: &Lit| (Reverse(counts[*lit]), *lit);
        let (mut sorted, mut candidates) = (Vec::new(), Vec::new());
        for &clause in clauses {
            let start = sorted.len();
            sorted.extend_from_slice(self.arena.lits(clause));
            sorted[start..].sort_unstable_by_key(rank);
            candidates.push(Candidate { clause, lits: start as u32..sorted.len() as u32 });
        }
        let lits =
            |candidate: &Candidate| &sorted[candidate.lits.start as usize..candidate.lits.end as usize];
        candidates.sort_unstable_by(|a, b| lits(a).iter().map(rank).cmp(lits(b).iter().map(rank)));

        for candidate in &candidates {
            if self.inconsistent || budget.is_spent(self.stats.ticks) {
                break;
            }
            self.stats.ticks += 4 + candidate.lits.len() as u64;
            self.vivify_clause(candidate.clause, lits(candidate));
        }
        self.retract(0);
    }

    fn vivify_clause(&mut self, clause: ClauseRef, lits: &[Lit]) {
        let header = self.arena.header(clause).with_vivified(true);
        self.arena.set_header(clause, header);
        if lits.iter().any(|&lit| self.trail.is_true(lit) && self.trail.is_fixed(lit.var())) {
            return;
        }
        self.release(clause);
        let outcome = self.falsify(clause, lits);

        // The decisions that the outcome rests on form a clause, with the implied literal if any.
        let seeds = match outcome {
            Outcome::Conflict(conflict) => self.arena.lits(conflict).to_vec(),
            Outcome::Implied(lit) => vec![lit],
            Outcome::Falsified => lits.to_vec(),
        };
        let is_redundant = |solver: &Self, clause| solver.arena.header(clause).is_redundant();
        let mut uses_learnt = matches!(outcome, Outcome::Conflict(conflict) if is_redundant(self, conflict));
        let mut needed = Vec::new();
        self.trace_back(&seeds, |solver, lit| match solver.trail.of(lit).reason {
            Reason::Decision => needed.push(!lit),
            Reason::Long(reason) => uses_learnt |= is_redundant(solver, reason),
            Reason::Binary(_) => {}
        });
        needed.sort_unstable_by_key(|&lit| self.trail.of(lit).level);
        if let Outcome::Implied(lit) = outcome {
            needed.push(lit);
        }

        let is_implied = !matches!(outcome, Outcome::Falsified);
        if matches!(outcome, Outcome::Conflict(_)) {
            self.retract(self.trail.level() - 1);
        }
        if matches!(outcome, Outcome::Implied(_)) && header.is_redundant() && needed.len() == lits.len()
            || is_implied && !header.is_redundant() && !uses_learnt && needed.len() == lits.len()
        {
            self.stats.vivified += 1;
            self.unwatch(clause);
            self.delete(clause);
        } else if needed.len() < lits.len() {
            self.shorten(clause, needed);
        } else if !is_implied && self.last_literal_fails(clause, needed[needed.len() - 1]) {
            needed.pop();
            self.shorten(clause, needed);
        }
    }

    /// Retracts the assignment, if any, that `clause` is the reason of.
    fn release(&mut self, clause: ClauseRef) {
        let first = self.arena.lit(clause, 0);
        if self.trail.is_reason(clause, first) {
            self.retract(self.trail.of(first).level - 1);
        }
    }

    /// Decides the literals false in order, keeping the decisions of the last candidate that fit.
    fn falsify(&mut self, clause: ClauseRef, lits: &[Lit]) -> Outcome {
        let mut level = 0;
        for &lit in lits {
            if !self.trail.is_assigned(lit.var()) || self.trail.of(lit).level > level {
                level += 1;
                if level <= self.trail.level() && self.trail.decision(level) == !lit {
                    continue;
                }
                self.retract(level - 1);
                self.trail.decide(!lit);
                if let Some(conflict) = self.propagate_unless(|other| other == clause) {
                    return Outcome::Conflict(conflict);
                }
            } else if self.trail.is_true(lit) {
                return Outcome::Implied(lit);
            }
        }
        Outcome::Falsified
    }

    /// Whether `last` cannot be true while the other literals, all decided before it, are false.
    fn last_literal_fails(&mut self, clause: ClauseRef, last: Lit) -> bool {
        let level = self.trail.of(last).level - 1;
        self.retract(level);
        self.trail.decide(last);
        let fails = self.propagate_unless(|other| other == clause).is_some();
        self.retract(level);
        fails
    }

    fn unwatch(&mut self, clause: ClauseRef) {
        for lit in [0, 1].map(|position| self.arena.lit(clause, position)) {
            self.stats.ticks += 1 + self.watches[lit].len() as u64 / 8;
            self.watches.retain(lit, |watch| watch.clause != clause);
        }
    }

    /// Replaces a clause by `lits`, which were decided in that order, except perhaps the last.
    fn shorten(&mut self, clause: ClauseRef, mut lits: Vec<Lit>) {
        self.stats.vivified += 1;
        lits.reverse();
        self.retract(lits.get(1).map_or(0, |&lit| self.trail.of(lit).level - 1));
        self.unwatch(clause);
        self.replace(clause, &lits);
        match lits.len() {
            0 | 1 => self.propagate_root(),
            2 => {
                self.arena.mark_garbage(clause);
                self.watches.watch(ClauseRef::BINARY, &lits);
            }
            _ => self.watches.watch(clause, &lits),
        }
    }
}
