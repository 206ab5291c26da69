//! Why the store is as it is: every step taken, with its causes and its effects.
//!
//! A justification is never stored as a set. It is the labels that a step reaches through its
//! causes, so a step costs the same however many labels stand behind it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Label;
use super::goals::GoalId;

pub(super) type StepId = u32;

/// A change to the store.
#[derive(Clone, Copy, Debug)]
pub(super) enum Effect {
    Created(GoalId),
    Consumed(GoalId),
    Bound(u32),
    /// An entry of the propagation history was made.
    Propagated(StepId),
    Failed,
}

#[derive(Clone, Copy, Debug)]
enum Entry {
    /// The causes and then the effects of this step follow.
    Step(StepId),
    Cause(StepId),
    Effect(Effect),
}

#[derive(Clone, Copy, Debug, Default)]
struct Step {
    position: usize,
    /// A label is a step without causes or effects.
    label: Option<Label>,
    /// For a label: the steps before it leave nothing to do.
    follows_fixpoint: bool,
    is_deleted: bool,
}

/// The steps in an order in which each comes after its causes.
#[derive(Debug, Default)]
pub(super) struct Derivation {
    log: Vec<Entry>,
    steps: Vec<Step>,
    vacant: Vec<StepId>,
    labels: FxHashMap<Label, StepId>,
}

impl Derivation {
    /// Starts a step, to which the effects recorded from now on belong.
    pub fn begin(&mut self, causes: &[StepId]) -> StepId {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.steps.push(Step::default());
            (self.steps.len() - 1) as StepId
        });
        self.steps[id as usize] = Step { position: self.log.len(), ..Step::default() };
        self.log.push(Entry::Step(id));
        self.log.extend(causes.iter().map(|&cause| Entry::Cause(cause)));
        id
    }

    #[inline]
    pub fn record(&mut self, effect: Effect) {
        self.log.push(Entry::Effect(effect));
    }

    /// The step that stands for a label.
    pub fn assume(&mut self, label: Label, follows_fixpoint: bool) -> StepId {
        if let Some(&id) = self.labels.get(&label) {
            return id;
        }
        let id = self.begin(&[]);
        let step = &mut self.steps[id as usize];
        (step.label, step.follows_fixpoint) = (Some(label), follows_fixpoint);
        self.labels.insert(label, id);
        id
    }

    /// The labels that some steps depend on, in increasing order.
    pub fn justification(&self, mut waiting: Vec<StepId>) -> Vec<Label> {
        let mut seen = FxHashSet::with_capacity_and_hasher(64, Default::default());
        let mut labels = Vec::new();
        while let Some(id) = waiting.pop() {
            if seen.insert(id) {
                let step = &self.steps[id as usize];
                labels.extend(step.label);
                waiting.extend(self.log[step.position + 1..].iter().map_while(|entry| match entry {
                    Entry::Cause(cause) => Some(cause),
                    _ => None,
                }));
            }
        }
        labels.sort_unstable();
        labels
    }

    /// Removes the steps that depend on any of the labels and puts their effects in `undone`, oldest
    /// first. True if what remains is an earlier fixpoint, as after chronological backtracking.
    pub fn delete(&mut self, labels: &[Label], undone: &mut Vec<Effect>) -> bool {
        let (mut start, mut was_fixpoint) = (self.log.len(), false);
        for id in labels.iter().filter_map(|label| self.labels.remove(label)) {
            let step = &mut self.steps[id as usize];
            step.is_deleted = true;
            if step.position < start {
                (start, was_fixpoint) = (step.position, step.follows_fixpoint);
            }
        }
        let mut kept = start;
        while let Some(&Entry::Step(id)) = self.log.get(start) {
            let (mut end, mut is_deleted) = (start + 1, self.steps[id as usize].is_deleted);
            for entry in &self.log[end..] {
                match *entry {
                    Entry::Step(_) => break,
                    Entry::Cause(cause) => is_deleted |= self.steps[cause as usize].is_deleted,
                    Entry::Effect(effect) if is_deleted => undone.push(effect),
                    Entry::Effect(_) => {}
                }
                end += 1;
            }
            let step = &mut self.steps[id as usize];
            if is_deleted {
                step.is_deleted = true;
                self.vacant.push(id);
            } else {
                (step.position, step.follows_fixpoint, was_fixpoint) = (kept, false, false);
                self.log.copy_within(start..end, kept);
                kept += end - start;
            }
            start = end;
        }
        self.log.truncate(kept);
        was_fixpoint
    }
}
