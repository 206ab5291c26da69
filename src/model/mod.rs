//! Problems as plain data, and the definition of what solves them.

mod cnf;
mod condition;
mod constraint;
mod custom;
mod definition;
mod domain;
mod expr;
mod heuristics;
mod interval;
mod objective;
mod problem;
mod relation;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use cnf::Cnf;
pub use condition::{Condition, Relation};
pub use constraint::{Constraint, Extreme, Loads, Rank};
pub(crate) use custom::Filter;
pub use custom::{Domains, Narrowing, Predicate};
pub use domain::Domain;
pub(crate) use expr::evaluate;
pub use expr::{Expr, Op};
pub(crate) use heuristics::{Heuristics, ValueChoice, VarChoice};
pub(crate) use interval::Interval;
pub use objective::Sense;
pub(crate) use objective::{Measure, Objective};
pub use problem::Problem;
pub use relation::{Automaton, Table, Transition};

/// A variable of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub(crate) u32);

impl VarId {
    /// Its place in a solution. Variables are numbered from 0 as they are added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A named variable, or a named array of them.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: String,
    /// Empty for a single variable.
    pub shape: Vec<usize>,
    /// Row-major; `None` is an undefined cell.
    pub cells: Vec<Option<VarId>>,
    /// Whether the values are places in [`Model::symbols`].
    pub symbolic: bool,
}

/// Where a constraint was written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// From 1; 0 if unknown. For a member of a group, the line of its arguments.
    pub line: u32,
    /// Its place, from 0, in a group or a slide.
    pub member: Option<u32>,
    pub label: Option<Arc<Label>>,
}

/// How the input names a constraint, or the group that it belongs to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label {
    pub element: String,
    pub id: Option<String>,
    pub note: Option<String>,
}

/// Integer variables, constraints on them, and perhaps something to optimise.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) domains: Vec<Domain>,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) symbols: Vec<String>,
    pub(crate) constraints: Vec<Constraint>,
    /// One for each constraint.
    pub(crate) origins: Vec<Origin>,
    /// By lexicographic priority. A worker optimises the first and ignores the others.
    pub(crate) objectives: Vec<Objective>,
    /// The variables that the author suggests branching on.
    pub(crate) decision: Vec<VarId>,
    pub(crate) heuristics: Heuristics,
    /// Whether a variable that nothing mentions multiplies the number of solutions.
    pub(crate) counts_unused: bool,
    /// Whether it was made from a CNF formula.
    pub(crate) is_formula: bool,
    /// Whether a search may cut an unbounded domain, where it would otherwise refuse the model.
    pub(crate) may_cut_domains: bool,
    /// The unbounded variables whose domains were cut, each with its whole domain.
    pub(crate) cut_domains: Vec<(VarId, Domain)>,
}

/// Why an assignment is not a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Violation {
    Domain(VarId),
    Constraint(usize),
    UndefinedObjective,
}

impl Model {
    /// A model without variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable.
    pub fn add_var(&mut self, name: &str, domain: impl Into<Domain>) -> VarId {
        self.add_array(name, &[], domain)[0]
    }

    /// Adds an array of variables with one domain, and returns its cells in row-major order.
    pub fn add_array(&mut self, name: &str, shape: &[usize], domain: impl Into<Domain>) -> Vec<VarId> {
        let domain = domain.into();
        let vars: Vec<_> =
            (0..shape.iter().product()).map(|_: usize| self.add_cell(domain.clone())).collect();
        let cells = vars.iter().copied().map(Some).collect();
        self.declarations.push(Declaration {
            name: name.to_owned(),
            shape: shape.to_vec(),
            cells,
            symbolic: false,
        });
        vars
    }

    /// Adds a variable that the caller will place in a declaration.
    pub(crate) fn add_cell(&mut self, domain: Domain) -> VarId {
        self.domains.push(domain);
        VarId(self.domains.len() as u32 - 1)
    }

    /// Adds a constraint.
    pub fn post(&mut self, constraint: Constraint) {
        self.post_from(constraint, Origin::default());
    }

    pub(crate) fn post_from(&mut self, constraint: Constraint, origin: Origin) {
        self.constraints.push(constraint);
        self.origins.push(origin);
    }

    /// Adds an objective. A later one only breaks the ties of the earlier ones.
    pub fn optimize(&mut self, sense: Sense, expr: impl Into<Expr>) {
        self.objectives.push(Objective { sense, measure: Measure::Expr(expr.into()) });
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.domains.len()
    }

    /// The variables that `name` stands for: a variable, a whole array, or the cells of an array
    /// that a pattern such as `x[2][]` names. Empty if there are none.
    pub fn find(&self, name: &str) -> Vec<VarId> {
        let mut wanted = name.split('[');
        let (array, wanted) = (wanted.next(), wanted.collect::<Vec<_>>());
        let declared = self
            .declarations
            .iter()
            .filter(|declared| Some(&*declared.name) == array && wanted.len() <= declared.shape.len());
        let cells = declared.flat_map(|declared| {
            declared.cells.iter().enumerate().map(|(cell, &var)| (declared.cell_name(cell), var))
        });
        let matches = |name: &str| {
            name.split('[').skip(1).zip(&wanted).all(|(index, &wanted)| wanted == "]" || wanted == index)
        };
        cells.filter(|(name, _)| matches(name)).filter_map(|cell| cell.1).collect()
    }

    pub(crate) fn vars(&self) -> impl ExactSizeIterator<Item = VarId> + Clone + use<> {
        (0..self.domains.len() as u32).map(VarId)
    }

    pub(crate) fn domain(&self, var: VarId) -> &Domain {
        &self.domains[var.index()]
    }

    /// For each variable, whether solutions that differ on it are different solutions.
    pub(crate) fn counted_vars(&self) -> Vec<bool> {
        let mut counted = vec![self.counts_unused; self.domains.len()];
        let mut mark = |var: VarId| counted[var.index()] = true;
        let mut lists = FxHashSet::default();
        for constraint in &self.constraints {
            if let Some(list) = constraint.shared_list().filter(|list| lists.insert(list.as_ptr())) {
                list.iter().for_each(|item| item.for_each_var(&mut mark));
            }
            constraint.for_each_own_expr(&mut |expr| expr.for_each_var(&mut mark));
        }
        self.objectives.iter().flat_map(Objective::items).for_each(|item| item.for_each_var(&mut mark));
        counted
    }

    /// The first objective's value, negated if it is maximised.
    pub(crate) fn cost(&self, values: &[i64]) -> Option<i64> {
        let objective = self.objectives.first()?;
        objective.value(values).map(|value| objective.sense.orient(value))
    }

    /// The first thing that keeps `values`, one for each variable, from being a solution.
    pub(crate) fn first_violation(&self, values: &[i64]) -> Option<Violation> {
        let outside = self.vars().find(|&var| !self.domain(var).contains(values[var.index()]));
        let broken = || definition::first_broken(&self.constraints, values);
        let undefined = || self.objectives.iter().any(|objective| objective.value(values).is_none());
        (outside.map(Violation::Domain))
            .or_else(|| broken().map(Violation::Constraint))
            .or_else(|| undefined().then_some(Violation::UndefinedObjective))
    }

    /// The name of a variable, such as `x[2][0]`. It searches the declarations: for messages only.
    pub(crate) fn name(&self, var: VarId) -> String {
        let named = self.declarations.iter().find_map(|declaration| {
            let cell = declaration.cells.iter().position(|&cell| cell == Some(var))?;
            Some(declaration.cell_name(cell))
        });
        named.unwrap_or_else(|| format!("_{}", var.0))
    }
}

impl Declaration {
    pub fn cell_name(&self, mut cell: usize) -> String {
        let mut indices = String::new();
        for &size in self.shape.iter().rev() {
            indices.insert_str(0, &format!("[{}]", cell % size));
            cell /= size;
        }
        format!("{}{indices}", self.name)
    }
}
