//! A smallest set of constraints to drop. Three methods take turns, with budgets that grow.
//!
//! | Method | What it is good at |
//! |---|---|
//! | Putting dropped constraints back | A first answer, on any model |
//! | Minimising the violations of reified constraints | Many small constraints |
//! | Implicit hitting sets (Davies and Bacchus, 2011) | A few global constraints, and the proof |

use super::minimal::{Trial, minimise, singletons, without};
use super::oracle::{Oracle, Verdict};
use super::{Relaxation, shrink_by_rule};
use crate::model::{Constraint, Domain, Expr, Model, Op, Problem, Sense, VarId};
use crate::solver::{Error, Solution, Status};

struct Relaxer<'a, 'o> {
    oracle: &'a mut Oracle<'o>,
    progress: &'a mut dyn FnMut(&Relaxation),
    /// The assignment that violates the fewest constraints so far, and those.
    best: Option<(Vec<i64>, Vec<usize>)>,
    at_least: usize,
    /// Each relaxation drops a member of each.
    conflicts: Vec<Vec<usize>>,
}

pub(super) fn find(oracle: &mut Oracle, progress: &mut dyn FnMut(&Relaxation)) -> Result<Relaxation, Error> {
    let params = oracle.options.params.explain;
    let mut relaxer = Relaxer { oracle, progress, best: None, at_least: 0, conflicts: Vec::new() };
    let mut ticks = params.min_ticks;
    loop {
        if relaxer.at_least == 0 {
            relaxer.try_whole(ticks.saturating_mul(params.growth))?;
        }
        if relaxer.best.is_none() {
            match relaxer.oracle.check_part(&[], ticks)? {
                Verdict::Solution(values) => _ = relaxer.offer(values)?,
                Verdict::Core(_) => return Ok(Relaxation::Impossible),
                Verdict::Unknown => {}
            }
        }
        for method in [Relaxer::put_back, Relaxer::minimise_violations, Relaxer::hit_conflicts] {
            if relaxer.best.is_some() && !relaxer.is_done() {
                method(&mut relaxer, ticks)?;
            }
        }
        if relaxer.is_done() || !relaxer.oracle.can_go_on() {
            return Ok(relaxer.answer());
        }
        ticks = ticks.saturating_mul(params.growth);
    }
}

impl Relaxer<'_, '_> {
    fn dropped(&self) -> Option<&Vec<usize>> {
        self.best.as_ref().map(|best| &best.1)
    }

    fn is_done(&self) -> bool {
        self.oracle.stop.is_requested()
            || self.dropped().is_some_and(|dropped| dropped.len() <= self.at_least)
    }

    fn answer(&self) -> Relaxation {
        self.best.as_ref().map_or(Relaxation::Stopped, |(values, dropped)| Relaxation::Found {
            dropped: dropped.clone(),
            solution: Solution::without_objective(values),
            at_least: self.at_least,
        })
    }

    fn report(&mut self) {
        if let Some(dropped) = self.dropped() {
            log::info!("constraints to drop: {}, and at least {}", dropped.len(), self.at_least);
            let answer = self.answer();
            (self.progress)(&answer);
        }
    }

    /// Takes an assignment that satisfies the kept constraints, and returns those that it violates.
    fn offer(&mut self, values: Vec<i64>) -> Result<Vec<usize>, Error> {
        let violated = violated(self.oracle.problem, &values);
        if without(&violated, &self.oracle.kept).len() < violated.len() {
            return Err(Error::Internal("it violates a constraint that is kept".into()));
        }
        if self.dropped().is_none_or(|dropped| violated.len() < dropped.len()) {
            self.best = Some((values, violated.clone()));
            self.report();
        }
        Ok(violated)
    }

    fn raise_bound(&mut self, at_least: usize) {
        if at_least > self.at_least {
            self.at_least = at_least;
            self.report();
        }
    }

    fn try_whole(&mut self, ticks: u64) -> Result<(), Error> {
        match self.oracle.check(&self.oracle.candidates.clone(), ticks)? {
            Verdict::Solution(values) => _ = self.offer(values)?,
            Verdict::Core(_) => self.raise_bound(1),
            Verdict::Unknown => {}
        }
        Ok(())
    }

    fn check_without(&mut self, dropped: &[usize], ticks: u64) -> Result<Verdict, Error> {
        self.oracle.check_part(&without(&self.oracle.candidates, dropped), ticks)
    }

    fn put_back(&mut self, ticks: u64) -> Result<(), Error> {
        let mut dropped = self.dropped().cloned().unwrap_or_default();
        let (groups, stop) = (singletons(&dropped), self.oracle.stop);
        let undecided = minimise(&mut dropped, groups, stop, &mut |rest| {
            // The whole problem has had its turn.
            if rest.len() < self.at_least.max(1) {
                return Ok(Trial::Fails);
            }
            Ok(match self.check_without(rest, ticks)? {
                Verdict::Solution(values) => Trial::Holds(self.offer(values)?),
                Verdict::Core(_) => Trial::Fails,
                Verdict::Unknown => Trial::Undecided,
            })
        });
        undecided.map(drop)
    }

    /// Solves the model in which each candidate holds unless a flag of its own is set.
    fn minimise_violations(&mut self, ticks: u64) -> Result<(), Error> {
        let (mut model, params) =
            (self.oracle.problem.as_model().into_owned(), self.oracle.options.params.explain);
        let is_small = |&place: &usize| model.constraints[place].scope().len() <= params.max_reified_scope;
        let Some((mut start, dropped)) =
            self.best.clone().filter(|_| self.oracle.candidates.iter().all(is_small))
        else {
            return Ok(());
        };
        let variables = start.len();
        let flags = self.add_flags(&mut model, &self.oracle.candidates);
        for (&place, flag) in self.oracle.candidates.iter().zip(flags) {
            let parts = vec![Constraint::Clause(vec![(flag, true)]), model.constraints[place].clone()];
            model.constraints[place] = Constraint::Logic(Op::Or, parts);
            start.push(dropped.binary_search(&place).is_ok().into());
        }
        let outcome = match self.oracle.solve(model, Some(&start), ticks.saturating_mul(params.growth)) {
            Err(Error::Unsupported { .. }) => return Ok(()),
            outcome => outcome?,
        };
        if let Some(solution) = outcome.solution {
            self.offer(solution.values()[..variables].to_vec())?;
        }
        self.raise_bound(outcome.bound.unwrap_or(0).max(0) as usize);
        Ok(())
    }

    /// Gives `model` a flag for each of `places`, a clause for each conflict, and the aim of setting few flags.
    fn add_flags(&self, model: &mut Model, places: &[usize]) -> Vec<VarId> {
        let flags: Vec<_> = places.iter().map(|_| model.add_cell(Domain::range(0, 1))).collect();
        for conflict in &self.conflicts {
            let members =
                conflict.iter().map(|place| (flags[places.partition_point(|other| other < place)], true));
            model.post(Constraint::Clause(members.collect()));
        }
        model.objectives.clear();
        model.optimize(Sense::Minimize, Expr::apply(Op::Add, flags.iter().copied()));
        flags
    }

    /// Drops a smallest set that meets every known conflict. While a conflict is left, it is noted
    /// and its most frequent member is dropped too.
    fn hit_conflicts(&mut self, ticks: u64) -> Result<(), Error> {
        // A conflict takes many checks.
        let end = self
            .oracle
            .spent
            .saturating_add(ticks.saturating_mul(self.oracle.options.params.explain.checks_per_turn));
        while self.oracle.spent < end && !self.is_done() {
            let Some(mut dropped) = self.smallest_hitting_set(ticks)? else { break };
            while !self.is_done() && self.dropped().is_some_and(|best| dropped.len() < best.len()) {
                let mut core = match self.check_without(&dropped, ticks)? {
                    Verdict::Core(core) => core,
                    Verdict::Solution(values) => {
                        self.offer(values)?;
                        break;
                    }
                    Verdict::Unknown => return Ok(()),
                };
                shrink_by_rule(self.oracle, &mut core, ticks, &mut |_, _| {})?;
                let frequency = |place: &&usize| {
                    self.conflicts.iter().filter(|conflict| conflict.binary_search(place).is_ok()).count()
                };
                dropped.extend(core.iter().max_by_key(frequency));
                dropped.sort_unstable();
                self.conflicts.push(core);
            }
        }
        Ok(())
    }

    /// `None` if it is not proved smallest within `ticks`.
    fn smallest_hitting_set(&mut self, ticks: u64) -> Result<Option<Vec<usize>>, Error> {
        let (mut model, mut places) = (Model::new(), self.conflicts.concat());
        places.sort_unstable();
        places.dedup();
        let flags = self.add_flags(&mut model, &places);
        let outcome = self.oracle.solve(model, None, ticks)?;
        self.raise_bound(outcome.bound.unwrap_or(0).max(0) as usize);
        let optimum = outcome.solution.filter(|_| outcome.status == Status::Optimal);
        let chosen = |solution: Solution| {
            places
                .iter()
                .zip(&flags)
                .filter(|&(_, &flag)| solution[flag] == 1)
                .map(|entry| *entry.0)
                .collect()
        };
        Ok(optimum.map(chosen))
    }
}

/// The constraints or clauses that do not hold, by their definitions.
fn violated(problem: &Problem, values: &[i64]) -> Vec<usize> {
    let is_true = |&literal: &i32| (values[literal.unsigned_abs() as usize - 1] != 0) == (literal > 0);
    let truths: Vec<_> = match problem {
        Problem::Model(model) => {
            model.constraints.iter().map(|constraint| constraint.holds(values)).collect()
        }
        Problem::Cnf(cnf) => cnf.clauses().map(|clause| clause.iter().any(is_true)).collect(),
    };
    (0..truths.len()).filter(|&place| !truths[place]).collect()
}
