//! Bounded variable elimination (Eén and Biere, 2005): a variable is replaced by the resolvents of
//! its clauses if those are not many more. If some of its clauses define it, only these need be
//! resolved with the others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::occurrences::Occurrences;
use crate::sat::lit::Var;
use crate::sat::search::{Budget, Terminate};
use crate::sat::store::{ByVar, ClauseRef};
use crate::sat::{Lit, Solver};

impl Solver {
    pub(super) fn eliminate(&mut self, effort: u64, stop: Terminate) {
        let params = self.config.params;
        let extra = params.eliminate_extra_passes * self.formula_size() / (self.schedule.eliminate.runs + 1);
        let ticks = effort * params.eliminate_percent / 100 + extra;
        let mut eliminator = Eliminator::new(Occurrences::new(self));
        let mut completed = false;
        for _ in 0..params.eliminate_iterations {
            let budget = eliminator.formula.solver.budget(ticks / 4, stop);
            eliminator.formula.subsume_all(budget);
            completed = eliminator.eliminate_all(eliminator.formula.solver.budget(ticks / 2, stop));
        }
        drop(eliminator);

        let mut cursor = ClauseRef::FIRST;
        while let Some(clause) = self.arena.advance(&mut cursor) {
            if self.arena.lits(clause).iter().any(|lit| self.flags[lit.var()].removed) {
                self.delete(clause);
            }
        }
        let bound = &mut self.simplifier.growth_bound;
        if completed && *bound < params.eliminate_max_growth {
            *bound = (2 * *bound).max(1);
            self.flags.iter_mut().for_each(|flags| flags.try_eliminate = true);
        }
        self.compact_and_attach();
    }
}

struct Eliminator<'a> {
    formula: Occurrences<'a>,
    /// The candidates, cheapest first. An entry counts only if its cost is the one in `costs`.
    heap: BinaryHeap<Reverse<(u32, Var)>>,
    costs: ByVar<Option<u32>>,
    /// The resolvents of the current variable end to end, and where each ends.
    resolvents: Vec<Lit>,
    ends: Vec<usize>,
}

impl<'a> Eliminator<'a> {
    fn new(formula: Occurrences<'a>) -> Self {
        let costs = ByVar::filled(None, formula.solver.var_count());
        Self { formula, heap: BinaryHeap::new(), costs, resolvents: Vec::new(), ends: Vec::new() }
    }

    /// The number of pairs to resolve less the number of clauses, shifted so as not to be negative.
    fn cost(&self, var: Var) -> Option<u32> {
        let solver = &self.formula.solver;
        let flags = solver.flags[var];
        let [positive, negative] = var.lits().map(|lit| self.formula.counts[lit]);
        let max_occurrences = solver.config.params.eliminate_max_occurrences;
        let is_candidate = flags.try_eliminate && !flags.frozen && !flags.removed;
        (is_candidate && !solver.trail.is_assigned(var) && positive + negative <= max_occurrences)
            .then(|| positive * negative + max_occurrences - positive - negative)
    }

    fn schedule(&mut self, var: Var) {
        let Some(cost) = self.cost(var) else { return };
        if self.costs[var].is_none_or(|queued| cost < queued) {
            self.costs[var] = Some(cost);
            self.heap.push(Reverse((cost, var)));
            self.formula.solver.stats.ticks += 4;
        }
    }

    /// Tries the candidates until none is left, which is reported, or the budget is spent.
    fn eliminate_all(&mut self, mut budget: Budget) -> bool {
        self.formula.touched.clear();
        self.formula.solver.vars().for_each(|var| self.schedule(var));
        while !self.formula.solver.inconsistent && !budget.is_spent(self.formula.solver.stats.ticks) {
            let Some(Reverse((cost, var))) = self.heap.pop() else { return true };
            if self.costs[var] != Some(cost) {
                continue;
            }
            self.costs[var] = None;
            if self.cost(var) == Some(cost) {
                self.formula.solver.flags[var].try_eliminate = false;
                if self.resolve_within_bound(var.lit()) {
                    self.replace_by_resolvents(var, &mut budget);
                }
            } else {
                self.schedule(var);
            }
            while let Some(var) = self.formula.touched.pop() {
                self.schedule(var);
            }
        }
        false
    }

    /// Collects the resolvents on `pivot`. False if they are too many or too long.
    fn resolve_within_bound(&mut self, pivot: Lit) -> bool {
        self.formula.clean(pivot);
        self.formula.clean(!pivot);
        self.resolvents.clear();
        self.ends.clear();
        let mut gate = self.formula.find_definition(pivot);
        // The resolvents among the clauses of a known gate are tautologies. Those of others are needed.
        let is_semantic = gate.is_empty();
        if is_semantic {
            gate = self.formula.find_semantic_definition(pivot);
        }
        // The clauses of the gate go to the front of their lists.
        let [gate_positive, gate_negative] = [pivot, !pivot].map(|lit| {
            let list = &mut self.formula.lists[lit];
            list.sort_by_key(|clause| !gate.contains(clause));
            list.partition_point(|clause| gate.contains(clause))
        });

        let Occurrences { solver, lists, .. } = &mut self.formula;
        let (positives, negatives) = (&lists[pivot], &lists[!pivot]);
        let max_length = solver.config.params.eliminate_max_length;
        let bound = positives.len() + negatives.len() + solver.simplifier.growth_bound;
        solver.stats.ticks += 4 + bound as u64;
        for (position, &positive) in positives.iter().enumerate() {
            let partners = match position < gate_positive {
                true if is_semantic => negatives,
                true => &negatives[gate_negative..],
                false if gate.is_empty() => negatives,
                false => &negatives[..gate_negative],
            };
            let (arena, marks) = (&solver.arena, &mut solver.marks);
            let own = arena.lits(positive).iter().copied().filter(|&lit| lit != pivot);
            own.clone().for_each(|lit| marks[lit] = true);
            let is_within_bound = partners.iter().all(|&negative| {
                let lits = arena.lits(negative);
                solver.stats.ticks += 1 + lits.len() as u64 / 8;
                if lits.iter().any(|&lit| marks[!lit]) {
                    return true;
                }
                let start = self.resolvents.len();
                self.resolvents.extend(own.clone());
                self.resolvents.extend(lits.iter().filter(|&&lit| lit != !pivot && !marks[lit]));
                self.ends.push(self.resolvents.len());
                solver.stats.ticks += 1;
                self.ends.len() <= bound && self.resolvents.len() - start <= max_length
            });
            own.for_each(|lit| marks[lit] = false);
            if !is_within_bound {
                return false;
            }
        }
        solver.stats.gates += u64::from(!is_semantic);
        solver.stats.definitions += u64::from(is_semantic && !gate.is_empty());
        true
    }

    fn replace_by_resolvents(&mut self, var: Var, budget: &mut Budget) {
        let formula = &mut self.formula;
        let (mut start, mut added) = (0, Vec::new());
        for &end in &self.ends {
            match self.resolvents[start..end] {
                [unit] => formula.solver.derive_unit(unit),
                ref lits => added.push(formula.add(lits)),
            }
            start = end;
        }
        formula.solver.flags[var].removed = true;
        formula.solver.stats.eliminated += 1;

        // A model needs the clauses of one sign only, if the variable starts with the other sign.
        // Restoring the variable needs them all, and needs them to stay in the proof.
        let one_shot = formula.solver.config.one_shot;
        let rarer = var.lit().negated_if(formula.counts[!var.lit()] < formula.counts[var.lit()]);
        for lit in [rarer, !rarer] {
            for offset in formula.lists.range(lit) {
                let clause = formula.lists.at(offset);
                if lit == rarer || !one_shot {
                    let solver = &mut *formula.solver;
                    solver.extension.push(&solver.names, lit, solver.arena.lits(clause));
                }
                if one_shot { formula.delete(clause) } else { formula.discard(clause) }
            }
            formula.lists.truncate(lit, 0);
        }
        if one_shot {
            formula.solver.extension.push(&formula.solver.names, !rarer, &[!rarer]);
        }
        formula.propagate();
        formula.subsume_with(&mut added, budget);
        formula.lists.defragment();
    }
}
