//! The successors form one cycle, apart from the nodes that are their own successor.
//!
//! Both propagators go with an allDifferent, and with a clause that keeps some node in the cycle.
//! A node is *mandatory* once it cannot be its own successor.

use crate::cp::kernel::{
    Conflict, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger, bits,
};
use crate::flat::term::{Lit, View};

/// Keeps a path from closing while a mandatory node is outside it (Caseau and Laburthe, 1997).
pub struct Subtours {
    successors: Vec<View>,
    has_predecessor: Vec<bool>,
    is_visited: Vec<bool>,
}

impl Subtours {
    pub fn new(successors: Vec<View>) -> Self {
        let flags = vec![false; successors.len()];
        Self { successors, has_predecessor: flags.clone(), is_visited: flags }
    }

    /// The node after `node`, if it is fixed and another.
    #[inline]
    fn next(&self, store: &Store, node: usize) -> Option<usize> {
        store.value(self.successors[node]).map(|next| next as usize).filter(|&next| next != node)
    }

    /// Sends every node outside the closed cycle through `first` to itself.
    fn close(&mut self, store: &mut Store, first: usize) -> Filtering {
        self.is_visited.fill(false);
        let mut node = first;
        while !std::mem::replace(&mut self.is_visited[node], true) {
            node = store.min(self.successors[node]) as usize;
        }
        let cycle = || (0..self.successors.len()).filter(|&node| self.is_visited[node]);
        for outside in (0..self.successors.len()).filter(|&node| !self.is_visited[node]) {
            store.post_because(self.successors[outside].is(outside as i64), |store, why| {
                why.extend(cycle().map(|node| self.successors[node].is(store.min(self.successors[node]))));
            })?;
        }
        Ok(Filtered::Entailed)
    }
}

impl Propagator for Subtours {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (node, &successor) in self.successors.iter().enumerate() {
            subscriptions.wake(Trigger::Fixed(successor));
            subscriptions.wake(Trigger::BecameTrue(successor.is_not(node as i64)));
        }
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let count = self.successors.len();
        store.spend(12 * count);
        self.has_predecessor.fill(false);
        self.is_visited.fill(false);
        let mut mandatory = 0;
        for node in 0..count {
            mandatory += usize::from(!store.contains(self.successors[node], node as i64));
            if let Some(next) = self.next(store, node)
                && std::mem::replace(&mut self.has_predecessor[next], true)
            {
                // The allDifferent is about to fail.
                return Ok(Filtered::Unstable);
            }
        }
        let mut closings = Vec::new();
        for first in (0..count).filter(|&node| !self.has_predecessor[node]) {
            let (mut last, mut inside) = (first, 0);
            while let Some(next) = self.next(store, last) {
                self.is_visited[last] = true;
                (last, inside) = (next, inside + 1);
            }
            let closing = self.successors[last];
            if last != first && store.contains(closing, first as i64) {
                inside += usize::from(!store.contains(closing, last as i64));
                closings.extend((inside < mandatory).then_some((last, first)));
            }
        }
        if let Some(node) =
            (0..count).find(|&node| !self.is_visited[node] && self.next(store, node).is_some())
        {
            return self.close(store, node);
        }
        for (last, first) in closings {
            store.post(self.successors[last].is_not(first as i64), last)?;
        }
        Ok(Filtered::Unstable)
    }

    /// The path, and one mandatory node outside it.
    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let last = inference.payload;
        let mut node = self.successors[last].outer(inference.posted.value) as usize;
        let mut is_inside = vec![false; self.successors.len()];
        is_inside[last] = true;
        while !std::mem::replace(&mut is_inside[node], true) {
            let next = past.store.min(self.successors[node]);
            premises.push(self.successors[node].is(next));
            node = next as usize;
        }
        let outside = (0..is_inside.len()).filter(|&node| !is_inside[node]);
        let mandatory =
            outside.map(|node| self.successors[node].is_not(node as i64)).filter(|&lit| past.is_true(lit));
        premises.extend(mandatory.min_by_key(|&lit| past.store.time_of(lit)));
    }
}

/// Every node of the cycle can be reached from a mandatory one, and can reach it.
pub struct Reachability {
    successors: Vec<View>,
    width: usize,
    arcs: Vec<u64>,
}

impl Reachability {
    pub fn new(successors: Vec<View>) -> Self {
        let width = bits::words_for(successors.len());
        Self { arcs: vec![0; width * successors.len()], successors, width }
    }

    fn arcs_from(&self, node: usize) -> &[u64] {
        &self.arcs[node * self.width..][..self.width]
    }

    /// Leaves out the nodes that are not `linked` with `root`. No arc leaves the linked nodes if
    /// `forward`, and none enters them otherwise.
    fn leave_out(
        &self,
        store: &mut Store,
        root: usize,
        linked: &[u64],
        forward: bool,
    ) -> Result<(), Conflict> {
        let side = |is_linked: bool| {
            (0..self.successors.len()).filter(move |&node| bits::has(linked, node) == is_linked)
        };
        side(false).try_for_each(|node| {
            store.post_because(self.successors[node].is(node as i64), |store, why| {
                why.push(self.successors[root].is_not(root as i64));
                for from in side(forward).map(|from| self.successors[from]) {
                    store.now().state_absent(from, side(!forward).map(|to| to as i64), why);
                }
            })
        })
    }
}

impl Propagator for Reachability {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.successors.iter().for_each(|&successor| subscriptions.wake(Trigger::ValueLost(successor)));
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let count = self.successors.len();
        let is_mandatory = |&node: &usize| !store.contains(self.successors[node], node as i64);
        let Some(root) = (0..count).find(is_mandatory) else { return Ok(Filtered::Stable) };
        store.spend(count * (20 + 4 * self.width));
        for (arcs, &successor) in self.arcs.chunks_mut(self.width).zip(&self.successors) {
            store.load(successor, 0, arcs);
        }
        let (mut reached, mut order) = (vec![0; self.width], vec![root]);
        bits::insert(&mut reached, root);
        let mut reaching = reached.clone();
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            next += 1;
            for (index, (reached, arcs)) in reached.iter_mut().zip(self.arcs_from(node)).enumerate() {
                order.extend(bits::ones(index, arcs & !*reached));
                *reached |= arcs;
            }
        }
        if order.len() < count {
            self.leave_out(store, root, &reached, true)?;
        }
        // Against the order of discovery, most nodes are settled in one pass.
        order.reverse();
        order.extend((0..count).filter(|&node| !bits::has(&reached, node)));
        order.retain(|&node| node != root);
        loop {
            let before = order.len();
            store.spend(before * (2 + self.width));
            order.retain(|&node| {
                let reaches = bits::intersect(self.arcs_from(node), &reaching);
                if reaches {
                    bits::insert(&mut reaching, node);
                }
                !reaches
            });
            if order.len() == before {
                self.leave_out(store, root, &reaching, false)?;
                return Ok(Filtered::Stable);
            }
        }
    }
}
