//! A model as an acyclic graph of integer functions, whose roots measure violations.
//!
//! The first nodes are the model's variables. Every node is defined, and stays within its bounds,
//! under any assignment: a constraint that cannot promise this is left to its definition. All roots
//! are 0 exactly when the assignment is a solution.

mod arithmetic;
mod build;
mod constraints;
mod definitions;
mod logic;
mod measures;
mod tables;

use std::sync::Arc;

pub use self::measures::Measure;
use super::lists::Lists;
use crate::model::{Domain, Op, Relation, evaluate};

pub type NodeId = u32;

/// An argument, with its coefficient in a sum or its weight in a histogram.
pub type Term = (NodeId, i64);

/// The function that a node computes from its arguments.
pub enum Kind<'a> {
    /// A variable that the search sets, a constant, or the limit on the cost.
    Input,
    /// A variable that a constraint defines: the member of its domain nearest to the argument.
    Defined,
    /// The constant plus the weighted arguments.
    Sum(i64),
    /// The total weight of the arguments that have this value.
    Bucket(i64),
    /// 1 if the two arguments are in the relation, else 0.
    Test(Relation),
    /// How far the two arguments are from being in the relation.
    Gap(Relation),
    /// An arithmetic operator.
    Apply(Op),
    /// The argument, after the first, whose place the first gives. The place is clamped.
    Select,
    /// The entry whose place the argument gives. The place is clamped.
    Lookup(Arc<[i64]>),
    Measure(Box<Measure<'a>>),
}

pub struct Node<'a> {
    pub kind: Kind<'a>,
    /// A range of [`Graph::terms`].
    terms: (u32, u32),
    pub min: i64,
    pub max: i64,
    /// Above the levels of its arguments.
    pub level: u32,
    /// The work of computing it once.
    pub ticks: u32,
}

/// How a change of a node reaches a node that depends on it.
#[derive(Clone, Copy)]
pub enum Edge {
    Recompute(NodeId),
    /// The sum moves by the change times the coefficient.
    Add(NodeId, i64),
    /// The weight moves between two buckets of the histogram with this number.
    Shift(u32, i64),
}

/// Consecutive buckets, from the node `first`, for the values from `min` to `max`.
#[derive(Clone, Copy)]
pub struct Histogram {
    first: NodeId,
    min: i64,
    max: i64,
}

impl Histogram {
    #[inline]
    pub fn bucket(self, value: i64) -> Option<NodeId> {
        (self.min..=self.max).contains(&value).then(|| self.first + (value - self.min) as u32)
    }
}

/// The objective as a constraint: a root requires `cost` to be at most the input `limit`.
#[derive(Clone, Copy)]
pub struct Goal {
    pub cost: NodeId,
    pub limit: NodeId,
}

pub struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    terms: Vec<Term>,
    pub edges: Lists<Edge>,
    pub histograms: Vec<Histogram>,
    /// The model's domains, with unbounded sides cut.
    pub domains: Vec<Domain>,
    /// The variables that the search sets, fixed ones apart.
    pub inputs: Vec<NodeId>,
    /// The violations, the goal's included.
    pub roots: Vec<NodeId>,
    pub goal: Option<Goal>,
}

impl<'a> Graph<'a> {
    #[inline]
    pub fn node(&self, id: NodeId) -> &Node<'a> {
        &self.nodes[id as usize]
    }

    #[inline]
    pub fn terms(&self, id: NodeId) -> &[Term] {
        let (start, end) = self.node(id).terms;
        &self.terms[start as usize..end as usize]
    }

    /// The value of a node, from the `values` of its arguments.
    #[inline]
    pub fn compute(&self, id: NodeId, values: &[i64]) -> i64 {
        let terms = self.terms(id);
        let arg = |i: usize| values[terms[i].0 as usize];
        let clamped = |count: usize| arg(0).clamp(0, count as i64 - 1) as usize;
        match &self.node(id).kind {
            Kind::Input => values[id as usize],
            Kind::Defined => super::values::nearest(&self.domains[id as usize], arg(0)),
            Kind::Sum(constant) => (0..terms.len()).fold(*constant, |sum, i| sum + terms[i].1 * arg(i)),
            Kind::Bucket(value) => (0..terms.len()).filter(|&i| arg(i) == *value).map(|i| terms[i].1).sum(),
            Kind::Test(relation) => relation.holds(arg(0), arg(1)).into(),
            Kind::Gap(relation) => gap(*relation, arg(0), arg(1)),
            Kind::Apply(op) => evaluate(*op, terms.len(), |i| Some(arg(i))).expect("bounds keep it defined"),
            Kind::Select => arg(1 + clamped(terms.len() - 1)),
            Kind::Lookup(entries) => entries[clamped(entries.len())],
            Kind::Measure(measure) => measure.compute(terms.len(), arg, values),
        }
    }
}

/// The least change of one side that makes the relation hold.
#[inline]
fn gap(relation: Relation, left: i64, right: i64) -> i64 {
    match relation {
        Relation::Lt => (left - right + 1).max(0),
        Relation::Le => (left - right).max(0),
        Relation::Ge => (right - left).max(0),
        Relation::Gt => (right - left + 1).max(0),
        Relation::Eq => (left - right).abs(),
        Relation::Ne => (left == right).into(),
    }
}
