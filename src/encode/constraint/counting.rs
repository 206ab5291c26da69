//! Constraints on how often and where values occur: allDifferent, cardinality, inverse and precedence.

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::encode::sum::Sum;
use crate::flat::Comparison;
use crate::flat::term::View;

impl Encoder<'_> {
    pub(super) fn post_all_different(&mut self, items: &[View], except: &[i64]) {
        let (wide, listed): (Vec<View>, Vec<View>) = items.iter().partition(|&&item| self.is_log(item));
        for (position, &item) in wide.iter().enumerate() {
            let exempt = self.bits(except.iter().map(|&value| item.is(value)));
            for &other in wide[..position].iter().chain(&listed) {
                self.post_sum(&exempt, Sum::difference(item, other), Comparison::Ne);
            }
        }
        let (mut assignments, mut exempt) = (Vec::new(), false);
        for &item in &listed {
            for value in self.values(item) {
                if except.contains(&value) {
                    exempt = true;
                } else {
                    assignments.push((value, self.bit(item.is(value))));
                }
            }
        }
        assignments.sort_by_key(|assignment| assignment.0);
        let by_value = assignments.chunk_by(|a, b| a.0 == b.0);
        let bits_by_value: Vec<Vec<_>> =
            by_value.map(|assignments| assignments.iter().map(|assignment| assignment.1).collect()).collect();
        bits_by_value.iter().for_each(|bits| self.formula.at_most_one(bits));
        // Resolution needs exponentially many steps to count, so the number of unused values is stated.
        match bits_by_value.len().checked_sub(listed.len()) {
            _ if exempt => {}
            None => self.formula.clause([]),
            Some(0) => bits_by_value.into_iter().for_each(|bits| self.formula.clause(bits)),
            Some(slack) if slack <= self.params.all_different_max_slack && 2 * slack < listed.len() => {
                let free = Sum::count(bits_by_value.iter().map(|bits| !self.formula.any(bits)));
                self.post_sum(&[], free.plus_constant(-(slack as i64)), Comparison::Le);
            }
            Some(_) => {}
        }
    }

    pub(super) fn post_cardinality(&mut self, items: &[View], values: &[i64], counts: &[View]) {
        for (&value, &count) in values.iter().zip(counts) {
            let takers = Sum::count(self.bits(items.iter().map(|item| item.is(value))));
            self.post_sum(&[], takers.plus(-1, count), Comparison::Eq);
        }
    }

    pub(super) fn post_inverse(&mut self, forward: &[View], backward: &[View]) {
        for (from, to) in [(forward, backward), (backward, forward)] {
            for (i, &item) in from.iter().enumerate() {
                for j in self.values(item) {
                    self.require(&[], [item.is_not(j), to[j as usize].is(i as i64)]);
                }
            }
        }
    }

    pub(super) fn post_precedence(&mut self, items: &[View], values: &[i64]) {
        for pair in values.windows(2) {
            let mut seen = Bit::FALSE;
            for item in items {
                self.require(&[seen], [item.is_not(pair[1])]);
                let here = self.bit(item.is(pair[0]));
                seen = self.formula.or(seen, here);
            }
        }
    }
}
