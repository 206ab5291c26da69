//! Finds the open variable with the highest score.
//!
//! Variables are grouped in blocks that remember their best. Only the blocks in which something has
//! changed are scanned again, so a choice among a million variables stays cheap.

use crate::cp::kernel::Network;
use crate::flat::term::Var;

const BLOCK: usize = 16;
const ABSENT: u32 = u32::MAX;

pub struct Selector {
    /// Ties go to the earlier one.
    vars: Vec<Var>,
    block_of: Vec<u32>,
    /// For each block, its best score, negative if all are fixed, and who has it.
    scores: Vec<f32>,
    winners: Vec<Var>,
    is_stale: Vec<bool>,
    stale: Vec<u32>,
    /// How many of the network's events have been noted.
    seen: usize,
}

impl Selector {
    pub fn new(network: &Network, vars: Vec<Var>) -> Self {
        let blocks = vars.len().div_ceil(BLOCK);
        let mut block_of = vec![ABSENT; network.var_count()];
        vars.iter().enumerate().for_each(|(place, var)| block_of[var.index()] = (place / BLOCK) as u32);
        let (scores, winners, is_stale) = (vec![0.0; blocks], vec![Var::ZERO; blocks], vec![true; blocks]);
        Self { vars, block_of, scores, winners, is_stale, stale: (0..blocks as u32).collect(), seen: 0 }
    }

    pub fn has(&self, var: Var) -> bool {
        self.block_of.get(var.index()).is_some_and(|&block| block != ABSENT)
    }

    /// Notes that the score of a variable has changed.
    #[inline]
    pub fn touch(&mut self, var: Var) {
        if let Some(&block) = self.block_of.get(var.index())
            && block != ABSENT
            && !std::mem::replace(&mut self.is_stale[block as usize], true)
        {
            self.stale.push(block);
        }
    }

    /// Notes that any score may have changed, as after work at the root.
    pub fn touch_all(&mut self) {
        self.is_stale.fill(true);
        self.stale.clear();
        self.stale.extend(0..self.is_stale.len() as u32);
    }

    /// Call before the network goes back to `level`.
    pub fn before_backtrack(&mut self, network: &Network, level: usize) {
        let kept = network.level_end(level).min(self.seen);
        network.events()[kept..self.seen].iter().for_each(|event| self.touch(event.var()));
        self.seen = kept;
    }

    /// `score` gets a variable and the size of its domain, and must not be negative.
    #[inline]
    pub fn best(&mut self, network: &mut Network, score: impl Fn(Var, u32) -> f32) -> Option<Var> {
        network.events()[self.seen..].iter().for_each(|event| self.touch(event.var()));
        self.seen = network.events().len();
        network.spend(20 + 2 * BLOCK * self.stale.len() + self.scores.len());
        for block in self.stale.drain(..).map(|block| block as usize) {
            let mut best = (-1.0, Var::ZERO);
            for &var in self.vars[block * BLOCK..].iter().take(BLOCK) {
                let size = network.size(var);
                if size > 1 && score(var, size) > best.0 {
                    best = (score(var, size), var);
                }
            }
            (self.scores[block], self.winners[block]) = best;
            self.is_stale[block] = false;
        }
        let top = self.scores.iter().fold(-1.0, |top, &score| if score > top { score } else { top });
        self.scores.iter().position(|&score| score == top && top >= 0.0).map(|block| self.winners[block])
    }
}
