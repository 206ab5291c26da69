//! Verifies a stream of solutions. A constraint depends only on its scope, so one that held in a
//! verified solution still holds unless a variable of its scope has changed. Solutions that are
//! found in a row differ little, and most constraints need no second look.

use std::sync::OnceLock;

use parking_lot::Mutex;

use super::{Error, check};
use crate::model::{Model, Problem, VarId};

pub(super) struct Verifier<'a> {
    problem: &'a Problem,
    /// The constraints on each variable. Built for the second solution, as many searches have none.
    occurrences: OnceLock<Vec<Vec<u32>>>,
    /// As many as there have been threads verifying at once.
    baselines: Mutex<Vec<Baseline>>,
}

/// A verified solution to compare the next one with.
struct Baseline {
    values: Vec<i64>,
    round: u64,
    /// For each constraint, the last round in which it was checked.
    checked: Vec<u64>,
}

impl<'a> Verifier<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, occurrences: OnceLock::new(), baselines: Mutex::default() }
    }

    pub fn verify(&self, values: &[i64]) -> Result<(), Error> {
        let Problem::Model(model) = self.problem else { return check::verify(self.problem, values) };
        let mut baseline = self.baselines.lock().pop();
        let advanced = |baseline: &mut Baseline| {
            baseline.advance(model, self.occurrences.get_or_init(|| occurrences(model)), values)
        };
        if !baseline.as_mut().is_some_and(advanced) {
            check::verify(self.problem, values)?;
            let checked = vec![0; model.constraints.len()];
            baseline = Some(Baseline { values: values.to_vec(), round: 0, checked });
        }
        self.baselines.lock().extend(baseline);
        Ok(())
    }
}

impl Baseline {
    /// Moves to `values` and tells whether they are a solution. If not, the baseline is of no further use.
    fn advance(&mut self, model: &Model, occurrences: &[Vec<u32>], values: &[i64]) -> bool {
        if values.len() != self.values.len() {
            return false;
        }
        self.round += 1;
        for (var, (old, &new)) in model.vars().zip(self.values.iter_mut().zip(values)) {
            if std::mem::replace(old, new) == new {
                continue;
            }
            let still_holds = |&number: &u32| {
                std::mem::replace(&mut self.checked[number as usize], self.round) == self.round
                    || model.constraints[number as usize].holds(values)
            };
            if !(model.domain(var).contains(new) && occurrences[var.index()].iter().all(still_holds)) {
                return false;
            }
        }
        model.objectives.iter().all(|objective| objective.value(values).is_some())
    }
}

fn occurrences(model: &Model) -> Vec<Vec<u32>> {
    let mut occurrences = vec![Vec::new(); model.variable_count()];
    for (constraint, number) in model.constraints.iter().zip(0..) {
        constraint.for_each_var(&mut |var: VarId| {
            let list: &mut Vec<u32> = &mut occurrences[var.index()];
            if list.last() != Some(&number) {
                list.push(number);
            }
        });
    }
    occurrences
}
