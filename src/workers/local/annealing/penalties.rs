//! What a unit of each violation costs. A weight rises while its root is violated and all fall
//! while none is, so the search keeps crossing the border of feasibility.

use crate::params::local;
use crate::workers::local::graph::{Graph, Kind, NodeId};
use crate::workers::local::walk::{Point, Walk};

/// Weights stay within this factor of where they began.
const RANGE: f64 = 1e15;

pub struct Penalties {
    /// A root's weight is its entry times `scale`.
    weights: Vec<f64>,
    scale: f64,
    first_scale: f64,
    params: local::Annealing,
}

impl Penalties {
    /// At first, a typical violation costs `scale`.
    pub fn new(graph: &Graph, scale: f64, params: local::Annealing) -> Self {
        let mut weights = vec![0.0; graph.nodes.len()];
        graph.roots.iter().for_each(|&root| weights[root as usize] = 1.0 / typical_violation(graph, root));
        let scale = scale * params.first_weight;
        Self { weights, scale, first_scale: scale, params }
    }

    /// The change of the weighted violations under the tentative changes.
    #[inline]
    pub fn change(&self, walk: &Walk) -> f64 {
        let changes = walk.evaluator.root_changes(Point::default().mark).iter();
        self.scale
            * changes
                .map(|change| self.weights[change.root as usize] * (change.new - change.old) as f64)
                .sum::<f64>()
    }

    pub fn adjust(&mut self, walk: &mut Walk, may_relax: bool) {
        let violated = walk.evaluator.violated();
        if violated.is_empty() && may_relax {
            self.scale *= 1.0 - self.params.weight_decay;
        }
        let mut heaviest = 0.0f64;
        for &root in violated {
            self.weights[root as usize] *= 1.0 + self.params.weight_growth;
            heaviest = heaviest.max(self.weights[root as usize]);
        }
        walk.evaluator.spend(10 + violated.len());
        // Folding the scale into the weights keeps every number in range, and lifts forgotten roots.
        let is_heavy = heaviest * self.scale > RANGE * self.first_scale;
        if is_heavy || self.scale < self.first_scale / 16.0 {
            let factor = self.scale / self.first_scale / if is_heavy { 1e3 } else { 1.0 };
            for &root in &walk.graph.roots {
                let floor = self.params.least_weight / typical_violation(&walk.graph, root);
                self.weights[root as usize] = (self.weights[root as usize] * factor).max(floor);
            }
            walk.evaluator.spend(4 * walk.graph.roots.len());
            self.scale = self.first_scale;
        }
    }
}

/// About how much one move changes a root: the mean coefficient of what it compares.
fn typical_violation(graph: &Graph, root: NodeId) -> f64 {
    let mean_coeff = |&(arg, _): &(NodeId, i64)| {
        let terms = match graph.node(arg).kind {
            Kind::Sum(_) => graph.terms(arg),
            Kind::Bucket(_) => graph.terms(graph.terms(arg)[0].0),
            _ => return 1.0,
        };
        let sample = terms.iter().step_by(terms.len().div_ceil(16).max(1));
        sample.clone().map(|term| term.1.unsigned_abs() as f64).sum::<f64>() / sample.count().max(1) as f64
    };
    graph.terms(root).iter().take(2).map(mean_coeff).fold(1.0, f64::max)
}
