//! How to encode a sum: the shape of its tree of partial sums, or adders, chosen by size.

use crate::encode::plan::Policy;
use crate::flat::{Comparison, MAGNITUDE, gcd};
use crate::model::Domain;

/// The literals of a full adder.
pub const ADDER: u64 = 50;

/// The values of a term or partial sum, roughly: `count` members of `min, min + step, .., max`.
#[derive(Clone, Copy, Debug)]
pub struct Progression {
    pub min: i64,
    pub max: i64,
    pub step: i64,
    pub count: u64,
}

impl Progression {
    pub fn plus(self, other: Progression) -> Progression {
        let (min, max, step) = (self.min + other.min, self.max + other.max, gcd(self.step, other.step));
        let sum = Progression { min, max, step, count: self.count.saturating_mul(other.count) };
        Progression { count: sum.count.min(sum.slots()), ..sum }
    }

    /// The length of the whole progression.
    pub fn slots(self) -> u64 {
        ((self.max - self.min) / self.step) as u64 + 1
    }
}

/// What the choice of an encoding needs to know of `weight * x`, where `x` has two or more values.
#[derive(Clone, Copy, Debug)]
pub struct TermSummary {
    pub min: i128,
    pub max: i128,
    step: u128,
    count: u64,
    /// The number of digits that the term feeds into adders.
    digits: u64,
    is_log: bool,
}

impl TermSummary {
    pub fn new(weight: i64, domain: &Domain, is_log: bool) -> Self {
        let (a, b) = (weight as i128 * domain.min() as i128, weight as i128 * domain.max() as i128);
        let step = match domain.ranges() {
            ranges if ranges.iter().any(|(low, high)| low < high) => 1,
            ranges => ranges.iter().fold(0, |step, range| gcd(range.0 - domain.min(), step)),
        };
        let width = (domain.max() - domain.min()).max(1).ilog2() + 1;
        Self {
            min: a.min(b),
            max: a.max(b),
            step: weight.unsigned_abs() as u128 * step.max(1) as u128,
            count: domain.size(),
            digits: u64::from(width * weight.unsigned_abs().count_ones()),
            is_log,
        }
    }

    pub fn flag(weight: i64) -> Self {
        let (min, max) = (weight.min(0).into(), weight.max(0).into());
        let step = weight.unsigned_abs();
        Self { min, max, step: step.into(), count: 2, digits: step.count_ones().into(), is_log: false }
    }

    /// Terms are laid out in this order, so that similar terms are added first and the largest is nearest the root.
    pub fn order(&self) -> (u32, u128) {
        ((self.count - 1).max(1).ilog2(), self.step)
    }

    pub fn span(&self) -> Progression {
        Progression { min: self.min as i64, max: self.max as i64, step: self.step as i64, count: self.count }
    }
}

/// The form of a tree of partial sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Halves are added: a totalizer, generalised to weights and integers.
    Balanced,
    /// One term is added at a time: a decision diagram.
    Chain,
}

impl Shape {
    /// The two children of each inner node, the root last. Terms are nodes `0..n`, and the inner
    /// nodes follow.
    pub fn pairs(self, terms: &[TermSummary]) -> Vec<(usize, usize)> {
        fn halve(range: std::ops::Range<usize>, leaves: usize, pairs: &mut Vec<(usize, usize)>) -> usize {
            if range.len() == 1 {
                return range.start;
            }
            let middle = range.start + range.len().div_ceil(2);
            let pair = (halve(range.start..middle, leaves, pairs), halve(middle..range.end, leaves, pairs));
            pairs.push(pair);
            leaves + pairs.len() - 1
        }
        let n = terms.len();
        // A term that is wider than the rest is usually their total, and is compared at the root.
        let halved = match (self, terms) {
            (Shape::Chain, _) => 1,
            (_, [.., before, last]) if before.order().0 < last.order().0 => n - 1,
            _ => n,
        };
        let mut pairs = Vec::with_capacity(n);
        let mut root = halve(0..halved, n, &mut pairs);
        for term in halved..n {
            pairs.push((root, term));
            root = n + pairs.len() - 1;
        }
        pairs
    }

    /// About how many literals the tree takes to compare the sum with `rhs` one way.
    fn size(self, terms: &[TermSummary], rhs: i64) -> u64 {
        let pairs = self.pairs(terms);
        let mut spans: Vec<_> = terms.iter().map(TermSummary::span).collect();
        for &(left, right) in &pairs {
            spans.push(spans[left].plus(spans[right]));
        }
        // For each node, the least and the greatest threshold that is asked of it, and how many are.
        let mut asked = vec![(rhs, rhs, 1u64); spans.len()];
        let mut size = 0u64;
        for (inner, &(left, right)) in pairs.iter().enumerate().rev() {
            let (low, high, count) = asked[terms.len() + inner];
            for (child, sibling) in [(left, spans[right]), (right, spans[left])] {
                let span = spans[child];
                let (low, high) = ((low - sibling.max).max(span.min), (high - sibling.min).min(span.max));
                let within = ((high - low).max(0) / span.step) as u64 + 1;
                asked[child] = (low, high, within.min(span.count).min(count.saturating_mul(sibling.count)));
            }
            let (left, right) = (asked[left].2, asked[right].2);
            let clauses = count.saturating_mul(left.min(right)).min(left.saturating_mul(right));
            size = size.saturating_add(clauses.saturating_mul(3)).saturating_add(count.saturating_mul(3));
        }
        size
    }
}

/// An encoding of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Tree(Shape),
    Adders,
}

/// The smallest tree for `terms`, which are in their order, with its size. None if the terms have
/// no order literals or are too large for a tree's arithmetic.
pub fn smallest_tree(terms: &[TermSummary], rhs: i128, policy: &Policy) -> Option<(Shape, u64)> {
    let magnitude: i128 = terms.iter().map(|term| term.max.max(-term.min)).sum();
    if magnitude.max(rhs.abs()) > i128::from(MAGNITUDE / 2) || terms.iter().any(|term| term.is_log) {
        return None;
    }
    policy.shapes.iter().map(|&shape| (shape, shape.size(terms, rhs as i64))).min_by_key(|tree| tree.1)
}

/// The method for one or more `terms`, which are in their order, and about how many literals it takes.
pub fn choose(terms: &[TermSummary], comparison: Comparison, rhs: i128, policy: &Policy) -> (Method, u64) {
    let adders = ADDER * terms.iter().map(|term| term.digits).sum::<u64>();
    let directions = if comparison == Comparison::Le { 1 } else { 2 };
    match smallest_tree(terms, rhs, policy).map(|(shape, size)| (shape, size.saturating_mul(directions))) {
        Some((shape, size)) if policy.affords(size, adders) => (Method::Tree(shape), size),
        _ => (Method::Adders, adders),
    }
}
