//! Recognising the AND, XOR and if-then-else gates of the whole attached formula.

use crate::sat::lit::Var;
use crate::sat::search::Budget;
use crate::sat::store::Lists;
use crate::sat::{Lit, Solver};

pub const MAX_XOR_INPUTS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    And,
    Xor,
    /// The inputs are the condition and the two branches.
    IfThenElse,
}

/// `output` equals a function of the inputs, and unit propagation derives it from them.
#[derive(Clone, Copy)]
pub struct Gate {
    pub kind: Kind,
    pub output: Lit,
    start: u32,
    end: u32,
}

#[derive(Default)]
pub struct Circuit {
    pub gates: Vec<Gate>,
    inputs: Vec<Lit>,
}

impl Circuit {
    pub fn inputs(&self, gate: Gate) -> &[Lit] {
        &self.inputs[gate.start as usize..gate.end as usize]
    }

    fn add(&mut self, kind: Kind, output: Lit, inputs: impl IntoIterator<Item = Lit>) {
        let start = self.inputs.len() as u32;
        self.inputs.extend(inputs);
        self.gates.push(Gate { kind, output, start, end: self.inputs.len() as u32 });
    }
}

/// A ternary clause as its sorted variables and a bit for each that is negated.
type Shape = ([Var; 3], u8);

/// `(output, guard, input)`: unless `guard` is true, `output` equals `input`.
type Branch = (Var, Lit, Lit);

impl Solver {
    pub(super) fn extract_gates(&mut self, budget: &mut Budget) -> Circuit {
        let mut circuit = Circuit::default();
        self.extract_ands(&mut circuit, budget);
        if !budget.is_spent(self.stats.ticks) {
            extract_if_then_elses(&self.ternary_shapes(), &mut circuit);
            // Each variable of an XOR is the output of a gate.
            for xor in self.find_xors(MAX_XOR_INPUTS + 1) {
                for &output in &xor.vars {
                    let inputs = xor.vars.iter().filter(|&&var| var != output).map(|var| var.lit());
                    circuit.add(Kind::Xor, output.lit().negated_if(xor.is_odd), inputs);
                }
            }
        }
        circuit
    }

    /// A literal of a clause is an output if it excludes each other literal by a binary clause.
    fn extract_ands(&mut self, circuit: &mut Circuit, budget: &mut Budget) {
        let mut partners =
            Lists::with_capacities(2 * self.var_count(), self.watches.binaries().flatten(), Lit::TRUE);
        // Filling in this order leaves each list sorted.
        for lit in self.lits() {
            self.watches.partners(lit).for_each(|other| partners.push(other, lit));
            self.stats.ticks += 1 + self.watches[lit].len() as u64;
        }
        for clause in self.arena.irredundant() {
            let lits = self.arena.lits(clause);
            if budget.is_spent(self.stats.ticks) {
                return;
            }
            for &output in lits.iter().filter(|_| lits.len() <= self.config.params.congruence_max_and_length)
            {
                let implied = &partners[!output];
                let mut inputs = lits.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
                let rest = inputs.clone();
                let is_implied = |input| {
                    self.stats.ticks += 1;
                    implied.binary_search(&input).is_ok()
                };
                if implied.len() + 1 >= lits.len() && inputs.all(is_implied) {
                    circuit.add(Kind::And, output, rest);
                }
            }
        }
    }

    /// The irredundant ternary clauses, sorted so that those on the same variables are together.
    fn ternary_shapes(&mut self) -> Vec<Shape> {
        let shape = |clause| {
            let mut lits: [Lit; 3] = self.arena.lits(clause).try_into().ok()?;
            lits.sort_unstable();
            let signs = lits.iter().rev().fold(0, |signs, lit| signs << 1 | u8::from(lit.is_negative()));
            Some((lits.map(Lit::var), signs))
        };
        let mut shapes: Vec<_> = self.arena.irredundant().filter_map(shape).collect();
        shapes.sort_unstable();
        shapes.dedup();
        self.stats.ticks += (8 * shapes.len() + self.arena.size() / 16) as u64;
        shapes
    }
}

/// Two ternary clauses that differ in two signs are a branch. Two with opposite guards are a gate.
fn extract_if_then_elses(shapes: &[Shape], circuit: &mut Circuit) {
    let mut branches: Vec<Branch> = Vec::new();
    for group in shapes.chunk_by(|a, b| a.0 == b.0) {
        for (position, &(vars, signs)) in group.iter().enumerate() {
            let lit = |at: usize| vars[at % 3].lit().negated_if(signs >> (at % 3) & 1 == 1);
            for differing in
                group[..position].iter().map(|other| other.1 ^ signs).filter(|bits| bits.count_ones() == 2)
            {
                let guard = differing.trailing_ones() as usize;
                for (output, input) in [(lit(guard + 1), lit(guard + 2)), (lit(guard + 2), lit(guard + 1))] {
                    branches.push((output.var(), lit(guard), input.negated_if(!output.is_negative())));
                }
            }
        }
    }
    branches.sort_unstable();
    for pair in branches.windows(2) {
        let ((output, condition, otherwise), (other_output, guard, then)) = (pair[0], pair[1]);
        if output == other_output && guard == !condition && then.var() != otherwise.var() {
            circuit.add(Kind::IfThenElse, output.lit(), [condition, then, otherwise]);
        }
    }
}
