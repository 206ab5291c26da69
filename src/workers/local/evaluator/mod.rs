//! The values of a graph's nodes under one assignment, kept up to date as inputs change.
//!
//! A change spreads level by level, so each node takes its new value once. Until then its readers
//! see the old one, which lets a table with several changing arguments follow them one at a time.

mod edges;
mod index_set;
mod tabulate;

use std::ops::Range;

use super::graph::{Graph, Kind, NodeId};
use edges::{Edge, Edges, TableEdge};
use index_set::IndexSet;

/// A root that changed.
#[derive(Clone, Copy)]
pub struct RootChange {
    pub root: NodeId,
    pub old: i64,
    pub new: i64,
}

/// A point among the tentative changes.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    trail: usize,
    root_changes: usize,
}

#[derive(Clone, Copy)]
struct Cell {
    /// The value that the node is about to take, unless it is stale.
    next: i64,
    level: u32,
    is_queued: bool,
    /// Whether it must be computed afresh.
    is_stale: bool,
    is_root: bool,
    /// Whether edges leave it.
    is_read: bool,
}

/// The nodes that a change has reached, by level.
struct Queue {
    cells: Vec<Cell>,
    levels: Vec<Vec<NodeId>>,
    /// A bit for each level that is not empty.
    occupied: Vec<u64>,
}

impl Queue {
    #[inline]
    fn reach(&mut self, id: NodeId) -> &mut Cell {
        let cell = &mut self.cells[id as usize];
        if !cell.is_queued {
            cell.is_queued = true;
            self.levels[cell.level as usize].push(id);
            self.occupied[cell.level as usize / 64] |= 1 << (cell.level % 64);
        }
        cell
    }

    /// Sums wrap, because a sum that has followed only some of its terms may be out of bounds.
    #[inline]
    fn add(&mut self, id: NodeId, amount: i64) {
        let cell = self.reach(id);
        cell.next = cell.next.wrapping_add(amount);
    }

    #[inline]
    fn follow<const N: usize>(
        &mut self,
        edges: &[TableEdge<N>],
        entries: &[i32],
        values: &[i64],
        change: [i64; 2],
    ) {
        for edge in edges {
            let others =
                edge.others.iter().map(|&(other, stride)| values[other as usize] * i64::from(stride));
            let origin = i64::from(edge.origin) + others.sum::<i64>();
            let [old, new] = change.map(|value| entries[(origin + value * i64::from(edge.stride)) as usize]);
            if old != new {
                self.add(edge.target, edge.coeff.wrapping_mul(i64::from(new) - i64::from(old)));
            }
        }
    }
}

/// Changes are tentative: [`Evaluator::undo`] takes them back and [`Evaluator::commit`] keeps them.
pub struct Evaluator {
    edges: Edges,
    /// Up to date for the nodes that are kept.
    values: Vec<i64>,
    queue: Queue,
    /// The nodes that changed since the last commit, with their former values.
    trail: Vec<(NodeId, i64)>,
    root_changes: Vec<RootChange>,
    /// The roots that were not 0 at the last commit.
    violated: IndexSet,
    /// The roots that limit the cost, and how many of the others are violated.
    cost_roots: Range<NodeId>,
    broken: usize,
    /// The work so far, and the ticks in 64 units of it.
    work: u64,
    rate: u64,
    /// The changes of nodes.
    pub checks: u64,
}

impl Evaluator {
    /// Starts where each input has the value that `initial` gives it.
    pub fn new(graph: &Graph, initial: impl FnMut(NodeId) -> i64) -> Self {
        let (edges, values) = (Edges::new(graph), graph.evaluate(initial));
        let cell = |id: NodeId| Cell {
            next: values[id as usize],
            level: edges.levels[id as usize],
            is_queued: false,
            is_stale: false,
            is_root: false,
            is_read: edges.plain[id].len()
                + edges.unary[id].len()
                + edges.binary[id].len()
                + edges.ternary[id].len()
                > 0,
        };
        let depth = edges.levels.iter().max().map_or(0, |&level| level as usize + 1);
        let cells = (0..values.len() as NodeId).map(cell).collect();
        let mut evaluator = Self {
            queue: Queue { cells, levels: vec![Vec::new(); depth], occupied: vec![0; depth.div_ceil(64)] },
            trail: Vec::new(),
            root_changes: Vec::new(),
            violated: IndexSet::new(values.len()),
            cost_roots: graph.cost_roots.clone(),
            broken: 0,
            work: 0,
            // A graph that outgrows the cache takes up to twice as long for the same work.
            rate: 24 + (graph.size() as u64 / 10_000).min(24),
            checks: 0,
            edges,
            values,
        };
        for &root in &graph.roots {
            evaluator.queue.cells[root as usize].is_root = true;
            evaluator.file(root);
        }
        evaluator
    }

    pub fn ticks(&self) -> u64 {
        self.work * self.rate / 64
    }

    pub fn spend(&mut self, ticks: usize) {
        self.work += 4 * ticks as u64;
    }

    /// The value of an input, a root, the cost, or a node that an implicit constraint watches.
    #[inline]
    pub fn value(&self, id: NodeId) -> i64 {
        debug_assert!(self.edges.is_kept[id as usize]);
        self.values[id as usize]
    }

    /// The value that a variable has if it is an input, and otherwise one that it has had.
    #[inline]
    pub fn last_value(&self, var: NodeId) -> i64 {
        self.values[var as usize]
    }

    /// The value of any node that a root or the cost depends on.
    #[inline]
    pub fn inner_value(&self, graph: &Graph, id: NodeId) -> i64 {
        if self.edges.is_kept[id as usize] {
            self.values[id as usize]
        } else {
            self.value_if(graph, id, usize::MAX, 0)
        }
    }

    /// The value of a node if its argument at `place` had `value`.
    pub fn value_if(&self, graph: &Graph, id: NodeId, place: usize, value: i64) -> i64 {
        let terms = graph.terms(id);
        graph.compute(
            id,
            |i| if i == place { value } else { self.inner_value(graph, terms[i].0) },
            &self.values,
        )
    }

    pub fn violated(&self) -> &[NodeId] {
        self.violated.members()
    }

    /// Whether the assignment was a solution at the last commit, whatever its cost.
    pub fn is_feasible(&self) -> bool {
        self.broken == 0
    }

    /// Changes inputs, and all that depends on them.
    pub fn set(&mut self, graph: &Graph, changes: &[(NodeId, i64)]) {
        for &(input, value) in changes {
            self.queue.cells[input as usize].next = value;
            self.publish(graph, input);
        }
        for word in 0..self.queue.occupied.len() {
            while self.queue.occupied[word] != 0 {
                let level = 64 * word + self.queue.occupied[word].trailing_zeros() as usize;
                let mut reached = std::mem::take(&mut self.queue.levels[level]);
                self.work += 4 + 3 * reached.len() as u64;
                for id in reached.drain(..) {
                    let cell = &mut self.queue.cells[id as usize];
                    cell.is_queued = false;
                    if std::mem::take(&mut cell.is_stale) {
                        cell.next = graph.recompute(id, &self.values);
                        self.work += 4 + 4 * u64::from(graph.node(id).ticks);
                    }
                    self.publish(graph, id);
                }
                self.queue.levels[level] = reached;
                self.queue.occupied[word] &= !(1 << (level % 64));
            }
        }
        self.work += 8 + self.queue.occupied.len() as u64 / 2;
    }

    /// Gives a node its next value, and passes the change on.
    #[inline]
    fn publish(&mut self, graph: &Graph, id: NodeId) {
        let Cell { next: new, is_root, is_read, .. } = self.queue.cells[id as usize];
        let old = std::mem::replace(&mut self.values[id as usize], new);
        if old == new {
            return;
        }
        self.checks += 1;
        self.work += 3;
        self.trail.push((id, old));
        if is_root {
            self.root_changes.push(RootChange { root: id, old, new });
        }
        if is_read {
            self.notify(graph, id, old, new);
        }
    }

    #[inline]
    fn notify(&mut self, graph: &Graph, id: NodeId, old: i64, new: i64) {
        let Self { edges, values, queue, work, .. } = self;
        let (plain, unary, binary, ternary) =
            (&edges.plain[id], &edges.unary[id], &edges.binary[id], &edges.ternary[id]);
        *work += 3 + 2 * (plain.len() + unary.len() + binary.len() + ternary.len()) as u64;
        queue.follow(unary, &edges.entries, values, [old, new]);
        queue.follow(binary, &edges.entries, values, [old, new]);
        queue.follow(ternary, &edges.entries, values, [old, new]);
        for &edge in plain {
            match edge {
                Edge::Add(sum, coeff) => queue.add(sum, coeff.wrapping_mul(new - old)),
                Edge::Recompute(reader) => queue.reach(reader).is_stale = true,
                Edge::Max(reader) | Edge::Min(reader) => {
                    let extreme = queue.cells[reader as usize].next;
                    if if matches!(edge, Edge::Max(_)) { new > extreme } else { new < extreme } {
                        queue.reach(reader).next = new;
                    } else if old == extreme {
                        queue.reach(reader).is_stale = true;
                    }
                }
                Edge::Item { select, index, place } if values[index as usize] == i64::from(place) => {
                    queue.reach(select).is_stale = true;
                }
                Edge::Item { .. } => {}
                Edge::Shift(histogram, weight) => {
                    let buckets = edges.histograms[histogram as usize];
                    queue.add(buckets.at(old), -weight);
                    queue.add(buckets.at(new), weight);
                }
                Edge::Task { profile, first } => {
                    let Kind::Profile(buckets) = graph.node(profile).kind else { continue };
                    let task = &graph.terms(profile)[first as usize..][..3];
                    for (own, sign) in [(old, -1), (new, 1)] {
                        let arg = |i: usize| if task[i].0 == id { own } else { values[task[i].0 as usize] };
                        let (origin, length, height) = (arg(0), arg(1), arg(2));
                        if height != 0 {
                            (origin..origin + length)
                                .for_each(|time| queue.add(buckets.at(time), sign * height));
                            *work += length.max(0) as u64;
                        }
                        *work += 3;
                    }
                }
            }
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), root_changes: self.root_changes.len() }
    }

    /// The changes of roots since `mark`, in order.
    pub fn root_changes(&self, mark: Mark) -> &[RootChange] {
        &self.root_changes[mark.root_changes..]
    }

    pub fn undo(&mut self, mark: Mark) {
        self.root_changes.truncate(mark.root_changes);
        for (id, old) in self.trail.drain(mark.trail..).rev() {
            self.values[id as usize] = old;
            self.queue.cells[id as usize].next = old;
        }
    }

    pub fn commit(&mut self) {
        self.trail.clear();
        while let Some(change) = self.root_changes.pop() {
            self.file(change.root);
        }
    }

    /// Lists `root` as violated, or not, by its value.
    fn file(&mut self, root: NodeId) {
        let is_violated = self.value(root) != 0;
        if self.violated.set(root, is_violated) && !self.cost_roots.contains(&root) {
            self.broken = if is_violated { self.broken + 1 } else { self.broken - 1 };
        }
    }
}
