//! The counting argument of the pigeonhole principle, by Hall's theorem (1935).
//!
//! The *demands* are clauses without a common literal, so each needs a true literal of its own. Their
//! literals are divided into *groups*, each with a bound on how many are true. A model matches each
//! demand to a group within these bounds. So if there is no matching, there is no model, and if some
//! demands fill their groups, the other literals of those groups are false. Neither has a short
//! proof by resolution.

use std::cmp::Reverse;

use crate::sat::search::{Budget, Terminate};
use crate::sat::store::{ByLit, ClauseSet, Header, Lists};
use crate::sat::{Lit, Solver};

impl Solver {
    pub(super) fn count_cardinalities(&mut self, effort: u64, stop: Terminate) {
        if self.proof.is_on() || self.simplifier.cardinality_delay.skips() {
            return;
        }
        let (params, before) = (self.config.params, self.stats.hall);
        let clauses = self.open_clauses();
        let mut seeds: Vec<u32> =
            (0..clauses.len() as u32).filter(|&seed| clauses.get(seed).len() > 2).collect();
        seeds.sort_by_key(|&seed| Reverse(clauses.get(seed).len()));
        self.stats.ticks += clauses.size() as u64;
        let extra = params.cardinality_extra_passes * clauses.size() as u64;
        let budget = self.budget(effort * params.cardinality_percent / 100 + extra, stop);
        let mut network = Network::new(self, &clauses, budget);
        let mut seeds = seeds.into_iter();
        for _ in 0..params.cardinality_max_networks {
            let Some(seed) = seeds.find(|&seed| !network.is_tried[seed as usize]) else { break };
            if network.solver.inconsistent || network.is_spent() {
                break;
            }
            network.gather(seed);
            network.conclude();
            network.clear();
        }
        self.simplifier.cardinality_delay.report(self.stats.hall > before);
    }
}

struct Demand {
    clause: u32,
    /// The group that it is matched to.
    group: Option<usize>,
}

struct Group {
    members: Vec<Lit>,
    bound: usize,
    /// The demands that are matched to it.
    users: Vec<usize>,
    /// The demand whose search for a match last reached it, and the demand from which it did.
    reached: Option<(usize, usize)>,
}

struct Network<'a> {
    solver: &'a mut Solver,
    budget: Budget<'a>,
    clauses: &'a ClauseSet,
    occurrences: Lists<u32>,
    is_in_long_clause: ByLit<bool>,
    /// A clause is a demand in one network only.
    is_tried: Vec<bool>,
    demands: Vec<Demand>,
    groups: Vec<Group>,
    demand_of: ByLit<Option<u32>>,
    group_of: ByLit<Option<u32>>,
}

impl<'a> Network<'a> {
    fn new(solver: &'a mut Solver, clauses: &'a ClauseSet, budget: Budget<'a>) -> Self {
        let lits = 2 * solver.var_count();
        let mut is_in_long_clause = ByLit::filled(false, lits);
        clauses.iter().filter(|lits| lits.len() > 2).flatten().for_each(|&lit| is_in_long_clause[lit] = true);
        Self {
            occurrences: clauses.occurrences(solver.var_count()),
            is_tried: vec![false; clauses.len()],
            demands: Vec::new(),
            groups: Vec::new(),
            demand_of: ByLit::filled(None, lits),
            group_of: ByLit::filled(None, lits),
            is_in_long_clause,
            solver,
            budget,
            clauses,
        }
    }

    fn is_spent(&mut self) -> bool {
        self.budget.is_spent(self.solver.stats.ticks)
    }

    fn lits(&self, demand: usize) -> &'a [Lit] {
        self.clauses.get(self.demands[demand].clause)
    }

    fn add_demand(&mut self, clause: u32) {
        self.is_tried[clause as usize] = true;
        self.clauses
            .get(clause)
            .iter()
            .for_each(|&lit| self.demand_of[lit] = Some(self.demands.len() as u32));
        self.demands.push(Demand { clause, group: None });
    }

    /// Spreads from a clause to the groups of its literals, to the clauses of their members, and so on.
    fn gather(&mut self, seed: u32) {
        self.add_demand(seed);
        let (mut next, mut room) = (0, 0);
        let max_slack = self.solver.config.params.cardinality_max_slack;
        while next < self.demands.len() && room <= self.demands.len() + max_slack && !self.is_spent() {
            for &lit in self.lits(next) {
                if self.group_of[lit].is_none() {
                    let (members, bound) = self.find_group(lit, next);
                    room += bound;
                    self.add_group(members, bound);
                }
            }
            next += 1;
        }
        for demand in self.demands.drain(next..) {
            self.clauses.get(demand.clause).iter().for_each(|&lit| self.demand_of[lit] = None);
        }
    }

    /// A group for `lit` and its bound. Other literals of its demand would not tighten anything.
    fn find_group(&mut self, lit: Lit, demand: usize) -> (Vec<Lit>, usize) {
        let rank = |other: Lit| {
            let is_free = self.group_of[other].is_none() && self.demand_of[other] != Some(demand as u32);
            is_free.then_some(u8::from(!self.is_in_long_clause[other]))
        };
        let exclusive = self.solver.grow_at_most(&[lit], rank, &mut self.budget);
        if exclusive.len() > 1 {
            return (exclusive, 1);
        }
        // A clause of k + 1 literals says that at most k of their negations are true.
        let lengths = 3..=self.solver.config.params.cardinality_max_bound + 1;
        self.solver.stats.ticks += self.occurrences[!lit].len() as u64;
        let clauses = self.occurrences[!lit].iter().map(|&clause| self.clauses.get(clause));
        let fits = |lits: &&[Lit]| {
            lengths.contains(&lits.len()) && lits.iter().all(|&other| other == !lit || rank(!other).is_some())
        };
        if let Some(lits) = clauses.filter(fits).min_by_key(|lits| lits.len()) {
            let others = lits.iter().map(|&other| !other).filter(|&other| other != lit);
            let seed: Vec<Lit> = [lit].into_iter().chain(others.skip(1)).collect();
            let members = self.solver.grow_at_most(&seed, rank, &mut self.budget);
            if members.len() > lits.len() {
                return (members, seed.len());
            }
        }
        (exclusive, 1)
    }

    /// Also gives each member the longest clause that can be its demand and reaches beyond the group.
    fn add_group(&mut self, members: Vec<Lit>, bound: usize) {
        let group = Some(self.groups.len() as u32);
        members.iter().for_each(|&member| self.group_of[member] = group);
        for &member in &members {
            if self.demand_of[member].is_some() {
                continue;
            }
            self.solver.stats.ticks += 2 * self.occurrences[member].len() as u64;
            let fits = |&clause: &u32| {
                let lits = self.clauses.get(clause);
                !self.is_tried[clause as usize]
                    && lits.iter().all(|&lit| self.demand_of[lit].is_none())
                    && lits.iter().any(|&lit| self.group_of[lit] != group)
            };
            let clauses = self.occurrences[member].iter().copied().filter(fits);
            if let Some(clause) = clauses.max_by_key(|&clause| self.clauses.get(clause).len()) {
                self.add_demand(clause);
            }
        }
        self.solver.stats.ticks += 10;
        self.groups.push(Group { members, bound, users: Vec::new(), reached: None });
    }

    fn conclude(&mut self) {
        for demand in 0..self.demands.len() {
            if self.is_spent() {
                return;
            } else if !self.augment(demand) {
                self.solver.stats.hall += 1;
                self.solver.derive(&[], Header::IRREDUNDANT);
                return;
            }
        }
        let is_loose = self.loose_groups();
        let is_tight =
            |demand: u32| self.demands[demand as usize].group.is_some_and(|group| !is_loose[group]);
        for (group, _) in self.groups.iter().zip(&is_loose).filter(|&(_, &is_loose)| !is_loose) {
            for &member in &group.members {
                if !self.demand_of[member].is_some_and(is_tight) && !self.solver.trail.is_false(member) {
                    self.solver.stats.hall += 1;
                    self.solver.derive_unit(!member);
                }
            }
        }
        self.solver.propagate_root();
    }

    /// Matches one more demand, moving others along a shortest path. False if there is no such path.
    fn augment(&mut self, start: usize) -> bool {
        let (mut queue, mut next) = (vec![start], 0);
        while let Some(&demand) = queue.get(next) {
            next += 1;
            self.solver.stats.ticks += 1 + self.lits(demand).len() as u64 / 2;
            for &lit in self.lits(demand) {
                let number = self.group_of[lit].expect("the literals of a demand have groups") as usize;
                let group = &mut self.groups[number];
                if group.reached.is_some_and(|(search, _)| search == start) {
                    continue;
                }
                group.reached = Some((start, demand));
                if group.users.len() < group.bound {
                    self.move_into(number);
                    return true;
                }
                queue.extend(&group.users);
            }
        }
        false
    }

    /// Moves each demand on the path that reached `group` one step on.
    fn move_into(&mut self, mut group: usize) {
        loop {
            let (_, demand) = self.groups[group].reached.expect("it is on the path");
            self.groups[group].users.push(demand);
            let Some(left) = self.demands[demand].group.replace(group) else { return };
            self.groups[left].users.retain(|&user| user != demand);
            group = left;
        }
    }

    /// Whether each group has room to spare in some matching.
    fn loose_groups(&self) -> Vec<bool> {
        let mut is_loose: Vec<bool> =
            self.groups.iter().map(|group| group.users.len() < group.bound).collect();
        let mut pending: Vec<usize> = (0..self.groups.len()).filter(|&group| is_loose[group]).collect();
        while let Some(group) = pending.pop() {
            let demands = self.groups[group].members.iter().filter_map(|&member| self.demand_of[member]);
            for left in demands.filter_map(|demand| self.demands[demand as usize].group) {
                if !std::mem::replace(&mut is_loose[left], true) {
                    pending.push(left);
                }
            }
        }
        is_loose
    }

    fn clear(&mut self) {
        self.demands.clear();
        for member in self.groups.drain(..).flat_map(|group| group.members) {
            (self.demand_of[member], self.group_of[member]) = (None, None);
        }
    }
}
