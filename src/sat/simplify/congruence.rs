//! Congruence closure (Biere, Fazekas, Fleury and Froleyks, 2024): gates that compute the same
//! function of equivalent inputs have equivalent outputs, which may make further gates alike.
//! The equivalences are added as binary clauses, for substitution to act on.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::extract::{Circuit, Gate, Kind, MAX_XOR_INPUTS};
use crate::sat::lit::Var;
use crate::sat::search::{Budget, Terminate};
use crate::sat::store::{ByVar, Header, Lists};
use crate::sat::{Lit, Solver};

/// The truth tables of the inputs of a function of four variables.
const COLUMNS: [u16; MAX_XOR_INPUTS] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

/// A function of representatives, in a form that is the same for equal functions.
#[derive(PartialEq, Eq, Hash)]
enum Function {
    /// The conjunction of sorted literals on distinct variables.
    And(Vec<Lit>),
    /// A truth table over sorted variables that all matter. It is false when they all are.
    Table(Vec<Var>, u16),
}

impl Solver {
    pub(super) fn close_congruences(&mut self, effort: u64, stop: Terminate) {
        if self.simplifier.congruence_delay.skips() {
            return;
        }
        self.purge_attached();
        let mut budget = self.budget(
            effort * self.config.params.congruence_percent / 100
                + self.config.params.congruence_extra_passes * self.formula_size(),
            stop,
        );
        let circuit = self.extract_gates(&mut budget);
        let before = self.stats.congruent;
        Closure::new(self, &circuit).close(budget);
        let merged = self.stats.congruent - before;
        self.simplifier.congruence_delay.report(1000 * merged > self.var_count() as u64);
        self.propagate_root();
    }
}

struct Closure<'a> {
    solver: &'a mut Solver,
    circuit: &'a Circuit,
    /// A union-find forest of equivalent literals. Fixed ones are in the class of the constant.
    parents: ByVar<Lit>,
    /// The gates with an input in the class of a representative, under its positive literal.
    fanouts: Lists<u32>,
    /// The gates to normalise and look up again.
    pending: Vec<u32>,
    is_pending: Vec<bool>,
    /// A gate for the hash of each function met.
    known: FxHashMap<u64, u32>,
}

impl<'a> Closure<'a> {
    fn new(solver: &'a mut Solver, circuit: &'a Circuit) -> Self {
        let read = |&gate: &Gate| circuit.inputs(gate).iter().map(|lit| lit.var().lit());
        let mut fanouts =
            Lists::with_capacities(2 * solver.var_count(), circuit.gates.iter().flat_map(read), 0);
        for (number, gate) in circuit.gates.iter().enumerate() {
            read(gate).for_each(|lit| fanouts.push(lit, number as u32));
        }
        let mut parents = ByVar::default();
        parents.extend(solver.vars().map(|var| match solver.trail.value(var.lit()) {
            0 => var.lit(),
            value => Lit::TRUE.negated_if(value < 0),
        }));
        let count = circuit.gates.len();
        let (pending, is_pending) = ((0..count as u32).rev().collect(), vec![true; count]);
        Self { solver, circuit, parents, fanouts, pending, is_pending, known: FxHashMap::default() }
    }

    fn close(&mut self, mut budget: Budget) {
        while !self.solver.inconsistent && !budget.is_spent(self.solver.stats.ticks) {
            let Some(number) = self.pending.pop() else { return };
            self.is_pending[number as usize] = false;
            let gate = self.circuit.gates[number as usize];
            self.solver.stats.ticks += 8 + self.circuit.inputs(gate).len() as u64;
            let (output, function) = self.normalize(gate);
            match &function {
                Function::And(inputs) if inputs.len() < 2 => {
                    self.merge(output, inputs.first().copied().unwrap_or(Lit::TRUE), &[gate]);
                }
                _ => {
                    let other = *self.known.entry(FxBuildHasher.hash_one(&function)).or_insert(number);
                    if other != number {
                        let other = self.circuit.gates[other as usize];
                        let (other_output, other_function) = self.normalize(other);
                        if other_function == function {
                            self.merge(output, other_output, &[gate, other]);
                        }
                    }
                }
            }
        }
    }

    fn find(&self, mut lit: Lit) -> Lit {
        while self.parents[lit.var()].var() != lit.var() {
            lit = self.parents[lit.var()].negated_if(lit.is_negative());
        }
        lit
    }

    /// The variables of the representatives of some literals, sorted, without the constant.
    fn support(&self, lits: impl Iterator<Item = &'a Lit>) -> Vec<Var> {
        let mut vars: Vec<Var> =
            lits.map(|&lit| self.find(lit).var()).filter(|&var| var != Lit::TRUE.var()).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The output of a gate, or its negation, and the function that this equals.
    fn normalize(&self, gate: Gate) -> (Lit, Function) {
        let inputs = self.circuit.inputs(gate);
        if gate.kind == Kind::And {
            let mut lits: Vec<Lit> =
                inputs.iter().map(|&lit| self.find(lit)).filter(|&lit| lit != Lit::TRUE).collect();
            lits.sort_unstable();
            lits.dedup();
            let is_false =
                lits.first() == Some(&!Lit::TRUE) || lits.windows(2).any(|pair| pair[0] == !pair[1]);
            return (
                gate.output.negated_if(is_false),
                Function::And(if is_false { Vec::new() } else { lits }),
            );
        }

        // A variable that is not among `vars` counts as true.
        let table_over = |vars: &[Var]| {
            let column = |&input: &Lit| {
                let lit = self.find(input);
                let column = vars.iter().position(|&var| var == lit.var()).map_or(u16::MAX, |at| COLUMNS[at]);
                if lit.is_negative() { !column } else { column }
            };
            match inputs {
                [condition, then, otherwise] if gate.kind == Kind::IfThenElse => {
                    column(condition) & column(then) | !column(condition) & column(otherwise)
                }
                _ => inputs.iter().map(column).fold(0, |sum, column| sum ^ column),
            }
        };
        let mut vars = self.support(inputs.iter());
        let table = table_over(&vars);
        let mut matters = (0..).map(|at| (table & COLUMNS[at]) >> (1 << at) != table & !COLUMNS[at]);
        vars.retain(|_| matters.next() == Some(true));
        let table = table_over(&vars);

        for (output, table) in [(gate.output, table), (!gate.output, !table)] {
            // Exactly one row is true, repeated for each value of the unused columns.
            if table.count_ones() == u16::BITS >> vars.len() {
                let row = table.trailing_zeros();
                let lits = vars.iter().enumerate().map(|(at, var)| var.lit().negated_if(row >> at & 1 == 0));
                return (output, Function::And(lits.collect()));
            }
        }
        let negate = table & 1 == 1;
        (gate.output.negated_if(negate), Function::Table(vars, if negate { !table } else { table }))
    }

    /// Records that two literals are equivalent because of `gates`.
    fn merge(&mut self, a: Lit, b: Lit, gates: &[Gate]) {
        let (mut a, mut b) = (self.find(a), self.find(b));
        if a == b {
            return;
        }
        self.solver.stats.congruent += 1;
        // The class with fewer fanouts moves, and never that of the constant.
        let weight = |lit: Lit| (lit.var() == Lit::TRUE.var(), self.fanouts[lit.var().lit()].len());
        if weight(a) > weight(b) {
            (a, b) = (b, a);
        }
        // For AND gates the clauses follow by propagation. The others need a case for each value of their inputs.
        let needing_cases = gates.iter().filter(|gate| gate.kind != Kind::And && self.solver.proof.is_on());
        let cases = self.support(needing_cases.flat_map(|&gate| self.circuit.inputs(gate)));
        for mut clause in [vec![a, !b], vec![!a, b]] {
            if self.solver.normalize(&mut clause) {
                self.prove_cases(&mut clause, &cases);
                self.solver.derive(&clause, Header::IRREDUNDANT);
                self.delete_cases(&mut clause, &cases);
            }
        }
        if self.solver.inconsistent {
            return;
        }
        self.parents[a.var()] = b.negated_if(a.is_negative());
        for offset in self.fanouts.range(a.var().lit()) {
            let reader = self.fanouts.at(offset);
            self.fanouts.push(b.var().lit(), reader);
            if !std::mem::replace(&mut self.is_pending[reader as usize], true) {
                self.pending.push(reader);
            }
        }
    }

    /// Adds to the proof the two halves of `clause`, split on the first of `cases` that it lacks.
    fn prove_cases(&mut self, clause: &mut Vec<Lit>, cases: &[Var]) {
        for lit in split(clause, cases) {
            clause.push(lit);
            self.prove_cases(clause, cases);
            self.solver.proof.add(&self.solver.names, clause);
            self.delete_cases(clause, cases);
            clause.pop();
        }
    }

    fn delete_cases(&mut self, clause: &mut Vec<Lit>, cases: &[Var]) {
        for lit in split(clause, cases).filter(|_| !self.solver.inconsistent) {
            clause.push(lit);
            self.solver.proof.delete(&self.solver.names, clause);
            clause.pop();
        }
    }
}

/// Both literals of the first of `cases` that is not in `clause`.
fn split(clause: &[Lit], cases: &[Var]) -> impl Iterator<Item = Lit> + use<> {
    let var = cases.iter().copied().find(|&var| clause.iter().all(|lit| lit.var() != var));
    var.into_iter().flat_map(Var::lits)
}
