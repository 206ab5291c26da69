//! Finds a change of an input that may take a node to a wanted value, by a random walk down the graph.
//!
//! The walk inverts each function to get a value for one of its arguments. So it arrives with a jump
//! value (Luteberget and Sartor, 2023), however wide the domain is.

use fastrand::Rng;

use super::evaluator::Evaluator;
use super::graph::{Graph, Kind, Measure, NodeId, Term};
use super::{Change, values};
use crate::model::{Op, Relation};

/// How many arguments, or values of one, are tried for a function that has no inverse.
const SAMPLES: usize = 8;

pub struct Repair<'s, 'a> {
    pub graph: &'s Graph<'a>,
    pub evaluator: &'s Evaluator,
    pub rng: &'s mut Rng,
    /// For each node, whether it must keep its value.
    pub is_pinned: &'s [bool],
    pub ticks: usize,
}

impl Repair<'_, '_> {
    /// An input variable and another value of its domain; `None` if the walk meets a dead end.
    pub fn propose(&mut self, (mut id, mut wanted): Change) -> Option<Change> {
        loop {
            self.ticks += 5;
            let (node, current) = (self.graph.node(id), self.value(id));
            wanted = wanted.clamp(node.min, node.max);
            if !self.is_open(id) {
                return None;
            } else if let Kind::Input = node.kind {
                let domain = &self.graph.domains[id as usize];
                let value = values::nearest(domain, wanted);
                return Some((
                    id,
                    if value == current { values::other(domain, current, self.rng) } else { value },
                ));
            }
            if wanted == current {
                wanted = self.elsewhere(id).1;
            }
            (id, wanted) = self.invert(id, current, wanted)?;
        }
    }

    #[inline]
    fn value(&self, id: NodeId) -> i64 {
        self.evaluator.inner_value(self.graph, id)
    }

    fn is_open(&self, id: NodeId) -> bool {
        !self.graph.node(id).is_constant() && !self.is_pinned[id as usize]
    }

    /// Whether the node can move up, or else down.
    fn has_room(&self, id: NodeId, up: bool) -> bool {
        let node = self.graph.node(id);
        self.value(id) != if up { node.max } else { node.min } && self.is_open(id)
    }

    /// A random place below `count` that `suits`.
    fn pick_place(&mut self, count: usize, suits: impl Fn(&Self, usize) -> bool) -> Option<usize> {
        // Drawing first keeps the choice fair when suitable places stand together.
        for _ in 0..count.min(SAMPLES) {
            let place = self.rng.usize(..count);
            self.ticks += 2;
            if suits(self, place) {
                return Some(place);
            }
        }
        let first = self.rng.usize(..=count);
        let found = (first..count).chain(0..first).enumerate().find(|&(_, place)| suits(self, place));
        self.ticks += found.map_or(count, |found| found.0);
        found.map(|found| found.1)
    }

    /// A random term that `suits`.
    fn pick(&mut self, terms: &[Term], suits: impl Fn(&Self, Term) -> bool) -> Option<Term> {
        self.pick_place(terms.len(), |repair, place| suits(repair, terms[place])).map(|place| terms[place])
    }

    /// Any other value for a node.
    fn elsewhere(&mut self, id: NodeId) -> Change {
        let (node, current) = (self.graph.node(id), self.value(id));
        if let Some(domain) = self.graph.domains.get(id as usize) {
            return (id, values::other(domain, current, self.rng));
        }
        let value = if node.min < node.max { self.rng.i64(node.min..node.max) } else { current };
        (id, (value + i64::from(value >= current)).min(node.max))
    }

    /// A change of one argument that takes the node toward `wanted`.
    fn invert(&mut self, id: NodeId, current: i64, wanted: i64) -> Option<Change> {
        let terms = self.graph.terms(id);
        let (first, up) = (terms.first()?.0, wanted > current);
        match &self.graph.node(id).kind {
            Kind::Defined => Some((first, wanted)),
            Kind::DivCeil(divisor) => Some((first, wanted.saturating_mul(*divisor))),
            Kind::Sum(_) => {
                let (arg, coeff) =
                    self.pick(terms, |repair, term| repair.has_room(term.0, up == (term.1 > 0)))?;
                let steps = wanted.abs_diff(current).div_ceil(coeff.unsigned_abs()) as i64;
                Some((arg, self.value(arg) + if up == (coeff > 0) { steps } else { -steps }))
            }
            &Kind::Bucket(time) if matches!(self.graph.node(first).kind, Kind::Profile(_)) => {
                self.unload(self.graph.terms(first), time)
            }
            &Kind::Bucket(value) => {
                let helps = |repair: &Self, (item, weight): Term| {
                    (repair.value(item) == value) != (up == (weight > 0)) && repair.is_open(item)
                };
                let (item, _) = self.pick(self.graph.terms(first), helps)?;
                Some(if self.value(item) == value { self.elsewhere(item) } else { (item, value) })
            }
            &Kind::Test(relation) => self.relate(if up { relation } else { relation.negation() }, terms, 0),
            Kind::Gap(Relation::Ne) if up => self.relate(Relation::Eq, terms, 0),
            &Kind::Gap(relation) => self.relate(relation, terms, wanted),
            Kind::Apply(op @ (Op::Min | Op::Max)) => {
                // To go against the operator, the argument that attains it must move.
                let any = up == (*op == Op::Max);
                let suits = |repair: &Self, (arg, _): Term| {
                    (any || repair.value(arg) == current) && repair.has_room(arg, up)
                };
                Some((self.pick(terms, suits)?.0, wanted))
            }
            Kind::Apply(Op::Mul) if terms.len() == 2 => {
                let side = self.rng.usize(..2);
                let factor =
                    wanted.checked_div(self.value(terms[1 - side].0)).filter(|_| self.is_open(terms[side].0));
                factor.map(|factor| (terms[side].0, factor)).or_else(|| self.sample(id, wanted))
            }
            Kind::Select => {
                let chosen = terms[1 + self.value(first).clamp(0, terms.len() as i64 - 2) as usize].0;
                if self.is_open(chosen) && (!self.is_open(first) || self.rng.bool()) {
                    return Some((chosen, wanted));
                }
                self.sample_values([id; 2], 0, wanted).map(|found| found.1)
            }
            Kind::Measure(measure) => match &**measure {
                Measure::Distance(set) if !up => {
                    let value = self.value(first);
                    Some((
                        first,
                        if wanted == 0 { values::nearest(set, value) } else { self.elsewhere(first).1 },
                    ))
                }
                Measure::Rank(ranked) if wanted < ranked.len() => Some((first, ranked.0[wanted as usize])),
                Measure::Table { .. } | Measure::Lex(_) => self.sample(id, wanted),
                _ => {
                    let (arg, _) = self.pick(terms, |repair, term| repair.is_open(term.0))?;
                    Some(self.elsewhere(arg))
                }
            },
            _ => self.sample(id, wanted),
        }
    }

    /// Of a few changes of arguments, the one that takes the node nearest to `wanted`.
    fn sample(&mut self, id: NodeId, wanted: i64) -> Option<Change> {
        // The value of a lookup that only indexes another means nothing, so the two count as one.
        let is_lookup = |id: NodeId| matches!(self.graph.node(id).kind, Kind::Lookup(_));
        let inner = match *self.graph.terms(id) {
            [(arg, _)] if is_lookup(id) && is_lookup(arg) => arg,
            _ => id,
        };
        let (terms, mut best) = (self.graph.terms(inner), None::<(u64, Change)>);
        for _ in 0..terms.len().min(SAMPLES / 2) {
            let place = self.pick_place(terms.len(), |repair, place| repair.is_open(terms[place].0))?;
            best = best
                .into_iter()
                .chain(self.sample_values([id, inner], place, wanted))
                .min_by_key(|found| found.0);
            if best.is_some_and(|best| best.0 == 0) {
                break;
            }
        }
        best.map(|best| best.1)
    }

    /// Of a few values for the argument of `inner` at `place`, the best, after the distance from `id`
    /// to `wanted` that it leaves. `inner` is `id` or its only argument.
    fn sample_values(
        &mut self,
        [id, inner]: [NodeId; 2],
        place: usize,
        wanted: i64,
    ) -> Option<(u64, Change)> {
        let arg = self.graph.terms(inner)[place].0;
        let mut best = None::<(u64, Change)>;
        for _ in 0..self.graph.node(arg).max.abs_diff(self.graph.node(arg).min).min(SAMPLES as u64) {
            self.ticks += 4 + self.graph.node(id).ticks as usize;
            let change = self.elsewhere(arg);
            let value = self.evaluator.value_if(self.graph, inner, place, change.1);
            let value = if inner == id { value } else { self.evaluator.value_if(self.graph, id, 0, value) };
            let distance = value.abs_diff(wanted);
            if best.is_none_or(|best| distance < best.0) {
                best = Some((distance, change));
            }
            if distance == 0 {
                break;
            }
        }
        best
    }

    /// A change that takes one of the `tasks` that run at `time` away from it.
    fn unload(&mut self, tasks: &[Term], time: i64) -> Option<Change> {
        let task = |place: usize| [0, 1, 2].map(|i| tasks[3 * place + i].0);
        let runs = |repair: &Self, place| {
            let [origin, length, height] = task(place);
            (0..repair.value(length)).contains(&(time - repair.value(origin))) && repair.value(height) > 0
        };
        let args = task(self.pick_place(tasks.len() / 3, runs)?);
        let [origin, length, height] = args;
        Some(match self.pick_place(3, |repair, place| repair.is_open(args[place]))? {
            0 if self.rng.bool() => self.elsewhere(origin),
            0 => (origin, if self.rng.bool() { time + 1 } else { time - self.value(length) }),
            1 => (length, time - self.value(origin)),
            _ => (height, 0),
        })
    }

    /// A change of one of two terms that leaves them `slack` away from `relation`.
    fn relate(&mut self, relation: Relation, terms: &[Term], slack: i64) -> Option<Change> {
        let sides = [terms[0].0, terms[1].0];
        let side = self.pick_place(2, |repair, side| repair.is_open(sides[side]))?;
        let (own, other) = (self.value(sides[side]), self.value(sides[1 - side]));
        let sign = if side == 0 { 1 } else { -1 };
        let distance = match relation {
            Relation::Ne if self.rng.bool() => return Some(self.elsewhere(sides[side])),
            Relation::Ne => 2 * self.rng.i64(0..2) - 1,
            Relation::Eq if (own < other) == (self.rng.u8(..4) > 0) => -slack,
            Relation::Eq => slack,
            Relation::Le => sign * slack,
            Relation::Lt => sign * (slack - 1),
            Relation::Ge => -sign * slack,
            Relation::Gt => -sign * (slack - 1),
        };
        Some((sides[side], other + distance))
    }
}
