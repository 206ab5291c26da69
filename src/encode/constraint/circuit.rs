//! Circuits: the successors are a permutation whose arcs, but for those into one root, form no cycle.

use std::collections::BTreeMap;

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::encode::plan::Policy;
use crate::flat::term::View;

/// The literals that compare the positions of the two ends of each arc.
fn distance_size(nodes: u64, arcs: u64) -> u64 {
    (8 * arcs + 20 * nodes) * u64::from(nodes.max(1).ilog2() + 1)
}

/// About how many literals forbid the cycles of a graph.
pub fn circuit_size(nodes: u64, arcs: u64, policy: &Policy) -> u64 {
    let (elimination, distance) = (nodes.saturating_mul(arcs), distance_size(nodes, arcs));
    if policy.affords(elimination, distance) { elimination } else { distance }
}

/// An arc that is in the graph if its literal is true.
struct Arc {
    from: usize,
    to: usize,
    taken: Bit,
}

/// A node as it leaves the graph, with the nodes that then lead to it and that it leads to.
type Elimination = (usize, Vec<usize>, Vec<usize>);

/// Makes a list of nodes increasing. The stable sort merges two sorted runs in linear time.
fn make_set(nodes: &mut Vec<usize>) {
    nodes.sort();
    nodes.dedup();
}

/// Eliminates the node with the fewest paths through it until none is left. None as soon as
/// `affords` refuses the literals so far.
fn elimination_order(nodes: usize, arcs: &[Arc], affords: impl Fn(u64) -> bool) -> Option<Vec<Elimination>> {
    let (mut sources, mut targets) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
    for arc in arcs {
        sources[arc.to].push(arc.from);
        targets[arc.from].push(arc.to);
    }
    sources.iter_mut().chain(&mut targets).for_each(make_set);
    let (mut left, mut order, mut size): (Vec<_>, _, _) = ((0..nodes).collect(), Vec::new(), 0);
    while let Some(next) = (0..left.len()).min_by_key(|&i| sources[left[i]].len() * targets[left[i]].len()) {
        let node = left.swap_remove(next);
        let (before, after) = (std::mem::take(&mut sources[node]), std::mem::take(&mut targets[node]));
        size += (3 * before.len() * after.len() + left.len() / 16) as u64;
        if !affords(size) {
            return None;
        }
        for (ends, others, links) in [(&before, &after, &mut targets), (&after, &before, &mut sources)] {
            for &end in ends {
                links[end].retain(|&other| other != node);
                links[end].extend(others.iter().filter(|&&other| other != end));
                make_set(&mut links[end]);
            }
        }
        order.push((node, before, after));
    }
    Some(order)
}

impl Encoder<'_> {
    pub(super) fn post_circuit(&mut self, successors: &[View]) {
        self.post_all_different(successors, &[]);
        let visited = self.bits(successors.iter().zip(0..).map(|(successor, node)| successor.is_not(node)));
        self.formula.clause(visited.iter().copied());
        let roots = self.roots(&visited);
        let mut arcs = Vec::new();
        for (from, &successor) in successors.iter().enumerate() {
            for to in self.values(successor).into_iter().map(|to| to as usize) {
                if to != from && roots[to] != Bit::TRUE {
                    let chosen = self.bit(successor.is(to as i64));
                    arcs.push(Arc { from, to, taken: self.formula.and(chosen, !roots[to]) });
                }
            }
        }
        let distance = distance_size(successors.len() as u64, arcs.len() as u64);
        match elimination_order(successors.len(), &arcs, |size| self.policy.affords(size, distance)) {
            Some(order) => self.forbid_cycles_by_elimination(&arcs, order),
            None => self.forbid_cycles_by_distance(&arcs, &roots),
        }
    }

    /// Whether each node is the root: one that must be visited, or else the first that is.
    fn roots(&mut self, visited: &[Bit]) -> Vec<Bit> {
        if let Some(root) = visited.iter().position(|&bit| bit == Bit::TRUE) {
            return (0..visited.len()).map(|node| Bit::from(node == root)).collect();
        }
        let mut earlier = Bit::FALSE;
        let first = |&bit: &Bit| {
            let first = self.formula.and(bit, !earlier);
            earlier = self.formula.or(earlier, bit);
            first
        };
        visited.iter().map(first).collect()
    }

    /// Paths through each eliminated node become arcs, so a cycle shrinks to two opposite arcs
    /// (Rankooh and Rintanen 2022).
    fn forbid_cycles_by_elimination(&mut self, arcs: &[Arc], order: Vec<Elimination>) {
        let mut paths = BTreeMap::new();
        for arc in arcs {
            let path = self.formula.fresh();
            self.formula.clause([!arc.taken, path]);
            paths.insert((arc.from, arc.to), path);
        }
        for (node, before, after) in order {
            for from in before {
                let entering = paths[&(from, node)];
                for &to in &after {
                    let leaving = paths[&(node, to)];
                    let through = match from == to {
                        true => Bit::FALSE,
                        false => *paths.entry((from, to)).or_insert_with(|| self.formula.fresh()),
                    };
                    self.formula.clause([!entering, !leaving, through]);
                }
            }
        }
    }

    /// Each arc adds one to a position in base two, which no cycle is long enough to wrap around.
    fn forbid_cycles_by_distance(&mut self, arcs: &[Arc], roots: &[Bit]) {
        let formula = &mut self.formula;
        let mut digits = vec![(Bit::FALSE, Bit::FALSE); roots.len()];
        let mut carries = vec![Bit::TRUE; roots.len()];
        for _ in 0..=roots.len().max(1).ilog2() {
            for ((own_and_next, carry), &root) in digits.iter_mut().zip(&mut carries).zip(roots) {
                let own = if root == Bit::TRUE { Bit::FALSE } else { formula.fresh() };
                formula.clause([!root, !own]);
                *own_and_next = (own, formula.xor(own, *carry));
                *carry = formula.and(own, *carry);
            }
            for arc in arcs {
                let (next, own) = (digits[arc.from].1, digits[arc.to].0);
                formula.clause([!arc.taken, !next, own]);
                formula.clause([!arc.taken, next, !own]);
            }
        }
    }
}
