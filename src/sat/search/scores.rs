//! The variable order of stable mode: decaying scores in a binary heap (Eén and Sörensson, 2003).

use crate::sat::lit::Var;
use crate::sat::store::{ByVar, Trail};

const MAX_INCREMENT: f64 = 1e150;
const ABSENT: u32 = u32::MAX;

/// In stable mode the heap holds all unassigned variables, and maybe others.
pub struct Scores {
    scores: ByVar<f64>,
    positions: ByVar<u32>,
    heap: Vec<Var>,
    increment: f64,
}

impl Default for Scores {
    fn default() -> Self {
        Self { scores: ByVar::default(), positions: ByVar::default(), heap: Vec::new(), increment: 1.0 }
    }
}

impl Scores {
    /// Adds a variable that starts just above the earlier ones, as it does in the queue.
    pub fn add_var(&mut self) {
        let var = Var(self.scores.len() as u32);
        self.scores.push(1.0 - 1.0 / f64::from(var.0 + 1));
        self.positions.push(ABSENT);
        self.insert(var);
    }

    pub fn score(&self, var: Var) -> f64 {
        self.scores[var]
    }

    /// Raises the scores of the variables of a conflict, and lets all others decay.
    pub fn bump(&mut self, vars: &[Var], decay: f64) {
        for &var in vars {
            self.scores[var] += self.increment;
            if self.positions[var] != ABSENT {
                self.sift_up(var, self.positions[var] as usize);
            }
        }
        self.increment /= decay;
        if self.increment > MAX_INCREMENT {
            self.scores.iter_mut().for_each(|score| *score /= self.increment);
            self.increment = 1.0;
        }
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var] == ABSENT {
            self.heap.push(var);
            self.sift_up(var, self.heap.len() - 1);
        }
    }

    /// The unassigned variable with the highest score. There must be one.
    pub fn next(&mut self, trail: &Trail, ticks: &mut u64) -> Var {
        while trail.is_assigned(self.heap[0]) {
            self.positions[self.heap.swap_remove(0)] = ABSENT;
            self.sift_down(self.heap[0]);
            *ticks += 4;
        }
        self.heap[0]
    }

    fn place(&mut self, var: Var, position: usize) {
        self.heap[position] = var;
        self.positions[var] = position as u32;
    }

    fn sift_up(&mut self, var: Var, mut position: usize) {
        while position > 0 {
            let parent = self.heap[(position - 1) / 2];
            if self.scores[parent] >= self.scores[var] {
                break;
            }
            self.place(parent, position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    fn sift_down(&mut self, var: Var) {
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2).copied().unwrap_or(left);
            let child = 2 * position + 1 + usize::from(self.scores[right] > self.scores[left]);
            if self.scores[self.heap[child]] <= self.scores[var] {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(var, position);
    }

    /// Follows a compaction that keeps the variables `kept`.
    pub fn compact(&mut self, kept: &[Var]) {
        self.scores.keep(kept);
        self.positions = ByVar::filled(ABSENT, kept.len());
        self.heap = Vec::with_capacity(kept.len());
        (0..kept.len() as u32).rev().for_each(|var| self.insert(Var(var)));
    }
}
