//! The four searches of Wolf (2004), section 5, on a formula in the Boolean handler.
//!
//! The paper's pairs of label and unlabel methods are one loop here. An assignment that fails and a
//! variable without values are both a conflict: a set of decisions, of which the latest is taken back
//! and has its value eliminated for as long as the others stand.
//!
//! After a solution the decisions made so far are frozen, and are flipped in chronological order when
//! the search above them is exhausted. So every solution is found once, although eliminations are
//! forgotten. Chronological backtracking is the case in which each decision is frozen at once.

use super::Label;
use super::formula::Formula;

/// What a search takes back at a dead end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Chronological backtracking (CBT): the latest decision.
    Chronological,
    /// Conflict-directed backjumping (CBJ): the latest decision in the conflict, and all after it.
    Backjumping,
    /// Dynamic backtracking (DBT): the latest decision in the conflict, and no other.
    Dynamic,
    /// Baker's "fancy" backtracking (FBT): that decision, and those that it forced by eliminations.
    Fancy,
}

/// Why [`Search::run`] returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// A solution that is new: the value of each variable.
    Solution(Vec<bool>),
    /// No further solution exists.
    Exhausted,
    /// The work allowed is done.
    Paused,
}

/// What a search has done so far.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Assignments tried.
    pub nodes: u64,
    /// Assignments that made the store inconsistent.
    pub failures: u64,
    /// The paper's steps: each assignment taken back chronologically, and each conflict resolved.
    pub steps: u64,
    /// Comparisons and other small operations.
    pub work: u64,
}

#[derive(Clone, Copy, Debug)]
struct Decision {
    label: Label,
    value: bool,
    /// The other value has been searched in full.
    is_flipped: bool,
}

/// A search for the solutions of a formula in conjunctive normal form, which can pause and go on.
#[derive(Debug)]
pub struct Search {
    strategy: Strategy,
    formula: Formula,
    variable_count: usize,
    /// The clauses that are not yet in the store.
    unloaded: std::vec::IntoIter<Box<[i32]>>,
    /// The next variable is the last.
    unlabelled: Vec<usize>,
    /// Each with its decision, unless the rules had bound it. Labels increase.
    labelled: Vec<(usize, Option<Decision>)>,
    /// For each variable and value, the decisions that rule it out, in increasing order.
    eliminations: Vec<[Option<Vec<Label>>; 2]>,
    /// The variables and values that have an elimination.
    eliminated: Vec<(usize, usize)>,
    next_label: Label,
    /// The decisions with smaller labels are frozen.
    floor: Label,
    is_exhausted: bool,
    statistics: Statistics,
}

impl Search {
    /// Prepares a search over the variables `1..=variables`, which are labelled in that order, 0 first.
    ///
    /// # Panics
    /// If a literal is not such a variable or its negative.
    pub fn new<'a>(
        variables: usize,
        clauses: impl IntoIterator<Item = &'a [i32]>,
        strategy: Strategy,
    ) -> Self {
        let clauses: Vec<Box<[i32]>> = clauses.into_iter().map(Box::from).collect();
        let is_known = |literal: &i32| (1..=variables).contains(&(literal.unsigned_abs() as usize));
        assert!(clauses.iter().flatten().all(is_known), "a literal is out of range");
        Self {
            strategy,
            formula: Formula::new(),
            variable_count: variables,
            unloaded: clauses.into_iter(),
            unlabelled: Vec::new(),
            labelled: Vec::new(),
            eliminations: Vec::new(),
            eliminated: Vec::new(),
            next_label: 0,
            floor: 0,
            is_exhausted: false,
            statistics: Statistics::default(),
        }
    }

    /// The counters.
    pub fn statistics(&self) -> Statistics {
        Statistics { work: self.statistics.work + self.formula.store.machine.terms.work(), ..self.statistics }
    }

    /// Searches until the next solution, or until [`Statistics::work`] has grown by `work`.
    pub fn run(&mut self, work: u64) -> Outcome {
        let limit = self.statistics().work.saturating_add(work);
        while !self.is_exhausted {
            if self.statistics().work >= limit {
                return Outcome::Paused;
            }
            self.statistics.work += 4;
            if !self.formula.store.is_consistent() {
                self.fail();
            } else if self.formula.variables.len() < self.variable_count {
                self.unlabelled.push(self.variable_count - 1 - self.formula.variables.len());
                self.eliminations.push([None, None]);
                self.formula.add_variable();
            } else if let Some(clause) = self.unloaded.next() {
                self.formula.add_clause(&clause);
            } else if let Some(variable) = self.unlabelled.pop() {
                self.label(variable);
            } else {
                let values = (0..self.variable_count).map(|variable| self.formula.value(variable));
                let solution = values.collect::<Option<_>>().expect("labelled variables are bound");
                self.statistics.work += self.variable_count as u64;
                self.flip(Label::MAX);
                return Outcome::Solution(solution);
            }
        }
        Outcome::Exhausted
    }

    fn label(&mut self, variable: usize) {
        match &self.eliminations[variable] {
            _ if self.formula.value(variable).is_some() => self.labelled.push((variable, None)),
            [None, _] => self.decide(variable, false, false),
            [_, None] => self.decide(variable, true, false),
            [Some(zero), Some(one)] => {
                let mut conflict = [zero.as_slice(), one].concat();
                conflict.sort_unstable();
                conflict.dedup();
                self.unlabelled.push(variable);
                self.resolve(conflict);
            }
        }
    }

    fn decide(&mut self, variable: usize, value: bool, is_flipped: bool) {
        let label = self.next_label;
        self.next_label += 1;
        self.statistics.nodes += 1;
        self.labelled.push((variable, Some(Decision { label, value, is_flipped })));
        self.formula.assign(variable, value, label);
    }

    fn fail(&mut self) {
        self.statistics.failures += u64::from(self.next_label > 0);
        match self.strategy {
            Strategy::Chronological => self.flip(Label::MAX),
            _ => self.resolve(self.formula.store.explanation().expect("the store is inconsistent")),
        }
    }

    /// Gives the other value to the latest decision, up to `latest`, that has not had it, and freezes it.
    fn flip(&mut self, latest: Label) {
        let mut deleted = Vec::new();
        while let Some((variable, decision)) = self.labelled.pop() {
            deleted.extend(decision.map(|decision| decision.label));
            self.statistics.steps += u64::from(decision.is_some());
            if let Some(decision) =
                decision.filter(|decision| !decision.is_flipped && decision.label <= latest)
            {
                self.retract(deleted);
                self.decide(variable, !decision.value, true);
                self.floor = self.next_label;
                return;
            }
            self.unlabelled.push(variable);
        }
        self.is_exhausted = true;
    }

    /// Takes back the latest of some decisions, in increasing order, that cannot stand together.
    fn resolve(&mut self, mut conflict: Vec<Label>) {
        let Some(culprit) = conflict.pop() else {
            self.is_exhausted = true;
            return;
        };
        if culprit < self.floor {
            return self.flip(culprit);
        }
        self.statistics.steps += 1;
        let latest_first = self.labelled.iter().enumerate().rev();
        let (place, variable, value) = latest_first
            .filter_map(|(place, &(variable, decision))| Some((place, variable, decision?)))
            .find_map(|(place, variable, it)| (it.label == culprit).then_some((place, variable, it.value)))
            .expect("a conflict names decisions that stand");
        let mut deleted = Vec::new();
        if self.strategy == Strategy::Backjumping {
            for (variable, decision) in self.labelled.drain(place..).rev() {
                deleted.extend(decision.map(|decision| decision.label));
                self.unlabelled.push(variable);
            }
        } else {
            self.labelled.remove(place);
            self.unlabelled.push(variable);
            deleted.push(culprit);
        }
        if self.strategy == Strategy::Fancy {
            self.unlabel_forced(&mut deleted);
        }
        self.retract(deleted);
        self.eliminations[variable][usize::from(value)] = Some(conflict);
        self.eliminated.push((variable, usize::from(value)));
    }

    /// Adds to `deleted` the decisions whose other value is eliminated because of one in it. Such an
    /// elimination is older than the decision, so one pass finds them all. Their variables are
    /// labelled again in the order that they had.
    fn unlabel_forced(&mut self, deleted: &mut Vec<Label>) {
        let start = self.unlabelled.len();
        self.labelled.retain(|&(variable, decision)| {
            let mut reasons = self.eliminations[variable].iter().flatten();
            let is_forced = reasons.any(|reason| intersect(reason, deleted));
            if is_forced {
                deleted.extend(decision.map(|decision| decision.label));
                self.unlabelled.push(variable);
            }
            !is_forced
        });
        self.unlabelled[start..].reverse();
    }

    /// Deletes decisions that have left `labelled`, with the eliminations and bindings that rest on them.
    fn retract(&mut self, deleted: Vec<Label>) {
        self.formula.delete(&deleted);
        self.statistics.work += (self.eliminated.len() * deleted.len()) as u64;
        self.eliminated.retain(|&(variable, value)| {
            self.eliminations[variable][value].take_if(|reason| intersect(reason, &deleted)).is_none()
        });
        if matches!(self.strategy, Strategy::Dynamic | Strategy::Fancy) {
            let start = self.unlabelled.len();
            self.statistics.work += self.labelled.len() as u64;
            self.labelled.retain(|&(variable, decision)| {
                let is_free = decision.is_none() && self.formula.value(variable).is_none();
                self.unlabelled.extend(is_free.then_some(variable));
                !is_free
            });
            self.unlabelled[start..].reverse();
        }
    }
}

fn intersect(sorted: &[Label], labels: &[Label]) -> bool {
    labels.iter().any(|label| sorted.binary_search(label).is_ok())
}
