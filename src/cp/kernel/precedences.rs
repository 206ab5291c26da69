//! A graph of precedences between bounds, each of the form `min(sources) <= bound`.
//!
//! A *bound* is the least value of a variable or of its negation. In a solution, each bound of the
//! graph is exceeded by at least as much as one of its sources is, plus the *gain* of that arc. No
//! gain is negative and every cycle has one that is positive, so that chain of sources must end at
//! a bound that has none. The shortest path to one is therefore a rise that must come.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles::Record;
use super::store::Store;
use crate::flat::term::{Lit, Var, View};

/// Numbers the views without their offsets.
#[inline]
pub(super) fn bound_index(view: View) -> usize {
    2 * view.var.index() + usize::from(view.negated)
}

/// Asks a propagator for the precedence by which it raised a bound.
pub struct Precedence<'a> {
    pub store: &'a Store,
    raised: View,
    records: &'a [Record],
    sources: Vec<View>,
    premises: Vec<Lit>,
}

impl<'a> Precedence<'a> {
    pub(super) fn new(store: &'a Store, raised: View, records: &'a [Record]) -> Self {
        Self { store, raised, records, sources: Vec::new(), premises: Vec::new() }
    }

    /// A number that is greater for a view whose least value rose later, and 0 if that is long ago.
    pub fn recency(&self, view: View) -> u32 {
        self.records[bound_index(view)].time
    }

    /// Offers that `premises` and the constraint imply `min(lows) <= high`. The first offer that is
    /// in force, and that accounts for the present bound, is taken.
    pub fn offer(
        &mut self,
        lows: impl IntoIterator<Item = View>,
        high: View,
        premises: impl IntoIterator<Item = Lit>,
    ) {
        if !self.sources.is_empty() || bound_index(high) != bound_index(self.raised) {
            return;
        }
        // An arc without a gain must lead back in time, so that no cycle is made of such arcs.
        let rank = |view: View| (self.store.min(view), Reverse(self.recency(view)));
        let lows: Vec<_> = lows.into_iter().collect();
        if lows.iter().all(|&low| rank(low) > rank(high)) {
            let premises: Vec<_> = premises.into_iter().collect();
            if premises.iter().all(|&premise| self.store.is_true(premise)) {
                self.sources.extend(lows.into_iter().map(|low| low.plus(-high.offset)));
                self.premises = premises;
            }
        }
    }

    /// Offers `low <= high` for the lower bound of `high` and the upper bound of `low`.
    pub fn offer_difference(&mut self, guard: Lit, low: View, high: View) {
        self.offer([low], high, [guard]);
        self.offer([-high], -low, [guard]);
    }

    /// The sources, if an offer was taken, and its premises.
    pub(super) fn finish(self) -> (Vec<View>, Vec<Lit>) {
        (self.sources, self.premises)
    }
}

struct Node {
    bound: View,
    /// Its least value when the graph was built.
    least: i64,
    /// Its sources, each with its gain.
    arcs: Vec<(usize, i64)>,
    premises: Vec<Lit>,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    /// By [`bound_index`].
    node_of: FxHashMap<usize, usize>,
}

impl Graph {
    /// The node of the bound with this [`bound_index`], which is added if it is new.
    pub fn node(&mut self, index: usize, store: &Store) -> usize {
        *self.node_of.entry(index).or_insert_with(|| {
            let bound = View { var: Var(index as u32 / 2), negated: index % 2 == 1, offset: 0 };
            self.nodes.push(Node { bound, least: store.min(bound), arcs: Vec::new(), premises: Vec::new() });
            self.nodes.len() - 1
        })
    }

    pub fn bound(&self, node: usize) -> Option<View> {
        self.nodes.get(node).map(|node| node.bound)
    }

    pub fn add_sources(&mut self, node: usize, sources: &[View], premises: Vec<Lit>, store: &Store) {
        let least = self.nodes[node].least;
        let arc = |&source: &View| (self.node(bound_index(source), store), store.min(source) - least);
        let arcs = sources.iter().map(arc).collect();
        (self.nodes[node].arcs, self.nodes[node].premises) = (arcs, premises);
    }

    /// The nodes at which a depth-first search closes a cycle.
    pub fn nodes_on_cycles(&self) -> Vec<usize> {
        // For each node, how many of its arcs have been followed, and whether it is on the path.
        let mut states = vec![(0, false); self.nodes.len()];
        let (mut path, mut found) = (Vec::new(), Vec::new());
        for root in 0..self.nodes.len() {
            path.push(root);
            while let Some(&node) = path.last() {
                let arc = self.nodes[node].arcs.get(states[node].0);
                states[node] = (states[node].0 + 1, arc.is_some());
                match arc {
                    None => _ = path.pop(),
                    Some(&(source, _)) if states[source].1 => found.push(source),
                    Some(&(source, _)) => path.push(source),
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The bound that a node must reach, or [`Lit::FALSE`] if it would rise for ever, with the premises.
    pub fn end_of_chase(&self, start: usize, store: &mut Store) -> (Lit, Vec<Lit>) {
        let (mut premises, mut settled) = (Vec::new(), FxHashSet::default());
        let mut frontier = BinaryHeap::from([Reverse((0i64, start))]);
        while let Some(&Reverse((distance, node))) =
            frontier.peek().filter(|entry| !self.nodes[entry.0.1].arcs.is_empty())
        {
            frontier.pop();
            let Node { arcs, premises: own, .. } = &self.nodes[node];
            if settled.insert(node) {
                store.spend(20 * arcs.len() + own.len());
                premises.extend(own.iter().filter(|&&premise| premise != Lit::TRUE));
                frontier.extend(arcs.iter().map(|arc| Reverse((distance.saturating_add(arc.1), arc.0))));
            }
        }
        let Some(&Reverse((distance, _))) = frontier.peek() else { return (Lit::FALSE, premises) };
        for Reverse((_, node)) in frontier {
            let Node { bound, least, .. } = self.nodes[node];
            premises.extend((!settled.contains(&node)).then(|| bound.at_least(least)));
        }
        let Node { bound, least, .. } = self.nodes[start];
        (bound.at_least(least.saturating_add(distance).min(store.max(bound) + 1)), premises)
    }
}
