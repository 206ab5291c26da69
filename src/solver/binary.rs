//! A problem as a binary network for other solvers.

use super::Error;
use super::validate::validate;
use crate::classical::{BinaryForm, Transform};
use crate::model::{Model, Problem};
use crate::params::Params;

/// The binary form that [`SearchOptions::transform`](crate::classical::SearchOptions::transform)
/// searches. Its array `c` has a variable for each constraint that is replaced, whose values number
/// the tuples that satisfy the constraint, in lexicographic order.
pub fn to_binary(problem: &Problem, transform: Transform) -> Result<Model, Error> {
    validate(problem)?;
    let build = |model: &Model| BinaryForm::new(model, transform, &Params::default());
    let form = match problem {
        Problem::Model(model) => build(model),
        Problem::Cnf(cnf) => build(&cnf.to_model()),
    };
    Ok(form.map_err(Error::unsupported)?.model)
}
