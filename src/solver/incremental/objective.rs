//! The objective of an incremental solver. Its primitives have a selector too, and each bound on the
//! cost is an assumption, so all that is learnt outlasts it.

use super::{Answer, Assumption, ConstraintId, Incremental};
use crate::flat::term::{Lit, View};
use crate::model::{Domain, Expr, Measure, Objective, Sense};
use crate::solver::Error;

pub(super) struct Goal {
    objective: Objective,
    /// Its selector and its cost, once it is compiled.
    compiled: Option<(Lit, View)>,
}

impl Incremental {
    /// Makes [`Self::solve`] look for a best solution, in place of any earlier objective.
    ///
    /// ```
    /// use nogood::incremental::{Answer, Incremental};
    /// use nogood::model::{Constraint, Expr, Op, Sense};
    ///
    /// let mut solver = Incremental::new();
    /// let x = solver.add_var(0..=9);
    /// let cap = solver.add(Constraint::Intension(Expr::binary(Op::Lt, x, 5)));
    /// solver.set_objective(Sense::Maximize, Expr::binary(Op::Mul, x, 2));
    /// assert!(matches!(solver.solve(&[])?, Answer::Optimal { objective: 8, .. }));
    /// solver.retract(cap);
    /// assert!(matches!(solver.solve(&[])?, Answer::Optimal { objective: 18, .. }));
    /// # Ok::<(), nogood::Error>(())
    /// ```
    pub fn set_objective(&mut self, sense: Sense, expr: impl Into<Expr>) {
        self.clear_objective();
        let objective = Objective { sense, measure: Measure::Expr(expr.into()) };
        self.goal = Some(Goal { objective, compiled: None });
    }

    /// Makes [`Self::solve`] look for any solution again.
    pub fn clear_objective(&mut self) {
        if let Some((selector, _)) = self.goal.take().and_then(|goal| goal.compiled) {
            self.disable(selector);
        }
    }

    /// Asks for better solutions, in steps that double while they succeed.
    pub(super) fn optimise(
        &mut self,
        goal: &mut Goal,
        ids: &[ConstraintId],
        assumptions: &[Assumption],
    ) -> Result<Answer, Error> {
        if self.pending.domains.iter().any(Domain::is_empty) {
            return self.decide(ids, &[], assumptions, u64::MAX);
        }
        let (selector, cost) = match goal.compiled {
            Some(compiled) => compiled,
            None => *goal.compiled.insert(self.post_objective(&goal.objective)?),
        };
        let mut best = match self.decide(ids, &[selector], assumptions, u64::MAX)? {
            Answer::Satisfiable(values) => values,
            other => return Ok(other),
        };
        let (sense, mut step) = (goal.objective.sense, 1i64);
        // No solution costs less.
        let mut least = self.learner.network.root_min(cost);
        loop {
            let undefined = || Error::Internal("the objective is undefined".into());
            let objective = goal.objective.value(&best).ok_or_else(undefined)?;
            if sense.orient(objective) <= least {
                return Ok(Answer::Optimal { values: best, objective });
            }
            let target = sense.orient(objective).saturating_sub(step).max(least);
            match self.decide(ids, &[selector, cost.at_most(target)], assumptions, u64::MAX)? {
                Answer::Satisfiable(values) => (best, step) = (values, step.saturating_mul(2)),
                Answer::Conflict { .. } => (least, step) = (target + 1, 1),
                _ => return Ok(Answer::Satisfiable(best)),
            }
        }
    }

    fn post_objective(&mut self, objective: &Objective) -> Result<(Lit, View), Error> {
        self.post()?;
        self.pending.objectives = vec![objective.clone()];
        let compiled = self.compile();
        self.pending.objectives.clear();
        Ok(compiled?.expect("the pending model has an objective"))
    }
}
