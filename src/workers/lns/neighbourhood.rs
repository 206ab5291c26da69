//! Ways to choose the variables that a round may change.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pools::Pool;
use super::structure::Structure;
use crate::cp::kernel::Network;
use crate::flat::LinearObjective;
use crate::flat::term::{Lit, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighbourhood {
    Random,
    /// Neighbours in the order of declaration.
    Stretches,
    /// The variables of random constraints.
    Constraints,
    /// A connected part of the constraint graph, grown from a term of the objective that could be lower.
    Connected,
    /// The variables that hold a few values, such as the contents of some bins.
    Values,
    /// The variables whose values are closest to one, such as the tasks of a time window.
    Window,
    /// Variables whose values narrow each other's domains (Perron, Shaw and Furnon, 2004).
    Propagation,
    /// The variables whose values raise the bound on the cost (Lombardi and Schaus, 2014).
    CostImpact,
    /// Random rows of arrays, often with rows that hold the same values as one of them.
    Rows,
    /// Adjacent rows of arrays, or a rectangle of their cells.
    Adjacent,
}

/// The propagations that one choice of a neighbourhood may take.
const PROBES: usize = 24;

/// Chooses the free variables of one round.
pub struct Picker<'a> {
    pub structure: &'a Structure,
    pub objective: &'a LinearObjective,
    /// At its root's fixpoint.
    pub network: &'a mut Network,
    /// The variables to choose among, and how many more are wanted.
    pub pool: &'a Pool,
    pub wanted: usize,
    /// For each variable: whether it is in the pool and not chosen yet.
    pub is_kept: &'a mut [bool],
    pub solution: &'a [i64],
    pub rng: &'a mut Rng,
}

impl Picker<'_> {
    /// Clears `is_kept` for the wanted number of variables, or for a few more to complete a row.
    pub fn pick(&mut self, neighbourhood: Neighbourhood) {
        let (vars, solution) = (&self.pool.vars, self.solution);
        let value = |place: usize| solution[vars[place].index()];
        self.network.spend(10 * vars.len());
        match neighbourhood {
            _ if self.wanted >= vars.len() => {}
            Neighbourhood::Random => {}
            Neighbourhood::Stretches => {
                let length = self.wanted.div_ceil(self.rng.usize(1..=4));
                for _ in 0..4 {
                    let first = self.rng.usize(..vars.len());
                    vars.iter().cycle().skip(first).take(length).for_each(|&var| self.release(var));
                }
            }
            Neighbourhood::Constraints => self.constraints(),
            Neighbourhood::Connected => self.connected(),
            Neighbourhood::Values => {
                let salt = self.rng.u64(..);
                self.release_lowest(|place| scramble(value(place) as u64, salt), false);
            }
            Neighbourhood::Window => {
                let centre = value(self.rng.usize(..vars.len()));
                self.release_lowest(|place| value(place).abs_diff(centre), false);
            }
            Neighbourhood::Propagation => self.propagation(),
            Neighbourhood::CostImpact => self.cost_impact(),
            Neighbourhood::Rows => self.rows(),
            Neighbourhood::Adjacent => {
                let cells = &self.pool.cells;
                let centre = cells[self.rng.usize(..cells.len())];
                let stretch = [self.rng.u64(1..=3), self.rng.u64(1..=3)];
                let distance =
                    |place: usize, axis: usize| stretch[axis] * cells[place][axis].abs_diff(centre[axis]);
                self.release_lowest(|place| distance(place, 0).max(distance(place, 1)), true);
            }
        }
        if self.wanted > 0 {
            self.release_lowest(|_| 0, false);
        }
    }

    fn random_var(&mut self) -> Var {
        self.pool.vars[self.rng.usize(..self.pool.vars.len())]
    }

    fn release(&mut self, var: Var) {
        if self.wanted > 0 && std::mem::take(&mut self.is_kept[var.index()]) {
            self.wanted -= 1;
        }
    }

    /// Releases the variables whose places in the pool have the lowest keys. Ties fall at random,
    /// unless it `takes_ties`.
    fn release_lowest(&mut self, key: impl Fn(usize) -> u64, takes_ties: bool) {
        let kept = self.pool.vars.iter().enumerate().filter(|(_, var)| self.is_kept[var.index()]);
        let mut keyed: Vec<_> = kept.map(|(place, &var)| (key(place), self.rng.u32(..), var)).collect();
        self.network.spend(12 * keyed.len());
        let Some(last) = self.wanted.min(keyed.len()).checked_sub(1) else { return };
        let highest = keyed.select_nth_unstable(last).1.0;
        for (rank, (key, _, var)) in keyed.into_iter().enumerate() {
            self.is_kept[var.index()] = rank > last && !(takes_ties && key == highest);
        }
        self.wanted = 0;
    }

    /// The variables of the objective that are not at their cheapest value.
    fn costly_vars(&mut self) -> Vec<Var> {
        let (network, solution) = (&mut *self.network, self.solution);
        network.spend(4 * (self.objective.terms.len() + self.objective.flags.len()));
        let terms = self.objective.terms.iter().filter(|&&(weight, var)| {
            solution[var.index()] != if weight > 0 { network.min(var) } else { network.max(var) }
        });
        let is_costly =
            |&&(weight, flag): &&(i64, Lit)| flag.holds(solution[flag.var.index()]) == (weight > 0);
        let flags = self.objective.flags.iter().filter(is_costly);
        terms.map(|&(_, var)| var).chain(flags.map(|(_, flag)| flag.var)).collect()
    }

    fn constraints(&mut self) {
        let Structure { scopes, scopes_of, .. } = self.structure;
        for _ in 0..4 * self.wanted {
            let var = self.random_var();
            let Some(&scope) = self.rng.choice(&scopes_of[var.index()]) else { continue };
            let scope = &scopes[scope as usize];
            if scope.len() <= 2 * self.wanted {
                scope.iter().for_each(|&var| self.release(var));
            }
        }
    }

    /// Long constraints link everything, so only a sample of each is followed.
    fn connected(&mut self) {
        let Structure { scopes, scopes_of, .. } = self.structure;
        let (mut is_seen, mut is_followed) = (vec![false; scopes_of.len()], vec![false; scopes.len()]);
        let costly = self.costly_vars();
        let seeds = if costly.is_empty() { &self.pool.vars } else { &costly };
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

    /// Gives `vars` their values on a new level, and propagates. A solution cannot fail.
    fn assign(&mut self, vars: &[Var]) {
        self.network.push_level();
        let assigned =
            vars.iter().try_for_each(|&var| self.network.impose(var.is(self.solution[var.index()])));
        if assigned.and_then(|()| self.network.propagate()).is_err() {
            self.network.backtrack(self.network.level() - 1);
        }
    }

    /// Assigns one released variable after another by itself, and releases those that this narrows most.
    fn propagation(&mut self) {
        let (mut frontier, batch) = (Vec::new(), 1 + self.wanted / (PROBES / 3));
        for _ in 0..PROBES {
            let var = match frontier.len() {
                _ if self.wanted == 0 => return,
                0 => self.random_var(),
                length => frontier.swap_remove(self.rng.usize(..length)),
            };
            self.release(var);
            self.assign(&[var]);
            let events = self.network.events().iter().filter(|event| self.is_kept[event.var().index()]);
            let mut narrowed: Vec<_> =
                events.map(|event| (event.var(), self.network.size(event.var()))).collect();
            self.network.backtrack(0);
            self.rng.shuffle(&mut narrowed);
            narrowed.sort_by_key(|&(var, size)| (u64::from(size) << 16) / u64::from(self.network.size(var)));
            for &(var, _) in narrowed.iter().take(batch) {
                self.release(var);
                frontier.push(var);
            }
        }
    }

    /// Assigns the pool in random order, in many small batches, and notes how each raises the least cost.
    fn cost_impact(&mut self) {
        let (mut vars, cost) = (self.pool.vars.clone(), self.objective.cost);
        self.rng.shuffle(&mut vars);
        let mut impacts = Vec::new();
        for batch in vars.chunks(vars.len().div_ceil(8 * PROBES)) {
            let before = self.network.min(cost);
            self.assign(batch);
            let impact = (self.network.min(cost) - before) as f64;
            impacts.extend((impact > 0.0).then(|| (-self.rng.f64().ln() / impact, batch)));
        }
        self.network.backtrack(0);
        impacts.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The other half is random: a costly variable improves only if others make room.
        let costly = impacts.into_iter().flat_map(|(_, batch)| batch).take(self.wanted.div_ceil(2));
        costly.for_each(|&var| self.release(var));
    }

    fn rows(&mut self) {
        let (Pool { vars, cells, .. }, salt) = (self.pool, self.rng.u64(..));
        let (first, solution) = (cells[self.rng.usize(..cells.len())][0], self.solution);
        let entries = || cells.iter().zip(vars).map(|(cell, var)| (cell[0], solution[var.index()]));
        let mut related = FxHashSet::from_iter([first]);
        if self.rng.bool() {
            // A value that few cells hold says more of two rows than a common one.
            let mut holders: FxHashMap<_, _> =
                entries().filter(|entry| entry.0 == first).map(|entry| (entry.1, Vec::new())).collect();
            entries().for_each(|(row, value)| _ = holders.get_mut(&value).map(|rows| rows.push(row)));
            let row_length = entries().filter(|entry| entry.0 == first).count();
            let rare = holders.values().filter(|rows| 8 * rows.len() <= vars.len());
            let sharing: Vec<_> = rare.flatten().copied().collect();
            related.extend((0..self.wanted / row_length).filter_map(|_| self.rng.choice(&sharing)));
            self.network.spend(10 * vars.len());
        }
        let key = |row: u64| scramble(row, salt) >> if related.contains(&row) { 32 } else { 0 };
        self.release_lowest(|place| key(cells[place][0]), true);
    }
}

/// A hash that puts numbers in an order that is random, and the same for the same `salt`.
fn scramble(number: u64, salt: u64) -> u64 {
    Rng::with_seed(number.wrapping_add(salt)).u64(..)
}
