//! Finds the open variable with the highest score.
//!
//! Variables are grouped in blocks, which are the leaves of a tournament tree. Only the blocks in which
//! something has changed are scanned again, so a choice among a million variables stays cheap.

use crate::cp::kernel::Network;
use crate::flat::term::Var;

const BLOCK: usize = 16;
const ABSENT: u32 = u32::MAX;
const NOBODY: (f32, Var) = (-1.0, Var::ZERO);

pub struct Selector {
    /// Ties go to the earlier one.
    vars: Vec<Var>,
    block_of: Vec<u32>,
    /// For each node, the best score below it, negative if all are fixed, and who has it. Node `i` has
    /// the children `2i` and `2i + 1`, and the leaves are the second half.
    winners: Vec<(f32, Var)>,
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
        let (winners, is_stale) = (vec![NOBODY; 2 * blocks.next_power_of_two()], vec![true; blocks]);
        Self { vars, block_of, winners, is_stale, stale: (0..blocks as u32).collect(), seen: 0 }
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
        self.best_by(network, |network, var| score(var, network.size(var)))
    }

    /// The same for a score that may depend on anything in the variable's domain.
    #[inline]
    pub fn best_by(&mut self, network: &mut Network, score: impl Fn(&Network, Var) -> f32) -> Option<Var> {
        network.events()[self.seen..].iter().for_each(|event| self.touch(event.var()));
        self.seen = network.events().len();
        let mut steps = 20 + 2 * BLOCK * self.stale.len();
        for block in self.stale.drain(..).map(|block| block as usize) {
            let mut best = NOBODY;
            for &var in self.vars[block * BLOCK..].iter().take(BLOCK) {
                if !network.is_fixed(var) && score(network, var) > best.0 {
                    best = (score(network, var), var);
                }
            }
            self.is_stale[block] = false;
            let mut node = self.winners.len() / 2 + block;
            while std::mem::replace(&mut self.winners[node], best) != best && node > 1 {
                node /= 2;
                let (left, right) = (self.winners[2 * node], self.winners[2 * node + 1]);
                best = if right.0 > left.0 { right } else { left };
                steps += 3;
            }
        }
        network.spend(steps);
        Some(self.winners[1]).filter(|winner| winner.0 >= 0.0).map(|winner| winner.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Domain;

    #[test]
    fn the_choice_is_the_first_open_variable_with_the_best_score() {
        for seed in 0..50 {
            let (mut rng, mut network) = (fastrand::Rng::with_seed(seed), Network::new(false));
            network.add_var(&Domain::range(0, 0));
            let vars: Vec<_> = (0..rng.usize(..100)).map(|_| network.add_var(&Domain::range(0, 3))).collect();
            let weights: Vec<_> = network.vars().map(|_| f32::from(rng.u8(..4))).collect();
            let score = |var: Var, size: u32| weights[var.index()] / size as f32;
            let mut selector = Selector::new(&network, vars.clone());
            for _ in 0..300 {
                let open: Vec<_> = vars.iter().copied().filter(|&var| !network.is_fixed(var)).collect();
                let rank = |var: &Var| score(*var, network.size(*var));
                let expected = open.iter().copied().rev().max_by(|a, b| rank(a).total_cmp(&rank(b)));
                assert_eq!(selector.best(&mut network, score), expected, "seed {seed}");
                if let Some(&var) = rng.choice(&open).filter(|_| rng.u8(..50) > 0) {
                    network.decide(var.at_least(network.min(var) + 1));
                } else {
                    let level = rng.usize(..=network.level());
                    selector.before_backtrack(&network, level);
                    network.backtrack(level);
                }
            }
        }
    }
}
