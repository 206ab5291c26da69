//! Local search in the manner of ProbSAT (Balint and Schöning, 2012). It starts from the phases
//! and leaves its best assignment as the saved ones. Its effort doubles after a walk that breaks
//! fewer clauses than any before, and halves after any other.

use super::{Mode, Terminate};
use crate::sat::store::{ByLit, ClauseSet, Lists};
use crate::sat::{Lit, Solver};

/// By average clause length, how much less likely each clause that a flip breaks makes it.
const BASES: [(f64, f64); 6] = [(0.0, 2.0), (3.0, 2.5), (4.0, 2.85), (5.0, 3.7), (6.0, 5.1), (7.0, 7.4)];

/// The irredundant clauses under a full assignment.
#[derive(Default)]
struct Walker {
    clauses: ClauseSet,
    occurrences: Lists<u32>,
    is_true: ByLit<bool>,
    true_counts: Vec<u32>,
    broken: Vec<u32>,
    /// For a broken clause, its place in `broken`.
    places: Vec<u32>,
    ticks: u64,
}

impl Walker {
    fn new(solver: &mut Solver) -> Self {
        let clauses = solver.open_clauses();
        let occurrences = clauses.occurrences(solver.var_count());
        let mut walker = Self { places: vec![0; clauses.len()], occurrences, ..Self::default() };
        let phase = |lit: Lit| solver.phases.choose(lit.var(), Mode::Stable) == lit;
        walker.is_true.extend(solver.lits().map(phase));
        for (lits, clause) in clauses.iter().zip(0..) {
            let count = lits.iter().filter(|&&lit| walker.is_true[lit]).count();
            walker.true_counts.push(count as u32);
            if count == 0 {
                walker.places[clause as usize] = walker.broken.len() as u32;
                walker.broken.push(clause);
            }
        }
        Self { clauses, ..walker }
    }

    /// The weight of a flip by the number of clauses that it breaks.
    fn weights(&self) -> [f64; 64] {
        let length = (self.clauses.size() as f64 / self.places.len().max(1) as f64).min(7.0);
        let above = BASES.partition_point(|&(at, _)| at < length).max(1);
        let ((x0, y0), (x1, y1)) = (BASES[above - 1], BASES[above]);
        let base = y0 + (y1 - y0) * (length - x0) / (x1 - x0);
        std::array::from_fn(|breaks| base.powi(-(breaks as i32)))
    }

    /// A literal of a random broken clause.
    fn pick(&mut self, weights: &[f64], random: &mut fastrand::Rng) -> Lit {
        let lits = self.clauses.get(self.broken[random.usize(..self.broken.len())]);
        let (mut picked, mut total, mut ticks) = (lits[0], 0.0, 2);
        for &lit in lits {
            let at_risk = &self.occurrences[!lit];
            let breaks = at_risk.iter().filter(|&&clause| self.true_counts[clause as usize] == 1).count();
            let weight = weights[breaks.min(weights.len() - 1)];
            total += weight;
            if random.f64() * total <= weight {
                picked = lit;
            }
            ticks += 1 + at_risk.len() as u64 / 4;
        }
        self.ticks += ticks;
        picked
    }

    fn make_true(&mut self, lit: Lit) {
        (self.is_true[lit], self.is_true[!lit]) = (true, false);
        for &clause in &self.occurrences[lit] {
            self.true_counts[clause as usize] += 1;
            if self.true_counts[clause as usize] == 1 {
                let place = self.places[clause as usize];
                self.places[self.broken[self.broken.len() - 1] as usize] = place;
                self.broken.swap_remove(place as usize);
            }
        }
        for &clause in &self.occurrences[!lit] {
            self.true_counts[clause as usize] -= 1;
            if self.true_counts[clause as usize] == 0 {
                self.places[clause as usize] = self.broken.len() as u32;
                self.broken.push(clause);
            }
        }
        self.ticks += 2 + (self.occurrences[lit].len() + self.occurrences[!lit].len()) as u64 / 2;
    }
}

impl Solver {
    pub(super) fn walk(&mut self, stop: Terminate) {
        let effort = self.schedule.rephase.take_effort(self.stats.search_ticks(), &self.config);
        let mut walker = Walker::new(self);
        let params = &self.config.params;
        let mut budget =
            self.budget((effort * params.walk_percent / 100) << self.schedule.walk_doublings, stop);
        let weights = walker.weights();
        self.lits().filter(|&lit| walker.is_true[lit]).for_each(|lit| self.phases.save(lit));
        let mut fewest = walker.broken.len();
        // The variables flipped since the best assignment, each once, marked by their positive literals.
        let mut flipped = Vec::new();
        while fewest > 0 && !budget.is_spent(self.stats.ticks + walker.ticks) {
            let lit = walker.pick(&weights, &mut self.random);
            walker.make_true(lit);
            self.stats.flips += 1;
            if !std::mem::replace(&mut self.marks[lit.var().lit()], true) {
                flipped.push(lit.var().lit());
            }
            if walker.broken.len() < fewest {
                fewest = walker.broken.len();
                self.set_marks(&flipped, false);
                flipped.drain(..).for_each(|lit| self.phases.save(lit.negated_if(!walker.is_true[lit])));
            }
        }
        self.set_marks(&flipped, false);
        self.stats.ticks += walker.ticks;
        let (schedule, most) = (&mut self.schedule, self.config.params.walk_max_doublings);
        schedule.walk_doublings = match fewest < schedule.walk_record {
            true => most.min(schedule.walk_doublings + 1),
            false => schedule.walk_doublings.saturating_sub(1),
        };
        schedule.walk_record = schedule.walk_record.min(fewest);
    }
}
