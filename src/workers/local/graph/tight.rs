//! Finds the variables that the objective presses against linear inequalities, such as a makespan or
//! the opening of a facility. Each is computed as the tightest of its bounds, which loses no optimum.

use super::build::Builder;
use super::{Graph, Kind, NodeId, Term};
use crate::model::{Op, Relation};
use crate::workers::local::lists::Lists;

/// The search for cycles visits at most so many times the size of the graph, over all variables.
const CYCLE_SEARCH_PASSES: usize = 8;

/// Whether lowering a node, or raising it, may raise the cost or a violation.
#[derive(Clone, Copy, Default, PartialEq)]
struct Locks {
    down: bool,
    up: bool,
}

impl Locks {
    const UP: Self = Self { down: false, up: true };
    const BOTH: Self = Self { down: true, up: true };

    fn or(self, other: Self) -> Self {
        Self { down: self.down || other.down, up: self.up || other.up }
    }

    /// The locks that a node passes to its argument at `place`.
    fn on_argument(self, graph: &Graph, id: NodeId, place: usize) -> Self {
        let is_increasing = match graph.node(id).kind {
            _ if self == Self::default() => return self,
            Kind::Sum(_) => graph.terms(id)[place].1 > 0,
            Kind::Apply(Op::Min | Op::Max) | Kind::DivCeil(_) | Kind::Defined => true,
            Kind::Select if place > 0 => true,
            Kind::Gap(Relation::Le | Relation::Lt) | Kind::Test(Relation::Ge | Relation::Gt) => place == 0,
            Kind::Gap(Relation::Ge | Relation::Gt) | Kind::Test(Relation::Le | Relation::Lt) => place == 1,
            _ => return Self::BOTH,
        };
        if is_increasing { self } else { Self { down: self.up, up: self.down } }
    }
}

/// The locks of every node, given those of `outputs`.
fn locks(graph: &Graph, outputs: impl Iterator<Item = (NodeId, Locks)>) -> Vec<Locks> {
    let mut locks = vec![Locks::default(); graph.nodes.len()];
    outputs.for_each(|(id, own)| locks[id as usize] = locks[id as usize].or(own));
    for &id in graph.order.iter().rev() {
        for (place, &(arg, _)) in graph.terms(id).iter().enumerate() {
            locks[arg as usize] = locks[arg as usize].or(locks[id as usize].on_argument(graph, id, place));
        }
    }
    locks
}

/// If `root` is the excess of a sum over 0, the sum's terms and its constant.
fn inequality(graph: &Graph, root: NodeId) -> Option<(Vec<Term>, i64)> {
    let (sign, mut constant) = match graph.node(root).kind {
        Kind::Gap(Relation::Le) => (1, 0),
        Kind::Gap(Relation::Lt) => (1, 1),
        Kind::Gap(Relation::Ge) => (-1, 0),
        Kind::Gap(Relation::Gt) => (-1, 1),
        _ => return None,
    };
    let mut terms = Vec::new();
    for (&(side, _), sign) in graph.terms(root).iter().zip([sign, -sign]) {
        if let Kind::Sum(offset) = graph.node(side).kind {
            terms.extend(graph.terms(side).iter().map(|&(arg, coeff)| (arg, sign * coeff)));
            constant += sign * offset;
        } else {
            terms.push((side, sign));
        }
    }
    Some((terms, constant))
}

/// A depth-first search for what a node depends on.
struct Dependence {
    /// The search that last reached each node.
    stamps: Vec<u32>,
    searches: u32,
    budget: usize,
}

impl Dependence {
    /// Whether one of `from` may depend on `target`. So it is taken to, once the budget is spent.
    fn may_reach(&mut self, graph: &Graph, mut from: Vec<NodeId>, target: NodeId) -> bool {
        self.searches += 1;
        self.stamps.resize(graph.nodes.len(), 0);
        while let Some(id) = from.pop() {
            if id == target || self.budget == 0 {
                return true;
            } else if std::mem::replace(&mut self.stamps[id as usize], self.searches) != self.searches {
                self.budget = self.budget.saturating_sub(1 + graph.terms(id).len());
                from.extend(graph.terms(id).iter().map(|term| term.0));
            }
        }
        false
    }
}

impl Builder<'_> {
    /// Tells whether any variable was defined.
    pub fn define_tight_vars(&mut self) -> bool {
        let graph = &self.graph;
        let Some(cost) = graph.cost else { return false };
        let (linear, others): (Vec<_>, Vec<_>) = graph
            .roots
            .iter()
            .map(|&root| (root, inequality(graph, root)))
            .partition(|entry| entry.1.is_some());
        let mut linear: Vec<_> = linear.into_iter().map(|entry| entry.1).collect();

        // The locks from all but the linear inequalities' direct use of a variable.
        let mut outputs: Vec<_> = others.iter().map(|entry| (entry.0, Locks::UP)).collect();
        let mut uses = Vec::new();
        for (number, (terms, _)) in linear.iter().flatten().enumerate() {
            for &(id, coeff) in terms {
                if self.is_input(id) {
                    uses.push((id, (number, coeff)));
                } else {
                    outputs.push((id, Locks { down: coeff < 0, up: coeff > 0 }));
                }
            }
        }
        outputs
            .extend(graph.implicit.iter().flat_map(|implicit| &implicit.vars).map(|&var| (var, Locks::BOTH)));
        let (constrained, priced) =
            (locks(graph, outputs.into_iter()), locks(graph, [(cost, Locks::UP)].into_iter()));
        let uses = Lists::new(self.var_nodes.len(), &uses);

        let mut dependence =
            Dependence { stamps: Vec::new(), searches: 0, budget: CYCLE_SEARCH_PASSES * graph.size() };
        let mut has_defined = false;
        for var in 0..self.var_nodes.len() as NodeId {
            let (price, all) = (priced[var as usize], priced[var as usize].or(constrained[var as usize]));
            if !self.is_input(var) || price == Locks::default() || all == Locks::BOTH {
                continue;
            }
            // The objective lowers `sign * var`, and these inequalities hold it up.
            let sign = if price.up { 1 } else { -1 };
            let bounding: Vec<_> = uses[var].iter().copied().filter(|&(_, coeff)| sign * coeff < 0).collect();
            let rests = bounding.iter().map(|&(number, coeff)| {
                let (terms, constant) = linear[number].as_ref()?;
                let rest: Vec<_> = terms.iter().copied().filter(|term| term.0 != var).collect();
                (rest.len() + 1 == terms.len()).then_some((rest, *constant, coeff.abs()))
            });
            if bounding.iter().any(|&(number, _)| linear[number].is_none()) {
                continue;
            }
            let Some(rests) = rests.collect::<Option<Vec<_>>>() else { continue };
            let read = rests.iter().flat_map(|rest| &rest.0).map(|term| term.0).collect();
            if !dependence.may_reach(&self.graph, read, var)
                && self.define_by_bounds(var, sign, &rests).is_some()
            {
                bounding.iter().for_each(|&(number, _)| linear[number] = None);
                has_defined = true;
            }
        }
        has_defined
    }

    /// Makes `sign * var` the least value for which `divisor * sign * var` is at least each sum.
    fn define_by_bounds(&mut self, var: NodeId, sign: i64, sums: &[(Vec<Term>, i64, i64)]) -> Option<()> {
        let domain = self.domain(var);
        // The nearest member of a domain with holes could be on the wrong side.
        let &[(min, max)] = domain.ranges() else { return None };
        let mut bounds = vec![self.constant(if sign > 0 { min } else { -max })?];
        for (terms, constant, divisor) in sums {
            let sum = self.sum(terms, *constant)?;
            let (low, high) = self.wide_bounds(sum);
            let ceiling = |value: i128| -(-value).div_euclid((*divisor).into());
            bounds.push(match divisor {
                1 => sum,
                _ => self.push(Kind::DivCeil(*divisor), &[sum], (ceiling(low), ceiling(high)))?,
            });
        }
        let tightest = self.extremum(Op::Max, &bounds)?;
        let value = self.sum(&[(tightest, sign)], 0)?;
        self.follow(var, value)
    }
}
