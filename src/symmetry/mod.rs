//! The automorphisms of a coloured graph, by colour refinement and individualisation (McKay 1981).
//! As in saucy (Darga, Sakallah and Markov 2008), finding a generator costs about what it moves.
//!
//! Every generator is checked against the graph. A search that runs out of budget returns those that it has.

mod graph;
mod partition;
mod search;
#[cfg(test)]
mod tests;

pub use graph::Graph;

/// A permutation of the nodes of a graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Permutation(Vec<(u32, u32)>);

impl Permutation {
    /// Each node that moves, with its image, in increasing order of nodes.
    pub fn moves(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn image(&self, node: u32) -> u32 {
        self.0.binary_search_by_key(&node, |pair| pair.0).map_or(node, |place| self.0[place].1)
    }
}

/// A group of automorphisms: all of them, unless the search was cut short.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// In increasing order of the least node that each moves. Those that fix the nodes below any
    /// given one generate the stabiliser of these nodes. Interchangeable parts that are numbered
    /// alike come as swaps of neighbours.
    pub generators: Vec<Permutation>,
    /// The decimal logarithm of the number of automorphisms, or a lower bound on it.
    pub log_order: f64,
    /// What the search left of its budget. If nothing, it was cut short.
    pub steps_left: u64,
}

/// Searches for about `budget` steps, each a visit to a node or an edge, or until `is_stopped`.
pub fn automorphisms(graph: Graph, budget: u64, is_stopped: &dyn Fn() -> bool) -> Group {
    search::run(&graph.into_adjacency(), Budget { left: budget, until_poll: 0, is_stopped })
}

/// The steps that a search may still take.
struct Budget<'a> {
    left: u64,
    until_poll: u64,
    is_stopped: &'a dyn Fn() -> bool,
}

impl Budget<'_> {
    const STEPS_BETWEEN_POLLS: u64 = 1 << 16;

    fn spend(&mut self, steps: usize) {
        self.left = self.left.saturating_sub(steps as u64);
        self.until_poll = self.until_poll.saturating_sub(steps as u64);
        if self.until_poll == 0 {
            self.until_poll = Self::STEPS_BETWEEN_POLLS;
            if (self.is_stopped)() {
                self.left = 0;
            }
        }
    }

    fn is_spent(&self) -> bool {
        self.left == 0
    }
}
