//! How a change of each node reaches the nodes that depend on it.

use super::tabulate::{Tabulated, Tabulator};
use crate::model::Op;
use crate::workers::local::graph::{Buckets, Graph, Implicit, Kind, NodeId};
use crate::workers::local::lists::Lists;

/// `target` moves by `coeff` times the change of a table's entry. The table has `N` other arguments.
#[derive(Clone, Copy)]
pub struct TableEdge<const N: usize> {
    pub coeff: i64,
    pub target: NodeId,
    pub origin: i32,
    pub stride: i32,
    pub others: [(NodeId, i32); N],
}

#[derive(Clone, Copy)]
pub enum Edge {
    /// The sum moves by the change times the coefficient.
    Add(NodeId, i64),
    Recompute(NodeId),
    /// The node is recomputed only if the argument was its greatest and has fallen.
    Max(NodeId),
    Min(NodeId),
    /// The node is recomputed only if `index` selects this argument.
    Item {
        select: NodeId,
        index: NodeId,
        place: u32,
    },
    /// The weight moves between two buckets of the histogram with this number.
    Shift(u32, i64),
    /// The task whose three arguments begin at `first` moves in the profile.
    Task {
        profile: NodeId,
        first: u32,
    },
}

/// The edges that leave each node. They are grouped by kind, so that the loops over them do not branch.
pub struct Edges {
    pub plain: Lists<Edge>,
    pub unary: Lists<TableEdge<0>>,
    pub binary: Lists<TableEdge<1>>,
    pub ternary: Lists<TableEdge<2>>,
    pub entries: Vec<i32>,
    pub histograms: Vec<Buckets>,
    /// Whether the evaluator keeps the node's value. The others are unused, or inside tables.
    pub is_kept: Vec<bool>,
    /// Above the levels of the kept nodes that it reads.
    pub levels: Vec<u32>,
}

#[derive(Default)]
struct Collector {
    plain: Vec<(NodeId, Edge)>,
    unary: Vec<(NodeId, TableEdge<0>)>,
    binary: Vec<(NodeId, TableEdge<1>)>,
    ternary: Vec<(NodeId, TableEdge<2>)>,
    histograms: Vec<Buckets>,
    is_kept: Vec<bool>,
}

impl Collector {
    fn table(&mut self, Tabulated { origin, args }: Tabulated, target: NodeId, coeff: i64) {
        for (place, &(source, stride)) in args.iter().enumerate() {
            self.is_kept[source as usize] = true;
            let other = |step: usize| args[(place + step) % args.len()];
            match args.len() {
                1 => self.unary.push((source, TableEdge { coeff, target, origin, stride, others: [] })),
                2 => self
                    .binary
                    .push((source, TableEdge { coeff, target, origin, stride, others: [other(1)] })),
                _ => self
                    .ternary
                    .push((source, TableEdge { coeff, target, origin, stride, others: [1, 2].map(other) })),
            }
        }
    }

    /// Adds the edges into a node that is kept.
    fn link(&mut self, graph: &Graph, tabulator: &mut Tabulator, id: NodeId) {
        let (kind, terms) = (&graph.node(id).kind, graph.terms(id));
        if !matches!(kind, Kind::Sum(_))
            && let Some(table) = tabulator.table(id)
        {
            return self.table(table, id, 1);
        } else if let Kind::Histogram(buckets) = kind {
            self.histograms.push(*buckets);
        }
        for (&(arg, coeff), place) in terms.iter().zip(0..) {
            if matches!(kind, Kind::Sum(_))
                && tabulator.may_inline(arg)
                && let Some(table) = tabulator.table(arg)
            {
                self.table(table, id, coeff);
                continue;
            }
            self.is_kept[arg as usize] = true;
            let edge = match kind {
                _ if graph.node(arg).is_constant() => continue,
                Kind::Bucket(_) => continue,
                Kind::Sum(_) => Edge::Add(id, coeff),
                Kind::Apply(Op::Max) => Edge::Max(id),
                Kind::Apply(Op::Min) => Edge::Min(id),
                // The first and the last item are also selected by an index out of range.
                Kind::Select if (2..terms.len() as u32 - 1).contains(&place) => {
                    Edge::Item { select: id, index: terms[0].0, place: place - 1 }
                }
                Kind::Histogram(_) => Edge::Shift(self.histograms.len() as u32 - 1, coeff),
                Kind::Profile(_) => Edge::Task { profile: id, first: place - place % 3 },
                _ => Edge::Recompute(id),
            };
            self.plain.push((arg, edge));
        }
    }
}

impl Edges {
    pub fn new(graph: &Graph) -> Self {
        let count = graph.nodes.len();
        let mut is_kept = vec![false; count];
        let outputs = graph.roots.iter().chain(&graph.cost).chain(&graph.inputs).chain(&graph.limit).copied();
        outputs
            .chain(graph.implicit.iter().flat_map(Implicit::watched))
            .for_each(|id| is_kept[id as usize] = true);
        let mut readers = vec![0u8; count];
        for &id in graph.order.iter().rev() {
            if is_kept[id as usize] || readers[id as usize] > 0 {
                graph
                    .terms(id)
                    .iter()
                    .for_each(|term| readers[term.0 as usize] = readers[term.0 as usize].saturating_add(1));
            }
        }
        let mut tabulator = Tabulator::new(graph, readers);
        let mut collector = Collector { is_kept, ..Collector::default() };
        for &id in graph.order.iter().rev() {
            if collector.is_kept[id as usize] && !graph.node(id).is_constant() {
                collector.link(graph, &mut tabulator, id);
            }
        }
        let Collector { plain, unary, binary, ternary, histograms, mut is_kept } = collector;
        let mut levels = vec![0; count];
        for &id in &graph.order {
            let (node, terms) = (graph.node(id), graph.terms(id));
            // A histogram fills all of its buckets.
            is_kept[id as usize] |=
                node.is_constant() || matches!(node.kind, Kind::Bucket(_)) && is_kept[terms[0].0 as usize];
            let above = |&(arg, _): &(NodeId, i64)| levels[arg as usize] + u32::from(is_kept[arg as usize]);
            levels[id as usize] = terms.iter().map(above).max().unwrap_or(0);
        }
        Self {
            plain: Lists::new(count, &plain),
            unary: Lists::new(count, &unary),
            binary: Lists::new(count, &binary),
            ternary: Lists::new(count, &ternary),
            entries: tabulator.entries,
            histograms,
            is_kept,
            levels,
        }
    }
}
