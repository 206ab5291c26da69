//! What a solver is given.

use super::{Cnf, Model};

/// A constraint model or a CNF formula.
#[derive(Clone, Debug)]
pub enum Problem {
    /// Integer variables under constraints, perhaps with an objective.
    Model(Model),
    /// Clauses. In a solution, the value at `k - 1` is 1 if variable `k` is true, else 0.
    Cnf(Cnf),
}

impl From<Model> for Problem {
    fn from(model: Model) -> Self {
        Problem::Model(model)
    }
}

impl From<Cnf> for Problem {
    fn from(cnf: Cnf) -> Self {
        Problem::Cnf(cnf)
    }
}
