//! Builds the graph of a model. A method returns `None` for what the graph cannot hold.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tables::TableCache;
use super::{Edge, Goal, Graph, Histogram, Kind, Measure, Node, NodeId, Term, definitions};
use crate::model::{self, Constraint, Domain, Expr, Model, Relation, VarId};
use crate::workers::local::lists::Lists;
use crate::workers::local::{check_ticks, objective_scope};

/// No node passes this magnitude, so that a few of them add up within 64 bits.
pub const MAGNITUDE: i64 = 1 << 60;

/// How far an unbounded variable strays from its value nearest to 0.
const REACH: i64 = 1 << 24;

/// A graph has at most so many nodes and arguments, which take about 1 GiB.
const CAPACITY: usize = 16_000_000;

pub struct Builder<'a> {
    pub nodes: Vec<Node<'a>>,
    terms: Vec<Term>,
    edges: Vec<(NodeId, Edge)>,
    histograms: Vec<Histogram>,
    pub domains: Vec<Domain>,
    pub roots: Vec<NodeId>,
    constants: FxHashMap<i64, NodeId>,
    pub shared: FxHashMap<&'a Expr, NodeId>,
    /// The histogram of a single node, whose buckets tell which value it has.
    pub indicators: FxHashMap<NodeId, Histogram>,
    /// The lists of constants, by address.
    pub constant_lists: FxHashMap<*const [Expr], Option<Arc<[i64]>>>,
    pub tables: TableCache,
    /// The part of the capacity that arrays take.
    reserved: usize,
}

impl<'a> Graph<'a> {
    /// `None` if a domain is empty or the model is too large. If `defining`, the variables that
    /// constraints define are computed; otherwise all are inputs.
    pub fn new(model: &'a Model, defining: bool) -> Option<Self> {
        let mut builder = Builder::new(model)?;
        let mut is_posted = vec![false; model.constraints.len()];
        for definition in if defining { definitions::choose(model) } else { Vec::new() } {
            is_posted[definition.constraint] = builder.attempt(|builder| builder.define(&definition));
        }
        for (constraint, _) in model.constraints.iter().zip(is_posted).filter(|entry| !entry.1) {
            let violations = builder.violations(constraint)?;
            builder.roots.extend(violations);
        }
        let goal = if model.objectives.is_empty() { None } else { Some(builder.goal(model)?) };
        let Builder { nodes, terms, edges, histograms, domains, mut roots, .. } = builder;
        roots.retain(|&root| nodes[root as usize].max > 0);
        roots.sort_unstable();
        roots.dedup();
        let edges = Lists::new(nodes.len(), &edges);
        let is_input = |&var: &NodeId| {
            let node = &nodes[var as usize];
            matches!(node.kind, Kind::Input) && node.min < node.max
        };
        let inputs = (0..domains.len() as NodeId).filter(is_input).collect();
        Some(Self { nodes, terms, edges, histograms, domains, inputs, roots, goal })
    }
}

impl<'a> Builder<'a> {
    fn new(model: &Model) -> Option<Self> {
        let cut = |domain: &Domain| {
            if domain.min() > -MAGNITUDE && domain.max() < MAGNITUDE {
                return domain.clone();
            }
            let centre =
                crate::workers::local::values::nearest(domain, 0).clamp(REACH - MAGNITUDE, MAGNITUDE - REACH);
            domain.intersection(&Domain::range(centre - REACH, centre + REACH))
        };
        let domains: Vec<_> = model.domains.iter().map(cut).collect();
        let nodes = domains.iter().map(|domain| input(domain.min(), domain.max())).collect();
        (!domains.iter().any(Domain::is_empty)).then(|| Self {
            nodes,
            terms: Vec::new(),
            edges: Vec::new(),
            histograms: Vec::new(),
            domains,
            roots: Vec::new(),
            constants: FxHashMap::default(),
            shared: FxHashMap::default(),
            indicators: FxHashMap::default(),
            constant_lists: FxHashMap::default(),
            tables: TableCache::default(),
            reserved: 0,
        })
    }

    /// Whether `build` succeeds. If not, the roots that it added are taken back.
    pub fn attempt(&mut self, build: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let roots = self.roots.len();
        let is_built = build(self).is_some();
        if !is_built {
            self.roots.truncate(roots);
        }
        is_built
    }

    /// Nodes that are never negative, and all 0 exactly when `constraint` holds.
    pub fn violations(&mut self, constraint: &'a Constraint) -> Option<Vec<NodeId>> {
        let first = self.roots.len();
        if self.attempt(|builder| builder.post(constraint)) {
            return Some(self.roots.split_off(first));
        }
        let scope: Vec<_> = constraint.scope().iter().map(|var| var.0).collect();
        Some(vec![self.measure(Measure::Broken(constraint), &scope, 1, check_ticks(constraint))?])
    }

    fn goal(&mut self, model: &'a Model) -> Option<Goal> {
        let scope: Vec<_> = objective_scope(model).iter().map(|var| var.0).collect();
        let ticks = 2 * scope.len() as u64;
        let mut values = model.objectives.iter().map(|objective| match &objective.measure {
            model::Measure::Expr(expr) => self.value(expr),
            model::Measure::NValues(items) => self.distinct_count(items, &[]),
        });
        let first = values.next()?.filter(|_| values.all(|later| later.is_some()));
        let oriented = first.and_then(|first| self.sum(&[(first, model.objectives[0].sense.orient(1))], 0));
        let cost = if let Some(cost) = oriented {
            cost
        } else {
            let undefined = self.measure(Measure::NoCost(model), &scope, 1, ticks)?;
            self.roots.push(undefined);
            let cost = self.measure(Measure::Cost(model), &scope, MAGNITUDE / 2, ticks)?;
            self.nodes[cost as usize].min = -MAGNITUDE / 2;
            cost
        };
        let (min, max) = self.bounds(cost);
        // With equal bounds the limit counts as a constant, which no move tries to change.
        self.nodes.push(input(max, max));
        let limit = self.nodes.len() as NodeId - 1;
        let excess = (i128::from(max) - i128::from(min) + 1).min(MAGNITUDE.into());
        let root = self.push(Kind::Gap(Relation::Le), &[cost, limit], (0, excess))?;
        self.roots.push(root);
        Some(Goal { cost, limit })
    }

    /// Makes room for an array as large as `size` nodes; arrays get a quarter of the capacity.
    pub fn reserve(&mut self, size: usize) -> Option<()> {
        (self.reserved + size <= CAPACITY / 4).then(|| self.reserved += size)
    }

    pub fn bounds(&self, node: NodeId) -> (i64, i64) {
        (self.nodes[node as usize].min, self.nodes[node as usize].max)
    }

    pub fn wide_bounds(&self, node: NodeId) -> (i128, i128) {
        let (min, max) = self.bounds(node);
        (min.into(), max.into())
    }

    /// The least bounds that hold all of `nodes`, if there are any.
    pub fn hull(&self, nodes: &[NodeId]) -> Option<(i64, i64)> {
        nodes.iter().map(|&node| self.bounds(node)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    pub fn fixed(&self, node: NodeId) -> Option<i64> {
        let (min, max) = self.bounds(node);
        (min == max).then_some(min)
    }

    pub fn constant(&mut self, value: i64) -> Option<NodeId> {
        (-MAGNITUDE..=MAGNITUDE).contains(&value).then(|| {
            *self.constants.entry(value).or_insert_with(|| {
                self.nodes.push(input(value, value));
                self.nodes.len() as NodeId - 1
            })
        })
    }

    /// Adds a node that is recomputed when an argument changes.
    pub fn push(&mut self, kind: Kind<'a>, args: &[NodeId], bounds: (i128, i128)) -> Option<NodeId> {
        let terms: Vec<_> = args.iter().map(|&arg| (arg, 1)).collect();
        self.push_terms(kind, &terms, bounds)
    }

    pub fn push_terms(&mut self, kind: Kind<'a>, terms: &[Term], (min, max): (i128, i128)) -> Option<NodeId> {
        if min < (-MAGNITUDE).into() || max > MAGNITUDE.into() {
            return None;
        } else if min == max {
            return self.constant(min as i64);
        }
        let (id, is_sum) = (self.nodes.len() as NodeId, matches!(kind, Kind::Sum(_)));
        let edge = |coeff| if is_sum { Edge::Add(id, coeff) } else { Edge::Recompute(id) };
        let (terms, level) = self.link(terms, edge)?;
        let ticks = if matches!(kind, Kind::Apply(_)) { 1 + (terms.1 - terms.0) / 3 } else { 1 };
        self.nodes.push(Node { kind, terms, min: min as i64, max: max as i64, level, ticks });
        Some(id)
    }

    /// Stores the arguments of a node, and returns their range and its level.
    fn link(&mut self, terms: &[Term], edge: impl Fn(i64) -> Edge) -> Option<((u32, u32), u32)> {
        let start = self.terms.len();
        if start + terms.len() + self.nodes.len() > CAPACITY {
            return None;
        }
        self.terms.extend(terms);
        let mut level = 0;
        for &(arg, coeff) in terms {
            let node = &self.nodes[arg as usize];
            level = level.max(node.level);
            if node.min < node.max || matches!(node.kind, Kind::Input) && !self.is_constant(arg) {
                self.edges.push((arg, edge(coeff)));
            }
        }
        Some(((start as u32, self.terms.len() as u32), level + 1))
    }

    fn is_constant(&self, node: NodeId) -> bool {
        self.constants.get(&self.nodes[node as usize].min) == Some(&node)
    }

    /// Adds a node from 0 to `max` that takes about `ticks` to compute.
    pub fn measure(&mut self, measure: Measure<'a>, args: &[NodeId], max: i64, ticks: u64) -> Option<NodeId> {
        let node = self.push(Kind::Measure(Box::new(measure)), args, (0, max.max(1).into()))?;
        self.nodes[node as usize].ticks = ticks.clamp(1, u32::MAX.into()) as u32;
        Some(node)
    }

    /// Adds a bucket for each value that `items` may take, unless those are far more than the items.
    pub fn histogram(&mut self, items: &[Term]) -> Option<Histogram> {
        let (min, max) = self.hull(&items.iter().map(|item| item.0).collect::<Vec<_>>())?;
        let total = |side: fn(i64, i64) -> i64| {
            let total = items.iter().try_fold(0i64, |total, item| total.checked_add(side(item.1, 0)));
            total.filter(|total| (-MAGNITUDE..=MAGNITUDE).contains(total))
        };
        let (least, most) = (total(i64::min)?, total(i64::max)?);
        let span = max.abs_diff(min);
        if span > 64 * items.len() as u64 + 256 || span as usize + self.nodes.len() > CAPACITY {
            return None;
        }
        let number = self.histograms.len() as u32;
        let (terms, level) = self.link(items, |weight| Edge::Shift(number, weight))?;
        let histogram = Histogram { first: self.nodes.len() as NodeId, min, max };
        let bucket =
            |value| Node { kind: Kind::Bucket(value), terms, min: least, max: most, level, ticks: 1 };
        self.nodes.extend((min..=max).map(bucket));
        self.histograms.push(histogram);
        Some(histogram)
    }

    /// Makes `var`, which nothing reads yet, follow `source` as closely as its domain allows.
    pub fn bind(&mut self, var: VarId, source: NodeId) -> Option<()> {
        let (terms, level) = self.link(&[(source, 1)], |_| Edge::Recompute(var.0))?;
        let node = &mut self.nodes[var.index()];
        (node.kind, node.terms, node.level) = (Kind::Defined, terms, level);
        let (min, max) = self.bounds(source);
        if self.domains[var.index()].ranges().iter().any(|range| range.0 <= min && max <= range.1) {
            (self.nodes[var.index()].min, self.nodes[var.index()].max) = (min, max);
            return Some(());
        }
        self.require(Relation::Eq, source, var.0)
    }
}

fn input<'a>(min: i64, max: i64) -> Node<'a> {
    Node { kind: Kind::Input, terms: (0, 0), min, max, level: 0, ticks: 1 }
}
