//! A scheduling problem: times under precedences and resources, whose numbers may depend on modes.
//!
//! A *mode* is any variable that is not a time, such as the choice of a machine or the length that
//! follows from it. A *node* is a time: the start of a task, an end, a makespan.

use crate::flat::Primitive;
use crate::flat::term::{Lit, Var, View};
use crate::workers::partition::Partition;

/// Times, lags and lengths stay within this, so that a sum of one for each task cannot overflow.
pub const MAX_TIME: i64 = 1 << 36;

#[derive(Clone, Copy)]
pub struct Node {
    /// [`Var::ZERO`] for a task with a constant start.
    pub var: Var,
    pub min: i64,
    pub max: i64,
    /// Its weight in the cost. It is not negative, so earlier is never worse.
    pub weight: i64,
    /// Whether it must equal what its predecessors ask for, as an end or a maximum does.
    pub is_exact: bool,
}

/// `guard` implies `from + lag + terms <= to`, where a missing node stands for time 0.
#[derive(Clone)]
pub struct Precedence {
    pub guard: Lit,
    pub from: Option<usize>,
    pub to: Option<usize>,
    pub lag: i64,
    pub terms: Vec<(i64, Var)>,
}

/// A task on a resource. It starts `offset` after its node.
#[derive(Clone, Copy)]
pub struct Demand {
    pub node: usize,
    pub offset: i64,
    pub length: View,
    pub height: View,
}

#[derive(Clone)]
pub struct Resource {
    pub capacity: View,
    /// One or more, each on another node.
    pub demands: Vec<Demand>,
}

/// Nodes, and the constraints among them.
#[derive(Clone, Default)]
pub struct Block {
    pub nodes: Vec<Node>,
    pub precedences: Vec<Precedence>,
    pub resources: Vec<Resource>,
}

pub struct Problem {
    /// They have only modes in common. In each, a precedence leads from a lower node to a higher one.
    pub blocks: Vec<Block>,
    pub modes: Vec<Var>,
    /// The constraints on modes alone.
    pub mode_primitives: Vec<Primitive>,
    /// The part of the cost that modes decide, but for the objective's flags and constant.
    pub mode_terms: Vec<(i64, Var)>,
}

impl Block {
    /// The independent parts, each in topological order. `None` if the precedences have a cycle.
    pub fn split(self) -> Option<Vec<Block>> {
        let mut partition = Partition::new(self.nodes.len());
        self.arcs().for_each(|(from, to)| partition.join(from, to));
        for pair in self.resources.iter().flat_map(|resource| resource.demands.windows(2)) {
            partition.join(pair[0].node, pair[1].node);
        }
        let parts = partition.parts(self.topological_order()?);
        // For each node, its block and its place there.
        let mut homes = vec![(0, 0); self.nodes.len()];
        let mut blocks = vec![Block::default(); parts.len()];
        for (block, nodes) in parts.iter().enumerate() {
            nodes.iter().enumerate().for_each(|(place, &node)| homes[node] = (block, place));
            blocks[block].nodes = nodes.iter().map(|&node| self.nodes[node]).collect();
        }
        for precedence in self.precedences {
            let block = homes[precedence.from.or(precedence.to)?].0;
            let [from, to] = [precedence.from, precedence.to].map(|end| end.map(|node| homes[node].1));
            blocks[block].precedences.push(Precedence { from, to, ..precedence });
        }
        for mut resource in self.resources {
            let block = homes[resource.demands[0].node].0;
            resource.demands.iter_mut().for_each(|demand| demand.node = homes[demand.node].1);
            blocks[block].resources.push(resource);
        }
        Some(blocks)
    }

    fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.precedences.iter().filter_map(|precedence| precedence.from.zip(precedence.to))
    }

    fn topological_order(&self) -> Option<Vec<usize>> {
        let count = self.nodes.len();
        let (mut successors, mut waiting) = (vec![Vec::new(); count], vec![0; count]);
        for (from, to) in self.arcs() {
            successors[from].push(to);
            waiting[to] += 1;
        }
        let mut order: Vec<_> = (0..count).filter(|&node| waiting[node] == 0).collect();
        for place in 0..count {
            for &next in &successors[*order.get(place)?] {
                waiting[next] -= 1;
                order.extend((waiting[next] == 0).then_some(next));
            }
        }
        Some(order)
    }
}
