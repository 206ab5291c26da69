//! Equivalent-literal substitution. The literals of a strongly connected component of the binary
//! implications are equivalent, and one of them replaces the rest.

use crate::sat::store::{ByLit, ClauseRef};
use crate::sat::{Lit, Solver};

impl Solver {
    pub(super) fn substitute(&mut self) {
        let representatives = self.find_representatives();
        if let Some(lit) = self.lits().find(|&lit| representatives[lit] == representatives[!lit]) {
            self.derive_unit(lit);
            return self.propagate_root();
        }
        let is_replaced = |lit: &Lit| representatives[*lit] != *lit && !self.flags[lit.var()].frozen;
        let replaced: Vec<Lit> = self.lits().filter(is_replaced).collect();
        if replaced.is_empty() {
            return;
        }
        for &lit in &replaced {
            let definition = [lit, !representatives[lit]];
            self.proof.add(&self.names, &definition);
            self.extension.push(&self.names, lit, &definition);
            self.flags[lit.var()].removed = true;
        }
        self.stats.substituted += replaced.len() as u64 / 2;

        self.detach();
        let (mut cursor, mut lits) = (ClauseRef::FIRST, Vec::new());
        while let Some(clause) = self.arena.advance(&mut cursor) {
            let is_removed = |lit: Lit| self.flags[lit.var()].removed;
            if !self.arena.lits(clause).iter().copied().any(is_removed) {
                continue;
            }
            lits.clear();
            lits.extend(
                self.arena
                    .lits(clause)
                    .iter()
                    .map(|&lit| if is_removed(lit) { representatives[lit] } else { lit }),
            );
            if self.normalize(&mut lits) {
                self.replace(clause, &lits);
            } else {
                self.delete(clause);
            }
        }
        if self.config.one_shot && !self.inconsistent {
            replaced.iter().for_each(|&lit| self.proof.delete(&self.names, &[lit, !representatives[lit]]));
        }
        self.compact_and_attach();
    }

    /// For each literal the first of its component, frozen ones before others. This is Tarjan's
    /// algorithm (1972) with an explicit stack.
    fn find_representatives(&mut self) -> ByLit<Lit> {
        const DONE: u32 = u32::MAX;
        let mut representatives = ByLit::default();
        representatives.extend(self.lits());
        // The lowest position on `open`, counted from 1, that a literal is known to reach.
        let mut reach = ByLit::filled(0, representatives.len());
        let mut open = Vec::new();
        // The literals being explored, each with its position on `open` and its next watch.
        let mut path: Vec<(Lit, u32, usize)> = Vec::new();
        for root in self.lits().filter(|lit| !self.trail.is_assigned(lit.var())) {
            let mut entering = Some(root).filter(|&root| reach[root] == 0);
            loop {
                if let Some(lit) = entering.take() {
                    open.push(lit);
                    reach[lit] = open.len() as u32;
                    path.push((lit, reach[lit], 0));
                    self.stats.ticks += 2 + self.watches[!lit].len() as u64 / 4;
                }
                let Some(&mut (lit, position, ref mut next)) = path.last_mut() else { break };
                if let Some(&watch) = self.watches[!lit].get(*next) {
                    if watch.is_binary() && !self.trail.is_assigned(watch.blocker.var()) {
                        if reach[watch.blocker] == 0 {
                            entering = Some(watch.blocker);
                            continue;
                        }
                        reach[lit] = reach[lit].min(reach[watch.blocker]);
                    }
                    *next += 1;
                    continue;
                }
                path.pop();
                if reach[lit] == position {
                    let component = &open[position as usize - 1..];
                    let first = component.iter().min_by_key(|&&lit| (!self.flags[lit.var()].frozen, lit));
                    let first = *first.expect("a component holds its root");
                    for member in open.drain(position as usize - 1..) {
                        (representatives[member], reach[member]) = (first, DONE);
                    }
                }
            }
        }
        representatives
    }
}
