//! Functions and comparisons of integers: maximum, absolute value, product, element and lex.

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::encode::integer::Binary;
use crate::encode::plan::Policy;
use crate::encode::sum::layout::ADDER;
use crate::encode::sum::{Sum, WeightedBits};
use crate::flat::term::View;
use crate::flat::{Comparison, times};

/// The size of a product of factors with these numbers of values, and whether that is by a clause
/// for each pair of values instead of by a multiplier.
pub fn product_size(left: u64, right: u64, policy: &Policy) -> (u64, bool) {
    let by_pairs = left.saturating_mul(right).saturating_mul(6);
    let multiplier = u64::from((left.ilog2() + 1) * (right.ilog2() + 1)) * (ADDER + 7);
    if policy.affords(by_pairs, multiplier) { (by_pairs, true) } else { (multiplier, false) }
}

impl Encoder<'_> {
    /// `result` is the image of `argument`; `graph` pairs each value of `argument` with its image.
    pub fn post_function(&mut self, argument: View, result: View, mut graph: Vec<(i64, i64)>) {
        graph.sort_by_key(|pair| pair.1);
        for preimage in graph.chunk_by(|a, b| a.1 == b.1) {
            let image = self.bit(result.is(preimage[0].1));
            let sources = self.bits(preimage.iter().map(|pair| argument.is(pair.0)));
            sources.iter().for_each(|&source| self.formula.implies(source, &[image]));
            self.formula.implies(image, &sources);
        }
        if !self.is_log(result) {
            for value in self.values(result) {
                if graph.binary_search_by_key(&value, |pair| pair.1).is_err() {
                    self.require(&[], [result.is_not(value)]);
                }
            }
        }
    }

    fn post_unary(&mut self, argument: View, result: View, function: impl Fn(i64) -> i64) {
        let graph = self.values(argument).into_iter().map(|value| (value, function(value))).collect();
        self.post_function(argument, result, graph);
    }

    pub(super) fn post_maximum(&mut self, items: &[View], result: View) {
        for &item in items {
            self.post_sum(&[], Sum::difference(item, result), Comparison::Le);
        }
        if self.is_log(result) || items.iter().any(|&item| self.is_log(item)) {
            let attains: Vec<_> = items.iter().map(|_| self.formula.fresh()).collect();
            for (&item, &attains) in items.iter().zip(&attains) {
                self.post_sum(&[!attains], Sum::difference(result, item), Comparison::Eq);
            }
            return self.formula.clause(attains);
        }
        for value in self.values(result) {
            let reached = self.bit(result.at_least(value));
            let reaching = self.bits(items.iter().map(|item| item.at_least(value)));
            self.formula.implies(reached, &reaching);
        }
    }

    pub(super) fn post_abs(&mut self, operand: View, result: View) {
        if self.is_log(operand) || self.is_log(result) {
            let negative = self.bit(operand.at_most(-1));
            self.post_sum(&[negative], Sum::difference(result, operand), Comparison::Eq);
            return self.post_sum(&[!negative], Sum::difference(result, -operand), Comparison::Eq);
        }
        let integers = [operand, result].map(|view| self.integer(view.var));
        let by_bounds = integers.iter().all(|integer| integer.favours_bounds());
        if !by_bounds || integers.iter().any(|integer| integer.favours_values()) {
            self.post_unary(operand, result, i64::abs);
        }
        if by_bounds {
            self.post_maximum(&[operand, -operand], result);
        }
    }

    pub(super) fn post_product(&mut self, left: View, right: View, result: View) {
        let (left, right) = if self.size(left) <= self.size(right) { (left, right) } else { (right, left) };
        let listed = ![left, right, result].iter().any(|&view| self.is_log(view));
        if listed && left.var == right.var {
            self.post_unary(left, result, |value| times(value, right.outer(left.inner(value))));
        } else if self.size(left) <= 2 {
            for factor in self.values(left) {
                let other = self.bit(left.is_not(factor));
                self.post_sum(&[other], Sum::default().plus(factor, right).plus(-1, result), Comparison::Eq);
            }
            if self.bounds(left) == (0, 1) && self.bounds(right).0 >= 0 {
                self.post_sum(&[], Sum::difference(result, right), Comparison::Le);
            }
        } else if listed && product_size(self.size(left), self.size(right), &self.policy).1 {
            self.post_product_by_pairs(left, right, result);
        } else {
            self.post_multiplier(left, right, result);
        }
    }

    fn post_product_by_pairs(&mut self, left: View, right: View, result: View) {
        let monotone = self.bounds(left).0 >= 0 && self.bounds(right).0 >= 0;
        let right_values = self.values(right);
        for a in self.values(left) {
            for &b in &right_values {
                let product = times(a, b);
                if monotone {
                    self.require(&[], [!left.at_least(a), !right.at_least(b), result.at_least(product)]);
                    self.require(&[], [!left.at_most(a), !right.at_most(b), result.at_most(product)]);
                } else {
                    self.require(&[], [left.is_not(a), right.is_not(b), result.is(product)]);
                }
            }
        }
    }

    /// Long multiplication: `(p + x)(q + y) = pq + py + qx + xy` for offsets `p`, `q` and digits `x`, `y`.
    fn post_multiplier(&mut self, left: View, right: View, result: View) {
        let [(left_sign, x), (right_sign, y), (result_sign, z)] = [left, right, result].map(|view| {
            let binary = self.integers[view.var.index()].binary(&mut self.formula);
            (if view.negated { -1 } else { 1 }, Binary { offset: view.outer(binary.offset), ..binary })
        });
        let (p, q) = (i128::from(x.offset), i128::from(y.offset));
        let mut sum = WeightedBits { constant: p * q - i128::from(z.offset), bits: Vec::new() };
        sum.add_number(q * left_sign, &x.digits);
        sum.add_number(p * right_sign, &y.digits);
        sum.add_number(-result_sign, &z.digits);
        for (place, &digit) in x.digits.iter().enumerate() {
            let row: Vec<_> = y.digits.iter().map(|&other| self.formula.and(digit, other)).collect();
            sum.add_number((left_sign * right_sign) << place, &row);
        }
        sum.post(&mut self.formula, &[], Comparison::Eq);
    }

    pub(super) fn post_element(&mut self, items: &[View], index: View, result: View) {
        let positions = self.values(index);
        let item = |position: i64| items[position as usize];
        if positions.iter().all(|&position| self.size(item(position)) == 1) {
            let graph = positions.iter().map(|&position| (position, self.bounds(item(position)).0)).collect();
            return self.post_function(index, result, graph);
        }
        for &position in &positions {
            let elsewhere = self.bit(index.is_not(position));
            self.post_sum(&[elsewhere], Sum::difference(item(position), result), Comparison::Eq);
        }
        if self.integer(result.var).favours_values() {
            for value in self.values(result) {
                let holders: Vec<_> =
                    positions.iter().filter(|&&at| self.contains(item(at), value)).collect();
                if holders.len() <= positions.len() / 2 {
                    let taken = self.bit(result.is(value));
                    let holders = self.bits(holders.into_iter().map(|&position| index.is(position)));
                    self.formula.implies(taken, &holders);
                }
            }
        }
    }

    pub(super) fn post_lex(&mut self, left: &[View], right: &[View], strict: bool) {
        // `open` says that the order is left to the positions from here on.
        let mut open = Bit::TRUE;
        for (position, (&a, &b)) in left.iter().zip(right).enumerate() {
            let still_open =
                if position + 1 == left.len() { Bit::from(!strict) } else { self.formula.fresh() };
            self.post_sum(&[!open], Sum::difference(a, b), Comparison::Le);
            self.post_sum(&[!open, still_open], Sum::difference(a.plus(1), b), Comparison::Le);
            open = still_open;
        }
        self.formula.clause([!open, Bit::from(!strict)]);
    }
}
