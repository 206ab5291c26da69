//! cardinality by flow (Régin, 1996): each value that an item keeps is part of an assignment within
//! the bounds of the counts.
//!
//! Each listed value is a node, and one more node stands for all other values. In the residual graph, a
//! node points to those that its items could move to. It also points to the *sink* if it has room, and
//! the sink points to it if it can spare an item. An item can move only within a strongly connected
//! component. Any other move would enter a full cut or leave a needy one.

use super::flow::{Cut, Flow};
use crate::cp::kernel::{
    Cell, Conflict, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions,
    Trigger, bits,
};
use crate::flat::term::{Lit, View};
use crate::model::Domain;

pub struct CardinalityFlow {
    items: Vec<View>,
    values: Vec<i64>,
    counts: Vec<View>,
    flow: Flow,
    /// For each node, and last for the sink, the nodes that it points to.
    arcs: Vec<u64>,
    /// Each cut that pruned, with its witnesses. A payload is a place here. Those from `cut_count` on
    /// have been undone.
    cuts: Vec<(Cut, Vec<usize>)>,
    cut_count: Cell,
}

impl CardinalityFlow {
    /// There must be values.
    pub fn new(store: &mut Store, items: Vec<View>, values: Vec<i64>, counts: Vec<View>) -> Self {
        let flow = Flow::new(items.len(), values.len() + 1);
        let arcs = vec![0; (values.len() + 2) * flow.width];
        Self { items, values, counts, flow, arcs, cuts: Vec::new(), cut_count: store.cells.add([0]) }
    }

    fn load(&mut self, store: &mut Store) {
        let (values, other) = (&self.values, self.values.len());
        let are_consecutive = values[other - 1].abs_diff(values[0]) == other as u64 - 1;
        for (&item, domain) in self.items.iter().zip(self.flow.domains.chunks_mut(self.flow.width)) {
            store.spend(10 + 3 * domain.len());
            if are_consecutive {
                store.load(item, values[0], domain);
                domain[other / 64] &= !(!0 << (other % 64));
                domain[other / 64 + 1..].fill(0);
            } else {
                domain.fill(0);
                let first = values.partition_point(|&value| value < store.min(item));
                let end = values.partition_point(|&value| value <= store.max(item));
                store.spend(3 * (end - first));
                let kept = (first..end).filter(|&node| store.contains(item, values[node]));
                kept.for_each(|node| bits::insert(domain, node));
            }
            if store.size(item) > bits::count(domain, 0, other) {
                bits::insert(domain, other);
            }
        }
        for (limits, &count) in self.flow.limits.iter_mut().zip(&self.counts) {
            *limits = (store.min(count).max(0), store.max(count).max(0));
        }
    }

    /// Builds the residual graph, and returns the nodes that some item can leave or move to.
    fn build_arcs(&mut self, store: &mut Store) -> Vec<u64> {
        let (flow, width, sink) = (&self.flow, self.flow.width, self.values.len() + 1);
        store.spend((self.items.len() + sink) * (3 + width));
        let mut open = vec![0; width];
        self.arcs.fill(0);
        for (item, &node) in
            flow.node_of.iter().enumerate().filter(|entry| !store.is_fixed(self.items[entry.0]))
        {
            bits::unite(&mut self.arcs[node * width..], flow.domain(item));
            bits::unite(&mut open, flow.domain(item));
        }
        for (node, (&load, &(least, most))) in flow.loads.iter().zip(&flow.limits).enumerate() {
            if load < most {
                bits::insert(&mut self.arcs[node * width..], sink);
            }
            if load > least {
                bits::insert(&mut self.arcs[sink * width..], node);
            }
        }
        open
    }

    /// The nodes that a node leads to, and those that lead to it.
    fn reach(&self, store: &mut Store, start: usize) -> [Vec<u64>; 2] {
        let (width, mut pending) = (self.flow.width, vec![start]);
        let mut forward = vec![0; width];
        bits::insert(&mut forward, start);
        let (mut backward, mut has_grown) = (forward.clone(), true);
        while let Some(node) = pending.pop() {
            store.spend(4 + 2 * width);
            for (word, (known, arcs)) in forward.iter_mut().zip(&self.arcs[node * width..]).enumerate() {
                pending.extend(bits::ones(word, arcs & !*known));
                *known |= arcs;
            }
        }
        while std::mem::take(&mut has_grown) {
            store.spend(20 + 2 * self.arcs.len());
            for (node, arcs) in self.arcs.chunks(width).enumerate() {
                if !bits::has(&backward, node) && bits::intersect(arcs, &backward) {
                    bits::insert(&mut backward, node);
                    has_grown = true;
                }
            }
        }
        [forward, backward]
    }

    /// Keeps a cut for explanations, and returns its payload.
    fn record(&mut self, store: &mut Store, cut: Cut) -> usize {
        store.spend(50 + self.flow.domains.len());
        let witnesses = self.flow.witnesses(&cut);
        self.cuts.push((cut, witnesses));
        if store.level() > 0 {
            store.cells.set(self.cut_count, self.cuts.len() as i64);
        }
        self.cuts.len() - 1
    }

    /// The items outside a full cut lose the values of a component within it.
    fn keep_out(&mut self, store: &mut Store, component: &[u64], cut: Vec<u64>) -> Result<(), Conflict> {
        let flow = &self.flow;
        let outside = (0..self.items.len()).filter(|&item| !bits::has(&cut, flow.node_of[item]));
        let intruders: Vec<_> =
            outside.filter(|&item| bits::intersect(flow.domain(item), component)).collect();
        if !intruders.is_empty() {
            let payload = self.record(store, Cut::Full(cut));
            for item in intruders {
                store.spend(10 + component.len());
                for (word, (own, lost)) in self.flow.domain(item).iter().zip(component).enumerate() {
                    bits::ones(word, own & lost).try_for_each(|node| {
                        store.post(self.items[item].is_not(self.values[node]), payload)
                    })?;
                }
            }
        }
        Ok(())
    }

    /// The items of a component within a needy cut lose the values outside the cut.
    fn keep_in(&mut self, store: &mut Store, component: &[u64], cut: Vec<u64>) -> Result<(), Conflict> {
        let flow = &self.flow;
        let can_leave = |&item: &usize| flow.domain(item).iter().zip(&cut).any(|(own, cut)| own & !cut != 0);
        let inside = (0..self.items.len()).filter(|&item| bits::has(component, flow.node_of[item]));
        let leavers: Vec<_> = inside.filter(can_leave).map(|item| self.items[item]).collect();
        if !leavers.is_empty() {
            let kept: Vec<_> = bits::members(&cut).map(|node| self.values[node]).collect();
            let payload = self.record(store, Cut::Needy(cut));
            for item in leavers {
                store.post(item.at_least(kept[0]), payload)?;
                store.post(item.at_most(kept[kept.len() - 1]), payload)?;
                if !store.is_wide(item) {
                    store.retain(item, payload, |_, value| kept.binary_search(&value).is_ok())?;
                }
            }
        }
        Ok(())
    }
}

/// States that an item had only values of `allowed`. Each bound is widened over those next to it.
fn state_confined(past: Snapshot, item: View, allowed: &Domain, premises: &mut Vec<Lit>) {
    let ((min, max), ranges) = (past.bounds(item), allowed.ranges());
    let around = |value: i64| ranges[ranges.partition_point(|range| range.1 < value)];
    premises.extend([item.at_least(around(min).0), item.at_most(around(max).1)]);
    let (mut holes, (first, last)) = (Vec::new(), past.bounds(item.var));
    past.state_holes(item.var, first + 1, last - 1, &mut holes);
    premises.extend(holes.into_iter().filter(|hole| !allowed.contains(item.outer(hole.value))));
}

impl Propagator for CardinalityFlow {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.items.iter().for_each(|&item| subscriptions.wake(Trigger::ValueLost(item)));
        self.counts.iter().for_each(|&count| subscriptions.wake(Trigger::BoundMoved(count)));
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        self.cuts.truncate(store.cells.get(self.cut_count) as usize);
        self.load(store);
        if let Err(cut) = self.flow.repair(store) {
            let payload = self.record(store, cut);
            return store.fail(payload);
        }
        let (mut open, sink) = (self.build_arcs(store), self.values.len() + 1);
        while let Some(node) = bits::first_common(&open, &open) {
            let [forward, backward] = self.reach(store, node);
            let component: Vec<_> = forward.iter().zip(&backward).map(|(a, b)| a & b).collect();
            bits::subtract(&mut open, &component);
            if !bits::has(&forward, sink) {
                store.spend(2 * self.items.len());
                self.keep_out(store, &component, forward)?;
            }
            if !bits::has(&backward, sink) {
                store.spend(2 * self.items.len());
                self.keep_in(store, &component, backward)?;
            }
        }
        Ok(Filtered::Stable)
    }

    /// The bounds of the cut's counts, and the domains of its witnesses as far as they matter.
    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (cut @ (Cut::Full(nodes) | Cut::Needy(nodes)), witnesses) = &self.cuts[inference.payload];
        let values: Vec<_> = bits::members(nodes).map(|node| self.values[node]).collect();
        let counts = bits::members(nodes).map(|node| self.counts[node]);
        let witnesses = witnesses.iter().map(|&item| self.items[item]);
        if let Cut::Full(_) = cut {
            premises.extend(counts.map(|count| count.at_most(past.max(count))));
            let values = Domain::from_values(values);
            witnesses.for_each(|item| state_confined(past, item, &values, premises));
        } else {
            premises.extend(counts.map(|count| count.at_least(past.min(count))));
            witnesses.for_each(|item| past.state_absent(item, values.iter().copied(), premises));
        }
    }
}
