//! Finds the partners with which an active constraint can fire a rule.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::builtin::{Builtin, calculate, evaluate};
use super::derivation::StepId;
use super::goals::{GoalId, Goals};
use super::handler::{Head, Occurrence, Pattern};
use super::terms::{Causes, Node, Term, Terms};

/// The propagation rules that have fired: a rule's number, then the constraints of its heads.
pub(super) type History = FxHashSet<Box<[u32]>>;

/// The parts of a store that matching reads.
pub(super) struct View<'a> {
    pub terms: &'a Terms,
    pub goals: &'a Goals,
    pub history: &'a History,
    /// The work at which to give up.
    pub work_limit: u64,
}

#[derive(Debug)]
pub(super) struct Matcher {
    /// The values of the rule's variables.
    pub slots: Vec<Term>,
    /// The constraint for each head of the occurrence.
    pub chosen: Vec<GoalId>,
    /// The history's key for the match of a propagation rule.
    pub key: Vec<u32>,
    /// The free variables whose constraints have been gathered, and where those are in `attached`.
    gathered: Vec<(usize, Range<usize>)>,
    attached: Vec<GoalId>,
    scratch: Vec<u32>,
}

impl Matcher {
    pub fn new(slots: usize) -> Self {
        let (chosen, key, gathered, attached, scratch) = Default::default();
        Self { slots: vec![Term::of_variable(0); slots], chosen, key, gathered, attached, scratch }
    }

    /// The index of the first occurrence that can fire with `active` in its first head. The match is
    /// left in `self`. `None` also if the work ran out.
    pub fn find(&mut self, view: &View, active: GoalId, occurrences: &[Occurrence]) -> Option<usize> {
        self.gathered.clear();
        self.attached.clear();
        self.chosen.clear();
        self.chosen.push(active);
        let args = &view.goals[active].args;
        occurrences.iter().position(|occurrence| {
            self.match_all(view.terms, &occurrence.heads[0].call.args, args, &mut ())
                && self.extend(view, occurrence)
        })
    }

    /// Goes through the match just found once more, to collect the steps that it rests on.
    pub fn causes(&mut self, view: &View, occurrence: &Occurrence, causes: &mut Vec<StepId>) {
        for (index, head) in occurrence.heads.iter().enumerate() {
            let goal = &view.goals[self.chosen[index]];
            causes.push(goal.creator);
            self.match_all(view.terms, &head.call.args, &goal.args, causes);
        }
        self.guard_holds(view.terms, occurrence, causes);
    }

    /// Chooses constraints for the remaining heads.
    fn extend(&mut self, view: &View, occurrence: &Occurrence) -> bool {
        let Some(head) = occurrence.heads.get(self.chosen.len()) else {
            return self.guard_holds(view.terms, occurrence, &mut ()) && self.is_new(view, occurrence);
        };
        if view.terms.work() > view.work_limit {
            return false;
        }
        let free =
            head.keys.iter().find_map(|&slot| view.terms.resolve(self.slots[slot], &mut ()).variable());
        match free {
            Some(variable) => {
                let mut candidates = self.gather(view, variable);
                candidates.any(|index| self.try_partner(view, occurrence, head, self.attached[index]))
            }
            None => {
                let candidates = view.goals.stored(head.call.functor);
                candidates.iter().rev().any(|&id| self.try_partner(view, occurrence, head, id))
            }
        }
    }

    #[inline]
    fn try_partner(&mut self, view: &View, occurrence: &Occurrence, head: &Head, id: GoalId) -> bool {
        view.terms.charge(1);
        let goal = &view.goals[id];
        if goal.functor != head.call.functor
            || self.chosen.contains(&id)
            || !self.match_all(view.terms, &head.call.args, &goal.args, &mut ())
        {
            return false;
        }
        self.chosen.push(id);
        let found = self.extend(view, occurrence);
        if !found {
            self.chosen.pop();
        }
        found
    }

    /// Where in `attached` the constraints on a free variable are, other than the active one.
    fn gather(&mut self, view: &View, variable: usize) -> Range<usize> {
        view.terms.charge(self.gathered.len() / 4);
        if let Some((_, range)) = self.gathered.iter().find(|entry| entry.0 == variable) {
            return range.clone();
        }
        let (start, active) = (self.attached.len(), self.chosen[0]);
        view.goals.visit_attached(variable, view.terms, &mut self.scratch, |id| {
            if id != active {
                self.attached.push(id);
            }
        });
        self.gathered.push((variable, start..self.attached.len()));
        start..self.attached.len()
    }

    fn is_new(&mut self, view: &View, occurrence: &Occurrence) -> bool {
        if !occurrence.is_propagation {
            return true;
        }
        self.key.clear();
        self.key.resize(1 + self.chosen.len(), occurrence.rule);
        for (head, &id) in occurrence.heads.iter().zip(&self.chosen) {
            self.key[1 + head.place] = id;
        }
        view.terms.charge(4);
        !view.history.contains(self.key.as_slice())
    }

    /// Matches one way: fills slots, and binds no variable of the store.
    #[inline(always)]
    fn match_all(
        &mut self,
        terms: &Terms,
        patterns: &[Pattern],
        args: &[Term],
        causes: &mut impl Causes,
    ) -> bool {
        terms.charge(patterns.len());
        for (pattern, &arg) in patterns.iter().zip(args) {
            let expected = match *pattern {
                Pattern::Fresh(slot) => {
                    self.slots[slot] = arg;
                    continue;
                }
                Pattern::Known(slot) => self.slots[slot],
                Pattern::Closed(term) => term,
                Pattern::Compound(_) if self.match_compound(terms, pattern, arg, causes) => continue,
                Pattern::Compound(_) => return false,
            };
            if !terms.identical(expected, arg, causes) {
                return false;
            }
        }
        true
    }

    #[inline(never)]
    fn match_compound(
        &mut self,
        terms: &Terms,
        pattern: &Pattern,
        arg: Term,
        causes: &mut impl Causes,
    ) -> bool {
        match (pattern, terms.table.node(terms.resolve(arg, causes))) {
            (Pattern::Compound(call), Some(Node::Compound(functor, args))) => {
                call.functor == *functor && self.match_all(terms, &call.args, args, causes)
            }
            _ => false,
        }
    }

    /// Every test is monotone: once it holds, no further binding can make it fail.
    fn guard_holds(&mut self, terms: &Terms, occurrence: &Occurrence, causes: &mut impl Causes) -> bool {
        occurrence.guard.iter().all(|(test, args)| match *test {
            Builtin::True => true,
            Builtin::Compare(holds) => {
                let left = self.value(terms, &args[0], causes);
                left.zip(self.value(terms, &args[1], causes)).is_some_and(|(a, b)| holds(&a, &b))
            }
            Builtin::Identical => self.match_all(terms, &args[1..], &[self.simple(&args[0])], causes),
            Builtin::Different => {
                args.iter().all(|arg| terms.free_variables(self.simple(arg), causes).is_empty())
                    && !terms.identical(self.simple(&args[0]), self.simple(&args[1]), &mut ())
            }
            Builtin::Ground => terms.free_variables(self.simple(&args[0]), causes).is_empty(),
            Builtin::Nonvar => terms.resolve(self.simple(&args[0]), causes).variable().is_none(),
            Builtin::Integer => {
                matches!(
                    terms.table.node(terms.resolve(self.simple(&args[0]), causes)),
                    Some(Node::Integer(_))
                )
            }
            Builtin::Fail => false,
            Builtin::Equal | Builtin::Is | Builtin::Function(_) => unreachable!("not compiled into guards"),
        })
    }

    fn simple(&self, pattern: &Pattern) -> Term {
        match *pattern {
            Pattern::Known(slot) => self.slots[slot],
            Pattern::Closed(term) => term,
            Pattern::Fresh(_) | Pattern::Compound(_) => unreachable!("not compiled into tests on terms"),
        }
    }

    fn value(&self, terms: &Terms, pattern: &Pattern, causes: &mut impl Causes) -> Option<i64> {
        match pattern {
            Pattern::Compound(call) => {
                calculate(call.functor, call.args.iter().map(|arg| self.value(terms, arg, causes)))
            }
            _ => evaluate(terms, self.simple(pattern), causes),
        }
    }
}
