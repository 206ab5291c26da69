//! Replaces a small part of the graph by a table of its values. A change then costs two reads of
//! the table, however many nodes the part has.

use rustc_hash::FxHashMap;

use crate::workers::local::graph::{Graph, Kind, Measure, NodeId};

/// A table has at most so many arguments.
pub const MAX_ARITY: usize = 3;
/// It has at most so many entries, so that it stays in the cache.
const MAX_VOLUME: i64 = 1 << 12;
/// It replaces at most so many nodes.
const MAX_NODES: usize = 16;
/// A node with more readers is computed once for all of them, and is in no table but its own.
const MAX_READERS: u8 = 3;
/// All tables together take at most so many evaluations of nodes to fill.
const BUDGET: usize = 1 << 24;
/// An argument's values stay below this in magnitude, so that places fit 32 bits.
const MAX_VALUE: i64 = 1 << 17;

/// The arguments of a table, and how many nodes it replaces.
#[derive(Clone, Copy, Default)]
struct Cone {
    args: [NodeId; MAX_ARITY],
    arity: u8,
    nodes: u8,
}

impl Cone {
    fn args(&self) -> &[NodeId] {
        &self.args[..self.arity.into()]
    }

    fn add(&mut self, arg: NodeId) -> Option<()> {
        if !self.args().contains(&arg) {
            *self.args.get_mut(usize::from(self.arity))? = arg;
            self.arity += 1;
        }
        Some(())
    }
}

/// A node's value is the entry at `origin` plus each argument's value times its stride.
pub struct Tabulated {
    pub origin: i32,
    pub args: Vec<(NodeId, i32)>,
}

pub struct Tabulator<'g, 'a> {
    graph: &'g Graph<'a>,
    cones: Vec<Option<Cone>>,
    readers: Vec<u8>,
    /// Where the table of each structure starts, or `None` if its entries are too large.
    starts: FxHashMap<Vec<i64>, Option<usize>>,
    /// The tables whose entries are all equal, by their start.
    constant: FxHashMap<usize, bool>,
    pub entries: Vec<i32>,
    scratch: Vec<i64>,
    budget: usize,
}

impl<'g, 'a> Tabulator<'g, 'a> {
    /// `readers` counts, for each node, the nodes in use that read it.
    pub fn new(graph: &'g Graph<'a>, readers: Vec<u8>) -> Self {
        let mut tabulator = Self {
            graph,
            cones: vec![None; graph.nodes.len()],
            readers,
            starts: FxHashMap::default(),
            constant: FxHashMap::default(),
            entries: Vec::new(),
            scratch: graph.nodes.iter().map(|node| node.min).collect(),
            budget: BUDGET,
        };
        for &id in graph.order.iter().filter(|&&id| is_function(graph, id)) {
            tabulator.cones[id as usize] = tabulator.cone(id, true).or_else(|| tabulator.cone(id, false));
        }
        tabulator
    }

    /// Whether a reader may compute the node for itself.
    pub fn may_inline(&self, id: NodeId) -> bool {
        self.readers[id as usize] <= MAX_READERS
    }

    fn cone(&self, id: NodeId, inlines: bool) -> Option<Cone> {
        let (mut cone, mut nodes) = (Cone::default(), 1);
        for &(arg, _) in self.graph.terms(id).iter().filter(|term| !self.graph.node(term.0).is_constant()) {
            match self.cones[arg as usize].filter(|_| inlines && self.may_inline(arg)) {
                Some(inner) => {
                    inner.args().iter().try_for_each(|&arg| cone.add(arg))?;
                    nodes += usize::from(inner.nodes);
                }
                None => cone.add(arg)?,
            }
        }
        let mut volume = 1;
        for node in cone.args().iter().map(|&arg| self.graph.node(arg)) {
            volume *= (node.min > -MAX_VALUE && node.max < MAX_VALUE).then(|| node.max - node.min + 1)?;
        }
        (volume <= MAX_VOLUME && nodes <= MAX_NODES).then_some(Cone { nodes: nodes as u8, ..cone })
    }

    /// The table of a node, if it has one. A table that is constant has no arguments.
    pub fn table(&mut self, id: NodeId) -> Option<Tabulated> {
        let (graph, cone) = (self.graph, self.cones[id as usize]?);
        let (mut nodes, mut key) = (Vec::new(), Vec::new());
        key.extend(cone.args().iter().flat_map(|&arg| [graph.node(arg).min, graph.node(arg).max]));
        key.push(cone.arity.into());
        self.describe(id, cone.args(), &mut nodes, &mut key);
        let (mut args, mut volume, mut origin) = (Vec::new(), 1, 0);
        for &arg in cone.args() {
            args.push((arg, volume as i32));
            origin -= volume * graph.node(arg).min;
            volume *= graph.node(arg).max - graph.node(arg).min + 1;
        }
        let start = match self.starts.get(&key) {
            Some(&start) => start?,
            None => {
                self.budget = self.budget.checked_sub(volume as usize * nodes.len())?;
                let start = self.fill(cone.args(), &nodes, volume);
                self.starts.insert(key, start);
                start?
            }
        };
        if self.constant[&start] {
            args.clear();
        }
        Some(Tabulated { origin: (start as i64 + origin) as i32, args })
    }

    /// Lists the nodes from `args` up to `id`, and writes a key that equal functions share.
    fn describe(&self, id: NodeId, args: &[NodeId], nodes: &mut Vec<NodeId>, key: &mut Vec<i64>) {
        let (node, terms) = (self.graph.node(id), self.graph.terms(id));
        if let Some(place) = args.iter().position(|&arg| arg == id) {
            return key.extend([0, place as i64]);
        } else if node.is_constant() {
            return key.extend([1, node.min]);
        }
        let mut set = |tag: i64, ranges: &[(i64, i64)]| {
            key.extend(
                [tag, ranges.len() as i64]
                    .into_iter()
                    .chain(ranges.iter().flat_map(|range| [range.0, range.1])),
            )
        };
        match &node.kind {
            Kind::Defined => set(2, self.graph.domains[id as usize].ranges()),
            Kind::Measure(measure) => match &**measure {
                Measure::Distance(domain) => set(3, domain.ranges()),
                _ => key.extend([4, id.into()]),
            },
            Kind::Sum(constant) => key.extend([5, *constant]),
            Kind::Test(relation) => key.extend([6, *relation as i64]),
            Kind::Gap(relation) => key.extend([7, *relation as i64]),
            Kind::Apply(op) => key.extend([8, *op as i64]),
            Kind::DivCeil(divisor) => key.extend([9, *divisor]),
            Kind::Select => key.push(10),
            Kind::Lookup(array) => key.extend([11, std::sync::Arc::as_ptr(array).addr() as i64]),
            Kind::Input | Kind::Histogram(_) | Kind::Profile(_) | Kind::Bucket(_) => {
                unreachable!("no cone holds it")
            }
        }
        key.extend([node.min, node.max, terms.len() as i64]);
        for &(arg, coeff) in terms {
            key.push(coeff);
            self.describe(arg, args, nodes, key);
        }
        nodes.push(id);
    }

    /// Adds the table of the last of `nodes`, and returns its start.
    fn fill(&mut self, args: &[NodeId], nodes: &[NodeId], volume: i64) -> Option<usize> {
        let mut table = Vec::with_capacity(volume as usize);
        for mut place in 0..volume {
            for &arg in args {
                let node = self.graph.node(arg);
                let size = node.max - node.min + 1;
                (self.scratch[arg as usize], place) = (node.min + place % size, place / size);
            }
            let mut value = 0;
            for &id in nodes {
                // Arguments in holes of their domains may lead outside the bounds.
                let node = self.graph.node(id);
                value = self.graph.recompute(id, &self.scratch).clamp(node.min, node.max);
                self.scratch[id as usize] = value;
            }
            table.push(i32::try_from(value).ok()?);
        }
        let start = self.entries.len();
        self.constant.insert(start, table.iter().all(|&entry| entry == table[0]));
        self.entries.extend(table);
        Some(start)
    }
}

/// Whether the node is a function of a few arguments alone.
fn is_function(graph: &Graph, id: NodeId) -> bool {
    graph.terms(id).len() <= MAX_NODES
        && match &graph.node(id).kind {
            Kind::Input | Kind::Histogram(_) | Kind::Profile(_) | Kind::Bucket(_) => false,
            Kind::Measure(measure) => {
                !matches!(**measure, Measure::Broken(_) | Measure::NoCost(_) | Measure::Cost(_))
            }
            _ => true,
        }
}
