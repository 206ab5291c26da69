//! The units and equivalences of a few clauses. Each model that a small solver finds rules out some
//! candidates, and the solver proves those that are left.

use crate::params::sat::Sat;
use crate::sat::lit::Var;
use crate::sat::proof::Proof;
use crate::sat::search::Terminate;
use crate::sat::store::{ByLit, ByVar, ClauseSet};
use crate::sat::{Answer, Config, Lit, Solver};

/// What some clauses imply.
#[derive(Default)]
pub struct Consequences {
    pub is_refuted: bool,
    pub units: Vec<Lit>,
    /// Each is a literal and its representative, which is never the first of a pair.
    pub equivalences: Vec<[Lit; 2]>,
}

pub struct Environment<'a> {
    pub solver: Solver,
    clauses: &'a ClauseSet,
    /// The literals that are true in each model so far.
    backbone: Vec<Lit>,
    /// Sets of other literals that agree in each model so far.
    classes: Vec<Vec<Lit>>,
    stop: Terminate<'a>,
}

impl<'a> Environment<'a> {
    /// Its solver keeps its lemmas if `outer` writes a proof.
    pub fn new(clauses: &'a ClauseSet, outer: &Solver, stop: Terminate<'a>) -> Self {
        let params = Sat { simplify_delay: u64::MAX, ..outer.config.params };
        let config = Config { seed: outer.stats.ticks, tries_lucky: false, params, ..Config::default() };
        let mut solver = Solver::with_config(config);
        if outer.proof.is_on() {
            solver.proof = Proof::in_memory();
        }
        clauses.iter().for_each(|clause| solver.add_clause(clause));
        Self { solver, clauses, backbone: Vec::new(), classes: Vec::new(), stop }
    }

    /// All consequences, or those that it finds within its ticks.
    pub fn consequences(&mut self) -> Consequences {
        let mut found = Consequences::default();
        let answer = self.solve(&[]);
        if answer != Answer::Satisfiable {
            return Consequences { is_refuted: answer == Answer::Unsatisfiable, ..found };
        }
        let lits = (0..self.solver.names.caller_count() as u32).map(|var| Var(var).lit());
        self.backbone = lits.map(|lit| lit.negated_if(!self.solver.value(lit))).collect();
        self.refine();
        while let Some(&lit) = self.backbone.last() {
            match self.solve(&[!lit]) {
                Answer::Unsatisfiable => found.units.extend(self.backbone.pop()),
                Answer::Satisfiable => self.refine(),
                Answer::Paused => return found,
            }
        }
        while let Some(class) = self.classes.last() {
            let (first, last) = (class[0], class[class.len() - 1]);
            let cases = [[first, !last], [!first, last]];
            match cases.iter().map(|case| self.solve(case)).find(|&answer| answer != Answer::Unsatisfiable) {
                None => {
                    found.equivalences.push([last, first]);
                    self.classes.pop_if(|class| class.pop().is_some() && class.len() < 2);
                }
                Some(Answer::Satisfiable) => self.refine(),
                Some(_) => break,
            }
        }
        found
    }

    /// Looks for a model that rules out many candidates.
    fn solve(&mut self, assumptions: &[Lit]) -> Answer {
        let solver = &mut self.solver;
        for &lit in self.classes.iter().flatten() {
            let negates = solver.random.bool();
            solver.set_phase(lit.negated_if(negates));
        }
        self.backbone.iter().for_each(|&lit| solver.set_phase(!lit));
        solver.solve(
            assumptions,
            solver.config.params.sweep_max_ticks.saturating_sub(solver.ticks()),
            self.stop,
        )
    }

    /// Splits the candidates by the last model, keeping their order.
    fn refine(&mut self) {
        let count = self.solver.names.caller_count();
        let mut is_true = ByLit::default();
        is_true.extend((0..2 * count as u32).map(|lit| self.solver.value(Lit(lit))));
        // A variable that no clause depends on could be flipped alone, so it is no candidate.
        let mut is_needed = ByVar::filled(false, count);
        for clause in self.clauses.iter() {
            // A count has no branch to mispredict, so it is faster than stopping at the second true literal.
            let (mut true_lits, mut greatest) = (0, 0);
            for &lit in clause {
                let value = u32::from(is_true[lit]);
                (true_lits, greatest) = (true_lits + value, greatest.max(value * lit.0));
            }
            is_needed[Lit(greatest).var()] |= true_lits == 1;
        }
        self.solver.stats.ticks += self.clauses.len() as u64 / 2;
        let split = |lits: &mut Vec<Lit>| -> Vec<Lit> {
            lits.retain(|lit| is_needed[lit.var()]);
            lits.extract_if(.., |lit| !is_true[*lit]).collect()
        };
        let falsified: Vec<_> = self.classes.iter_mut().chain([&mut self.backbone]).map(split).collect();
        self.classes.extend(falsified);
        self.classes.retain(|class| class.len() > 1);
    }
}
