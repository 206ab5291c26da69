//! Turns a request into the searches that answer it. A worker knows one objective and one meaning
//! of each constraint, so several objectives and the checker's stricter meaning each take a search of their own.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::record::Record;
use super::{Error, strict};
use crate::model::{Condition, Constraint, Domain, Expr, Measure, Model, Objective, Problem};
use crate::portfolio::options::Options;

/// What one stage looks for.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Stage {
    /// The values that the first objectives must keep. The next one, if any, is optimised.
    pub settled: Vec<i64>,
    /// Whether solutions are kept to those that the official checker accepts.
    pub is_strict: bool,
}

impl Stage {
    /// Whether the stage's bounds hold for the problem itself.
    pub fn proves_bounds(&self) -> bool {
        self.settled.is_empty() && !self.is_strict
    }

    /// What the workers of the stage are given.
    pub fn model<'a>(&self, model: &'a Model, options: &Options) -> Cow<'a, Model> {
        let kept = if options.enumerates() { 0 } else { 1 };
        let mut staged = with_objectives(model, &self.settled, kept);
        if self.is_strict {
            strict::constraints(model, options)
                .into_iter()
                .for_each(|constraint| staged.to_mut().post(constraint));
        }
        staged
    }
}

/// Runs each stage with `search`. Both tell whether they proved that no further solution, or no
/// better one, exists.
pub(super) fn run(
    problem: &Problem,
    options: &Options,
    record: &Record,
    mut search: impl FnMut(&Stage) -> Result<bool, Error>,
) -> Result<bool, Error> {
    let model = match problem {
        Problem::Model(model) if !options.enumerates() => model,
        _ => return search(&Stage::default()),
    };
    // Each objective is optimised among the solutions that are best for the earlier ones.
    let mut optimise_in_turn = |is_strict| {
        let mut stage = Stage { settled: Vec::new(), is_strict };
        loop {
            if is_strict || !stage.settled.is_empty() {
                let among = if is_strict { ", among the solutions that the checker accepts" } else { "" };
                log::info!("searching for objective {}{among}", stage.settled.len() + 1);
            }
            let (exhausted, next) = (search(&stage)?, stage.settled.len() + 1);
            match record.best() {
                Some(best) if exhausted && next < model.objectives.len() => {
                    if stage.proves_bounds() && !problem.is_cut() {
                        record.raise_bound(best.objective()[0]);
                    }
                    stage.settled = best.objective()[..next].to_vec()
                }
                _ => return Ok::<_, Error>(exhausted),
            }
        }
    };
    // Solutions that the official checker rejects come last.
    if !strict::constraints(model, options).is_empty() && !optimise_in_turn(true)? && record.best().is_some()
    {
        return Ok(false);
    }
    optimise_in_turn(false)
}

/// `model` with its first objectives fixed to `settled` and only the next `kept` left to optimise.
/// Those after them must still be defined, which also keeps their variables in a count.
pub(super) fn with_objectives<'a>(model: &'a Model, settled: &[i64], kept: usize) -> Cow<'a, Model> {
    if settled.is_empty() && model.objectives.len() <= kept {
        return Cow::Borrowed(model);
    }
    let mut stage = model.clone();
    let (fixed, open) = model.objectives.split_at(settled.len());
    let (optimised, ignored) = open.split_at(kept);
    stage.objectives = optimised.to_vec();
    for (objective, &value) in fixed.iter().zip(settled) {
        stage.post(satisfying(objective, Condition::equals(value)));
    }
    ignored.iter().flat_map(Objective::items).for_each(|item| stage.post(is_defined(item)));
    Cow::Owned(stage)
}

/// That the value of `objective` satisfies `condition`.
pub(super) fn satisfying(objective: &Objective, condition: Condition) -> Constraint {
    match objective.measure.clone() {
        Measure::Expr(item) => Constraint::Unary { item, condition },
        Measure::NValues(list) => Constraint::NValues { list, except: Vec::new(), condition },
    }
}

fn is_defined(item: &Expr) -> Constraint {
    Constraint::Unary { item: item.clone(), condition: Condition::NotIn(Domain::from_values([])) }
}
