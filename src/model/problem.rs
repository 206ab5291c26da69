//! What a solver is given.

use super::{Cnf, Model};

/// A constraint model or a CNF formula.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a program has few of them")]
pub enum Problem {
    /// Integer variables under constraints, perhaps with an objective.
    Model(Model),
    /// Clauses. In a solution, the value at `k - 1` is 1 if variable `k` is true, else 0.
    Cnf(Cnf),
}

impl Problem {
    /// The problem with only these constraints or clauses, by their places from 0, and no objective.
    ///
    /// # Panics
    /// If there is no such place.
    pub fn restricted_to(&self, places: &[usize]) -> Problem {
        match self {
            Problem::Model(model) => {
                let mut part = Model {
                    constraints: Vec::new(),
                    origins: Vec::new(),
                    objectives: Vec::new(),
                    decision: Vec::new(),
                    heuristics: Default::default(),
                    ..model.clone()
                };
                places.iter().for_each(|&place| {
                    part.post_from(model.constraints[place].clone(), model.origins[place].clone())
                });
                part.into()
            }
            Problem::Cnf(cnf) => {
                let (clauses, mut part): (Vec<_>, _) = (cnf.clauses().collect(), Cnf::new(cnf.variables));
                for (number, &place) in places.iter().enumerate() {
                    part.add_clause(clauses[place]);
                    part.lines.extend((cnf.line(place) > 0).then(|| (number as u32, cnf.line(place))));
                }
                part.into()
            }
        }
    }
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
