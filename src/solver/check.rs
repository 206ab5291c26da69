//! Tells whether an assignment is a solution, and if not, why.

use super::{Error, Solution, validate::validate};
use crate::format::describe;
use crate::model::{Cnf, Model, Problem, Violation};

/// Verifies `values`, one for each variable, and names the first thing that they violate.
///
/// ```
/// use nogood::model::{Constraint, Expr, Model, Op};
/// use nogood::Error;
///
/// let mut model = Model::new();
/// let (x, y) = (model.add_var("x", 0..=3), model.add_var("y", 0..=3));
/// model.post(Constraint::Intension(Expr::binary(Op::Lt, x, y)));
/// let problem = model.into();
///
/// assert!(nogood::check(&problem, &[1, 2]).is_ok());
/// let error = nogood::check(&problem, &[2, 1]).unwrap_err();
/// assert!(matches!(error, Error::NotASolution { constraint: Some(0), .. }));
/// ```
pub fn check(problem: &Problem, values: &[i64]) -> Result<Solution, Error> {
    validate(problem)?;
    verify(problem, values)?;
    Ok(Solution::new(problem, values.into()))
}

/// Checks every domain and constraint of a valid problem.
pub(super) fn verify(problem: &Problem, values: &[i64]) -> Result<(), Error> {
    let variables = problem.variable_count();
    if values.len() != variables {
        return fault(None, format!("there are {} values for {variables} variables", values.len()));
    }
    match problem {
        Problem::Model(model) => verify_model(model, values),
        Problem::Cnf(cnf) => verify_cnf(cnf, values),
    }
}

fn verify_model(model: &Model, values: &[i64]) -> Result<(), Error> {
    match model.first_violation(values) {
        None => Ok(()),
        Some(Violation::Domain(var)) => {
            fault(None, format!("{} = {} is outside its domain", model.name(var), values[var.index()]))
        }
        Some(Violation::UndefinedObjective) => fault(None, "the objective is undefined".into()),
        Some(Violation::Constraint(number)) => {
            let scope = model.constraints[number].scope();
            let assigned =
                abridged(&scope, ", ", |&var| format!("{} = {}", model.name(var), values[var.index()]));
            let by = if scope.is_empty() { "" } else { " by " };
            fault(Some(number), format!("{} is violated{by}{assigned}", describe(model, number)))
        }
    }
}

fn verify_cnf(cnf: &Cnf, values: &[i64]) -> Result<(), Error> {
    if let Some(place) = values.iter().position(|value| !(0..=1).contains(value)) {
        return fault(None, format!("variable {} is {}, not 0 or 1", place + 1, values[place]));
    }
    if cnf.has_queries() && cnf.answered_query(values).is_none() {
        return fault(None, "an assumption of each query is violated".into());
    }
    let Some(number) = cnf.first_violated(values) else { return Ok(()) };
    let literals = abridged(cnf.clauses().nth(number).unwrap_or_default(), " ", i32::to_string);
    let place = match cnf.line(number) {
        0 => String::new(),
        line => format!(" on line {line}"),
    };
    fault(Some(number), format!("clause {} ({literals}){place} is violated", number + 1))
}

fn fault(constraint: Option<usize>, cause: String) -> Result<(), Error> {
    Err(Error::NotASolution { constraint, cause })
}

/// The first few `items`, for a message.
fn abridged<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    const SHOWN: usize = 12;
    let rest = (items.len() > SHOWN).then(|| "...".to_owned());
    items.iter().take(SHOWN).map(show).chain(rest).collect::<Vec<_>>().join(separator)
}
