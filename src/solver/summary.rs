//! The size of a problem.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::model::{Constraint, Extreme, Model, Objective, Problem, Sense};

/// The sizes of a problem and its kinds of constraint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The number of variables.
    pub variables: usize,
    /// The least and the greatest number of values in a domain, if there are variables.
    pub domain_sizes: Option<(u64, u64)>,
    /// The number of constraints of each kind, by its name in XCSP3.
    pub constraints: BTreeMap<&'static str, usize>,
    /// The greatest number of variables in a constraint, or of literals in a clause of a formula.
    pub max_arity: usize,
    /// The direction of each objective, by priority.
    pub objectives: Vec<Sense>,
}

impl Problem {
    /// Measures the problem.
    pub fn summary(&self) -> Summary {
        let variables = self.variable_count();
        let (mut constraints, mut max_arity) = (BTreeMap::new(), 0);
        let mut tally = |kind, arity: usize| {
            *constraints.entry(kind).or_default() += 1;
            max_arity = max_arity.max(arity);
        };
        let domain_sizes = match self {
            Problem::Cnf(cnf) => {
                cnf.clauses().for_each(|clause| tally("clause", clause.len()));
                (variables > 0).then_some((2, 2))
            }
            Problem::Model(model) => {
                model
                    .constraints
                    .iter()
                    .for_each(|constraint| tally(kind(constraint), constraint.scope().len()));
                let sizes = || model.domains.iter().map(|domain| domain.size());
                sizes().min().zip(sizes().max())
            }
        };
        let objectives = self.objectives().iter().map(|objective| objective.sense).collect();
        Summary { variables, domain_sizes, constraints, max_arity, objectives }
    }

    pub(super) fn has_objective(&self) -> bool {
        !self.objectives().is_empty()
    }

    pub(super) fn variable_count(&self) -> usize {
        match self {
            Problem::Model(model) => model.variable_count(),
            Problem::Cnf(cnf) => cnf.variable_count(),
        }
    }

    pub(super) fn constraint_count(&self) -> usize {
        match self {
            Problem::Model(model) => model.constraints.len(),
            Problem::Cnf(cnf) => cnf.clauses().count(),
        }
    }

    pub(super) fn as_model(&self) -> Cow<'_, Model> {
        match self {
            Problem::Model(model) => Cow::Borrowed(model),
            Problem::Cnf(cnf) => Cow::Owned(cnf.to_model()),
        }
    }

    pub(super) fn objectives(&self) -> &[Objective] {
        match self {
            Problem::Model(model) => &model.objectives,
            Problem::Cnf(_) => &[],
        }
    }
}

fn kind(constraint: &Constraint) -> &'static str {
    use Constraint::*;
    match constraint {
        Intension(_) => "intension",
        Unary { .. } => "unary",
        Extension { .. } => "extension",
        Regular { .. } => "regular",
        AllDifferent { .. } | AllDifferentLists { .. } => "allDifferent",
        AllEqual { .. } => "allEqual",
        Ordered { .. } => "ordered",
        Lex { .. } => "lex",
        Precedence { .. } => "precedence",
        Sum { .. } => "sum",
        Count { .. } => "count",
        NValues { .. } => "nValues",
        Cardinality { .. } => "cardinality",
        Extremum { extreme: Extreme::Min, .. } => "minimum",
        Extremum { extreme: Extreme::Max, .. } => "maximum",
        ExtremumArg { extreme: Extreme::Min, .. } => "minimumArg",
        ExtremumArg { extreme: Extreme::Max, .. } => "maximumArg",
        Element { .. } | ElementMatrix { .. } => "element",
        Channel { .. } | ChannelValue { .. } => "channel",
        NoOverlap { .. } => "noOverlap",
        Cumulative { .. } => "cumulative",
        BinPacking { .. } => "binPacking",
        Circuit { .. } => "circuit",
        Clause(_) => "clause",
        Logic(..) => "logic",
        Custom { .. } => "custom",
    }
}
