//! Applies rules and solves equations until nothing is left to do, and takes steps back.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Label;
use super::builtin::{Builtin, EQUAL, TRUE, evaluate, waits};
use super::derivation::{Derivation, Effect, StepId};
use super::goals::{GoalId, Goals, State};
use super::handler::{Occurrence, Pattern, Rules};
use super::matching::{History, Matcher, View};
use super::terms::{Functor, Node, Term, Terms};

/// The comparisons that count as one step towards the limit, as does each goal or term that a rule makes.
const WORK_PER_STEP: u64 = 100;

#[derive(Debug)]
pub(super) struct Machine {
    pub terms: Terms,
    pub goals: Goals,
    pub derivation: Derivation,
    /// The step that found the store inconsistent. Nothing runs while there is one.
    pub failure: Option<StepId>,
    /// The goals to activate, last first, each with the first occurrence that it has yet to try.
    agenda: Vec<(GoalId, u32)>,
    /// The goals from outside, which wait until the agenda is empty.
    posted: VecDeque<GoalId>,
    history: History,
    history_keys: FxHashMap<StepId, Box<[u32]>>,
    matcher: Matcher,
    /// The goals and terms that rules have made.
    made: u64,
    causes: Vec<StepId>,
    args: Vec<Term>,
    undone: Vec<Effect>,
    scratch: Vec<u32>,
}

impl Machine {
    pub fn new(rules: &Rules) -> Self {
        Self {
            terms: Terms::new(rules.table.clone()),
            goals: Goals::default(),
            derivation: Derivation::default(),
            failure: None,
            agenda: Vec::new(),
            posted: VecDeque::new(),
            history: History::default(),
            history_keys: FxHashMap::default(),
            matcher: Matcher::new(rules.slots),
            made: 0,
            causes: Vec::new(),
            args: Vec::new(),
            undone: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn variable(&mut self) -> Term {
        let variable = self.terms.variable();
        self.goals.cover(&self.terms);
        variable
    }

    /// Queues a goal from outside, behind all that is waiting.
    pub fn post(&mut self, functor: Functor, args: &[Term], labels: &[Label]) {
        let at_fixpoint = self.agenda.is_empty() && self.posted.is_empty() && self.failure.is_none();
        self.causes.clear();
        self.causes.extend(labels.iter().map(|&label| self.derivation.assume(label, at_fixpoint)));
        let step = self.derivation.begin(&self.causes);
        let id = self.create(functor, args, step);
        self.posted.push_back(id);
    }

    fn create(&mut self, functor: Functor, args: &[Term], creator: StepId) -> GoalId {
        let id = self.goals.create(functor, args, creator);
        if waits(functor) {
            self.goals.attach(id, &self.terms, true);
        }
        self.derivation.record(Effect::Created(id));
        id
    }

    fn consume(&mut self, id: GoalId) {
        self.goals.set_state(id, State::Consumed);
        self.derivation.record(Effect::Consumed(id));
    }

    /// Runs to a fixpoint or a failure. False if that takes more than `limit` steps; the next run goes on.
    pub fn run(&mut self, rules: &Rules, limit: u64) -> bool {
        let (made, work) = (self.made, self.terms.work());
        while self.failure.is_none()
            && let Some((id, first)) = self.agenda.pop().or_else(|| Some((self.posted.pop_front()?, 0)))
        {
            let steps_left = limit.saturating_sub(self.made - made);
            let work_limit = work.saturating_add(steps_left.saturating_mul(WORK_PER_STEP));
            if self.terms.work() >= work_limit {
                self.agenda.push((id, first));
                return false;
            }
            if self.goals[id].state == State::Consumed {
                continue;
            }
            match Builtin::of(self.goals[id].functor) {
                Some(builtin) => self.solve(id, builtin),
                None => self.activate(rules, id, first, work_limit),
            }
        }
        true
    }

    /// Fires the first rule that a user-defined constraint can.
    fn activate(&mut self, rules: &Rules, id: GoalId, first: u32, work_limit: u64) {
        self.goals.set_state(id, State::Stored);
        let occurrences = &rules.occurrences(self.goals[id].functor)[first as usize..];
        let view = View { terms: &self.terms, goals: &self.goals, history: &self.history, work_limit };
        let found = self.matcher.find(&view, id, occurrences);
        // Once the work has run out, matches may have been passed over.
        if self.terms.work() > work_limit {
            return self.agenda.push((id, first));
        }
        let Some(index) = found else { return };
        let occurrence = &occurrences[index];
        self.causes.clear();
        self.matcher.causes(&view, occurrence, &mut self.causes);
        if !occurrence.heads[0].is_removed {
            self.agenda.push((id, first + index as u32));
        }
        self.fire(occurrence);
    }

    fn fire(&mut self, occurrence: &Occurrence) {
        let step = self.derivation.begin(&self.causes);
        if occurrence.is_propagation {
            let key: Box<[u32]> = self.matcher.key.as_slice().into();
            self.history.insert(key.clone());
            self.history_keys.insert(step, key);
            self.derivation.record(Effect::Propagated(step));
        }
        for (index, head) in occurrence.heads.iter().enumerate() {
            if head.is_removed {
                self.consume(self.matcher.chosen[index]);
            }
        }
        let (start, mut args) = (self.agenda.len(), std::mem::take(&mut self.args));
        for goal in &occurrence.body {
            args.clear();
            args.extend(goal.args.iter().map(|arg| self.instantiate(arg)));
            if goal.functor != TRUE && !(goal.functor == EQUAL && args[0] == args[1]) {
                let id = self.create(goal.functor, &args, step);
                self.agenda.push((id, 0));
            }
        }
        // The body runs from left to right.
        self.agenda[start..].reverse();
        self.args = args;
        self.made += occurrence.body.len() as u64;
    }

    fn instantiate(&mut self, pattern: &Pattern) -> Term {
        match *pattern {
            Pattern::Known(slot) => self.matcher.slots[slot],
            Pattern::Closed(term) => term,
            Pattern::Fresh(slot) => {
                self.made += 1;
                self.matcher.slots[slot] = self.variable();
                self.matcher.slots[slot]
            }
            Pattern::Compound(ref call) => {
                self.made += 1;
                let args = call.args.iter().map(|arg| self.instantiate(arg)).collect();
                self.terms.table.intern(Node::Compound(call.functor, args))
            }
        }
    }

    /// Solves a built-in goal, or stores it until its arithmetic has a value. Even an equation that
    /// already holds is consumed by a step, so it is solved anew if what made it hold is deleted.
    fn solve(&mut self, id: GoalId, builtin: Builtin) {
        let (terms, causes, goal) = (&mut self.terms, &mut self.causes, &self.goals[id]);
        causes.clear();
        causes.push(goal.creator);
        let holds = match builtin {
            Builtin::Equal => return self.unify(id, goal.args[0], goal.args[1]),
            Builtin::Is => match evaluate(terms, goal.args[1], causes) {
                Some(value) => {
                    let value = terms.table.intern(Node::Integer(value));
                    return self.unify(id, goal.args[0], value);
                }
                None => None,
            },
            Builtin::Compare(holds) => evaluate(terms, goal.args[0], causes)
                .and_then(|left| Some(holds(&left, &evaluate(terms, goal.args[1], causes)?))),
            _ => Some(matches!(builtin, Builtin::True)),
        };
        match holds {
            Some(holds) => self.conclude(id, holds),
            None => self.goals.set_state(id, State::Stored),
        }
    }

    /// Starts the step that consumes a built-in goal, for the causes collected.
    fn begin_solving(&mut self, id: GoalId) -> StepId {
        let step = self.derivation.begin(&self.causes);
        self.consume(id);
        step
    }

    /// Consumes a built-in goal that is simply true or false.
    fn conclude(&mut self, id: GoalId, holds: bool) {
        let step = self.begin_solving(id);
        if !holds {
            self.failure = Some(step);
            self.derivation.record(Effect::Failed);
        }
    }

    /// Takes one step on an equation: drops it, fails, binds a variable, or splits it into equations
    /// between arguments, each of which then has causes of its own.
    fn unify(&mut self, id: GoalId, left: Term, right: Term) {
        let (left, right) = self.terms.resolve_pair(left, right, &mut self.causes);
        let (variable, value) = match (left.variable(), right.variable()) {
            _ if left == right => return self.conclude(id, true),
            (None, None) => return self.split(id, left, right),
            (Some(older), Some(newer)) if older < newer => (newer, left),
            (Some(variable), _) => (variable, right),
            (None, Some(variable)) => (variable, left),
        };
        let is_open = value.variable().is_none() && !self.terms.table.is_closed(value);
        if is_open && self.terms.free_variables(value, &mut ()).contains(&variable) {
            self.terms.free_variables(value, &mut self.causes);
            return self.conclude(id, false);
        }
        let step = self.begin_solving(id);
        // Any new match involves a constraint on the variable that is bound. They wake in the order of attachment.
        let start = self.agenda.len();
        self.goals.visit_attached(variable, &self.terms, &mut self.scratch, |id| self.agenda.push((id, 0)));
        self.agenda[start..].reverse();
        self.terms.bind(variable, value, step);
        self.goals.link(variable, value, &self.terms, true);
        self.derivation.record(Effect::Bound(variable as u32));
    }

    fn split(&mut self, id: GoalId, left: Term, right: Term) {
        if self.terms.identical(left, right, &mut ()) {
            self.terms.identical(left, right, &mut self.causes);
            return self.conclude(id, true);
        }
        let pairs: Option<Vec<_>> = self.terms.argument_pairs(left, right).map(Iterator::collect);
        let Some(pairs) = pairs else { return self.conclude(id, false) };
        let step = self.begin_solving(id);
        for (left, right) in pairs {
            let id = self.create(EQUAL, &[left, right], step);
            self.agenda.push((id, 0));
            self.made += 1;
        }
    }

    /// Takes back every step that depends on one of the labels, and queues what they had consumed.
    pub fn delete(&mut self, labels: &[Label]) {
        let mut undone = std::mem::take(&mut self.undone);
        let at_fixpoint = self.derivation.delete(labels, &mut undone);
        self.terms.charge(undone.len());
        for effect in undone.drain(..).rev() {
            match effect {
                Effect::Created(id) => {
                    if waits(self.goals[id].functor) {
                        self.goals.attach(id, &self.terms, false);
                    }
                    self.goals.destroy(id);
                }
                Effect::Consumed(id) if at_fixpoint && waits(self.goals[id].functor) => {
                    self.goals.set_state(id, State::Stored);
                }
                Effect::Consumed(id) => {
                    self.goals.set_state(id, State::Pending);
                    self.agenda.push((id, 0));
                }
                Effect::Bound(variable) => {
                    let value = self.terms.unbind(variable as usize);
                    self.goals.link(variable as usize, value, &self.terms, false);
                }
                Effect::Propagated(step) => {
                    let key = self.history_keys.remove(&step).expect("a propagation has a key");
                    self.history.remove(&key);
                }
                Effect::Failed => self.failure = None,
            }
        }
        self.undone = undone;
        if at_fixpoint {
            // What an earlier deletion brought back may still be waiting. At the fixpoint it was stored.
            for (id, _) in self.agenda.drain(..) {
                if self.goals[id].state == State::Pending {
                    self.goals.set_state(id, State::Stored);
                }
            }
            self.posted.clear();
        } else {
            self.agenda.retain(|&(id, _)| self.goals[id].state != State::Vacant);
            self.posted.retain(|&id| self.goals[id].state != State::Vacant);
        }
    }
}
