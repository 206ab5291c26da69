//! Ways to choose the variables that a round may change.

use fastrand::Rng;

use super::structure::Structure;
use crate::flat::term::Var;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighbourhood {
    Random,
    /// Neighbours in the order of declaration, such as the rows of a matrix.
    Stretches,
    /// The variables of random constraints.
    Constraints,
    /// A region of the constraint graph, grown from a term of the objective that could be lower.
    Region,
    /// The variables that hold a few values, such as the contents of some bins.
    Values,
    /// The variables whose values are closest to one, such as the tasks of a time window.
    Window,
}

impl Neighbourhood {
    pub const ALL: [Self; 6] =
        [Self::Random, Self::Stretches, Self::Constraints, Self::Region, Self::Values, Self::Window];
}

/// Chooses the free variables of one round.
pub struct Picker<'a> {
    pub structure: &'a Structure,
    /// The variables to choose among, and how many more are wanted.
    pub pool: &'a [Var],
    pub wanted: usize,
    /// For each variable: whether it is in the pool and not chosen yet.
    pub is_kept: &'a mut [bool],
    pub solution: &'a [i64],
    /// Where a region may start.
    pub seeds: &'a [Var],
    pub rng: &'a mut Rng,
}

impl Picker<'_> {
    /// Clears `is_kept` for the wanted number of variables.
    pub fn pick(&mut self, neighbourhood: Neighbourhood) {
        let mut pool = self.pool.to_vec();
        match neighbourhood {
            Neighbourhood::Random => {}
            Neighbourhood::Stretches => {
                let length = self.wanted.div_ceil(self.rng.usize(1..=4));
                for _ in 0..4 {
                    let first = self.rng.usize(..pool.len());
                    pool.iter().cycle().skip(first).take(length).for_each(|&var| self.release(var));
                }
            }
            Neighbourhood::Constraints => self.constraints(),
            Neighbourhood::Region => self.region(),
            Neighbourhood::Values => {
                // Sorting by a salted hash of the value puts the values in a random order.
                let salt = self.rng.u64(..) | 1;
                self.rng.shuffle(&mut pool);
                pool.sort_by_key(|var| {
                    Rng::with_seed((self.solution[var.index()] as u64).wrapping_add(salt)).u64(..)
                });
                pool.iter().for_each(|&var| self.release(var));
            }
            Neighbourhood::Window => {
                let centre = self.solution[pool[self.rng.usize(..pool.len())].index()];
                self.rng.shuffle(&mut pool);
                pool.sort_by_key(|var| self.solution[var.index()].abs_diff(centre));
                pool.iter().for_each(|&var| self.release(var));
            }
        }
        if self.wanted > 0 {
            self.rng.shuffle(&mut pool);
            pool.iter().for_each(|&var| self.release(var));
        }
    }

    fn release(&mut self, var: Var) {
        if self.wanted > 0 && std::mem::take(&mut self.is_kept[var.index()]) {
            self.wanted -= 1;
        }
    }

    fn constraints(&mut self) {
        let Structure { scopes, scopes_of, .. } = self.structure;
        for _ in 0..4 * self.wanted {
            let var = self.pool[self.rng.usize(..self.pool.len())];
            let Some(&scope) = self.rng.choice(&scopes_of[var.index()]) else { continue };
            let scope = &scopes[scope as usize];
            if scope.len() <= 2 * self.wanted {
                scope.iter().for_each(|&var| self.release(var));
            }
        }
    }

    /// Long constraints link everything, so only a sample of each is followed.
    fn region(&mut self) {
        let Structure { scopes, scopes_of, .. } = self.structure;
        let (mut is_seen, mut is_followed) = (vec![false; scopes_of.len()], vec![false; scopes.len()]);
        let seeds = if self.seeds.is_empty() { self.pool } else { self.seeds };
        let mut frontier: std::collections::VecDeque<_> =
            (0..self.rng.usize(1..=2)).map(|_| seeds[self.rng.usize(..seeds.len())]).collect();
        let sample = (self.wanted / 2).max(4);
        while self.wanted > 0 {
            let near = self.rng.usize(..frontier.len().clamp(1, 8));
            let Some(var) = frontier.swap_remove_front(near) else { return };
            self.release(var);
            let mut links = scopes_of[var.index()].clone();
            self.rng.shuffle(&mut links);
            links.sort_by_key(|&scope| scopes[scope as usize].len() > sample);
            for scope in
                links.into_iter().filter(|&scope| !std::mem::replace(&mut is_followed[scope as usize], true))
            {
                let scope = &scopes[scope as usize];
                let first = self.rng.usize(..scope.len());
                let members = (0..scope.len().min(sample))
                    .map(|step| scope[(first + step * (scope.len() / sample).max(1)) % scope.len()]);
                frontier.extend(members.filter(|var| !std::mem::replace(&mut is_seen[var.index()], true)));
            }
        }
    }
}
