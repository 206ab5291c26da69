//! SAT sweeping (Biere, Fazekas, Fleury and Froleyks, 2024). The clauses around a variable, its
//! *environment*, go to a small solver, which finds their units and equivalences. Each equivalence
//! is applied at once. That brings the gates that read the two literals close, so they are swept next.

use std::collections::VecDeque;

use super::environment::{Consequences, Environment};
use super::occurrences::Occurrences;
use crate::sat::lit::Var;
use crate::sat::proof::Proof;
use crate::sat::search::Terminate;
use crate::sat::store::{ByVar, ClauseSet, Header};
use crate::sat::{Lit, Solver};

impl Solver {
    pub(super) fn sweep(&mut self, effort: u64, stop: Terminate) {
        if self.simplifier.sweep_delay.skips() {
            return;
        }
        let (params, vars, before) = (self.config.params, self.var_count(), self.stats.swept);
        let by_size = self.stats.search_ticks() + params.sweep_size_effort * self.formula_size();
        let pending = self.vars().skip(1).filter(|&var| !self.flags[var].is_swept).collect();
        let mut sweeper = Sweeper {
            formula: Occurrences::new(self),
            pending,
            vars: Vec::new(),
            places: ByVar::filled(None, vars),
            is_merged: ByVar::filled(false, vars),
        };
        let limit = sweeper.formula.solver.stats.ticks + effort.min(by_size) * params.sweep_percent / 100;
        while let Some(var) = sweeper.pending.pop_front() {
            let solver = &mut *sweeper.formula.solver;
            let earned = params.sweep_reward * (solver.stats.swept - before);
            let limit = limit + earned.min(effort * params.sweep_max_percent / 100);
            if solver.inconsistent || solver.stats.ticks > limit || stop() {
                break;
            }
            let is_new = !std::mem::replace(&mut solver.flags[var].is_swept, true);
            if is_new && !solver.trail.is_assigned(var) && !sweeper.is_merged[var] {
                sweeper.sweep(var, stop);
            }
        }
        if self.flags.iter().skip(1).all(|flags| flags.is_swept) {
            self.simplifier.sweeps += 1;
            self.flags.iter_mut().for_each(|flags| flags.is_swept = false);
        }
        self.simplifier.sweep_delay.report(self.stats.swept > before);
        self.attach();
    }
}

struct Sweeper<'a> {
    formula: Occurrences<'a>,
    pending: VecDeque<Var>,
    /// The variables of the environment, and the place of each.
    vars: Vec<Var>,
    places: ByVar<Option<u32>>,
    /// Whether a variable is left only in the two clauses that equate it with another.
    is_merged: ByVar<bool>,
}

impl Sweeper<'_> {
    fn sweep(&mut self, var: Var, stop: Terminate) {
        let clauses = self.clauses_around(var);
        let mut environment = Environment::new(&clauses, self.formula.solver, stop);
        let found = environment.consequences();
        self.formula.solver.stats.ticks += 200 + clauses.size() as u64 + environment.solver.ticks();
        if found.is_refuted || !found.units.is_empty() || !found.equivalences.is_empty() {
            self.apply(&found, &environment.solver.proof);
        }
        self.vars.drain(..).for_each(|var| self.places[var] = None);
    }

    /// The clauses that a breadth-first search from `centre` meets, on the places of their variables.
    /// Once the whole formula has been swept, it goes one step deeper and takes twice as many.
    fn clauses_around(&mut self, centre: Var) -> ClauseSet {
        let solver = &*self.formula.solver;
        let (params, growth) = (&solver.config.params, solver.simplifier.sweeps.min(1));
        let (mut clauses, mut start) = (ClauseSet::default(), 0);
        self.places[centre] = Some(0);
        self.vars.push(centre);
        for _ in 0..params.sweep_depth + growth {
            for next in std::mem::replace(&mut start, self.vars.len())..self.vars.len() {
                for &clause in self.vars[next].lits().iter().flat_map(|&lit| &self.formula.lists[lit]) {
                    let is_left_out = |lit: &Lit| {
                        self.is_merged[lit.var()]
                            || self.places[lit.var()].is_some_and(|place| place < next as u32)
                    };
                    if clauses.len() >= params.sweep_clauses << growth
                        || self.vars.len() >= params.sweep_vars << growth
                    {
                        return clauses;
                    } else if solver.arena.is_garbage(clause)
                        || solver.arena.lits(clause).iter().any(is_left_out)
                    {
                        continue;
                    }
                    clauses.push(solver.arena.lits(clause).iter().map(|lit| {
                        let place = self.places[lit.var()].get_or_insert_with(|| {
                            self.vars.push(lit.var());
                            self.vars.len() as u32 - 1
                        });
                        Var(*place).lit().negated_if(lit.is_negative())
                    }));
                }
            }
        }
        clauses
    }

    /// The formula's literal for one of the environment.
    fn lift(&self, lit: Lit) -> Lit {
        self.vars[lit.var().index()].lit().negated_if(lit.is_negative())
    }

    /// The lemmas of the small solver stay in the proof while the consequences are drawn from them.
    fn apply(&mut self, found: &Consequences, lemmas: &Proof) {
        let lifted = |lits: &[Lit]| lits.iter().map(|&lit| self.lift(lit)).collect::<Vec<_>>();
        let lemmas: Vec<_> = lemmas.lemmas().filter(|lemma| !lemma.is_empty()).map(lifted).collect();
        let units = lifted(&found.units);
        let mut pairs: Vec<_> =
            found.equivalences.iter().map(|pair| pair.map(|lit| self.lift(lit))).collect();
        let solver = &mut *self.formula.solver;
        // Substitution would undo the merging of two frozen variables.
        pairs.retain(|pair| !pair.iter().all(|lit| solver.flags[lit.var()].frozen));
        solver.stats.swept += (units.len() + pairs.len()) as u64;
        lemmas.iter().for_each(|lemma| solver.proof.add(&solver.names, lemma));
        if found.is_refuted {
            solver.derive(&[], Header::IRREDUNDANT);
            return;
        }
        units.into_iter().for_each(|unit| solver.derive_unit(unit));
        for &[old, new] in &pairs {
            self.formula.add(&[old, !new]);
            self.formula.add(&[!old, new]);
        }
        pairs.into_iter().for_each(|[old, new]| self.merge(old, new));
        let solver = &mut *self.formula.solver;
        for lemma in lemmas.iter().filter(|lemma| lemma.len() > 1) {
            solver.proof.delete(&solver.names, lemma);
        }
        self.formula.propagate();
        self.formula.touched.clear();
    }

    /// Writes `new` for `old` in the irredundant clauses, other than those that equate the two.
    fn merge(&mut self, old: Lit, new: Lit) {
        self.is_merged[old.var()] = true;
        self.formula.solver.flags[new.var()].is_swept = false;
        self.pending.push_front(new.var());
        for (old, new) in [(old, new), (!old, !new)] {
            self.formula.clean(old);
            let clauses = self.formula.lists[old].to_vec();
            for clause in clauses {
                let mut lits = self.formula.lits(clause).to_vec();
                if lits.len() == 2 && lits.contains(&!new) {
                    continue;
                }
                lits.iter_mut().filter(|lit| **lit == old).for_each(|lit| *lit = new);
                match self.formula.solver.normalize(&mut lits) {
                    true if lits.len() < 2 => _ = self.formula.solver.derive(&lits, Header::IRREDUNDANT),
                    true => _ = self.formula.add(&lits),
                    false => {}
                }
                self.formula.delete(clause);
            }
        }
    }
}
