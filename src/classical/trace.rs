//! The steps of a classical search, in words.

use std::fmt;

use super::options::Tracer;
use super::to_model;
use crate::flat::term::{Lit, Test};
use crate::model::Model;

/// Something that a classical search does. The first decision is at depth 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's sentence names its fields")]
pub enum Step {
    /// The search begins at the top, under `limit` if there is one.
    Start { limit: Option<String> },
    /// It tries `choice` at `depth`.
    Decision { depth: usize, choice: String },
    /// Dynamic backtracking keeps `choice`, which moves up to `depth`.
    Kept { depth: usize, choice: String },
    /// `change` follows from `cause`.
    Pruning { change: String, cause: String },
    /// The latest choice fails for `cause`.
    Failure { cause: String },
    /// These `choices` cannot all stand.
    ConflictSet { choices: Vec<String> },
    /// It goes back from depth `from` to undo the choice at depth `to`, passing over those between.
    Jump { from: usize, to: usize },
    /// Every variable is assigned.
    Solution,
    /// Before the start: `text` tells which search runs in place of the one that was named.
    Notice { text: String },
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Step::Start { limit: None } => write!(f, "start"),
            Step::Start { limit: Some(limit) } => write!(f, "start with {limit}"),
            Step::Decision { depth, choice } => write!(f, "depth {depth}: try {choice}"),
            Step::Kept { depth, choice } => write!(f, "depth {depth}: keep {choice}"),
            Step::Pruning { change, cause } => write!(f, "  prune: {change}, by {cause}"),
            Step::Failure { cause } => write!(f, "  fail: {cause}"),
            Step::ConflictSet { choices } => write!(f, "  conflict set {{{}}}", choices.join(", ")),
            Step::Jump { from, to } => write!(f, "jump from depth {from} back to depth {to}"),
            Step::Solution => write!(f, "  solution"),
            Step::Notice { text } => f.write_str(text),
        }
    }
}

/// Puts steps into words for as long as someone listens.
pub struct TraceLog<'a> {
    model: &'a Model,
    tracer: Option<Tracer>,
    names: Vec<String>,
}

impl<'a> TraceLog<'a> {
    pub fn new(model: &'a Model, tracer: Option<Tracer>) -> Self {
        let names = if tracer.is_some() { variable_names(model) } else { Vec::new() };
        Self { model, tracer, names }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.tracer.is_some()
    }

    #[inline]
    pub fn log(&mut self, step: impl FnOnce(&Self) -> Step) {
        if self.tracer.as_ref().is_some_and(|tracer| !(tracer.0)(&step(self))) {
            self.tracer = None;
        }
    }

    /// Stops telling, until the result is given to [`Self::unmute`].
    pub fn mute(&mut self) -> Option<Tracer> {
        self.tracer.take()
    }

    pub fn unmute(&mut self, tracer: Option<Tracer>) {
        self.tracer = tracer;
    }

    /// A literal on a variable of the model.
    pub fn literal(&self, lit: Lit) -> String {
        literal(&self.names[to_model(lit.var).index()], lit)
    }

    /// A group of propagators, or, without one, the search's own records.
    pub fn cause(&self, group: Option<usize>) -> String {
        match group {
            None => "an earlier failure".to_owned(),
            Some(group) if group == self.model.constraints.len() => "the bound on the objective".to_owned(),
            Some(group) if group > self.model.constraints.len() => "a conjunction of constraints".to_owned(),
            Some(group) => constraint_name(group, self.model.origins[group].line),
        }
    }
}

pub fn variable_names(model: &Model) -> Vec<String> {
    let mut names = vec![String::new(); model.variable_count()];
    for declaration in &model.declarations {
        for (cell, var) in
            declaration.cells.iter().enumerate().filter_map(|(cell, var)| Some((cell, (*var)?)))
        {
            // The variables of a formula are known by their numbers, from 1.
            names[var.index()] =
                if model.is_formula { format!("x{}", cell + 1) } else { declaration.cell_name(cell) };
        }
    }
    names
}

/// A literal on the variable called `name`.
pub fn literal(name: &str, lit: Lit) -> String {
    let relation = match lit.test {
        Test::Ge => ">=",
        Test::Le => "<=",
        Test::Eq => "=",
        Test::Ne => "!=",
    };
    format!("{name} {relation} {}", lit.value)
}

pub fn constraint_name(place: usize, line: u32) -> String {
    match line {
        0 => format!("constraint {}", place + 1),
        line => format!("constraint {} (line {line})", place + 1),
    }
}
