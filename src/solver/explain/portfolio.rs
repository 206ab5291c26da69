//! Decides sets of a model's constraints with the whole portfolio.
//!
//! The sets are alike, so the worker that refuted one is likely to refute the next, and is worth a large
//! share. But that starves the workers that find solutions. So searches with the usual shares and with
//! that worker favoured take turns, and the kind that gave the last answer goes first.

use std::collections::VecDeque;

use super::oracle::Verdict;
use crate::flat::MAGNITUDE;
use crate::model::{Model, Sense};
use crate::portfolio::options::Options;
use crate::solver::subsearch::{Subsearch, distance};
use crate::solver::{Error, Solution, Stop};
use crate::workers::exchange::Monitor;

pub(super) struct Portfolio<'a> {
    model: &'a Model,
    /// The model's variables and annotations alone.
    blank: Model,
    mixes: Vec<Mix>,
}

/// One way to share the time.
struct Mix {
    favoured: Option<String>,
    /// The ticks of its last answer.
    ticks: u64,
}

impl<'a> Portfolio<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (constraints, origins, objectives) = Default::default();
        let blank = Model { constraints, origins, objectives, ..model.clone() };
        Self { model, blank, mixes: vec![Mix { favoured: None, ticks: 0 }] }
    }

    /// Gives each mix up to `ticks`, in searches of growing length. Also returns the ticks spent.
    pub fn check(
        &mut self,
        places: &[usize],
        ticks: u64,
        options: &Options,
        stop: &Stop,
    ) -> Result<(Verdict, u64), Error> {
        let (part, params, monitor) = (self.part(places), options.params.explain, Monitor::default());
        let first_turn = |mix: &Mix| {
            if self.mixes.len() == 1 { ticks } else { params.min_ticks.max(mix.ticks + mix.ticks / 4) }
        };
        let mut turns: VecDeque<_> = self.mixes.iter().map(first_turn).enumerate().collect();
        while let Some((place, turn)) = turns.pop_front().filter(|_| !stop.is_requested()) {
            let mut search = Subsearch::new(options.clone(), stop, &monitor, &|_: &Solution| {});
            if let Some(worker) = &self.mixes[place].favoured {
                // Some workers have no share without an objective.
                for phase in ["csp", "first"] {
                    let name = format!("share.{}_{phase}", worker.replace('-', "_"));
                    _ = search.options.params.set(&name, &params.prover_share.to_string());
                }
            }
            let before = monitor.ticks();
            let outcome = search.solve(part.clone(), None, turn.min(ticks), &|_, _| 0)?;
            let verdict = match outcome.solution {
                Some(solution) => Verdict::Solution(solution.values().to_vec()),
                None if outcome.complete => Verdict::Core(places.to_vec()),
                None if outcome.stopped.is_none() => {
                    return Err(Error::Unsupported {
                        line: None,
                        cause: "no search can decide this model".into(),
                    });
                }
                None => {
                    turns.extend((turn < ticks).then(|| (place, turn.saturating_mul(params.growth))));
                    continue;
                }
            };
            let prover = search.prover.into_inner().filter(|_| matches!(verdict, Verdict::Core(_)));
            self.note_answer(place, monitor.ticks() - before, prover);
            return Ok((verdict, monitor.ticks()));
        }
        Ok((Verdict::Unknown, monitor.ticks()))
    }

    fn note_answer(&mut self, place: usize, ticks: u64, prover: Option<String>) {
        self.mixes.swap(0, place);
        if prover.is_some() {
            self.mixes.retain(|mix| mix.favoured.is_none());
            self.mixes.insert(0, Mix { favoured: prover, ticks });
        }
        self.mixes[0].ticks = ticks;
    }

    fn part(&self, places: &[usize]) -> Model {
        let mut part = self.blank.clone();
        for &place in places {
            part.post_from(self.model.constraints[place].clone(), self.model.origins[place].clone());
        }
        // Some workers, branch and cut among them, run only for an objective. The model's own may be
        // undefined, or cut off from these constraints.
        if !self.model.objectives.is_empty() {
            let mentioned = part.vars().zip(part.counted_vars()).filter(|entry| entry.1);
            let least: Vec<_> =
                mentioned.map(|(var, _)| (var, part.domain(var).min().max(-MAGNITUDE / 4))).collect();
            part.optimize(Sense::Minimize, distance(least));
        }
        part
    }
}
