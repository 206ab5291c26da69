//! Conflict analysis to the first unique implication point, on literals of any kind.
//!
//! The nogood in the making holds at most one literal for each event. When two are needed of one
//! event, the weakest literal that implies both takes their place.

use crate::cp::kernel::{Event, Network, Reason};
use crate::flat::term::{Lit, Test, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the nogood, or resolved out of it.
    Needed(Lit),
    /// Follows from earlier literals of the nogood.
    Implied(Lit),
    Independent,
}

#[derive(Default)]
pub struct Analysis {
    /// The result: the asserting literal, then the others from the latest to the earliest.
    pub nogood: Vec<Lit>,
    /// Every literal that took part.
    pub involved: Vec<Lit>,
    /// For each event, by its time on the trail.
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// The times of the literals from earlier levels.
    earlier: Vec<usize>,
    premises: Vec<Lit>,
    /// For each variable, the times of the latest lower and upper bound on it in the nogood.
    bounds: Vec<[usize; 2]>,
    /// For each level, the latest `stamp` under which it was seen. A new stamp empties this set.
    level_stamps: Vec<u64>,
    stamp: u64,
    /// Events before this time are facts.
    base_time: usize,
    /// How deep minimisation follows reasons.
    max_depth: usize,
}

/// Where a learnt nogood asserts its first literal.
pub struct Backjump {
    pub level: usize,
    pub glue: u32,
}

const NO_TIME: usize = usize::MAX;

impl Analysis {
    pub fn new(max_depth: usize) -> Self {
        Self { max_depth, ..Self::default() }
    }

    /// Turns the network's conflict into a nogood. `None` if it follows from facts alone.
    pub fn run(&mut self, network: &mut Network) -> Option<Backjump> {
        self.begin(network);
        network.explain_conflict(&mut self.premises);
        let times = self.premises.iter().filter_map(|&lit| network.time_of(lit));
        let mut time = times.max().filter(|&latest| latest >= self.base_time)?;
        let level_start = network.level_end(network.level_at(time) - 1);
        let mut open = self.add_premises(network, network.conflict_reason(), level_start);
        let asserting = loop {
            if let Mark::Needed(lit) = self.marks[time] {
                self.involved.push(lit);
                if open == 1 {
                    break lit;
                }
                network.explain(lit, time, &mut self.premises);
                network.spend(40 + explanation_cost(network, network.events()[time].reason));
                open = open - 1 + self.add_premises(network, network.events()[time].reason, level_start);
            }
            time -= 1;
        };
        self.earlier.sort_unstable();
        self.involved.extend(self.earlier.iter().filter_map(|&time| needed(&self.marks, time)));
        self.minimise(network, asserting);
        self.nogood.push(asserting);
        self.nogood.extend(self.earlier.iter().rev().filter_map(|&time| needed(&self.marks, time)));
        let levels = self.earlier.chunk_by(|&a, &b| network.level_at(a) == network.level_at(b)).count();
        let level = self.earlier.last().map_or(network.base_level(), |&time| network.level_at(time));
        Some(Backjump { level, glue: levels as u32 + 1 })
    }

    /// The decisions that make `lit` true.
    pub fn decisions_behind(&mut self, network: &mut Network, lit: Lit) -> Vec<Lit> {
        self.begin(network);
        self.premises.push(lit);
        self.resolve_to_decisions(network)
    }

    /// The decisions that lead to the network's conflict.
    pub fn decisions_behind_conflict(&mut self, network: &mut Network) -> Vec<Lit> {
        self.begin(network);
        network.explain_conflict(&mut self.premises);
        self.resolve_to_decisions(network)
    }

    fn resolve_to_decisions(&mut self, network: &mut Network) -> Vec<Lit> {
        self.add_premises(network, Reason::DECISION, 0);
        let mut decisions = Vec::new();
        for time in (self.base_time..network.events().len()).rev() {
            if let Mark::Needed(lit) = self.marks[time] {
                let event = network.events()[time];
                decisions.extend((event.reason == Reason::DECISION).then_some(event.lit));
                network.explain(lit, time, &mut self.premises);
                network.spend(40 + explanation_cost(network, event.reason));
                self.add_premises(network, Reason::DECISION, 0);
            }
        }
        decisions
    }

    fn begin(&mut self, network: &Network) {
        self.marked.drain(..).for_each(|time| self.marks[time] = Mark::None);
        self.marks.resize(self.marks.len().max(network.events().len()), Mark::None);
        self.bounds.resize(network.var_count(), [NO_TIME; 2]);
        self.level_stamps.resize(self.level_stamps.len().max(network.level() + 1), 0);
        self.base_time = network.level_end(network.base_level());
        self.nogood.clear();
        self.involved.clear();
        self.earlier.clear();
        self.premises.clear();
    }

    /// Adds the premises of `reason` to the nogood. Returns how many new events are from `level_start` on.
    fn add_premises(&mut self, network: &mut Network, reason: Reason, level_start: usize) -> usize {
        network.spend(18 * self.premises.len());
        let (mut added, mut glue) = (0, 0);
        self.stamp += 1;
        for lit in self.premises.drain(..) {
            let Some(time) = network.time_of(lit).filter(|&time| time >= self.base_time) else { continue };
            let level_stamp = &mut self.level_stamps[network.level_at(time)];
            glue += u32::from(*level_stamp != self.stamp);
            *level_stamp = self.stamp;
            if let Mark::Needed(other) = self.marks[time] {
                self.marks[time] = Mark::Needed(join(lit, other, &network.events()[time]));
                continue;
            }
            self.marks[time] = Mark::Needed(lit);
            self.marked.push(time);
            if time >= level_start { added += 1 } else { self.earlier.push(time) }
        }
        network.bump_reason(reason, glue);
        added
    }

    /// Drops each literal that earlier ones imply through reasons, and then each that another on its
    /// variable implies outright.
    fn minimise(&mut self, network: &mut Network, asserting: Lit) {
        self.stamp += 1;
        self.earlier.iter().for_each(|&time| self.level_stamps[network.level_at(time)] = self.stamp);
        let all = std::mem::take(&mut self.earlier);
        for &time in &all {
            let Mark::Needed(lit) = self.marks[time] else { continue };
            if !self.is_redundant(network, lit, time, 0) {
                self.earlier.push(time);
            }
            self.note_bound(lit, time);
        }
        self.forget_bounds(network, &all);
        for index in 0..self.earlier.len() {
            let time = self.earlier[index];
            needed(&self.marks, time).inspect(|&lit| self.note_bound(lit, time));
        }
        let mut kept = std::mem::take(&mut self.earlier);
        kept.retain(|&time| {
            let is_subsumed =
                |lit: Lit| (lit.var == asserting.var && asserting.implies(lit)) || self.is_bounded(lit, time);
            !needed(&self.marks, time).is_some_and(is_subsumed)
        });
        self.forget_bounds(network, &all);
        self.earlier = kept;
    }

    fn note_bound(&mut self, lit: Lit, time: usize) {
        let bounds = &mut self.bounds[lit.var.index()];
        match lit.test {
            Test::Ge => bounds[0] = time,
            Test::Le => bounds[1] = time,
            Test::Eq => *bounds = [time; 2],
            Test::Ne => {}
        }
    }

    fn forget_bounds(&mut self, network: &Network, times: &[usize]) {
        let vars = times.iter().map(|&time| network.events()[time].var());
        vars.for_each(|var: Var| self.bounds[var.index()] = [NO_TIME; 2]);
    }

    /// Whether a noted bound, other than the one of time `own`, implies `lit`.
    #[inline]
    fn is_bounded(&self, lit: Lit, own: usize) -> bool {
        let implies = |time: usize| {
            time != NO_TIME
                && time != own
                && needed(&self.marks, time).is_some_and(|bound| bound.implies(lit))
        };
        self.bounds[lit.var.index()].into_iter().any(implies)
    }

    /// Whether the premises of `lit`, made true at `time`, all follow from the nogood.
    fn is_redundant(&mut self, network: &mut Network, lit: Lit, time: usize, depth: usize) -> bool {
        let is_hopeless = depth > self.max_depth || self.level_stamps[network.level_at(time)] != self.stamp;
        if is_hopeless || !network.is_cheap(network.events()[time].reason) {
            return false;
        }
        let start = self.premises.len();
        network.explain(lit, time, &mut self.premises);
        network.spend(20 + 10 * (self.premises.len() - start));
        let is_redundant = (start..self.premises.len()).all(|place| {
            let premise = self.premises[place];
            let Some(time) = network.time_of(premise).filter(|&time| time >= self.base_time) else {
                return true;
            };
            match self.marks[time] {
                Mark::Needed(known) | Mark::Implied(known)
                    if network.is_boolean(known.var) || known.implies(premise) =>
                {
                    true
                }
                _ if self.is_bounded(premise, NO_TIME) => true,
                Mark::None => {
                    let is_redundant = self.is_redundant(network, premise, time, depth + 1);
                    self.marks[time] = if is_redundant { Mark::Implied(premise) } else { Mark::Independent };
                    self.marked.push(time);
                    is_redundant
                }
                _ => false,
            }
        });
        self.premises.truncate(start);
        is_redundant
    }
}

#[inline]
fn needed(marks: &[Mark], time: usize) -> Option<Lit> {
    if let Mark::Needed(lit) = marks[time] { Some(lit) } else { None }
}

/// A lazy explanation may look at the whole scope, however few premises it gives.
fn explanation_cost(network: &Network, reason: Reason) -> usize {
    reason.propagator().filter(|_| !network.is_cheap(reason)).map_or(0, |id| 8 * network.scope(id).len())
}

/// The weakest literal that implies two that `event` made true.
#[inline]
fn join(a: Lit, b: Lit, event: &Event) -> Lit {
    if a == b {
        return a;
    }
    let as_bound = |lit: Lit| match lit.test {
        Test::Ne if lit.value < event.new.0 => lit.var.at_least(lit.value + 1),
        Test::Ne => lit.var.at_most(lit.value - 1),
        _ => lit,
    };
    match (as_bound(a), as_bound(b)) {
        (a, b) if a.implies(b) => a,
        (a, b) if b.implies(a) => b,
        _ => a.var.is(event.new.0),
    }
}
