//! Decision diagrams: the common form of tables and automata.

use rustc_hash::FxHashMap;

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::flat::term::Var;
use crate::model::{Automaton, Domain, Table};

/// An arc of a layer. Nodes are numbered from 0 on each level.
struct Edge {
    from: u32,
    to: u32,
    /// The values that it reads, in increasing order; or [`Table::ANY`] alone.
    values: Vec<i64>,
}

/// A layered graph, perhaps nondeterministic, whose paths from its one source to its one sink are
/// the allowed tuples. Every edge lies on such a path, and the edges of a layer are sorted.
pub struct Diagram {
    layers: Vec<Vec<Edge>>,
}

/// `(from, to, value)`
type Step = (u32, u32, i64);

impl Diagram {
    /// The trie of the rows that lie within `domains`, reduced.
    pub fn from_table(table: &Table, domains: &[Domain]) -> Self {
        let mut rows: Vec<_> = table.rows().filter(|row| is_within(row, domains)).collect();
        rows.sort_unstable();
        rows.dedup();
        let mut layers: Vec<Vec<Step>> = vec![Vec::new(); domains.len()];
        let mut previous: &[i64] = &[];
        for row in rows {
            let shared = row.iter().zip(previous).take_while(|(a, b)| a == b).count();
            for level in shared..row.len() {
                let from = if level == 0 { 0 } else { layers[level - 1].len() as u32 - 1 };
                let to = layers[level].len() as u32;
                layers[level].push((from, to, row[level]));
            }
            previous = row;
        }
        let leaves = layers.last().map_or(0, Vec::len) as u32;
        Self::reduce(layers, 0..leaves, domains)
    }

    /// The automaton, unrolled over `domains` and reduced.
    pub fn from_automaton(automaton: &Automaton, domains: &[Domain]) -> Self {
        let mut reached = vec![automaton.start];
        let unroll = |domain: &Domain| {
            let arcs = reached.iter().flat_map(|&state| automaton.leaving(state));
            let steps: Vec<_> = arcs
                .filter(|arc| domain.contains(arc.value))
                .map(|arc| (arc.from, arc.to, arc.value))
                .collect();
            reached = steps.iter().map(|step| step.1).collect();
            reached.sort_unstable();
            reached.dedup();
            steps
        };
        Self::reduce(domains.iter().map(unroll).collect(), automaton.finals.iter().copied(), domains)
    }

    /// From the last layer back, drops dead ends and merges the nodes that have the same edges.
    fn reduce(steps: Vec<Vec<Step>>, finals: impl Iterator<Item = u32>, domains: &[Domain]) -> Self {
        let mut merged: FxHashMap<u32, u32> = finals.map(|node| (node, 0)).collect();
        let mut layers = Vec::with_capacity(steps.len());
        for (steps, domain) in steps.into_iter().zip(domains).rev() {
            let alive = |(from, to, value): Step| Some((from, (*merged.get(&to)?, value)));
            let mut steps: Vec<_> = steps.into_iter().filter_map(alive).collect();
            steps.sort_unstable();
            steps.dedup();
            let (sources, exits): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
            let (mut nodes, mut edges, mut start) = (FxHashMap::default(), Vec::new(), 0);
            merged.clear();
            for source in sources.chunk_by(|a, b| a == b) {
                let exits = &exits[start..start + source.len()];
                start += source.len();
                let from = nodes.len() as u32;
                let node = nodes.entry(exits).or_insert_with(|| {
                    edges.extend(exits.chunk_by(|a, b| a.0 == b.0).map(|parallel| {
                        let any = parallel[0].1 == Table::ANY || parallel.len() as u64 == domain.size();
                        let values =
                            if any { vec![Table::ANY] } else { parallel.iter().map(|exit| exit.1).collect() };
                        Edge { from, to: parallel[0].0, values }
                    }));
                    from
                });
                merged.insert(source[0], *node);
            }
            layers.push(edges);
        }
        layers.reverse();
        Self { layers }
    }
}

/// Whether some tuple of `domains` matches `row`.
pub fn is_within(row: &[i64], domains: &[Domain]) -> bool {
    row.iter().zip(domains).all(|(&cell, domain)| cell == Table::ANY || domain.contains(cell))
}

impl Encoder<'_> {
    /// The true nodes and edges form a path that reads the values of `vars`. Unit propagation keeps
    /// this domain consistent. A stretch without branches has a single literal, so a table that
    /// does not compress gets one selector for each row.
    pub(super) fn post_diagram(&mut self, vars: &[Var], diagram: &Diagram) {
        if diagram.layers.iter().any(Vec::is_empty) {
            return self.formula.clause([]);
        }
        let mut nodes = vec![Bit::TRUE];
        for (&var, edges) in vars.iter().zip(&diagram.layers) {
            // `(value, edge)`, the edges that read anything first.
            let readers = edges
                .iter()
                .enumerate()
                .flat_map(|(i, edge)| edge.values.iter().map(move |&value| (value, i)));
            let mut readers: Vec<_> = readers.collect();
            readers.sort_unstable();
            let (wildcards, readers) =
                readers.split_at(readers.partition_point(|reader| reader.0 == Table::ANY));
            let is_sole_reader = |value: i64| {
                let next = readers.get(readers.partition_point(|reader| reader.0 < value) + 1);
                wildcards.is_empty() && next.is_none_or(|reader| reader.0 != value)
            };
            let mut taken = Vec::with_capacity(edges.len());
            for exits in edges.chunk_by(|a, b| a.from == b.from) {
                let (node, first) = (nodes[exits[0].from as usize], taken.len());
                for edge in exits {
                    let bit = match edge.values[..] {
                        _ if exits.len() == 1 => node,
                        [value] if is_sole_reader(value) => self.bit(var.is(value)),
                        _ => self.formula.fresh(),
                    };
                    if edge.values != [Table::ANY] {
                        let read = self.bits(edge.values.iter().map(|&value| var.is(value)));
                        self.formula.implies(bit, &read);
                    }
                    self.formula.implies(bit, &[node]);
                    taken.push(bit);
                }
                self.formula.implies(node, &taken[first..]);
            }
            let wildcards: Vec<_> = wildcards.iter().map(|reader| taken[reader.1]).collect();
            self.support_values(var, readers, &taken, &wildcards);
            nodes = self.join(edges, &taken);
        }
    }

    /// Each value of `var` implies an edge that reads it.
    fn support_values(&mut self, var: Var, readers: &[(i64, usize)], taken: &[Bit], wildcards: &[Bit]) {
        let wildcard = self.formula.any(wildcards);
        if self.is_log(var.into()) || wildcard == Bit::TRUE {
            return;
        }
        for value in self.values(var.into()) {
            let readers = readers[readers.partition_point(|reader| reader.0 < value)..].iter();
            let edges = readers.take_while(|reader| reader.0 == value).map(|reader| taken[reader.1]);
            let has_value = self.bit(var.is(value));
            self.formula.implies(has_value, &edges.chain([wildcard]).collect::<Vec<_>>());
        }
    }

    /// The literals of the nodes that `edges` enter.
    fn join(&mut self, edges: &[Edge], taken: &[Bit]) -> Vec<Bit> {
        let mut entries = vec![Vec::new(); edges.iter().map(|edge| edge.to as usize + 1).max().unwrap_or(0)];
        edges.iter().zip(taken).for_each(|(edge, &bit)| entries[edge.to as usize].push(bit));
        if entries.len() == 1 {
            return vec![Bit::TRUE];
        }
        entries.iter().map(|bits| self.formula.any(bits)).collect()
    }
}
