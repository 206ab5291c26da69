//! Ordered partitions of the nodes, and colour refinement.

use std::collections::VecDeque;

use super::Budget;
use super::graph::Adjacency;

/// The end of the cell `parent`, from the place `cell` on, became a cell. Its nodes had the sum `signature`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Split {
    parent: u32,
    cell: u32,
    signature: u64,
}

/// A cell is a stretch of `nodes`, and is named by its first place. No name depends on how the nodes
/// are numbered, so an automorphism that maps one partition to another still does after refinement.
#[derive(Clone)]
pub(super) struct Partition {
    nodes: Vec<u32>,
    places: Vec<u32>,
    cells: Vec<u32>,
    lengths: Vec<u32>,
    /// The trail, which is also the trace by which two refinements are compared.
    pub splits: Vec<Split>,
    /// The cells whose edges may still split others.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// For each node, a hash of its edges into the cell in hand; 0 if it has none.
    signatures: Vec<u64>,
    touched: Vec<u32>,
}

impl Partition {
    /// A cell for each colour, not yet refined.
    pub fn by_colour(graph: &Adjacency) -> Self {
        let count = graph.colours.len();
        let mut nodes: Vec<u32> = (0..count as u32).collect();
        nodes.sort_by_key(|&node| graph.colours[node as usize]);
        let (mut places, mut cells, mut lengths) = (vec![0; count], vec![0; count], vec![0; count]);
        let (mut queue, mut is_queued, mut cell) = (VecDeque::new(), vec![false; count], 0);
        for members in nodes.chunk_by(|&a, &b| graph.colours[a as usize] == graph.colours[b as usize]) {
            for (&node, place) in members.iter().zip(cell..) {
                (places[node as usize], cells[node as usize]) = (place, cell);
            }
            (lengths[cell as usize], is_queued[cell as usize]) = (members.len() as u32, true);
            queue.push_back(cell);
            cell += members.len() as u32;
        }
        let (splits, signatures, touched) = (Vec::new(), vec![0; count], Vec::new());
        Self { nodes, places, cells, lengths, splits, queue, is_queued, signatures, touched }
    }

    pub fn cell(&self, node: u32) -> u32 {
        self.cells[node as usize]
    }

    pub fn members(&self, cell: u32) -> &[u32] {
        &self.nodes[cell as usize..][..self.lengths[cell as usize] as usize]
    }

    pub fn is_singleton(&self, node: u32) -> bool {
        self.lengths[self.cell(node) as usize] == 1
    }

    /// The nodes that have changed cells since there were `mark` splits.
    pub fn moved_since(&self, mark: usize) -> impl Iterator<Item = u32> {
        self.splits[mark..].iter().flat_map(|split| self.members(split.cell)).copied()
    }

    /// Gives a cell of its own to a node that shares one.
    pub fn individualise(&mut self, node: u32) {
        let parent = self.cell(node);
        let last = parent + self.lengths[parent as usize] - 1;
        self.put(node, last);
        self.split_off(parent, last, 0);
        self.enqueue(last);
    }

    /// Splits cells until the nodes of each have like edges into every cell. Fails if the budget
    /// runs out, or as soon as the splits differ from those `expected`.
    pub fn refine(&mut self, graph: &Adjacency, expected: Option<&[Split]>, budget: &mut Budget) -> bool {
        let mut is_alike = true;
        while let Some(cell) = self.queue.pop_front() {
            self.is_queued[cell as usize] = false;
            if is_alike {
                let mark = self.splits.len();
                budget.spend(self.split_by(cell, graph));
                let new = mark..self.splits.len();
                is_alike = !budget.is_spent()
                    && expected.is_none_or(|splits| splits.get(new.clone()) == Some(&self.splits[new]));
            }
        }
        is_alike && expected.is_none_or(|splits| splits.len() == self.splits.len())
    }

    /// Takes back all but the first `mark` splits.
    pub fn undo(&mut self, mark: usize) {
        for Split { parent, cell, .. } in self.splits.drain(mark..).rev() {
            let length = self.lengths[cell as usize];
            for &node in &self.nodes[cell as usize..][..length as usize] {
                self.cells[node as usize] = parent;
            }
            self.lengths[parent as usize] += length;
        }
    }

    /// Splits every cell by its edges into `splitter`. Returns the steps taken.
    fn split_by(&mut self, splitter: u32, graph: &Adjacency) -> usize {
        let (mut touched, mut steps) = (std::mem::take(&mut self.touched), 1);
        for place in splitter..splitter + self.lengths[splitter as usize] {
            let edges = graph.edges(self.nodes[place as usize]);
            steps += 1 + edges.len();
            for &(node, colour) in edges {
                if !self.is_singleton(node) {
                    let signature = &mut self.signatures[node as usize];
                    if *signature == 0 {
                        touched.push(node);
                    }
                    *signature += hash(colour);
                }
            }
        }
        touched.sort_unstable_by_key(|&node| (self.cell(node), self.signatures[node as usize]));
        let mut rest = &touched[..];
        while let Some(&first) = rest.first() {
            let count = rest.iter().take_while(|&&node| self.cell(node) == self.cell(first)).count();
            self.split(&rest[..count]);
            rest = &rest[count..];
        }
        steps += 4 * touched.len();
        touched.drain(..).for_each(|node| self.signatures[node as usize] = 0);
        self.touched = touched;
        steps
    }

    /// Splits one cell, given its nodes that have a signature in the order of these.
    fn split(&mut self, touched: &[u32]) {
        let parent = self.cell(touched[0]);
        let end = parent + self.lengths[parent as usize];
        let start = end - touched.len() as u32;
        touched.iter().zip(start..).for_each(|(&node, place)| self.put(node, place));
        let mark = self.splits.len();
        for place in (start.max(parent + 1)..end).rev() {
            let [before, signature] =
                [place - 1, place].map(|place| self.signatures[self.nodes[place as usize] as usize]);
            if before != signature {
                self.split_off(parent, place, signature);
            }
        }
        // Hopcroft's rule: the edges into one part follow from those into the whole and into the others.
        let (mut skipped, is_whole_done) = (parent, !self.is_queued[parent as usize]);
        for index in mark..self.splits.len() {
            let mut cell = self.splits[index].cell;
            if is_whole_done && self.lengths[cell as usize] > self.lengths[skipped as usize] {
                std::mem::swap(&mut cell, &mut skipped);
            }
            self.enqueue(cell);
        }
    }

    fn split_off(&mut self, parent: u32, cell: u32, signature: u64) {
        let end = parent + self.lengths[parent as usize];
        (self.lengths[parent as usize], self.lengths[cell as usize]) = (cell - parent, end - cell);
        self.nodes[cell as usize..end as usize].iter().for_each(|&node| self.cells[node as usize] = cell);
        self.splits.push(Split { parent, cell, signature });
    }

    /// Swaps `node` with the one at `place`.
    fn put(&mut self, node: u32, place: u32) {
        let (other, from) = (self.nodes[place as usize], self.places[node as usize]);
        self.nodes.swap(place as usize, from as usize);
        self.places.swap(node as usize, other as usize);
    }

    fn enqueue(&mut self, cell: u32) {
        self.is_queued[cell as usize] = true;
        self.queue.push_back(cell);
    }
}

/// A number from 1 to 2^32, so that sums neither vanish nor overflow. A collision only weakens refinement.
fn hash(colour: u32) -> u64 {
    let mixed = (u64::from(colour) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) + 1
}
