//! The search for generators, along a chain of stabilisers.
//!
//! Nodes are individualised in increasing order until no two share a cell; these nodes are the *base*.
//! Then, from the last to the first, each is mapped to the other nodes of its cell while those before it stay fixed.

use super::graph::Adjacency;
use super::partition::Partition;
use super::{Budget, Group, Permutation};

pub(super) fn run(graph: &Adjacency, mut budget: Budget) -> Group {
    let count = graph.colours.len() as u32;
    let mut partition = Partition::by_colour(graph);
    partition.refine(graph, None, &mut budget);
    let mut base = Vec::new();
    for node in 0..count {
        if !partition.is_singleton(node) && !budget.is_spent() {
            base.push((node, partition.splits.len()));
            partition.individualise(node);
            partition.refine(graph, None, &mut budget);
        }
    }
    if base.is_empty() || budget.is_spent() {
        return Group { steps_left: budget.left, ..Group::default() };
    }
    let mut search = Search {
        graph,
        budget,
        left: partition.clone(),
        right: partition,
        differing: Vec::new(),
        differs: vec![false; count as usize],
        images: (0..count).collect(),
        orbits: Orbits { parents: (0..count).collect(), sizes: vec![1; count as usize] },
        generators: Vec::new(),
    };
    let (mut log_order, mut next) = (0.0, None);
    for &(node, mark) in base.iter().rev() {
        search.undo(mark, 0);
        search.complete_orbit(node, next.replace(node));
        log_order += f64::from(search.orbits.size(node)).log10();
    }
    search.generators.reverse();
    Group { generators: search.generators, log_order, steps_left: search.budget.left }
}

/// Two partitions, which stand for the permutations that map each cell of `left` to that of `right`.
struct Search<'a> {
    graph: &'a Adjacency,
    budget: Budget<'a>,
    left: Partition,
    right: Partition,
    /// The nodes whose cells differ in the two, as a list and as a set.
    differing: Vec<u32>,
    differs: Vec<bool>,
    /// The identity, but while a permutation is checked.
    images: Vec<u32>,
    orbits: Orbits,
    generators: Vec<Permutation>,
}

/// A node whose image is being chosen, and the state before the choice.
struct Choice {
    node: u32,
    splits: usize,
    differing: usize,
    /// The image that was tried first, and the others once that has failed.
    first: u32,
    others: Option<Vec<u32>>,
}

impl Search<'_> {
    /// Finds generators that map `node` wherever it can go. `next` follows it in the base.
    fn complete_orbit(&mut self, node: u32, next: Option<u32>) {
        let cell = self.left.cell(node);
        let size = self.left.members(cell).len() as u32;
        // Among interchangeable parts, one swap with the next part is enough.
        if let Some(next) = next.filter(|&next| self.left.cell(next) == cell) {
            self.add_generator(node, next);
        }
        if self.orbits.size(node) == size || self.budget.is_spent() {
            return;
        }
        let mut candidates = self.left.members(cell).to_vec();
        candidates.sort_unstable();
        self.budget.spend(candidates.len());
        // An orbit's root is its least node, so an orbit is tried once, when its root comes up.
        for image in candidates {
            if image != node && self.orbits.root(image) == image && Some(image) != next {
                self.add_generator(node, image);
            }
        }
    }

    fn add_generator(&mut self, node: u32, image: u32) {
        let mark = self.left.splits.len();
        let found = self.find(node, image);
        self.undo(mark, 0);
        let Some(generator) = found else { return };
        generator.moves().iter().for_each(|&(from, to)| self.orbits.join(from, to));
        self.generators.push(generator);
    }

    /// A depth-first search for an automorphism that maps `node` to `image`.
    fn find(&mut self, mut node: u32, mut image: u32) -> Option<Permutation> {
        let mut choices: Vec<Choice> = Vec::new();
        while !self.budget.is_spent() {
            if self.map(node, image) {
                let guess = self.guess();
                if self.is_automorphism(&guess) {
                    return Some(guess);
                }
                if let Some(&pair) = guess.moves().iter().find(|pair| !self.left.is_singleton(pair.0)) {
                    (node, image) = pair;
                    let (splits, differing) = (self.left.splits.len(), self.differing.len());
                    choices.push(Choice { node, splits, differing, first: image, others: None });
                    continue;
                }
            }
            (node, image) = self.backtrack(&mut choices)?;
        }
        None
    }

    /// The next pair to try, with the partitions as they were when its node was chosen.
    fn backtrack(&mut self, choices: &mut Vec<Choice>) -> Option<(u32, u32)> {
        loop {
            let Choice { node, splits, differing, first, others } = choices.last_mut()?;
            self.undo(*splits, *differing);
            let others = others.get_or_insert_with(|| {
                let members = self.right.members(self.left.cell(*node));
                self.budget.spend(members.len());
                members.iter().copied().filter(|other| other != first).collect()
            });
            if let Some(image) = others.pop() {
                return Some((*node, image));
            }
            choices.pop();
        }
    }

    /// Individualises `node` on the left and `image` on the right. Tells whether the two refine alike.
    fn map(&mut self, node: u32, image: u32) -> bool {
        let mark = self.left.splits.len();
        self.left.individualise(node);
        if !self.left.refine(self.graph, None, &mut self.budget) {
            return false;
        }
        self.right.individualise(image);
        if !self.right.refine(self.graph, Some(&self.left.splits), &mut self.budget) {
            return false;
        }
        for moved in self.left.moved_since(mark).chain(self.right.moved_since(mark)) {
            if self.left.cell(moved) != self.right.cell(moved) && !self.differs[moved as usize] {
                self.differs[moved as usize] = true;
                self.differing.push(moved);
            }
        }
        true
    }

    /// The permutation that fixes each node that it can, and keeps the others of each cell in order.
    fn guess(&mut self) -> Permutation {
        self.budget.spend(8 * self.differing.len());
        let sorted = |partition: &Partition| {
            let mut nodes: Vec<_> = self.differing.iter().map(|&node| (partition.cell(node), node)).collect();
            nodes.sort_unstable();
            nodes.into_iter().map(|pair| pair.1)
        };
        let mut moves: Vec<_> = sorted(&self.left).zip(sorted(&self.right)).collect();
        moves.sort_unstable();
        Permutation(moves)
    }

    fn is_automorphism(&mut self, permutation: &Permutation) -> bool {
        let moves = permutation.moves();
        moves.iter().for_each(|&(node, image)| self.images[node as usize] = image);
        let is_kept = moves.iter().all(|&(node, _)| {
            self.budget.spend(self.graph.edges(node).len());
            self.graph.is_kept(node, &self.images)
        });
        moves.iter().for_each(|&(node, _)| self.images[node as usize] = node);
        is_kept
    }

    fn undo(&mut self, splits: usize, differing: usize) {
        self.left.undo(splits);
        self.right.undo(splits);
        self.differing.drain(differing..).for_each(|node| self.differs[node as usize] = false);
    }
}

/// The orbits of the generators so far, by union-find. The root of each is its least node.
struct Orbits {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl Orbits {
    fn root(&mut self, mut node: u32) -> u32 {
        while self.parents[node as usize] != node {
            self.parents[node as usize] = self.parents[self.parents[node as usize] as usize];
            node = self.parents[node as usize];
        }
        node
    }

    fn size(&mut self, node: u32) -> u32 {
        let root = self.root(node);
        self.sizes[root as usize]
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.parents[a.max(b) as usize] = a.min(b);
            self.sizes[a.min(b) as usize] += self.sizes[a.max(b) as usize];
        }
    }
}
