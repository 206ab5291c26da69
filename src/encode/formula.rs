//! Clauses under construction, with gates that are built once.

use std::ops::Not;

use rustc_hash::FxHashMap;

use crate::params::sat::Encode;
use crate::sat;

/// A propositional literal, numbered as in DIMACS. Variable 1 is always true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit(i32);

impl Bit {
    pub const TRUE: Bit = Bit(1);
    pub const FALSE: Bit = Bit(-1);

    pub fn dimacs(self) -> i32 {
        self.0
    }

    pub fn literal(self) -> sat::Lit {
        sat::Lit::from_dimacs(self.0)
    }

    pub fn is_constant(self) -> bool {
        self.0.abs() == 1
    }

    pub fn is_negative(self) -> bool {
        self.0 < 0
    }

    /// The literal that is true when this one has `value`.
    pub fn equal_to(self, value: bool) -> Bit {
        if value { self } else { !self }
    }

    fn positive(self) -> Bit {
        Bit(self.0.abs())
    }
}

impl From<bool> for Bit {
    fn from(value: bool) -> Self {
        Bit::TRUE.equal_to(value)
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Bit(-self.0)
    }
}

/// A function of sorted inputs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    And([Bit; 2]),
    Xor([Bit; 2]),
    Parity([Bit; 3]),
    Majority([Bit; 3]),
}

/// A growing set of clauses. Constants are folded away, and equal gates share their output.
pub struct Formula {
    variables: i32,
    /// The clauses that have not been taken yet, each closed by 0.
    literals: Vec<i32>,
    gates: FxHashMap<Gate, Bit>,
    params: Encode,
}

impl Formula {
    pub fn new(params: Encode) -> Self {
        Self { variables: 1, literals: vec![Bit::TRUE.0, 0], gates: FxHashMap::default(), params }
    }

    pub fn variables(&self) -> usize {
        self.variables as usize
    }

    pub fn fresh(&mut self) -> Bit {
        self.variables += 1;
        Bit(self.variables)
    }

    /// Hands over the clauses that were added since the last call.
    pub fn take_clauses(&mut self, mut receive: impl FnMut(&[i32])) {
        let clauses = self.literals.split_inclusive(|&literal| literal == 0);
        clauses.for_each(|clause| receive(&clause[..clause.len() - 1]));
        self.literals.clear();
        self.literals.shrink_to(1 << 16);
    }

    pub fn clause(&mut self, bits: impl IntoIterator<Item = Bit>) {
        let start = self.literals.len();
        for bit in bits {
            match bit {
                Bit::TRUE => return self.literals.truncate(start),
                Bit::FALSE => {}
                _ => self.literals.push(bit.0),
            }
        }
        self.literals.push(0);
    }

    /// One of `bits` is true, unless one of `unless` is.
    pub fn clause_unless(&mut self, unless: &[Bit], bits: impl IntoIterator<Item = Bit>) {
        self.clause(unless.iter().copied().chain(bits));
    }

    /// `premise` implies one of `conclusions`.
    pub fn implies(&mut self, premise: Bit, conclusions: &[Bit]) {
        if !conclusions.contains(&premise) {
            self.clause_unless(conclusions, [!premise]);
        }
    }

    /// The output of `gate`; `define` ties it to the inputs when it is new.
    fn gate(&mut self, gate: Gate, define: impl FnOnce(&mut Self, Bit)) -> Bit {
        if let Some(&output) = self.gates.get(&gate) {
            return output;
        }
        let output = self.fresh();
        self.gates.insert(gate, output);
        define(self, output);
        output
    }

    /// Makes `output` the conjunction of `a` and `b`.
    pub fn define_and(&mut self, output: Bit, a: Bit, b: Bit) {
        self.clause([!output, a]);
        self.clause([!output, b]);
        self.clause([output, !a, !b]);
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a, b) {
            (Bit::FALSE, _) | (_, Bit::FALSE) => Bit::FALSE,
            (Bit::TRUE, other) | (other, Bit::TRUE) => other,
            _ if a == b => a,
            _ if a == !b => Bit::FALSE,
            _ => self.gate(Gate::And(sorted([a, b])), |formula, output| formula.define_and(output, a, b)),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    /// The disjunction of `bits`.
    pub fn any(&mut self, bits: &[Bit]) -> Bit {
        if bits.len() <= 2 {
            return bits.iter().fold(Bit::FALSE, |any, &bit| self.or(any, bit));
        }
        let output = self.fresh();
        self.implies(output, bits);
        bits.iter().for_each(|&bit| self.clause([!bit, output]));
        output
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let agree = a.is_negative() == b.is_negative();
        let output = match sorted([a.positive(), b.positive()]) {
            [Bit::TRUE, other] => !other,
            [a, b] if a == b => Bit::FALSE,
            inputs => self.gate(Gate::Xor(inputs), |formula, output| formula.define_parity(output, &inputs)),
        };
        output.equal_to(agree)
    }

    /// Whether an odd number of the three are true.
    pub fn parity(&mut self, bits: [Bit; 3]) -> Bit {
        let even_signs = bits.iter().filter(|bit| bit.is_negative()).count() % 2 == 0;
        let output = match sorted(bits.map(Bit::positive)) {
            [Bit::TRUE, a, b] => !self.xor(a, b),
            [a, b, other] | [other, a, b] if a == b => other,
            inputs => {
                self.gate(Gate::Parity(inputs), |formula, output| formula.define_parity(output, &inputs))
            }
        };
        output.equal_to(even_signs)
    }

    fn define_parity(&mut self, output: Bit, inputs: &[Bit]) {
        for row in 0..1u32 << inputs.len() {
            let differs = inputs.iter().enumerate().map(|(i, bit)| bit.equal_to(row >> i & 1 == 0));
            self.clause(differs.chain([output.equal_to(row.count_ones() % 2 == 1)]));
        }
    }

    /// Whether at least two of the three are true.
    pub fn majority(&mut self, bits: [Bit; 3]) -> Bit {
        let [a, b, c] = bits;
        let rotations = [[a, b, c], [b, c, a], [c, a, b]];
        for rotation in rotations {
            match rotation {
                [Bit::TRUE, a, b] => return self.or(a, b),
                [Bit::FALSE, a, b] => return self.and(a, b),
                [_, a, b] if a == b => return a,
                [other, a, b] if a == !b => return other,
                _ => {}
            }
        }
        self.gate(Gate::Majority(sorted(bits)), |formula, output| {
            for [a, b, _] in rotations {
                formula.clause([!a, !b, output]);
                formula.clause([a, b, !output]);
            }
        })
    }

    /// At most one of `bits` is true: pairwise for a few, by halves for some more, and for many by
    /// the rows and columns of a grid (Chen 2010).
    pub fn at_most_one(&mut self, bits: &[Bit]) {
        match bits.len() {
            count if count <= self.params.amo_max_pairwise => {
                for (i, &a) in bits.iter().enumerate() {
                    bits[..i].iter().for_each(|&b| self.clause([!a, !b]));
                }
            }
            count if count <= self.params.amo_max_split => {
                let (first, second) = bits.split_at(bits.len() / 2);
                let in_first = self.fresh();
                self.at_most_one(&[first, &[!in_first]].concat());
                self.at_most_one(&[second, &[in_first]].concat());
            }
            count => {
                let width = count.isqrt();
                let columns: Vec<_> = (0..width).map(|_| self.fresh()).collect();
                let rows: Vec<_> = (0..count.div_ceil(width)).map(|_| self.fresh()).collect();
                for (i, &bit) in bits.iter().enumerate() {
                    self.clause([!bit, rows[i / width]]);
                    self.clause([!bit, columns[i % width]]);
                }
                self.at_most_one(&rows);
                self.at_most_one(&columns);
            }
        }
    }
}

fn sorted<const N: usize>(mut bits: [Bit; N]) -> [Bit; N] {
    bits.sort_unstable();
    bits
}
