//! A model as clauses for other solvers.

use super::stages::with_objectives;
use super::{Error, validate::validate_model};
use crate::encode;
use crate::flat::flatten::{Freedom, flatten, narrowed};
use crate::model::{Cnf, Model};
use crate::params::Params;

/// A formula that is satisfiable exactly when a model has a solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoding {
    /// The clauses.
    pub cnf: Cnf,
    /// How to read each variable of the model from a solution of the formula, as in
    /// `x[0] = 3 + 1*[7] + 2*[8]`, where `[k]` is 1 if variable `k` is true, else 0.
    pub legend: Vec<String>,
}

/// Encodes the constraints of `model`, as [`Algorithm::Sat`](crate::Algorithm::Sat) does.
pub fn to_cnf(model: &Model) -> Result<Encoding, Error> {
    validate_model(model)?;
    let mut params = Params::default();
    params.flatten = params.flatten.decomposing();
    let staged = with_objectives(model, &[], 0);
    let model = &*narrowed(&staged);
    let flat = flatten(model, Freedom::KeepSolutions, &params).map_err(Error::unsupported)?;
    let refusal = || Error::unsupported(encode::refusal(model, &flat));
    let (cnf, readings) =
        (encode::to_cnf(&flat).ok_or_else(refusal)?, encode::legend(&flat).ok_or_else(refusal)?);
    let mut legend = Vec::with_capacity(readings.len());
    for declaration in &model.declarations {
        for (cell, var) in declaration.cells.iter().enumerate() {
            legend.extend(
                var.map(|var| format!("{} = {}", declaration.cell_name(cell), readings[var.index()])),
            );
        }
    }
    Ok(Encoding { cnf, legend })
}
