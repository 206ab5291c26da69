//! Gathers the items of a FlatZinc model into a [`Model`].

use rustc_hash::FxHashMap;

use super::arguments::{Arguments, Shared};
use super::output::{self, Output};
use super::search::Search;
use super::value::{Type, Value};
use super::{Interface, builtins, floats};
use crate::format::error::{Fault, Parsed, Position};
use crate::format::limits::{self, Budget};
use crate::model::{Constraint, Domain, Expr, Model, Origin, Sense, VarId};

const SETS: &str = "a set variable, which `minizinc --solver nogood` would have replaced by Booleans,";

pub(super) struct Builder {
    model: Model,
    outputs: Vec<Output>,
    warm_start: Vec<(VarId, i64)>,
    values: FxHashMap<String, Value>,
    /// The name of each variable.
    names: Vec<String>,
    shared: Shared,
    budget: Budget,
    free_search: bool,
    warnings: Vec<Fault>,
}

impl Builder {
    pub fn new(budget: Budget, free_search: bool) -> Self {
        let (model, outputs, warm_start, values, names, shared, warnings) = Default::default();
        Self { model, outputs, warm_start, values, names, shared, budget, free_search, warnings }
    }

    /// What a name stands for.
    pub fn named(&self, name: &str) -> Value {
        self.values.get(name).cloned().unwrap_or_else(|| Value::call(name, Vec::new()))
    }

    pub fn declare(&mut self, name: &str, value: Value, at: Position) -> Parsed<()> {
        match self.values.insert(name.to_owned(), value) {
            Some(_) => Err(at.fault(format_args!("{name} is declared twice"))),
            None => Ok(()),
        }
    }

    /// A new variable, or an array of `length` new ones.
    pub fn variables(
        &mut self,
        name: &str,
        kind: &Type,
        length: Option<usize>,
        at: Position,
    ) -> Parsed<Value> {
        limits::VARIABLES.check(self.names.len().saturating_add(length.unwrap_or(1)), at)?;
        let (domain, typed): (_, fn(Expr) -> Value) = match kind {
            Type::Bool => (Domain::range(0, 1), Value::Bool),
            Type::Int(domain) => (domain.clone(), Value::Int),
            Type::Float => return Err(floats(at)),
            Type::Set => return Err(at.unsupported(SETS)),
        };
        let mut variable = |name| {
            self.names.push(name);
            typed(self.model.add_cell(domain.clone()).into())
        };
        Ok(match length {
            Some(length) => {
                Value::Array((1..=length).map(|index| variable(format!("{name}[{index}]"))).collect())
            }
            None => variable(name.to_owned()),
        })
    }

    /// Requires `value` to be of a type, or an array of `length` items of it.
    pub fn confine(&mut self, value: &Value, kind: &Type, length: Option<usize>, at: Position) -> Parsed<()> {
        match (value, kind, length) {
            (Value::Array(items), _, Some(length)) if items.len() == length => {
                self.budget.spend(length, at)?;
                return items.iter().try_for_each(|item| self.confine(item, kind, None, at));
            }
            (Value::Array(items), _, Some(length)) => {
                return Err(at.fault(format_args!("expected {length} items, found {}", items.len())));
            }
            (_, _, Some(_)) => return Err(at.fault(value.mismatch("an array"))),
            (Value::Int(item), Type::Int(domain), _) => self.restrict(item, domain, at),
            (Value::Bool(_), Type::Bool, _) | (Value::Set(_), Type::Set, _) => {}
            (Value::Float | Value::Int(Expr::Const(_)), Type::Float, _) | (Value::Float, Type::Set, _) => {}
            _ => return Err(at.fault(value.mismatch("a value of the declared type"))),
        }
        Ok(())
    }

    /// Requires a variable or a constant to be in `domain`.
    pub fn restrict(&mut self, item: &Expr, domain: &Domain, at: Position) {
        if let Some(var) = item.as_var() {
            let own = &mut self.model.domains[var.index()];
            if own != domain && domain.ranges() != [(-Domain::INFINITY, Domain::INFINITY)] {
                *own = own.intersection(domain);
            }
        } else if item.as_const().is_some_and(|value| !domain.contains(value)) {
            self.post(builtins::constant(false), at);
        }
    }

    /// Makes `value` part of each solution's text. An array may have the `ranges` of its indices.
    pub fn output(&mut self, name: &str, value: &Value, ranges: &[Value], at: Position) -> Parsed<()> {
        let output = Output::new(name, value, ranges, at)?;
        self.budget.spend(output.items.len(), at)?;
        self.outputs.push(output);
        Ok(())
    }

    /// `defined` is the variable that the constraint gives a value to, if the model says so.
    pub fn constraint(
        &mut self,
        name: &str,
        values: &[Value],
        defined: Option<&Value>,
        at: Position,
    ) -> Parsed<()> {
        let defined = defined.and_then(Value::as_int);
        let arguments =
            Arguments { name, values, defined, at, budget: &self.budget, shared: &mut self.shared };
        let constraint = builtins::constraint(arguments)?;
        self.post(constraint, at);
        Ok(())
    }

    fn post(&mut self, constraint: Constraint, at: Position) {
        self.model.post_from(constraint, Origin { line: at.line, ..Origin::default() });
    }

    pub fn solve(
        &mut self,
        objective: Option<(Sense, Value)>,
        annotations: &[Value],
        at: Position,
    ) -> Parsed<()> {
        match objective {
            Some((_, Value::Float)) => return Err(floats(at)),
            Some((sense, value)) => self
                .model
                .optimize(sense, value.as_int().ok_or_else(|| at.fault(value.mismatch("an integer")))?),
            None => {}
        }
        let Self { model, warm_start, budget, warnings, .. } = self;
        let mut search = Search { model, warm_start, budget, warnings, at };
        annotations.iter().filter(|_| !self.free_search).try_for_each(|annotation| search.follow(annotation))
    }

    pub fn finish(self, warnings: &mut Vec<Fault>) -> (Model, Interface) {
        let Self { mut model, outputs, warm_start, names, warnings: mut own, .. } = self;
        fix_idle_variables(&mut model, &outputs);
        model.may_cut_domains = true;
        output::declare(&mut model, &outputs, names);
        warnings.append(&mut own);
        let warm_start = (!warm_start.is_empty()).then(|| {
            let mut hint = vec![None; model.variable_count()];
            warm_start.iter().rev().for_each(|&(var, value)| hint[var.index()] = Some(value));
            hint
        });
        (model, Interface { outputs, warm_start })
    }
}

/// A variable that is neither constrained nor printed must not multiply the solutions.
fn fix_idle_variables(model: &mut Model, outputs: &[Output]) {
    let mut is_used = model.counted_vars();
    outputs.iter().flat_map(Output::vars).for_each(|var| is_used[var.index()] = true);
    for (domain, _) in model.domains.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used) {
        let ends = domain.ranges().iter().map(|&(low, high)| 0.clamp(low, high));
        *domain = Domain::from_values(ends.take(1));
    }
    model.counts_unused = true;
}
