//! Merges cliques of binary constraints: disequalities into allDifferent, exclusions into
//! at-most-one, and pairs of tasks into one machine.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::sum::Sum;
use crate::flat::term::Lit;
use crate::flat::{Comparison, Linear, Primitive};
use crate::model::Relation;

const SMALLEST_CLIQUE: usize = 4;
/// The most adjacency tests for one graph.
const BUDGET: usize = 3_000_000;

impl Builder {
    pub fn merge_cliques(&mut self) {
        let disequalities = self.extract_cliques(|primitive| match primitive {
            Primitive::Linear(Linear {
                guard: Lit::TRUE,
                terms,
                flags,
                comparison: Comparison::Ne,
                rhs: 0,
            }) if flags.is_empty() => {
                if let [(1, x), (-1, y)] = terms[..] {
                    Some([x, y])
                } else {
                    None
                }
            }
            _ => None,
        });
        for vars in disequalities {
            self.post(Primitive::AllDifferent {
                items: vars.into_iter().map(Into::into).collect(),
                except: Vec::new(),
            });
        }
        let exclusions = self.extract_cliques(|primitive| match primitive {
            Primitive::Clause(literals) if literals.len() == 2 => Some([!literals[0], !literals[1]]),
            _ => None,
        });
        for literals in exclusions {
            self.compare(Sum::count(literals).plus(-1, Sum::constant(1)), Relation::Le, Lit::TRUE);
        }
        let machines = self.extract_cliques(|primitive| match primitive {
            Primitive::NoOverlap { boxes, zero_ignored } if boxes.len() == 2 && boxes[0].len() == 1 => {
                Some([boxes[0][0], boxes[1][0]]).filter(|sides| {
                    !zero_ignored || sides.iter().all(|side| side.length.as_constant() > Some(0))
                })
            }
            _ => None,
        });
        for sides in machines {
            self.post(Primitive::NoOverlap {
                boxes: sides.into_iter().map(|side| vec![side]).collect(),
                zero_ignored: false,
            });
        }
    }

    /// Finds cliques among the primitives that `edge` reads as edges, and drops those that they cover.
    fn extract_cliques<T: Copy + Eq + Hash>(
        &mut self,
        edge: impl Fn(&Primitive) -> Option<[T; 2]>,
    ) -> Vec<Vec<T>> {
        let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |node: T| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() as u32 - 1
            })
        };
        let edges: Vec<_> = self
            .flat
            .primitives
            .iter()
            .map(|primitive| {
                edge(primitive).map(|ends| ends.map(&mut number)).filter(|ends| ends[0] != ends[1])
            })
            .collect();
        let mut graph = Graph::new(nodes.len(), edges.iter().flatten().copied());
        let cliques = graph.cover();
        let is_kept: Vec<_> =
            edges.iter().map(|ends| ends.is_none_or(|[a, b]| !graph.is_covered(a, b))).collect();
        let (mut primitives, mut sources) = (is_kept.iter(), is_kept.iter());
        self.flat.primitives.retain(|_| primitives.next() == Some(&true));
        self.flat.sources.retain(|_| sources.next() == Some(&true));
        cliques
            .into_iter()
            .map(|clique| clique.into_iter().map(|node| nodes[node as usize]).collect())
            .collect()
    }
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

    /// Grows a clique greedily from each edge that none covers. It is kept if a good part of it is new.
    fn cover(&mut self) -> Vec<Vec<u32>> {
        let (mut cliques, mut spent) = (Vec::new(), 0);
        for first in 0..self.0.len() as u32 {
            for place in 0..self.0[first as usize].len() {
                let (second, is_covered) = self.0[first as usize][place];
                if is_covered || second < first || spent > BUDGET {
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
                if clique.len() >= SMALLEST_CLIQUE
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
