//! A minimal set of constraints that conflict, by deletion with core refinement (Marques-Silva and Lynce, 2011).

use super::{Answer, ConstraintId, Incremental};
use crate::model::{Cnf, Model, Problem};
use crate::sat;
use crate::solver::{Error, Stop};

/// Why a problem has no solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Explanation {
    /// It has one.
    Satisfiable,
    /// These constraints or clauses, by their places from 0, cannot all hold.
    #[non_exhaustive]
    Conflict {
        /// In increasing order.
        constraints: Vec<usize>,
        /// Whether they could with any one of them dropped. False if a stop came before that was settled.
        is_minimal: bool,
    },
    /// A stop was requested before either was known.
    Stopped,
}

/// What a set of constraints turned out to be.
enum Verdict {
    Satisfiable,
    /// A subset that is unsatisfiable too, in increasing order.
    Core(Vec<usize>),
    Stopped,
}

/// Finds a minimal set of the problem's constraints that has no solution. `progress` gets each
/// smaller set on the way. An objective is ignored.
///
/// ```
/// use nogood::incremental::{Explanation, explain};
/// use nogood::model::Cnf;
///
/// let mut cnf = Cnf::new(2);
/// [[1].as_slice(), &[1, 2], &[-1]].into_iter().for_each(|clause| cnf.add_clause(clause));
/// let explanation = explain(&cnf.into(), &nogood::Stop::default(), |_| {})?;
/// assert!(matches!(explanation, Explanation::Conflict { constraints, .. } if constraints == [0, 2]));
/// # Ok::<(), nogood::Error>(())
/// ```
pub fn explain(problem: &Problem, stop: &Stop, progress: impl FnMut(&[usize])) -> Result<Explanation, Error> {
    match problem {
        Problem::Model(model) => shrink(model.constraints.len(), model_oracle(model, stop), progress),
        Problem::Cnf(cnf) => shrink(cnf.clauses().count(), cnf_oracle(cnf, stop), progress),
    }
}

fn shrink(
    count: usize,
    mut oracle: impl FnMut(&[usize]) -> Result<Verdict, Error>,
    mut progress: impl FnMut(&[usize]),
) -> Result<Explanation, Error> {
    let mut core = match oracle(&(0..count).collect::<Vec<_>>())? {
        Verdict::Satisfiable => return Ok(Explanation::Satisfiable),
        Verdict::Stopped => return Ok(Explanation::Stopped),
        Verdict::Core(core) => core,
    };
    progress(&core);
    // The members before this place are in every unsatisfiable subset of the core.
    let mut necessary = 0;
    while necessary < core.len() {
        match oracle(&[&core[..necessary], &core[necessary + 1..]].concat())? {
            Verdict::Satisfiable => necessary += 1,
            Verdict::Stopped => break,
            Verdict::Core(smaller) => {
                core = smaller;
                progress(&core);
            }
        }
    }
    Ok(Explanation::Conflict { is_minimal: necessary == core.len(), constraints: core })
}

fn model_oracle(model: &Model, stop: &Stop) -> impl FnMut(&[usize]) -> Result<Verdict, Error> + use<> {
    let mut solver = Incremental::from_model(model).0.stop(stop);
    let mut candidates: Vec<_> = (0..model.constraints.len()).collect();
    move |places| {
        let ids: Vec<_> = places.iter().copied().map(ConstraintId).collect();
        Ok(match solver.solve_among(&ids, &[])? {
            Answer::Satisfiable(_) => Verdict::Satisfiable,
            Answer::Stopped => Verdict::Stopped,
            Answer::Conflict { constraints, .. } => {
                let core: Vec<_> = constraints.into_iter().map(|id| id.0).collect();
                retire(&mut candidates, &core, |place| _ = solver.retract(ConstraintId(place)));
                Verdict::Core(core)
            }
        })
    }
}

fn cnf_oracle(cnf: &Cnf, stop: &Stop) -> impl FnMut(&[usize]) -> Result<Verdict, Error> + use<> {
    let (mut solver, stop) = (sat::Solver::new(), stop.clone());
    let vars: Vec<_> = (0..cnf.variable_count()).map(|_| solver.new_lit()).collect();
    let literal = |&literal: &i32| {
        if literal > 0 { vars[literal as usize - 1] } else { !vars[literal.unsigned_abs() as usize - 1] }
    };
    let mut selectors = Vec::new();
    for clause in cnf.clauses() {
        let selector = solver.new_lit();
        solver.freeze(selector);
        solver.add_clause(&clause.iter().map(literal).chain([!selector]).collect::<Vec<_>>());
        selectors.push(selector);
    }
    let mut candidates: Vec<_> = (0..selectors.len()).collect();
    move |places| {
        let assumptions: Vec<_> = places.iter().map(|&place| selectors[place]).collect();
        Ok(match solver.solve(&assumptions, u64::MAX, &|| stop.is_requested()) {
            sat::Answer::Satisfiable => Verdict::Satisfiable,
            sat::Answer::Unsatisfiable => {
                let mut core: Vec<_> = solver
                    .failed_assumptions()
                    .iter()
                    .filter_map(|lit| selectors.binary_search(lit).ok())
                    .collect();
                core.sort_unstable();
                retire(&mut candidates, &core, |place| solver.add_clause(&[!selectors[place]]));
                Verdict::Core(core)
            }
            _ => Verdict::Stopped,
        })
    }
}

/// Calls `drop` on the candidates that are not in the core: they will not be asked about again.
fn retire(candidates: &mut Vec<usize>, core: &[usize], drop: impl FnMut(usize)) {
    candidates.extract_if(.., |place| core.binary_search(place).is_err()).for_each(drop);
}
