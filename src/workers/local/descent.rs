//! Finds a move that may repair a violation, by a random walk from its root down to a variable.
//!
//! The walk carries the value that the present node should have, and inverts each function to get
//! a value for one of its arguments. So it arrives with a jump value, however wide the domain is.

use fastrand::Rng;

use super::graph::{Graph, Kind, Measure, NodeId, Term};
use super::state::State;
use super::values;
use crate::model::{Op, Relation};

/// How many entries of a list are looked at for one that is near the wanted value.
const GLANCES: usize = 8;

/// A node and a value for it.
pub type Aim = (NodeId, i64);

pub struct Descent<'s, 'a> {
    pub graph: &'s Graph<'a>,
    pub state: &'s State,
    pub rng: &'s mut Rng,
    /// A variable that has just moved, and should stay.
    pub pinned: Option<NodeId>,
    /// The nodes and arguments looked at.
    pub work: u64,
}

impl Descent<'_, '_> {
    /// An input variable and another value of its domain; `None` if the walk meets a dead end.
    pub fn propose(&mut self, (mut id, mut wanted): Aim) -> Option<Aim> {
        loop {
            self.work += 8;
            let node = self.graph.node(id);
            wanted = wanted.clamp(node.min, node.max);
            if !self.is_open(id) {
                return None;
            } else if let Kind::Input = node.kind {
                let domain = &self.graph.domains[id as usize];
                let value = values::nearest(domain, wanted);
                let current = self.state.value(id);
                return Some((
                    id,
                    if value == current { values::other(domain, current, self.rng) } else { value },
                ));
            }
            (id, wanted) =
                if wanted == self.state.value(id) { self.stir(id)? } else { self.invert(id, wanted)? };
        }
    }

    fn is_open(&self, id: NodeId) -> bool {
        self.graph.node(id).min < self.graph.node(id).max && self.pinned != Some(id)
    }

    /// Whether the node can move up, or else down.
    fn has_room(&self, id: NodeId, up: bool) -> bool {
        let node = self.graph.node(id);
        self.state.value(id) != if up { node.max } else { node.min } && self.is_open(id)
    }

    /// A random term that `suits`.
    fn pick(&mut self, terms: &[Term], suits: impl Fn(&Self, Term) -> bool) -> Option<Term> {
        // Drawing first keeps the choice fair when suitable terms stand together.
        for _ in 0..terms.len().min(GLANCES) {
            let term = terms[self.rng.usize(..terms.len())];
            self.work += 2;
            if suits(self, term) {
                return Some(term);
            }
        }
        let (before, after) = terms.split_at(self.rng.usize(..=terms.len()));
        let found = after.iter().chain(before).enumerate().find(|(_, term)| suits(self, **term));
        self.work += found.map_or(terms.len(), |found| found.0) as u64;
        found.map(|found| *found.1)
    }

    /// Any other value for a node.
    fn elsewhere(&mut self, id: NodeId) -> Aim {
        let (node, current) = (self.graph.node(id), self.state.value(id));
        let value = if node.min < node.max { self.rng.i64(node.min..node.max) } else { current };
        (id, value + i64::from(value >= current))
    }

    /// Any change of any argument.
    fn stir(&mut self, id: NodeId) -> Option<Aim> {
        let (arg, _) = self.pick(self.graph.terms(id), |descent, term| descent.is_open(term.0))?;
        Some(self.elsewhere(arg))
    }

    /// A change of one argument that takes the node toward `wanted`.
    fn invert(&mut self, id: NodeId, wanted: i64) -> Option<Aim> {
        let (terms, state) = (self.graph.terms(id), self.state);
        let (current, first) = (state.value(id), terms.first()?.0);
        let up = wanted > current;
        match &self.graph.node(id).kind {
            Kind::Defined => Some((first, wanted)),
            Kind::Sum(_) => {
                let (arg, coeff) =
                    self.pick(terms, |descent, term| descent.has_room(term.0, up == (term.1 > 0)))?;
                let steps = wanted.abs_diff(current).div_ceil(coeff.unsigned_abs()) as i64;
                Some((arg, state.value(arg) + if up == (coeff > 0) { steps } else { -steps }))
            }
            &Kind::Bucket(value) => {
                let helps = |(item, weight): Term| (state.value(item) == value) != (up == (weight > 0));
                let (item, _) = self.pick(terms, |descent, term| helps(term) && descent.is_open(term.0))?;
                Some(if state.value(item) == value { self.elsewhere(item) } else { (item, value) })
            }
            &Kind::Test(relation) => self.relate(if up { relation } else { relation.negation() }, terms, 0),
            Kind::Gap(Relation::Ne) if up => self.relate(Relation::Eq, terms, 0),
            &Kind::Gap(relation) => self.relate(relation, terms, wanted),
            Kind::Apply(op @ (Op::Min | Op::Max)) => {
                // To go against the operator, the argument that attains it must move.
                let any = up == (*op == Op::Max);
                let suits = |descent: &Self, (arg, _): Term| {
                    (any || state.value(arg) == current) && descent.has_room(arg, up)
                };
                Some((self.pick(terms, suits)?.0, wanted))
            }
            Kind::Apply(Op::Mul) if terms.len() == 2 => {
                let side = self.rng.usize(..2);
                let factor = wanted.checked_div(state.value(terms[1 - side].0));
                factor.map(|factor| (terms[side].0, factor)).or_else(|| self.stir(id))
            }
            Kind::Select => {
                let items = &terms[1..];
                let chosen = items[state.value(first).clamp(0, items.len() as i64 - 1) as usize].0;
                if self.is_open(chosen) && (!self.is_open(first) || self.rng.bool()) {
                    return Some((chosen, wanted));
                }
                Some((first, self.place_near(wanted, items.len(), |place| state.value(items[place].0))))
            }
            Kind::Lookup(entries) => {
                Some((first, self.place_near(wanted, entries.len(), |place| entries[place])))
            }
            Kind::Measure(measure) => match &**measure {
                Measure::Distance(set) if !up => Some((first, values::nearest(set, state.value(first)))),
                _ => self.stir(id),
            },
            _ => self.stir(id),
        }
    }

    /// A change of one of two terms that leaves them `slack` away from `relation`.
    fn relate(&mut self, relation: Relation, terms: &[Term], slack: i64) -> Option<Aim> {
        let sides = [terms[0].0, terms[1].0];
        let side = if sides.iter().all(|&side| self.is_open(side)) {
            self.rng.usize(..2)
        } else {
            usize::from(self.is_open(sides[1]))
        };
        let (own, other) = (self.state.value(sides[side]), self.state.value(sides[1 - side]));
        let sign = if side == 0 { 1 } else { -1 };
        let distance = match relation {
            Relation::Ne if self.rng.bool() => return Some(self.elsewhere(sides[side])),
            Relation::Ne => 2 * self.rng.i64(0..2) - 1,
            Relation::Eq => {
                if own < other {
                    -slack
                } else {
                    slack
                }
            }
            Relation::Le => sign * slack,
            Relation::Lt => sign * (slack - 1),
            Relation::Ge => -sign * slack,
            Relation::Gt => -sign * (slack - 1),
        };
        Some((sides[side], other + distance))
    }

    /// Of a few places below `count`, the one whose entry is nearest to `wanted`.
    fn place_near(&mut self, wanted: i64, count: usize, entry: impl Fn(usize) -> i64) -> i64 {
        self.work += 2 * GLANCES as u64;
        let places = std::iter::repeat_with(|| self.rng.usize(..count)).take(GLANCES);
        places.min_by_key(|&place| entry(place).abs_diff(wanted)).unwrap_or(0) as i64
    }
}
