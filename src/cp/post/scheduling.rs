//! noOverlap and cumulative.
//!
//! Each way in which two boxes can be apart gets a Boolean, because searches do far better deciding
//! and learning orders than positions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Poster;
use crate::cp::propagators::arithmetic::{Difference, LinearLe};
use crate::cp::propagators::scheduling::PairwiseNoOverlap;
use crate::flat::term::{Lit, Var};
use crate::flat::{Comparison, Flat, Primitive, Side};

/// For two sides, the literal that the first ends no later than the second starts.
pub(super) type Orders = FxHashMap<(Side, Side), Lit>;

/// The pairs of variables, in order, that a short guarded inequality puts one before the other.
/// Only boxes with several axes ask for them.
pub(super) fn ordered_pairs(flat: &Flat) -> FxHashSet<[Var; 2]> {
    let mut pairs = FxHashSet::default();
    let has_axes = |one: &Primitive| matches!(one, Primitive::NoOverlap { boxes, .. } if boxes.iter().any(|sides| sides.len() > 1));
    for primitive in if flat.primitives.iter().any(has_axes) { &flat.primitives[..] } else { &[] } {
        if let Primitive::Linear(linear) = primitive
            && linear.guard != Lit::TRUE
            && linear.comparison == Comparison::Le
            && linear.terms.len() <= 4
        {
            let with_weight =
                |weight| linear.terms.iter().filter(move |term| term.0 == weight).map(|term| term.1);
            pairs.extend(with_weight(1).flat_map(|before| with_weight(-1).map(move |after| [before, after])));
        }
    }
    pairs
}

impl Poster<'_> {
    pub(super) fn no_overlap(&mut self, boxes: &[Vec<Side>], zero_ignored: bool) {
        let axes = boxes.first().map_or(0, Vec::len);
        let orders = boxes.len() * boxes.len() * axes / if axes == 1 { 2 } else { 1 };
        if self.settings.suspendable
            || orders > self.params.max_orders
            || self.orders.len() + orders > self.params.max_total_orders
            || (axes > 1 && self.are_ordered_already(boxes))
        {
            self.add(|store| PairwiseNoOverlap::new(store, boxes.to_vec(), zero_ignored));
        } else {
            for (index, a) in boxes.iter().enumerate() {
                boxes[..index].iter().for_each(|b| self.separate(b, a, zero_ignored));
            }
        }
        self.strengthen_no_overlap(boxes);
    }

    /// Whether other constraints order most pairs that might overlap, as they do when the noOverlap
    /// is a redundant one. Booleans of its own would then only double the work.
    fn are_ordered_already(&self, boxes: &[Vec<Side>]) -> bool {
        let is_ordered = |(a, b): (&Side, &Side)| {
            [[a, b], [b, a]].iter().all(|pair| self.ordered_pairs.contains(&pair.map(|side| side.start.var)))
        };
        let (mut pairs, mut ordered) = (0, 0);
        for (index, a) in boxes.iter().enumerate().filter(|_| !self.ordered_pairs.is_empty()) {
            for b in boxes[..index].iter().filter(|b| !self.are_apart(a, b)) {
                pairs += 1;
                ordered += usize::from(a.iter().zip(b).any(is_ordered));
            }
        }
        pairs > 0 && 100 * ordered >= self.params.ordered_percent * pairs
    }

    /// Whether the domains keep two boxes apart: on some axis one ends before the other starts, or
    /// both are one unit long, as on an axis of machines, and have no start in common.
    fn are_apart(&self, a: &[Side], b: &[Side]) -> bool {
        let network = &self.network;
        let precedes =
            |a: &Side, b: &Side| network.max(a.start) + network.max(a.length) <= network.min(b.start);
        let is_unit = |side: &Side| network.max(side.length) <= 1 && !network.is_wide(side.start);
        let meet = |a: &Side, b: &Side| network.values(a.start).any(|start| network.contains(b.start, start));
        a.iter()
            .zip(b)
            .any(|(a, b)| precedes(a, b) || precedes(b, a) || (is_unit(a) && is_unit(b) && !meet(a, b)))
    }

    /// Posts that two boxes are apart. A *way* is a pair of sides of which the first comes first.
    fn separate(&mut self, a: &[Side], b: &[Side], zero_ignored: bool) {
        let network = &self.network;
        let mut ways: Vec<_> = a.iter().zip(b).flat_map(|(&a, &b)| [(a, b), (b, a)]).collect();
        if self.are_apart(a, b) || self.flat.is_some_and(|flat| flat.is_ordered(a, b)) {
            return;
        }
        ways.retain(|(first, second)| {
            network.min(first.start) + network.min(first.length) <= network.max(second.start)
        });
        let empty = a.iter().chain(b).map(|side| side.length.at_most(0));
        let exemptions: Vec<_> = empty.filter(|&lit| zero_ignored && !network.is_false(lit)).collect();
        match ways[..] {
            [only] if exemptions.is_empty() => self.precede(Lit::TRUE, only, true),
            [one, other] if exemptions.is_empty() && one == (other.1, other.0) && self.takes_time(one) => {
                if !self.orders.contains_key(&one) || !self.orders.contains_key(&other) {
                    let order = self.boolean();
                    self.precede(order, one, true);
                    self.precede(!order, other, true);
                    self.orders.extend([(one, order), (other, !order)]);
                } else if self.orders[&one] != !self.orders[&other] {
                    self.clause([self.orders[&one], self.orders[&other]]);
                }
            }
            _ => {
                let orders: Vec<_> = ways.into_iter().map(|way| self.order(way)).collect();
                self.clause(orders.into_iter().chain(exemptions));
            }
        }
    }

    /// Whether the two sides cannot each end before the other starts.
    fn takes_time(&self, (a, b): (Side, Side)) -> bool {
        self.network.min(a.length) + self.network.min(b.length) > 0
    }

    fn order(&mut self, way: (Side, Side)) -> Lit {
        if let Some(&order) = self.orders.get(&way) {
            return order;
        }
        let order = self.boolean();
        self.precede(order, way, true);
        self.precede(!order, way, false);
        if let Some(&reverse) = self.orders.get(&(way.1, way.0)).filter(|_| self.takes_time(way)) {
            self.clause([!order, !reverse]);
        }
        self.orders.insert(way, order);
        order
    }

    /// Posts `guard => first ends no later than second starts`. If `holds` is false, `guard` implies
    /// the opposite.
    fn precede(&mut self, guard: Lit, (first, second): (Side, Side), holds: bool) {
        if let Some(length) = self.network.value(first.length).filter(|_| first.start.var != second.start.var)
        {
            let end = first.start.plus(length);
            let (low, high) = if holds { (end, second.start) } else { (second.start.plus(1), end) };
            return self.difference(Difference { guard, low, high });
        }
        let sum = [first.start, first.length, -second.start].map(|view| if holds { view } else { -view });
        let mut terms: Vec<(i64, Var)> = Vec::new();
        for view in sum {
            let weight = if view.negated { -1 } else { 1 };
            match terms.iter_mut().find(|term| term.1 == view.var) {
                Some(term) => term.0 += weight,
                None => terms.push((weight, view.var)),
            }
        }
        terms.retain(|term| term.0 != 0);
        let limit = -i64::from(!holds) - sum.iter().map(|view| view.offset).sum::<i64>();
        self.add(|store| LinearLe::new(store, guard, terms.into_iter(), std::iter::empty(), limit));
    }
}
