//! Builds the graph of a model. A method returns `None` for what the graph cannot hold.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::TableCache;
use super::{Array, Buckets, Graph, Kind, Measure, Node, NodeId, Term, definitions};
use crate::model::{Constraint, Domain, Expr, Model, VarId};
use crate::workers::local::{check_ticks, values};

/// No node passes this magnitude, so that a few of them add up within 64 bits.
pub const MAGNITUDE: i64 = 1 << 60;
/// How far an unbounded variable strays from its value nearest to 0.
const REACH: i64 = 1 << 24;
/// A graph has at most so many nodes and arguments, which take about 1 GiB.
const CAPACITY: usize = 16_000_000;
/// Arrays have at most so many entries together.
const ARRAY_CAPACITY: usize = 1 << 28;

/// What a search wants of its graph.
#[derive(Clone, Copy)]
pub struct Settings {
    /// Whether variables that follow from others are computed, and moves keep implicit constraints.
    pub uses_structure: bool,
    /// Whether the objective is a constraint: see [`Graph::limit`].
    pub limits_cost: bool,
}

#[derive(Default)]
pub struct Builder<'a> {
    pub graph: Graph<'a>,
    /// The node to read for each variable: its own, or one that it always equals.
    pub var_nodes: Vec<NodeId>,
    /// The variables that the constraint being posted is to define.
    pub undefined: FxHashSet<VarId>,
    constants: FxHashMap<i64, NodeId>,
    pub shared: FxHashMap<&'a Expr, NodeId>,
    pub truth_gaps: FxHashMap<(&'a Expr, bool), NodeId>,
    /// The histogram of a single node, whose buckets tell which value it has.
    pub indicators: FxHashMap<NodeId, Buckets>,
    /// The lists of constants, by address and number of columns.
    pub constant_lists: FxHashMap<(*const [Expr], usize), Option<Arc<Array>>>,
    pub tables: TableCache,
    array_entries: usize,
}

impl<'a> Graph<'a> {
    /// `None` if a domain is empty or the model is too large. `narrowed` are the presolved domains.
    /// The constraint at the place `left_out` gets no roots.
    pub fn new(
        model: &'a Model,
        narrowed: &[Domain],
        left_out: Option<usize>,
        settings: Settings,
        rng: &mut Rng,
    ) -> Option<Self> {
        let definitions =
            if settings.uses_structure { definitions::choose(model, narrowed) } else { Vec::new() };
        // A computed variable keeps its declared domain: a narrower one would add a redundant root.
        let mut domains = narrowed.to_vec();
        for var in definitions.iter().flat_map(|definition| &definition.vars) {
            domains[var.index()] = model.domain(*var).clone();
        }
        let mut builder = Builder::new(&domains)?;
        let mut is_posted = vec![false; model.constraints.len()];
        left_out.inspect(|&place| is_posted[place] = true);
        let mut channels = Vec::new();
        for definition in &definitions {
            let is_defined = builder.attempt(|builder| builder.define(definition));
            is_posted[definition.constraint] = is_defined && !definition.leaves_permutation();
            channels.extend((is_defined && definition.leaves_permutation()).then_some(definition.constraint));
        }
        builder.undefined.clear();
        if !model.objectives.is_empty() {
            builder.objective(model, settings)?;
        }
        if settings.uses_structure {
            builder.choose_implicit(model, &channels, &mut is_posted, rng);
        }
        for (constraint, _) in model.constraints.iter().zip(is_posted).filter(|entry| !entry.1) {
            let violations = builder.violations(constraint)?;
            builder.graph.roots.extend(violations);
        }
        let Graph { roots, nodes, .. } = &mut builder.graph;
        roots.retain(|&root| nodes[root as usize].max > 0);
        roots.sort_unstable();
        roots.dedup();
        builder.graph.sort();
        if settings.uses_structure && builder.define_tight_vars() {
            builder.graph.sort();
        }
        builder.graph.inputs = model.vars().map(|var| var.0).filter(|&var| builder.is_input(var)).collect();
        Some(builder.graph)
    }
}

impl<'a> Builder<'a> {
    fn new(domains: &[Domain]) -> Option<Self> {
        let cut = |domain: &Domain| {
            if domain.min() > -MAGNITUDE && domain.max() < MAGNITUDE {
                return domain.clone();
            }
            let centre = values::nearest(domain, 0).clamp(REACH - MAGNITUDE, MAGNITUDE - REACH);
            domain.intersection(&Domain::range(centre - REACH, centre + REACH))
        };
        let domains: Vec<_> = domains.iter().map(cut).collect();
        if domains.iter().any(Domain::is_empty) {
            return None;
        }
        let mut builder = Self::default();
        builder.var_nodes = domains.iter().map(|domain| builder.input(domain.min(), domain.max())).collect();
        builder.graph.domains = domains;
        Some(builder)
    }

    /// Whether `build` succeeds. If not, the roots that it added are taken back.
    pub fn attempt(&mut self, build: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let roots = self.graph.roots.len();
        let is_built = build(self).is_some();
        if !is_built {
            self.graph.roots.truncate(roots);
        }
        is_built
    }

    /// Nodes that are never negative, and all 0 exactly when `constraint` holds.
    pub fn violations(&mut self, constraint: &'a Constraint) -> Option<Vec<NodeId>> {
        let first = self.graph.roots.len();
        if self.attempt(|builder| builder.post(constraint)) {
            return Some(self.graph.roots.split_off(first));
        }
        let scope: Vec<_> = constraint.scope().iter().map(|var| var.0).collect();
        Some(vec![self.measure(Measure::Broken(constraint), &scope, 1, check_ticks(constraint))?])
    }

    /// Makes room for arrays with so many entries.
    pub fn reserve(&mut self, entries: usize) -> Option<()> {
        (self.array_entries + entries <= ARRAY_CAPACITY).then(|| self.array_entries += entries)
    }

    /// Whether the node is a variable that the search can set.
    pub fn is_input(&self, id: NodeId) -> bool {
        let node = self.graph.node(id);
        matches!(node.kind, Kind::Input) && node.min < node.max && (id as usize) < self.var_nodes.len()
    }

    pub fn bounds(&self, node: NodeId) -> (i64, i64) {
        (self.graph.node(node).min, self.graph.node(node).max)
    }

    pub fn wide_bounds(&self, node: NodeId) -> (i128, i128) {
        let (min, max) = self.bounds(node);
        (min.into(), max.into())
    }

    /// The values that a node may take.
    pub fn domain(&self, node: NodeId) -> Domain {
        let (min, max) = self.bounds(node);
        self.graph.domains.get(node as usize).cloned().unwrap_or_else(|| Domain::range(min, max))
    }

    /// The least bounds that hold all of `nodes`, if there are any.
    pub fn hull(&self, nodes: &[NodeId]) -> Option<(i64, i64)> {
        nodes.iter().map(|&node| self.bounds(node)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    pub fn fixed(&self, node: NodeId) -> Option<i64> {
        let (min, max) = self.bounds(node);
        (min == max).then_some(min)
    }

    pub fn input(&mut self, min: i64, max: i64) -> NodeId {
        self.graph.nodes.push(Node { kind: Kind::Input, terms: (0, 0), min, max, ticks: 1 });
        self.graph.nodes.len() as NodeId - 1
    }

    pub fn constant(&mut self, value: i64) -> Option<NodeId> {
        if !(-MAGNITUDE..=MAGNITUDE).contains(&value) {
            return None;
        }
        let node = self.constants.get(&value).copied().unwrap_or_else(|| self.input(value, value));
        self.constants.insert(value, node);
        Some(node)
    }

    /// Adds a node whose arguments have no coefficients.
    pub fn push(&mut self, kind: Kind<'a>, args: &[NodeId], bounds: (i128, i128)) -> Option<NodeId> {
        self.push_terms(kind, args.iter().map(|&arg| (arg, 1)), bounds)
    }

    pub fn push_terms(
        &mut self,
        kind: Kind<'a>,
        terms: impl ExactSizeIterator<Item = Term>,
        (min, max): (i128, i128),
    ) -> Option<NodeId> {
        if min < (-MAGNITUDE).into() || max > MAGNITUDE.into() {
            return None;
        } else if min == max {
            return self.constant(min as i64);
        }
        let ticks = if matches!(kind, Kind::Select) { 1 } else { 1 + terms.len() as u32 / 4 };
        let terms = self.store(terms)?;
        self.graph.nodes.push(Node { kind, terms, min: min as i64, max: max as i64, ticks });
        Some(self.graph.nodes.len() as NodeId - 1)
    }

    /// Stores the arguments of a node, and returns their range.
    fn store(&mut self, terms: impl ExactSizeIterator<Item = Term>) -> Option<(u32, u32)> {
        let start = self.graph.terms.len() as u32;
        (self.graph.size() + terms.len() <= CAPACITY).then(|| self.graph.terms.extend(terms))?;
        Some((start, self.graph.terms.len() as u32))
    }

    /// Adds a node from 0 to `max` that takes about `ticks` to compute.
    pub fn measure(&mut self, measure: Measure<'a>, args: &[NodeId], max: i64, ticks: u64) -> Option<NodeId> {
        let node = self.push(Kind::Measure(Box::new(measure)), args, (0, max.max(1).into()))?;
        self.graph.nodes[node as usize].ticks = ticks.clamp(1, u32::MAX.into()) as u32;
        Some(node)
    }

    /// Adds a bucket for each value that `items` may take, unless those are far more than the items.
    pub fn histogram(&mut self, items: &[Term]) -> Option<Buckets> {
        let (min, max) = self.hull(&items.iter().map(|item| item.0).collect::<Vec<_>>())?;
        let total = |side: fn(i64, i64) -> i64| {
            let total = items.iter().try_fold(0i64, |total, item| total.checked_add(side(item.1, 0)));
            total.filter(|total| (-MAGNITUDE..=MAGNITUDE).contains(total))
        };
        let loads = (total(i64::min)?, total(i64::max)?);
        if max.abs_diff(min) > 64 * items.len() as u64 + 256 {
            return None;
        }
        self.buckets(Kind::Histogram, items, (min, max), loads)
    }

    /// Adds a histogram or a profile, and its buckets from `min` to `max`, which stay within `loads`.
    pub fn buckets(
        &mut self,
        kind: fn(Buckets) -> Kind<'a>,
        terms: &[Term],
        (min, max): (i64, i64),
        loads: (i64, i64),
    ) -> Option<Buckets> {
        if max.abs_diff(min).saturating_add(self.graph.size() as u64) > CAPACITY as u64 {
            return None;
        }
        let id = self.graph.nodes.len() as NodeId;
        let buckets = Buckets { first: id + 1, min, max };
        let (terms, source) = (self.store(terms.iter().copied())?, self.store([(id, 1)].into_iter())?);
        let bucket =
            |value| Node { kind: Kind::Bucket(value), terms: source, min: loads.0, max: loads.1, ticks: 1 };
        self.graph.nodes.push(Node { kind: kind(buckets), terms, min: 0, max: 0, ticks: 1 });
        self.graph.nodes.extend((min..=max).map(bucket));
        Some(buckets)
    }

    /// Makes the variable `var` follow `source` as closely as its domain allows.
    pub fn follow(&mut self, var: NodeId, source: NodeId) -> Option<()> {
        let terms = self.store([(source, 1)].into_iter())?;
        let node = &mut self.graph.nodes[var as usize];
        (node.kind, node.terms) = (Kind::Defined, terms);
        Some(())
    }

    /// Defines `var`, which nothing reads yet, as `source`, which is required to be in its domain.
    pub fn bind(&mut self, var: VarId, source: NodeId) -> Option<()> {
        let outside = self.distance(source, &self.domain(var.0), true)?;
        self.follow(var.0, source)?;
        self.undefined.remove(&var);
        if self.fixed(outside) == Some(0) {
            self.var_nodes[var.index()] = source;
        }
        self.graph.roots.push(outside);
        Some(())
    }
}
