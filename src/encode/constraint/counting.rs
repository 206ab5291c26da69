//! Constraints on who takes which value: allDifferent, cardinality, inverse and precedence.

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::encode::sum::Sum;
use crate::flat::Comparison;
use crate::flat::term::View;

/// An allDifferent that leaves at most this many values free also says that the rest are taken.
const MAX_SLACK: usize = 4;

impl Encoder<'_> {
    pub(super) fn post_all_different(&mut self, items: &[View], except: &[i64]) {
        let (wide, listed): (Vec<View>, Vec<View>) = items.iter().partition(|&&item| self.is_log(item));
        for (position, &item) in wide.iter().enumerate() {
            let exempt = self.bits(except.iter().map(|&value| item.is(value)));
            for &other in wide[..position].iter().chain(&listed) {
                self.post_sum(&exempt, Sum::difference(item, other), Comparison::Ne);
            }
        }
        let (mut claims, mut exempt) = (Vec::new(), false);
        for &item in &listed {
            for value in self.values(item) {
                if except.contains(&value) {
                    exempt = true;
                } else {
                    claims.push((value, self.bit(item.is(value))));
                }
            }
        }
        claims.sort_by_key(|claim| claim.0);
        let by_value = claims.chunk_by(|a, b| a.0 == b.0);
        let rivals: Vec<Vec<_>> =
            by_value.map(|claims| claims.iter().map(|claim| claim.1).collect()).collect();
        rivals.iter().for_each(|bits| self.formula.at_most_one(bits));
        // Resolution cannot count pigeons, so it is told how many holes are filled.
        match rivals.len().checked_sub(listed.len()) {
            _ if exempt => {}
            None => self.formula.clause([]),
            Some(0) => rivals.into_iter().for_each(|bits| self.formula.clause(bits)),
            Some(slack) if slack <= MAX_SLACK && 2 * slack < listed.len() => {
                let free = Sum::count(rivals.iter().map(|bits| !self.formula.any(bits)));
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
