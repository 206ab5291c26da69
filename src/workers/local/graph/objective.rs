//! The node for the cost, the roots that limit it, and what each input's values add to it.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::build::{Builder, MAGNITUDE};
use super::{Graph, Kind, Measure, NodeId, Settings};
use crate::model::{self, Model, Op, Relation};
use crate::workers::local::objective_scope;

/// Values are ranked only in a domain of at most this size.
const MAX_RANKED: u64 = 1 << 13;

/// The linear part of the cost.
#[derive(Default)]
pub struct Prices {
    /// The nodes, other than sums, that the cost adds up, with their coefficients.
    terms: Vec<(NodeId, f64)>,
    /// The running total of how far each term can move the cost.
    reaches: Vec<f64>,
    /// For an input that indexes a list of costs, its values from the cheapest on.
    pub ranked: FxHashMap<NodeId, Vec<i32>>,
}

impl<'a> Builder<'a> {
    pub fn objective(&mut self, model: &'a Model, settings: Settings) -> Option<()> {
        let cost = settings.uses_structure.then(|| self.cost_by_elimination(model)).flatten();
        let cost = cost.or_else(|| self.cost(model))?;
        self.graph.cost = Some(cost);
        self.graph.prices = Prices::new(&self.graph, cost);
        if settings.limits_cost {
            let (min, max) = self.bounds(cost);
            let limit = self.input(min, max);
            self.graph.limit = Some(limit);
            let parts = self.maximum_parts(cost)?;
            let first = self.graph.nodes.len() as NodeId;
            for part in parts {
                let excess = (self.wide_bounds(part).1 - i128::from(min)).clamp(0, MAGNITUDE.into());
                let root = self.push(Kind::Gap(Relation::Le), &[part, limit], (0, excess))?;
                self.graph.roots.push(root);
            }
            self.graph.cost_roots = first..self.graph.nodes.len() as NodeId;
        }
        Some(())
    }

    fn cost(&mut self, model: &'a Model) -> Option<NodeId> {
        let mut values = model.objectives.iter().map(|objective| match &objective.measure {
            model::Measure::Expr(expr) => self.value(expr),
            model::Measure::NValues(items) => self.distinct_count(items, &[]),
        });
        let first = values.next()?.filter(|_| values.all(|later| later.is_some()));
        let sign = model.objectives[0].sense.orient(1);
        first.and_then(|first| self.sum(&[(first, sign)], 0)).or_else(|| {
            let scope: Vec<_> = objective_scope(model).iter().map(|var| var.0).collect();
            let ticks = 2 * scope.len() as u64;
            let undefined = self.measure(Measure::NoCost(model), &scope, 1, ticks)?;
            self.graph.roots.push(undefined);
            let cost = self.measure(Measure::Cost(model), &scope, MAGNITUDE / 2, ticks)?;
            self.graph.nodes[cost as usize].min = -MAGNITUDE / 2;
            Some(cost)
        })
    }

    /// Nodes of which `cost` is the greatest. A root for each shows progress that the maximum hides.
    fn maximum_parts(&mut self, cost: NodeId) -> Option<Vec<NodeId>> {
        let (inner, sign) = match (&self.graph.node(cost).kind, self.graph.terms(cost)) {
            (Kind::Sum(0), &[(inner, -1)]) => (inner, -1),
            _ => (cost, 1),
        };
        match (&self.graph.node(inner).kind, sign) {
            (Kind::Apply(Op::Max), 1) | (Kind::Apply(Op::Min), -1) => {
                let args = self.graph.terms(inner).to_vec();
                args.into_iter().map(|(arg, _)| self.sum(&[(arg, sign)], 0)).collect()
            }
            _ => Some(vec![cost]),
        }
    }
}

impl Prices {
    fn new(graph: &Graph, cost: NodeId) -> Self {
        let (mut terms, mut open, mut budget) = (Vec::new(), vec![(cost, 1.0)], graph.size());
        while let Some((id, slope)) = open.pop() {
            match graph.node(id).kind {
                // Sums that share parts could unfold into far more terms than the graph has.
                Kind::Sum(_) | Kind::Defined if graph.terms(id).len() <= budget => {
                    budget -= graph.terms(id).len();
                    open.extend(graph.terms(id).iter().map(|&(arg, coeff)| (arg, slope * coeff as f64)));
                }
                _ if graph.node(id).is_constant() => {}
                _ => terms.push((id, slope)),
            }
        }
        let mut prices = FxHashMap::<NodeId, Vec<(f64, i32)>>::default();
        for &(id, slope) in &terms {
            if let (Kind::Lookup(array), &[(var, _)]) = (&graph.node(id).kind, graph.terms(id))
                && let Some(domain) = graph.domains.get(var as usize)
                && domain.size() <= MAX_RANKED
                && i32::try_from(domain.min()).and(i32::try_from(domain.max())).is_ok()
            {
                let unpriced = || domain.values().map(|value| (0.0, value as i32)).collect();
                for (price, value) in prices.entry(var).or_insert_with(unpriced) {
                    *price += slope * array.get(|_| i64::from(*value)) as f64;
                }
            }
        }
        let rank = |(var, mut prices): (NodeId, Vec<(f64, i32)>)| {
            prices.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            (var, prices.iter().map(|entry| entry.1).collect())
        };
        let reach = |total: &mut f64, &(id, slope): &(NodeId, f64)| {
            *total += slope.abs() * (graph.node(id).max - graph.node(id).min) as f64;
            Some(*total)
        };
        let reaches = terms.iter().scan(0.0, reach).collect();
        Self { terms, reaches, ranked: prices.into_iter().map(rank).collect() }
    }

    /// Of several terms, the one of which a single step outweighs half of what all others can add.
    pub fn leading(&self, graph: &Graph) -> Option<(NodeId, f64)> {
        let &(id, slope) = self.terms.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let rest = self.reaches.last()? - slope.abs() * (graph.node(id).max - graph.node(id).min) as f64;
        (self.terms.len() > 2 && 2.0 * slope.abs() > rest).then_some((id, slope))
    }

    /// A random term. Half of the draws favour those that can move the cost far.
    pub fn draw(&self, rng: &mut Rng) -> Option<(NodeId, f64)> {
        let point = rng.f64() * self.reaches.last()?;
        let place = match rng.bool() {
            true => self.reaches.partition_point(|&total| total < point),
            false => rng.usize(..self.terms.len()),
        };
        self.terms.get(place).copied()
    }
}
