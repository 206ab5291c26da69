//! A model as an acyclic graph of integer functions, whose roots measure violations.
//!
//! The first nodes are the model's variables. Every node is defined, and stays within its bounds,
//! under any assignment: a constraint that cannot promise this is left to its definition. An
//! assignment that keeps the implicit constraints is a solution exactly when all roots are 0.

mod arithmetic;
mod array;
mod build;
mod constraints;
mod definitions;
mod elimination;
mod implicit;
mod logic;
mod measures;
mod objective;
mod scheduling;
mod tables;
mod tight;

use std::ops::Range;
use std::sync::Arc;

pub use self::array::Array;
pub use self::build::Settings;
pub use self::implicit::{Implicit, Shape};
pub use self::measures::Measure;
pub use self::objective::Prices;
use super::values;
use crate::model::{Domain, Op, Relation, evaluate};

pub type NodeId = u32;

/// An argument, with its coefficient in a sum or its weight in a histogram.
pub type Term = (NodeId, i64);

/// The function that a node computes from its arguments.
pub enum Kind<'a> {
    /// A variable that the search sets, a constant, or the limit on the cost.
    Input,
    /// A variable that is computed: the member of its domain nearest to the argument.
    Defined,
    /// The constant plus the weighted arguments.
    Sum(i64),
    /// Adds the weight of each argument to the bucket of its value.
    Histogram(Buckets),
    /// Adds the height of each task to the buckets of the times at which it runs. The arguments are
    /// each task's origin, length and height.
    Profile(Buckets),
    /// What its argument, a histogram or a profile, holds for this value.
    Bucket(i64),
    /// 1 if the two arguments are in the relation, else 0.
    Test(Relation),
    /// How far the two arguments are from being in the relation.
    Gap(Relation),
    /// An arithmetic operator.
    Apply(Op),
    /// The argument over this positive number, rounded up.
    DivCeil(i64),
    /// The argument, after the first, whose place the first gives. The place is clamped.
    Select,
    /// The entry at the arguments.
    Lookup(Arc<Array>),
    Measure(Box<Measure<'a>>),
}

pub struct Node<'a> {
    pub kind: Kind<'a>,
    /// A range of [`Graph::terms`].
    terms: (u32, u32),
    pub min: i64,
    pub max: i64,
    /// The work of computing it once.
    pub ticks: u32,
}

impl Node<'_> {
    pub fn is_constant(&self) -> bool {
        self.min == self.max && !matches!(self.kind, Kind::Histogram(_) | Kind::Profile(_))
    }
}

/// Consecutive buckets, from the node `first`, for the values from `min` to `max`.
#[derive(Clone, Copy)]
pub struct Buckets {
    first: NodeId,
    pub min: i64,
    pub max: i64,
}

impl Buckets {
    #[inline]
    pub fn get(self, value: i64) -> Option<NodeId> {
        (self.min..=self.max).contains(&value).then(|| self.at(value))
    }

    /// The bucket of a value from `min` to `max`.
    #[inline]
    pub fn at(self, value: i64) -> NodeId {
        self.first + (value - self.min) as u32
    }
}

#[derive(Default)]
pub struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    terms: Vec<Term>,
    /// All nodes, each after its arguments.
    pub order: Vec<NodeId>,
    /// The variables' domains, with unbounded sides cut.
    pub domains: Vec<Domain>,
    /// The variables that the search sets, fixed ones apart.
    pub inputs: Vec<NodeId>,
    /// The violations.
    pub roots: Vec<NodeId>,
    /// The constraints that moves keep true. They have no roots, and no variable in common.
    pub implicit: Vec<Implicit<'a>>,
    pub cost: Option<NodeId>,
    /// An input that no move changes. If there is one, roots require the cost to be at most that.
    pub limit: Option<NodeId>,
    /// The roots that do so are the nodes in this range.
    pub cost_roots: Range<NodeId>,
    pub prices: Prices,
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

    /// The value of a node, given the value of each argument by its place. Inputs, buckets, and
    /// the constraints that are left to their definitions are read from `values`.
    #[inline]
    pub fn compute(&self, id: NodeId, arg: impl Fn(usize) -> i64, values: &[i64]) -> i64 {
        let terms = self.terms(id);
        let args = || (0..terms.len()).map(&arg);
        match &self.node(id).kind {
            Kind::Input | Kind::Histogram(_) | Kind::Profile(_) | Kind::Bucket(_) => values[id as usize],
            Kind::Defined => values::nearest(&self.domains[id as usize], arg(0)),
            Kind::Sum(constant) => args().zip(terms).fold(*constant, |sum, (arg, term)| sum + term.1 * arg),
            Kind::Test(relation) => relation.holds(arg(0), arg(1)).into(),
            Kind::Gap(relation) => gap(*relation, arg(0), arg(1)),
            Kind::Apply(Op::Min) => args().fold(i64::MAX, i64::min),
            Kind::Apply(Op::Max) => args().fold(i64::MIN, i64::max),
            // Only a value in a hole of a domain, which tabulation may try, leaves it undefined.
            Kind::Apply(op) => evaluate(*op, terms.len(), |i| Some(arg(i))).unwrap_or(0),
            Kind::DivCeil(divisor) => -(-arg(0)).div_euclid(*divisor),
            Kind::Select => arg(1 + arg(0).clamp(0, terms.len() as i64 - 2) as usize),
            Kind::Lookup(array) => array.get(&arg),
            Kind::Measure(measure) => measure.compute(terms.len(), &arg, values),
        }
    }

    /// The value of a node, from the `values` of its arguments.
    #[inline]
    pub fn recompute(&self, id: NodeId, values: &[i64]) -> i64 {
        let terms = self.terms(id);
        self.compute(id, |i| values[terms[i].0 as usize], values)
    }

    /// A value for each variable that keeps the implicit constraints. `choose` gives those outside them.
    pub fn assignment(&self, choose: impl FnMut(&Domain) -> i64) -> Vec<i64> {
        let mut values: Vec<_> = self.domains.iter().map(choose).collect();
        for Implicit { vars, initial, .. } in &self.implicit {
            vars.iter().zip(initial).for_each(|(&var, &value)| values[var as usize] = value);
        }
        values
    }

    /// The value of a variable, or else of the limit on the cost, which starts as high as it can be.
    pub fn input_value(&self, values: &[i64], id: NodeId) -> i64 {
        values.get(id as usize).copied().unwrap_or(self.node(id).max)
    }

    /// The value of every node, when the inputs have their entries of `values`.
    pub fn evaluate_from(&self, values: &[i64]) -> Vec<i64> {
        self.evaluate(|id| self.input_value(values, id))
    }

    /// The value of every node, when each input that is not constant has the value that `input` gives.
    pub fn evaluate(&self, mut input: impl FnMut(NodeId) -> i64) -> Vec<i64> {
        let mut values = vec![0; self.nodes.len()];
        for &id in &self.order {
            let node = self.node(id);
            match node.kind {
                Kind::Input => values[id as usize] = if node.is_constant() { node.min } else { input(id) },
                Kind::Histogram(buckets) => {
                    for &(item, weight) in self.terms(id) {
                        let bucket = buckets.at(values[item as usize]);
                        values[bucket as usize] += weight;
                    }
                }
                Kind::Profile(buckets) => {
                    for task in self.terms(id).chunks_exact(3) {
                        let [origin, length, height] = [0, 1, 2].map(|i| values[task[i].0 as usize]);
                        (origin..origin + length)
                            .for_each(|time| values[buckets.at(time) as usize] += height);
                    }
                }
                _ => values[id as usize] = self.recompute(id, &values),
            }
        }
        values
    }

    /// The number of nodes and arguments.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.terms.len()
    }

    /// Orders the nodes by a depth-first search.
    fn sort(&mut self) {
        let (mut is_seen, mut stack) = (vec![false; self.nodes.len()], Vec::new());
        self.order.clear();
        for top in 0..self.nodes.len() as NodeId {
            if !std::mem::replace(&mut is_seen[top as usize], true) {
                stack.push((top, 0));
            }
            while let Some((id, done)) = stack.pop() {
                let Some(&(arg, _)) = self.terms(id).get(done) else {
                    self.order.push(id);
                    continue;
                };
                stack.push((id, done + 1));
                if !std::mem::replace(&mut is_seen[arg as usize], true) {
                    stack.push((arg, 0));
                }
            }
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
