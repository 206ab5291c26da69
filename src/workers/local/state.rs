//! The value of every node of a graph under one assignment, kept up to date as inputs change.

use super::graph::{Edge, Graph, Kind, NodeId};

/// The place of a node that is not in the list of violated roots.
const ABSENT: u32 = u32::MAX;

/// Changes are tentative: [`State::undo`] takes them back and [`State::commit`] keeps them.
pub struct State {
    pub values: Vec<i64>,
    /// At least 1 for a root, and 0 for any other node.
    pub weights: Vec<f32>,
    /// The roots that were not 0 at the last commit.
    violated: Vec<NodeId>,
    places: Vec<u32>,
    /// The nodes that changed since the last commit, with their former values.
    trail: Vec<(NodeId, i64)>,
    /// For each level, the nodes that a change has reached, with their former values.
    agenda: Vec<Vec<(NodeId, i64)>>,
    is_reached: Vec<bool>,
    pending: usize,
    pub ticks: u64,
    /// The nodes that were brought up to date.
    pub checks: u64,
}

/// What a violation counts for. It is concave, so that one large gap does not drown many small ones.
#[inline]
fn penalty(violation: i64) -> f64 {
    (violation as f64).sqrt()
}

impl State {
    /// The state in which each input variable has the value that `initial` gives it.
    pub fn new(graph: &Graph, mut initial: impl FnMut(NodeId) -> i64) -> Self {
        let count = graph.nodes.len();
        let mut values: Vec<_> = graph.nodes.iter().map(|node| 0.clamp(node.min, node.max)).collect();
        graph.inputs.iter().for_each(|&var| values[var as usize] = initial(var));
        let levels = graph.nodes.iter().map(|node| node.level as usize + 1).max().unwrap_or(0);
        let mut state = Self {
            values,
            weights: vec![0.0; count],
            violated: Vec::new(),
            places: vec![ABSENT; count],
            trail: Vec::new(),
            agenda: vec![Vec::new(); levels],
            is_reached: vec![false; count],
            pending: 0,
            ticks: 4 * count as u64,
            checks: 0,
        };
        state.compute_all(graph);
        for &root in &graph.roots {
            state.weights[root as usize] = 1.0;
            state.file(root);
        }
        state
    }

    /// Buckets are filled from their items, which spares each a pass over all of them.
    fn compute_all(&mut self, graph: &Graph) {
        let mut order: Vec<_> = (0..graph.nodes.len() as NodeId).collect();
        order.sort_by_key(|&id| graph.node(id).level);
        let mut last_terms = None;
        for id in order {
            let terms = graph.terms(id);
            match graph.node(id).kind {
                Kind::Bucket(_) if last_terms == Some(terms.as_ptr()) => {}
                Kind::Bucket(least) => {
                    last_terms = Some(terms.as_ptr());
                    for &(item, weight) in terms {
                        let bucket = id as usize + (self.value(item) - least) as usize;
                        self.values[bucket] += weight;
                    }
                }
                _ => self.values[id as usize] = graph.compute(id, &self.values),
            }
        }
    }

    #[inline]
    pub fn value(&self, node: NodeId) -> i64 {
        self.values[node as usize]
    }

    pub fn violated(&self) -> &[NodeId] {
        &self.violated
    }

    /// Sets an input, and returns the change of the weighted penalty.
    pub fn set(&mut self, graph: &Graph, input: NodeId, value: i64) -> f64 {
        let (mut change, mut level, checks) = (0.0, 0, self.checks);
        self.reach(graph, input);
        self.values[input as usize] = value;
        while self.pending > 0 {
            let Some((id, old)) = self.agenda[level].pop() else {
                level += 1;
                continue;
            };
            self.pending -= 1;
            self.checks += 1;
            self.is_reached[id as usize] = false;
            let node = graph.node(id);
            if !matches!(node.kind, Kind::Sum(_) | Kind::Bucket(_)) {
                self.values[id as usize] = graph.compute(id, &self.values);
                self.ticks += u64::from(node.ticks) - 1;
            }
            let new = self.value(id);
            if new != old {
                self.trail.push((id, old));
                let weight = self.weights[id as usize];
                if weight != 0.0 {
                    change += f64::from(weight) * (penalty(new) - penalty(old));
                }
                self.notify(graph, id, old, new);
            }
        }
        self.ticks += 2 + (self.checks - checks) * 3 / 2 + level as u64 / 8;
        change
    }

    #[inline]
    fn notify(&mut self, graph: &Graph, id: NodeId, old: i64, new: i64) {
        for &edge in &graph.edges[id] {
            match edge {
                Edge::Recompute(reader) => self.reach(graph, reader),
                Edge::Add(sum, coeff) => self.add(graph, sum, coeff * (new - old)),
                Edge::Shift(histogram, weight) => {
                    let histogram = graph.histograms[histogram as usize];
                    for (value, weight) in [(old, -weight), (new, weight)] {
                        self.add(graph, histogram.bucket(value).expect("it spans its items"), weight);
                    }
                }
            }
        }
    }

    #[inline]
    fn add(&mut self, graph: &Graph, id: NodeId, amount: i64) {
        self.reach(graph, id);
        self.values[id as usize] += amount;
    }

    #[inline]
    fn reach(&mut self, graph: &Graph, id: NodeId) {
        if !std::mem::replace(&mut self.is_reached[id as usize], true) {
            self.agenda[graph.node(id).level as usize].push((id, self.values[id as usize]));
            self.pending += 1;
        }
    }

    /// The change of the weighted penalty if `input` were set to `value`.
    pub fn probe(&mut self, graph: &Graph, input: NodeId, value: i64) -> f64 {
        let mark = self.mark();
        let change = self.set(graph, input, value);
        self.undo(mark);
        change
    }

    /// The present point among the tentative changes.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).rev().for_each(|(id, old)| self.values[id as usize] = old);
    }

    /// The roots that the tentative changes made worse, with their former values.
    pub fn worsened(&self) -> impl Iterator<Item = (NodeId, i64)> {
        self.trail
            .iter()
            .copied()
            .filter(|&(id, old)| self.weights[id as usize] != 0.0 && self.value(id) > old)
    }

    pub fn commit(&mut self) {
        while let Some((id, _)) = self.trail.pop() {
            if self.weights[id as usize] != 0.0 {
                self.file(id);
            }
        }
    }

    /// Lists `root` as violated, or not, by its value.
    fn file(&mut self, root: NodeId) {
        match (self.value(root) != 0, self.places[root as usize]) {
            (true, ABSENT) => {
                self.places[root as usize] = self.violated.len() as u32;
                self.violated.push(root);
            }
            (true, _) | (false, ABSENT) => {}
            (false, place) => {
                self.violated.swap_remove(place as usize);
                if let Some(&moved) = self.violated.get(place as usize) {
                    self.places[moved as usize] = place;
                }
                self.places[root as usize] = ABSENT;
            }
        }
    }
}
