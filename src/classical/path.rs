//! The current branch: its decisions, the network under them, and what is known of their failures.

use super::FIRST_LEVEL;
use super::conflict_sets::ConflictSets;
use super::eliminations::Eliminations;
use super::groups::Groups;
use super::levels::Levels;
use super::marks::Marks;
use super::plan::Plan;
use super::trace::{Step, TraceLog};
use crate::cp::kernel::{Conflict, Network, Reason};
use crate::flat::term::{Lit, Test, Var};

#[derive(Clone, Copy)]
pub struct Decision {
    pub lit: Lit,
    /// The number of decisions made by then, this one included.
    pub clock: u64,
}

pub struct Path<'a> {
    pub plan: Plan,
    pub network: Network,
    pub groups: Groups<'a>,
    /// The decision of level `FIRST_LEVEL + i` is at `i`.
    pub decisions: Vec<Decision>,
    /// For each variable of the model, the level that assigned it, or 0.
    pub level_of: Vec<usize>,
    /// The variables to assign, the unassigned ones first, and where each is.
    order: Vec<Var>,
    places: Vec<usize>,
    unassigned: usize,
    /// For each variable, its groups with another unassigned variable.
    pub degrees: Vec<u32>,
    pub conflict_sets: ConflictSets,
    pub eliminations: Eliminations,
    pub marks: Marks,
    pub trace: TraceLog<'a>,
    /// The events before this time have been traced.
    traced: usize,
    pub premises: Vec<Lit>,
    pub clock: u64,
    /// For each variable, its place in the order in which they were last unassigned; 0 if it never was.
    pub freed_at: Vec<u64>,
    freed: u64,
    /// The tuples that the search itself has tested, and the constraints that it has made active.
    pub checks: u64,
    pub activations: u64,
}

impl<'a> Path<'a> {
    pub fn new(
        plan: Plan,
        network: Network,
        groups: Groups<'a>,
        order: Vec<Var>,
        trace: TraceLog<'a>,
    ) -> Self {
        let mut places = vec![0; groups.of_var.len()];
        order.iter().enumerate().for_each(|(place, var)| places[var.index()] = place);
        let is_link = |&&group: &&u32| groups.all[group as usize].scope.len() > 1;
        Self {
            degrees: groups.of_var.iter().map(|list| list.iter().filter(is_link).count() as u32).collect(),
            level_of: vec![0; places.len()],
            unassigned: order.len(),
            decisions: Vec::new(),
            conflict_sets: ConflictSets::default(),
            eliminations: Eliminations::default(),
            marks: Marks::default(),
            traced: 0,
            premises: Vec::new(),
            clock: 0,
            freed_at: vec![0; places.len()],
            freed: 0,
            checks: 0,
            activations: 0,
            plan,
            network,
            groups,
            order,
            places,
            trace,
        }
    }

    pub fn unassigned(&self) -> &[Var] {
        &self.order[..self.unassigned]
    }

    /// Whether a variable is one of the model's, and has not been assigned.
    #[inline]
    pub fn is_future(&self, var: Var) -> bool {
        var != Var::ZERO && self.level_of.get(var.index()) == Some(&0)
    }

    pub fn decision(&self, level: usize) -> Lit {
        self.decisions[level - FIRST_LEVEL].lit
    }

    /// Opens a level with a decision that is not false. An equality assigns its variable.
    pub fn push(&mut self, lit: Lit) {
        self.clock += 1;
        self.decisions.push(Decision { lit, clock: self.clock });
        self.network.push_level();
        if !self.network.is_true(lit) {
            self.conflict_sets.choices.insert(self.network.level());
        }
        self.network.impose(lit).expect("a decision is not false");
        self.network.spend(30 + 3 * self.groups.of_var[lit.var.index()].len());
        if lit.test != Test::Eq {
            return;
        }
        self.level_of[lit.var.index()] = self.network.level();
        self.unassigned -= 1;
        let (place, last) = (self.places[lit.var.index()], self.order[self.unassigned]);
        self.order.swap(place, self.unassigned);
        self.places.swap(lit.var.index(), last.index());
        for &group in &self.groups.of_var[lit.var.index()] {
            let group = &mut self.groups.all[group as usize];
            group.unassigned -= 1;
            if group.unassigned == 1 {
                group
                    .scope
                    .iter()
                    .filter(|var| self.level_of[var.index()] == 0)
                    .for_each(|var| self.degrees[var.index()] -= 1);
            }
        }
    }

    /// Undoes the decisions of the levels deeper than `level`.
    pub fn backtrack(&mut self, level: usize) {
        while self.decisions.len() + FIRST_LEVEL > level + 1 {
            let Some(Decision { lit, .. }) = self.decisions.pop() else { break };
            self.conflict_sets.choices.remove(FIRST_LEVEL + self.decisions.len());
            if lit.test != Test::Eq {
                continue;
            }
            for &group in &self.groups.of_var[lit.var.index()] {
                let group = &mut self.groups.all[group as usize];
                if group.unassigned == 1 {
                    group
                        .scope
                        .iter()
                        .filter(|var| self.level_of[var.index()] == 0)
                        .for_each(|var| self.degrees[var.index()] += 1);
                }
                if group.unassigned == self.plan.arity {
                    group.suspend(&mut self.network);
                }
                group.unassigned += 1;
            }
            self.level_of[lit.var.index()] = 0;
            self.unassigned += 1;
            self.freed += 1;
            self.freed_at[lit.var.index()] = self.freed;
        }
        self.undo_events(level);
        self.eliminations.unpost_above(level);
    }

    pub fn undo_events(&mut self, level: usize) {
        self.network.backtrack(level);
        self.conflict_sets.forget(self.network.events().len());
        self.traced = self.traced.min(self.network.events().len());
    }

    /// Makes `lit` true because of `levels`. On failure, `levels` belong in the conflict set too.
    pub fn infer(&mut self, lit: Lit, levels: &Levels) -> Result<(), Conflict> {
        if !self.network.is_true(lit) {
            self.conflict_sets.set_cause(self.network.events().len(), levels.clone());
        }
        self.network.infer(lit, &[])
    }

    /// `levels`, and those behind the literals in `premises`, which it empties.
    pub fn resolve(&mut self, mut levels: Levels) -> Levels {
        self.conflict_sets.resolve(&mut self.network, &mut self.premises, &mut levels);
        levels
    }

    /// `levels`, and those behind the values that a variable has lost.
    pub fn domain_conflict_set(&mut self, var: Var, levels: Levels) -> Levels {
        self.network.now().state_domain(var, &mut self.premises);
        self.resolve(levels)
    }

    /// Every level down to `level`: the conflict set of a branch that did not fail for a reason.
    pub fn all_levels(level: usize) -> Levels {
        Levels::range(FIRST_LEVEL, level)
    }

    pub fn group_of(&self, reason: Reason) -> Option<usize> {
        reason.propagator().map(|id| self.groups.owners[id.index()] as usize)
    }

    /// Traces the prunings that have not been traced yet.
    pub fn trace_prunings(&mut self) {
        if !self.trace.is_on() {
            return;
        }
        for time in std::mem::replace(&mut self.traced, self.network.events().len())..self.traced {
            let event = self.network.events()[time];
            if event.reason != Reason::DECISION && event.var().index() < self.level_of.len() {
                let group = self.group_of(event.reason);
                self.trace
                    .log(|log| Step::Pruning { change: log.literal(event.lit), cause: log.cause(group) });
            }
        }
    }

    /// Notes that the latest prunings have already been traced by the caller.
    pub fn mark_traced(&mut self) {
        self.traced = self.network.events().len();
    }

    pub fn trace_conflict_set(&mut self, levels: &Levels) {
        let decisions = &self.decisions;
        self.trace.log(|log| Step::ConflictSet {
            choices: levels.iter().map(|level| log.literal(decisions[level - FIRST_LEVEL].lit)).collect(),
        });
    }
}
