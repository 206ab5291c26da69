//! Sums as trees of order-encoded partial sums.
//!
//! The literal of a threshold, `node >= v`, is made when a parent first asks for it, and is tied to
//! the children only in the direction that was asked. Thresholds are rounded to values that the node
//! can take. So a balanced tree is a totalizer cut at its bound, a chain is a reduced decision
//! diagram, and a later bound on the same sum adds only what is missing. Unit propagation keeps
//! bounds consistent.

use rustc_hash::FxHashMap;

use super::layout::{Progression, Shape, TermSummary};
use super::{Operand, Term};
use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Leaf(Term),
    Pair(usize, usize),
}

struct Node {
    kind: Kind,
    span: Progression,
    /// The values in increasing order. If empty, all of `span` are taken to occur.
    listed: Vec<i64>,
}

impl Node {
    fn values(&self) -> Vec<i64> {
        if self.listed.is_empty() {
            (0..self.span.slots() as i64).map(|i| self.span.min + i * self.span.step).collect()
        } else {
            self.listed.clone()
        }
    }

    /// The least value from `value` up; there is one.
    fn ceiling(&self, value: i64) -> i64 {
        let Progression { min, step, .. } = self.span;
        match self.listed.is_empty() {
            true if step == 1 => value.max(min),
            true => min + ((value - min).max(0) + step - 1) / step * step,
            false => self.listed[self.listed.partition_point(|&other| other < value)],
        }
    }

    /// The greatest value from `value` down; there is one.
    fn floor(&self, value: i64) -> i64 {
        let Progression { min, max, step, .. } = self.span;
        match self.listed.is_empty() {
            true if step == 1 => value.min(max),
            true => min + (value.min(max) - min) / step * step,
            false => self.listed[self.listed.partition_point(|&other| other <= value) - 1],
        }
    }
}

/// A partial sum or its negation, so that every bound is a lower bound.
#[derive(Clone, Copy)]
pub struct Signed {
    node: usize,
    negated: bool,
}

impl std::ops::Neg for Signed {
    type Output = Self;

    fn neg(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

struct Threshold {
    bit: Bit,
    /// Whether the literal, and whether its negation, implies what it states.
    defined: [bool; 2],
}

/// The partial sums of all trees. Equal ones are shared.
#[derive(Default)]
pub struct Forest {
    nodes: Vec<Node>,
    by_kind: FxHashMap<Kind, usize>,
    thresholds: FxHashMap<(usize, i64), Threshold>,
    /// Literals that must yet be made to imply that a sum is at least a value.
    undefined: Vec<(Bit, Signed, i64)>,
}

impl Forest {
    fn node(&mut self, kind: Kind, values: impl FnOnce(&[Node]) -> (Progression, Vec<i64>)) -> usize {
        *self.by_kind.entry(kind).or_insert_with(|| {
            let (mut span, mut listed) = values(&self.nodes);
            listed.sort_unstable();
            listed.dedup();
            if listed.is_empty() || listed.len() as u64 == span.slots() {
                (span.count, listed) = (span.slots(), Vec::new());
            } else {
                span.count = listed.len() as u64;
            }
            self.nodes.push(Node { kind, span, listed });
            self.nodes.len() - 1
        })
    }

    /// The sum of two nodes. Its values are listed if that takes at most `max_listed` additions.
    fn pair(&mut self, left: usize, right: usize, max_listed: u64) -> usize {
        self.node(Kind::Pair(left, right), |nodes| {
            let (left, right) = (&nodes[left], &nodes[right]);
            let gapless =
                left.listed.is_empty() && right.listed.is_empty() && left.span.step == right.span.step;
            let mut listed = Vec::new();
            if !gapless && left.span.count.saturating_mul(right.span.count) <= max_listed {
                let addends = left.values();
                right.values().iter().for_each(|b| listed.extend(addends.iter().map(|a| a + b)));
            }
            (left.span.plus(right.span), listed)
        })
    }

    fn min(&self, sum: Signed) -> i64 {
        let span = self.nodes[sum.node].span;
        if sum.negated { -span.max } else { span.min }
    }

    fn max(&self, sum: Signed) -> i64 {
        -self.min(-sum)
    }

    fn ceiling(&self, sum: Signed, value: i64) -> i64 {
        let node = &self.nodes[sum.node];
        if sum.negated { -node.floor(-value) } else { node.ceiling(value) }
    }

    fn floor(&self, sum: Signed, value: i64) -> i64 {
        -self.ceiling(-sum, -value)
    }

    fn children(&self, sum: Signed) -> Option<(Signed, Signed)> {
        let Kind::Pair(left, right) = self.nodes[sum.node].kind else { return None };
        Some((Signed { node: left, ..sum }, Signed { node: right, ..sum }))
    }
}

impl Encoder<'_> {
    /// The root of the tree over `terms`. It has no clauses yet.
    pub(super) fn build_tree(&mut self, terms: &[Term], summaries: &[TermSummary], shape: Shape) -> Signed {
        // A sum and its negation share one tree.
        let negated = terms[0].weight < 0;
        let mut nodes = Vec::with_capacity(2 * terms.len());
        for (&term, summary) in terms.iter().zip(summaries) {
            let (mut term, mut span) = (term, summary.span());
            if negated {
                (term.weight, span.min, span.max) = (-term.weight, -span.max, -span.min);
            }
            let values = match term.operand {
                Operand::Var(var) if span.count < span.slots() => self.integers[var.index()].values(),
                _ => &[],
            };
            let listed = values.iter().map(|value| value * term.weight);
            nodes.push(self.forest.node(Kind::Leaf(term), |_| (span, listed.collect())));
        }
        for (left, right) in shape.pairs(summaries) {
            nodes.push(self.forest.pair(nodes[left], nodes[right], self.params.max_listed_sums));
        }
        Signed { node: nodes[nodes.len() - 1], negated }
    }

    /// `sum >= value`, unless one of `unless` is true.
    pub(super) fn bound_tree(&mut self, unless: &[Bit], sum: Signed, value: i64) {
        self.split_bound(unless, sum, value, unless.is_empty());
        while let Some((bit, sum, value)) = self.forest.undefined.pop() {
            self.split_bound(&[!bit], sum, value, false);
        }
    }

    /// Writes `sum >= value` as the clauses `right > r or left >= value - r` on its children. With
    /// `inline`, if `right` is a leaf, the bounds on `left` are written out and get no literals.
    fn split_bound(&mut self, unless: &[Bit], sum: Signed, value: i64, inline: bool) {
        let within = self.forest.min(sum) < value && value <= self.forest.max(sum);
        let Some((left, right)) = self.forest.children(sum).filter(|_| within) else {
            let bit = self.threshold(sum, value);
            return self.formula.clause_unless(unless, [bit]);
        };
        let inline = inline && self.forest.children(right).is_none();
        let mut right_at_most = self.forest.max(right);
        loop {
            let left_at_least = value - right_at_most;
            let right_is_greater = self.threshold(right, right_at_most + 1);
            if inline {
                self.split_bound(&[right_is_greater], left, left_at_least, false);
            } else {
                let left_suffices = self.threshold(left, left_at_least);
                self.formula.clause_unless(unless, [right_is_greater, left_suffices]);
            }
            if left_at_least > self.forest.max(left) {
                return;
            }
            // The next clause is for the greatest value of `right` that asks more of `left`.
            let too_small = value - self.forest.ceiling(left, left_at_least) - 1;
            if too_small < self.forest.min(right) {
                return;
            }
            right_at_most = self.forest.floor(right, too_small);
        }
    }

    /// A literal that implies `sum >= value`.
    fn threshold(&mut self, sum: Signed, value: i64) -> Bit {
        let forest = &mut self.forest;
        if value <= forest.min(sum) || value > forest.max(sum) {
            return Bit::from(value <= forest.min(sum));
        }
        let node = &forest.nodes[sum.node];
        let least = node.ceiling(if sum.negated { 1 - value } else { value });
        let reached = match node.kind {
            Kind::Leaf(Term { weight, operand: Operand::Flag(bit) }) => bit.equal_to(weight > 0),
            Kind::Leaf(Term { weight, operand: Operand::Var(var) }) => {
                self.bit(if weight > 0 { var.at_least(least / weight) } else { var.at_most(least / weight) })
            }
            Kind::Pair(..) => {
                let value = forest.ceiling(sum, value);
                let threshold = forest.thresholds.entry((sum.node, least));
                let threshold =
                    threshold.or_insert_with(|| Threshold { bit: self.formula.fresh(), defined: [false; 2] });
                if !std::mem::replace(&mut threshold.defined[usize::from(sum.negated)], true) {
                    forest.undefined.push((threshold.bit.equal_to(!sum.negated), sum, value));
                }
                threshold.bit
            }
        };
        reached.equal_to(!sum.negated)
    }
}
