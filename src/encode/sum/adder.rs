//! Sums as circuits of adders: weak in propagation, but logarithmic in size.

use std::collections::VecDeque;

use crate::encode::formula::{Bit, Formula};
use crate::flat::Comparison;

/// A constant plus the weights of the true literals.
#[derive(Default)]
pub struct WeightedBits {
    pub constant: i128,
    pub bits: Vec<(i128, Bit)>,
}

impl WeightedBits {
    /// Adds `weight` times a number in base two.
    pub fn add_number(&mut self, weight: i128, digits: &[Bit]) {
        self.bits.extend(digits.iter().enumerate().map(|(place, &digit)| (weight << place, digit)));
    }

    /// The sum compares so with 0, unless one of `unless` is true.
    pub fn post(&self, formula: &mut Formula, unless: &[Bit], comparison: Comparison) {
        // What is negative moves to the right, so that both sides are natural numbers.
        let [mut left, mut right] = [1, -1].map(|sign| {
            let bits = self.bits.iter().copied().chain([(self.constant, Bit::TRUE)]);
            add(formula, bits.map(|(weight, bit)| (weight * sign, bit)).filter(|term| term.0 > 0))
        });
        let width = left.len().max(right.len());
        left.resize(width, Bit::FALSE);
        right.resize(width, Bit::FALSE);
        let places = left.into_iter().zip(right);
        match comparison {
            Comparison::Eq => places.for_each(|(a, b)| {
                formula.clause_unless(unless, [!a, b]);
                formula.clause_unless(unless, [a, !b]);
            }),
            Comparison::Ne => {
                let differences: Vec<_> = places.map(|(a, b)| formula.xor(a, b)).collect();
                formula.clause_unless(unless, differences);
            }
            Comparison::Le => {
                let holds = places.fold(Bit::TRUE, |lower, (a, b)| formula.majority([!a, b, lower]));
                formula.clause_unless(unless, [holds]);
            }
        }
    }
}

/// The digits of a sum of positive weights, least significant first.
fn add(formula: &mut Formula, terms: impl Iterator<Item = (i128, Bit)>) -> Vec<Bit> {
    let mut columns: Vec<VecDeque<Bit>> = Vec::new();
    for (weight, bit) in terms.filter(|term| term.1 != Bit::FALSE) {
        let width = weight.ilog2() as usize + 1;
        columns.resize_with(columns.len().max(width), VecDeque::new);
        (0..width).filter(|place| weight >> place & 1 == 1).for_each(|place| columns[place].push_back(bit));
    }
    let mut columns = columns.into_iter();
    let (mut digits, mut carries) = (Vec::new(), Vec::new());
    while columns.len() > 0 || !carries.is_empty() {
        let mut column = columns.next().unwrap_or_default();
        column.extend(carries.drain(..));
        while column.len() > 1 {
            let inputs = [(); 3].map(|()| column.pop_front().unwrap_or(Bit::FALSE));
            let (sum, carry) = full_adder(formula, inputs);
            column.push_back(sum);
            carries.push(carry);
        }
        digits.push(column.pop_front().unwrap_or(Bit::FALSE));
    }
    digits
}

fn full_adder(formula: &mut Formula, inputs: [Bit; 3]) -> (Bit, Bit) {
    let known = formula.variables();
    let (sum, carry) = (formula.parity(inputs), formula.majority(inputs));
    if formula.variables() > known {
        // Implied, but not by unit propagation: equal outputs fix every input (Eén and Sörensson 2006).
        for input in inputs {
            formula.clause([!sum, !carry, input]);
            formula.clause([sum, carry, !input]);
        }
    }
    (sum, carry)
}
