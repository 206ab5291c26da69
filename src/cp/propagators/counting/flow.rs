//! An assignment of items to nodes that keeps each node's load within its limits, on bitsets.

use crate::cp::kernel::{Store, bits};

const NONE: usize = usize::MAX;

/// Nodes whose limits the items cannot meet, or can only just.
#[derive(Clone)]
pub enum Cut {
    /// The items within these nodes can go nowhere else, and fill them.
    Full(Vec<u64>),
    /// No other item can come to these nodes, and they need all that they have.
    Needy(Vec<u64>),
}

pub struct Flow {
    /// The words in a set of nodes.
    pub width: usize,
    /// For each item, the nodes that it can take.
    pub domains: Vec<u64>,
    /// For each node, its least and its greatest load.
    pub limits: Vec<(i64, i64)>,
    /// For each item. What still fits of it is kept from one repair to the next.
    pub node_of: Vec<usize>,
    pub loads: Vec<i64>,
    /// The nodes below their greatest load, and those below their least.
    roomy: Vec<u64>,
    lacking: Vec<u64>,
    /// For each node that a search has reached, the item that would move, and the other node of that move.
    parents: Vec<(usize, usize)>,
}

impl Flow {
    /// Its sets have room for one more than `nodes`.
    pub fn new(items: usize, nodes: usize) -> Self {
        let width = bits::words_for(nodes + 1);
        Self {
            width,
            domains: vec![0; items * width],
            limits: vec![(0, i64::MAX); nodes],
            node_of: vec![NONE; items],
            loads: vec![0; nodes],
            roomy: vec![0; width],
            lacking: vec![0; width],
            parents: vec![(NONE, NONE); nodes],
        }
    }

    #[inline]
    pub fn domain(&self, item: usize) -> &[u64] {
        &self.domains[item * self.width..][..self.width]
    }

    /// Fits the assignment to the domains and the limits, or returns a cut that shows that none fits.
    pub fn repair(&mut self, store: &mut Store) -> Result<(), Cut> {
        store.spend(8 * self.node_of.len() + 4 * self.loads.len());
        self.loads.fill(0);
        (0..self.loads.len()).for_each(|node| self.add_load(node, 0));
        for item in 0..self.node_of.len() {
            let node = std::mem::replace(&mut self.node_of[item], NONE);
            if node != NONE && bits::has(self.domain(item), node) && bits::has(&self.roomy, node) {
                self.assign(item, node);
            }
        }
        for item in 0..self.node_of.len() {
            if self.node_of[item] == NONE {
                self.place(store, item)?;
            }
        }
        while let Some(node) = bits::first_common(&self.lacking, &self.lacking) {
            self.supply(store, node)?;
        }
        Ok(())
    }

    #[inline]
    fn add_load(&mut self, node: usize, change: i64) {
        self.loads[node] += change;
        let (load, (least, most)) = (self.loads[node], self.limits[node]);
        for (set, is_member) in [(&mut self.roomy, load < most), (&mut self.lacking, load < least)] {
            if is_member { bits::insert(set, node) } else { bits::remove(set, node) }
        }
    }

    #[inline]
    fn assign(&mut self, item: usize, node: usize) {
        match std::mem::replace(&mut self.node_of[item], node) {
            NONE => {}
            left => self.add_load(left, -1),
        }
        self.add_load(node, 1);
    }

    /// Finds a node for an item, moving others along an augmenting path.
    fn place(&mut self, store: &mut Store, root: usize) -> Result<(), Cut> {
        store.spend(10 + 2 * self.width);
        let free = [&self.lacking, &self.roomy]
            .into_iter()
            .find_map(|set| bits::first_common(self.domain(root), set));
        if let Some(node) = free {
            self.assign(root, node);
            return Ok(());
        }
        let (mut reached, mut movers) = (vec![0; self.width], vec![root]);
        while !movers.is_empty() {
            store.spend(2 * self.node_of.len() + 4 * self.width * movers.len());
            let mut fresh = vec![0; self.width];
            for &item in &movers {
                for word in 0..self.width {
                    let new = self.domain(item)[word] & !reached[word];
                    bits::ones(word, new).for_each(|node| self.parents[node] = (item, self.node_of[item]));
                    (reached[word], fresh[word]) = (reached[word] | new, fresh[word] | new);
                }
            }
            if let Some(mut node) = bits::first_common(&fresh, &self.roomy) {
                while node != NONE {
                    let (item, left) = self.parents[node];
                    self.assign(item, node);
                    node = left;
                }
                return Ok(());
            }
            let is_mover =
                |&item: &usize| self.node_of[item] != NONE && bits::has(&fresh, self.node_of[item]);
            movers = (0..self.node_of.len()).filter(is_mover).collect();
        }
        Err(Cut::Full(reached))
    }

    /// Brings a node one more item, along a path from a node that can spare one.
    fn supply(&mut self, store: &mut Store, root: usize) -> Result<(), Cut> {
        let (mut reached, mut has_grown) = (vec![0; self.width], true);
        bits::insert(&mut reached, root);
        while std::mem::take(&mut has_grown) {
            for item in 0..self.node_of.len() {
                store.spend(2 + self.width);
                let mut node = self.node_of[item];
                let target = bits::first_common(self.domain(item), &reached);
                let Some(target) = target.filter(|_| !bits::has(&reached, node)) else { continue };
                (self.parents[node], has_grown) = ((item, target), true);
                bits::insert(&mut reached, node);
                if self.loads[node] > self.limits[node].0 {
                    while node != root {
                        let (item, target) = self.parents[node];
                        self.assign(item, target);
                        node = target;
                    }
                    return Ok(());
                }
            }
        }
        Err(Cut::Needy(reached))
    }

    /// The items that make a cut one: those confined to a full one, or those barred from a needy one.
    pub fn witnesses(&self, cut: &Cut) -> Vec<usize> {
        let is_witness = |&item: &usize| match cut {
            Cut::Full(nodes) => self.domain(item).iter().zip(nodes).all(|(own, nodes)| own & !nodes == 0),
            Cut::Needy(nodes) => !bits::intersect(self.domain(item), nodes),
        };
        (0..self.node_of.len()).filter(is_witness).collect()
    }
}
