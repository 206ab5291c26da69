//! The constraints and equations of a store, indexed by their functors and their variables.

use std::ops::Index;

use super::derivation::StepId;
use super::terms::{Functor, Term, Terms};

pub(super) type GoalId = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum State {
    /// On the agenda, and not yet a partner for other constraints.
    #[default]
    Pending,
    Stored,
    /// Removed by a rule, or solved. It comes back if that step is deleted.
    Consumed,
    /// Deleted; the slot is free.
    Vacant,
}

/// A user-defined constraint, or a built-in one such as an equation.
#[derive(Debug, Default)]
pub(super) struct Goal {
    pub functor: Functor,
    /// As they were given: no binding is substituted, for it may be deleted.
    pub args: Vec<Term>,
    pub creator: StepId,
    pub state: State,
    /// Its place among the stored goals of its functor.
    place: u32,
}

/// The attributes of a variable: what must be found again when it is bound.
#[derive(Debug, Default)]
struct Attributes {
    /// The goals in which it is written, in any state.
    goals: Vec<GoalId>,
    /// The variables that are bound to it.
    aliases: Vec<u32>,
    /// The variables that are bound to a compound term in which it is written.
    containers: Vec<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Goals {
    goals: Vec<Goal>,
    vacant: Vec<GoalId>,
    stored: Vec<Vec<GoalId>>,
    attributes: Vec<Attributes>,
}

impl Index<GoalId> for Goals {
    type Output = Goal;

    #[inline]
    fn index(&self, id: GoalId) -> &Goal {
        &self.goals[id as usize]
    }
}

impl Goals {
    /// Makes a pending goal.
    pub fn create(&mut self, functor: Functor, args: &[Term], creator: StepId) -> GoalId {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.goals.push(Goal::default());
            (self.goals.len() - 1) as GoalId
        });
        let goal = &mut self.goals[id as usize];
        (goal.functor, goal.creator, goal.state) = (functor, creator, State::Pending);
        goal.args.clear();
        goal.args.extend_from_slice(args);
        id
    }

    pub fn destroy(&mut self, id: GoalId) {
        self.set_state(id, State::Vacant);
        self.vacant.push(id);
    }

    #[inline]
    pub fn set_state(&mut self, id: GoalId, state: State) {
        let goal = &mut self.goals[id as usize];
        let before = std::mem::replace(&mut goal.state, state);
        if before != State::Stored && state == State::Stored {
            if self.stored.len() <= goal.functor {
                self.stored.resize_with(goal.functor + 1, Vec::new);
            }
            goal.place = self.stored[goal.functor].len() as u32;
            self.stored[goal.functor].push(id);
        } else if before == State::Stored && state != State::Stored {
            let (stored, place) = (&mut self.stored[goal.functor], goal.place);
            stored.swap_remove(place as usize);
            if let Some(&moved) = stored.get(place as usize) {
                self.goals[moved as usize].place = place;
            }
        }
    }

    pub fn stored(&self, functor: Functor) -> &[GoalId] {
        self.stored.get(functor).map_or(&[], Vec::as_slice)
    }

    pub fn all_stored(&self) -> impl Iterator<Item = &Goal> {
        self.stored.iter().flatten().map(|&id| &self[id])
    }

    /// Gives attributes to the variables that are new.
    pub fn cover(&mut self, terms: &Terms) {
        self.attributes.resize_with(terms.variable_count(), Attributes::default);
    }

    /// Adds a goal to the attributes of its variables, or removes it from them.
    pub fn attach(&mut self, id: GoalId, terms: &Terms, on: bool) {
        for &arg in &self.goals[id as usize].args {
            terms.written_variables(arg, |variable| set(&mut self.attributes[variable].goals, id, on));
        }
    }

    /// Lets the variables of `value` reach the goals of a variable that is bound to it, or ends that.
    pub fn link(&mut self, variable: usize, value: Term, terms: &Terms, on: bool) {
        terms.written_variables(value, |target| {
            let Attributes { aliases, containers, .. } = &mut self.attributes[target];
            set(if value.variable().is_some() { aliases } else { containers }, variable as u32, on);
        });
    }

    /// Visits the stored goals in which a free variable occurs under the bindings; some, perhaps,
    /// more than once. `waiting` is empty scratch space.
    #[inline]
    pub fn visit_attached(
        &self,
        variable: usize,
        terms: &Terms,
        waiting: &mut Vec<u32>,
        mut visit: impl FnMut(GoalId),
    ) {
        // Aliases form a tree, but a container may be reached along many paths.
        let mut seen = rustc_hash::FxHashSet::default();
        let mut next = Some(variable as u32);
        while let Some(variable) = next {
            let Attributes { goals, aliases, containers } = &self.attributes[variable as usize];
            terms.charge(1 + goals.len() + containers.len());
            goals.iter().filter(|&&id| self[id].state == State::Stored).for_each(|&id| visit(id));
            waiting.extend(aliases);
            waiting.extend(containers.iter().filter(|&&container| seen.insert(container)));
            next = waiting.pop();
        }
    }
}

/// Adds an item to a list, or removes its latest copy, which is mostly at the end.
fn set(list: &mut Vec<u32>, item: u32, on: bool) {
    if on {
        list.push(item);
    } else if let Some(place) = list.iter().rposition(|&other| other == item) {
        list.remove(place);
    }
}
