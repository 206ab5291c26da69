//! Finds cliques of binary constraints, each of which one global constraint can replace.
//!
//! Each function removes the primitives that its cliques cover. The caller posts the replacements.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::flat::term::{Lit, Var};
use crate::flat::{Comparison, Flat, Linear, Primitive, Side};
use crate::params::cp::Presolve;

/// Sets of variables that all differ.
pub fn take_disequalities(flat: &mut Flat) -> Vec<Vec<Var>> {
    extract(flat, |primitive| match primitive {
        Primitive::Linear(Linear { guard: Lit::TRUE, terms, flags, comparison: Comparison::Ne, rhs: 0 }) => {
            match (&terms[..], &flags[..]) {
                (&[(1, x), (-1, y)], []) => Some([x, y]),
                _ => None,
            }
        }
        _ => None,
    })
}

/// Sets of literals of which at most one is true.
pub fn take_exclusions(flat: &mut Flat) -> Vec<Vec<Lit>> {
    extract(flat, |primitive| match primitive {
        Primitive::Clause(literals) if literals.len() == 2 => Some([!literals[0], !literals[1]]),
        _ => None,
    })
}

/// Sets of tasks of which no two overlap.
pub fn take_disjunctions(flat: &mut Flat) -> Vec<Vec<Side>> {
    extract(flat, |primitive| match primitive {
        Primitive::NoOverlap { boxes, zero_ignored } if boxes.len() == 2 && boxes[0].len() == 1 => {
            Some([boxes[0][0], boxes[1][0]])
                .filter(|sides| !zero_ignored || sides.iter().all(|side| side.length.as_constant() > Some(0)))
        }
        _ => None,
    })
}

/// Finds cliques among the primitives that `edge` reads as edges, and drops those that they cover.
fn extract<T: Copy + Eq + Hash>(flat: &mut Flat, edge: impl Fn(&Primitive) -> Option<[T; 2]>) -> Vec<Vec<T>> {
    let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |node: T| {
        *numbers.entry(node).or_insert_with(|| {
            nodes.push(node);
            nodes.len() as u32 - 1
        })
    };
    let edges: Vec<_> = flat
        .primitives
        .iter()
        .map(|primitive| edge(primitive).map(|ends| ends.map(&mut number)).filter(|ends| ends[0] != ends[1]))
        .collect();
    let mut graph = Graph::new(nodes.len(), edges.iter().flatten().copied());
    let cliques = graph.cover(&flat.params.presolve);
    let is_covered: Vec<_> =
        edges.iter().map(|ends| ends.is_some_and(|[a, b]| graph.is_covered(a, b))).collect();
    flat.remove(&is_covered);
    cliques.into_iter().map(|clique| clique.into_iter().map(|node| nodes[node as usize]).collect()).collect()
}

/// For each node, its neighbours in order, and whether a clique covers the edge to each.
struct Graph(Vec<Vec<(u32, bool)>>);

impl Graph {
    fn new(nodes: usize, edges: impl Iterator<Item = [u32; 2]>) -> Self {
        let mut lists = vec![Vec::new(); nodes];
        edges
            .flat_map(|[a, b]| [(a, b), (b, a)])
            .for_each(|(from, to)| lists[from as usize].push((to, false)));
        for list in &mut lists {
            list.sort_unstable();
            list.dedup();
        }
        Self(lists)
    }

    fn place(&self, from: u32, to: u32) -> Option<usize> {
        self.0[from as usize].binary_search_by_key(&to, |edge| edge.0).ok()
    }

    fn is_covered(&self, from: u32, to: u32) -> bool {
        self.place(from, to).is_some_and(|place| self.0[from as usize][place].1)
    }

    /// Grows a clique greedily from each edge that none covers. It is kept if a third of it is new.
    fn cover(&mut self, params: &Presolve) -> Vec<Vec<u32>> {
        let (mut cliques, mut spent) = (Vec::new(), 0);
        for first in 0..self.0.len() as u32 {
            for place in 0..self.0[first as usize].len() {
                let (second, is_covered) = self.0[first as usize][place];
                if is_covered || second < first || spent > params.clique_budget {
                    continue;
                }
                let [few, many] = if self.0[first as usize].len() <= self.0[second as usize].len() {
                    [first, second]
                } else {
                    [second, first]
                };
                let mut candidates: Vec<_> = self.0[few as usize]
                    .iter()
                    .filter(|edge| self.place(many, edge.0).is_some())
                    .copied()
                    .collect();
                candidates.sort_by_key(|&(node, is_covered)| std::cmp::Reverse((is_covered, node)));
                let mut clique = vec![first, second];
                spent += self.0[few as usize].len();
                while let Some((node, _)) = candidates.pop() {
                    spent += candidates.len();
                    clique.push(node);
                    candidates.retain(|other| self.place(node, other.0).is_some());
                }
                let arcs = || {
                    clique.iter().flat_map(|&from| {
                        clique.iter().filter_map(move |&to| (from != to).then_some((from, to)))
                    })
                };
                if clique.len() >= params.min_clique
                    && 3 * arcs().filter(|&(from, to)| !self.is_covered(from, to)).count() >= arcs().count()
                {
                    for (from, to) in arcs() {
                        self.place(from, to)
                            .into_iter()
                            .for_each(|place| self.0[from as usize][place].1 = true);
                    }
                    cliques.push(clique);
                }
            }
        }
        cliques
    }
}
