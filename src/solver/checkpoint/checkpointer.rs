//! Restores a search from its checkpoint, and keeps the checkpoint up to date.

use std::time::{Duration, Instant};

use super::{Checkpoint, State, StoredStep, Task};
use crate::flat::MAGNITUDE;
use crate::model::Problem;
use crate::portfolio::options::Wanted;
use crate::solver::record::Record;
use crate::solver::stages::Stage;
use crate::solver::{Error, Outcome, Save, check};
use crate::workers::exchange::Exchange;

/// Saves are a twentieth of the time so far apart, within these limits. A kill loses no more.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(250);
const LONGEST_INTERVAL: Duration = Duration::from_secs(60);

pub struct Checkpointer<'a> {
    problem: &'a Problem,
    instance: String,
    state: State,
    saved: Option<State>,
    save: Save<'a>,
    started: Instant,
    due: Duration,
}

impl<'a> Checkpointer<'a> {
    /// Gives `record` what `checkpoint` holds.
    pub fn restore(
        checkpoint: Checkpoint,
        save: Save<'a>,
        problem: &'a Problem,
        wanted: Wanted,
        record: &Record,
    ) -> Result<Self, Error> {
        let task = match wanted {
            Wanted::Best => Task::Best,
            Wanted::Count => Task::Count,
            Wanted::All(_) => Task::List,
        };
        let Checkpoint { instance, state: saved } = checkpoint;
        let cubes = if task == Task::Best { Vec::new() } else { vec![Vec::new()] };
        let fresh = State { task, complete: false, solution: None, bound: None, count: 0, cubes };
        let state = saved.clone().unwrap_or(fresh);
        if state.task != task {
            let earlier = match state.task {
                Task::Best => "looked for one solution, or a best one",
                Task::Count => "counted solutions",
                Task::List => "listed solutions",
            };
            return Err(Error::Checkpoint(format!("it is from a search that {earlier}")));
        }
        let is_sane = |value: i64| value.unsigned_abs() <= MAGNITUDE as u64;
        let fits = |step: &StoredStep| (step.0 as usize) < problem.variable_count() && is_sane(step.2);
        let misfit = || Error::Checkpoint("it does not fit the problem".into());
        if !(state.cubes.iter().flatten().all(fits) && state.bound.is_none_or(is_sane)) {
            return Err(misfit());
        }
        let solution = state.solution.as_ref().map(|values| check(problem, values).map_err(|_| misfit()));
        record.restore(solution.transpose()?, state.count);
        Ok(Self { problem, instance, state, saved, save, started: Instant::now(), due: SHORTEST_INTERVAL })
    }

    pub fn is_complete(&self) -> bool {
        self.state.complete
    }

    /// Gives a stage what is known of it.
    pub fn resume_stage(&self, stage: &Stage, exchange: &Exchange) {
        let State { task, bound, count, cubes, .. } = &self.state;
        if *task != Task::Best {
            exchange.ledger().restore(*count, cubes.iter().map(|steps| StoredStep::cube(steps)).collect());
        } else if let Some((objective, &bound)) = self.problem.objectives().first().zip(bound.as_ref())
            && stage.proves_bounds()
        {
            exchange.on_behalf_of("checkpoint").raise_lower_bound(objective.sense.orient(bound));
        }
    }

    /// Takes note of how far a stage has come.
    pub fn observe(&mut self, record: &Record, exchange: &Exchange) {
        let mut state = self.state.clone();
        if state.task == Task::Best {
            state.bound = record.bound().or(state.bound);
            state.solution = record.best().map(|best| best.values().to_vec());
        } else {
            let (count, cubes) = exchange.ledger().balance();
            (state.count, state.cubes) = (count, cubes.iter().map(StoredStep::of).collect());
        }
        if !exchange.is_aborted() {
            self.state = state;
        }
    }

    pub fn save_if_due(&mut self, record: &Record, exchange: &Exchange) {
        if self.started.elapsed() >= self.due {
            self.observe(record, exchange);
            self.save_changes();
            let elapsed = self.started.elapsed();
            self.due = elapsed + (elapsed / 20).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
        }
    }

    /// Saves the state in which the search has ended.
    pub fn close(mut self, outcome: Option<&Outcome>) {
        // A count that is too large to store is made again.
        let complete = outcome.filter(|outcome| outcome.complete && outcome.found < u64::MAX);
        self.state.complete = complete.is_some();
        if let Some(outcome) = complete.filter(|_| self.state.task == Task::Count) {
            (self.state.count, self.state.cubes) = (outcome.found, Vec::new());
        }
        self.save_changes();
    }

    fn save_changes(&mut self) {
        if self.saved.as_ref() != Some(&self.state) {
            self.saved = Some(self.state.clone());
            (self.save)(&Checkpoint { instance: self.instance.clone(), state: self.saved.clone() });
        }
    }
}
