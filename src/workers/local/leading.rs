//! The variable that outweighs the rest of the cost, as in a lexicographic objective written as one sum.
//!
//! A limit on the cost is a single root, so weights cannot tell which constraints keep that variable
//! from improving. Holding it at a better value turns each of them into a violation of its own.

use super::graph::{Graph, Kind, NodeId};
use super::values;
use super::walk::Walk;

pub struct LeadingVariable {
    var: NodeId,
    prefers_max: bool,
    held_at: Option<i64>,
    /// The tick before which it is not held again.
    rests_until: u64,
}

impl LeadingVariable {
    pub fn find(graph: &Graph) -> Option<Self> {
        let (var, slope) = graph.prices.leading(graph)?;
        let leading = Self { var, prefers_max: slope < 0.0, held_at: None, rests_until: 0 };
        matches!(graph.node(var).kind, Kind::Input).then_some(leading)
    }

    pub fn is_held(&self) -> bool {
        self.held_at.is_some()
    }

    /// Holds it at the next better value, unless there is none or it rests.
    pub fn tighten(&mut self, walk: &mut Walk) {
        let (domain, current) = (&walk.graph.domains[self.var as usize], walk.value(self.var));
        let better = values::next(domain, current, self.prefers_max);
        self.held_at = better.filter(|_| walk.ticks() >= self.rests_until);
        walk.pin(self.var, self.is_held());
    }

    /// Lets it move for at least `ticks`.
    pub fn release(&mut self, walk: &mut Walk, ticks: u64) {
        (self.held_at, self.rests_until) = (None, walk.ticks() + ticks);
        walk.pin(self.var, false);
    }

    /// Brings it to the value at which it is held. Repairs leave it there, but random moves may not.
    pub fn enforce(&self, walk: &mut Walk) {
        if self.held_at.is_some_and(|value| walk.assign((self.var, value))) {
            walk.commit();
            walk.pin(self.var, true);
        }
    }
}
