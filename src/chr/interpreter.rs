//! Goals as text: add under a label, delete a label, show the store, explain a failure.

use rustc_hash::FxHashMap;

use super::derivation::StepId;
use super::handler::{callable, unknown_constraint};
use super::syntax::{self, Command, Fault, OPERATORS, Shape, Tree};
use super::terms::{Functor, Node, Term};
use super::{Error, Label, Store};

/// The most subterms shown of one constraint or value. With sharing, a term can be vastly larger than the store.
const MAX_SHOWN: usize = 500;

/// Carries out goals on a store, one a line. Variables keep their names from line to line.
#[derive(Debug)]
pub struct Interpreter {
    store: Store,
    line: usize,
    variables: FxHashMap<String, Term>,
    variable_names: FxHashMap<Term, String>,
    /// The labels that have been added and not deleted.
    labels: FxHashMap<String, Label>,
    label_names: Vec<String>,
}

impl Interpreter {
    /// Starts on an empty store.
    pub fn new(handler: &super::Handler, step_limit: u64) -> Self {
        let mut store = Store::new(handler);
        store.set_step_limit(step_limit);
        let (variables, variable_names, labels, label_names) = Default::default();
        Self { store, line: 0, variables, variable_names, labels, label_names }
    }

    /// Carries out the next line and returns its answer, in whole lines.
    ///
    /// # Errors
    /// [`Error::Text`], with lines counted by calls. Unless the step limit was the cause, the line
    /// has had no effect.
    pub fn execute(&mut self, line: &str) -> Result<String, Error> {
        self.line += 1;
        let line = line.trim_end();
        let answer = syntax::command(line).and_then(|command| self.answer(command, line.trim_start()));
        let lines = answer.map_err(|fault| fault.locate(line, self.line))?;
        Ok(lines.into_iter().map(|line| line + "\n").collect())
    }

    fn answer<'a>(&mut self, command: Command<'a>, at: &'a str) -> Result<Vec<String>, Fault<'a>> {
        match command {
            Command::Nothing => return Ok(Vec::new()),
            Command::Show => return Ok(self.show()),
            Command::Explain => return Ok(vec![self.explain()]),
            Command::Add(label, goals) => self.add(label, &goals)?,
            Command::Delete(names) => self.delete(&names)?,
        }
        self.store.run().map_err(|error| Fault::new(at, error.to_string()))?;
        Ok(vec![if self.store.is_consistent() { "consistent" } else { "inconsistent" }.into()])
    }

    fn add<'a>(&mut self, label: Option<&str>, goals: &[Tree<'a>]) -> Result<(), Fault<'a>> {
        let mut calls = Vec::new();
        for goal in goals {
            let (name, args) = callable(goal)?;
            let functor = self.store.constraint(name, args.len());
            calls.push((functor.ok_or_else(|| unknown_constraint(goal.at, name, args.len()))?, args));
        }
        let label = label.map(|name| {
            *self.labels.entry(name.into()).or_insert_with(|| {
                self.label_names.push(name.into());
                self.label_names.len() as Label - 1
            })
        });
        for (functor, args) in calls {
            let args = self.terms(args);
            self.store.machine.post(functor, &args, label.as_slice());
        }
        Ok(())
    }

    fn delete<'a>(&mut self, names: &[&'a str]) -> Result<(), Fault<'a>> {
        if let Some(name) = names.iter().find(|&&name| !self.labels.contains_key(name)) {
            return Err(Fault::new(name, format!("nothing has the label `{name}`")));
        }
        let labels: Vec<_> = names.iter().filter_map(|&name| self.labels.remove(name)).collect();
        self.store.machine.delete(&labels);
        Ok(())
    }

    fn terms(&mut self, trees: &[Tree]) -> Vec<Term> {
        let term = |tree: &Tree| match tree.shape {
            Shape::Variable("_") => self.store.variable(),
            Shape::Variable(name) => *self.variables.entry(name.into()).or_insert_with(|| {
                let variable = self.store.variable();
                self.variable_names.insert(variable, name.into());
                variable
            }),
            Shape::Integer(value) => self.store.integer(value),
            Shape::Compound(name, ref args) => {
                let args = self.terms(args);
                self.store.compound(name, &args)
            }
        };
        trees.iter().map(term).collect()
    }

    fn explain(&self) -> String {
        match self.store.machine.failure {
            Some(step) => format!("inconsistent {}", self.justification(vec![step])),
            None => "consistent".into(),
        }
    }

    /// The bound variables and then the constraints, each sorted, with their justifications.
    fn show(&self) -> Vec<String> {
        if !self.store.is_consistent() {
            return vec![format!(
                "fail {}",
                self.justification(self.store.machine.failure.into_iter().collect())
            )];
        }
        let machine = &self.store.machine;
        let is_bound = |(_, variable): &(_, &Term)| machine.terms.resolve(**variable, &mut ()) != **variable;
        let bindings = self.variables.iter().filter(is_bound).map(|(name, &variable)| {
            let mut printer = Printer::new(self, Vec::new());
            let value = printer.term(variable);
            format!("{name} = {value} {}", self.justification(printer.causes))
        });
        let constraints = machine.goals.all_stored().map(|goal| {
            let mut printer = Printer::new(self, vec![goal.creator]);
            let constraint = printer.call(goal.functor, &goal.args, false);
            format!("{constraint} {}", self.justification(printer.causes))
        });
        let mut parts: [Vec<_>; 2] = [bindings.collect(), constraints.collect()];
        parts.iter_mut().for_each(|lines| lines.sort_unstable());
        if parts.iter().all(Vec::is_empty) { vec!["true".into()] } else { parts.concat() }
    }

    fn justification(&self, steps: Vec<StepId>) -> String {
        let labels = self.store.machine.derivation.justification(steps);
        let names: Vec<_> = labels.iter().map(|&label| self.label_names[label as usize].as_str()).collect();
        format!("{{{}}}", names.join(", "))
    }
}

/// Writes terms under the bindings, and collects the steps that made those.
struct Printer<'a> {
    interpreter: &'a Interpreter,
    causes: Vec<StepId>,
    room: usize,
}

impl<'a> Printer<'a> {
    fn new(interpreter: &'a Interpreter, causes: Vec<StepId>) -> Self {
        Self { interpreter, causes, room: MAX_SHOWN }
    }

    fn term(&mut self, term: Term) -> String {
        let Some(room) = self.room.checked_sub(1) else { return "...".into() };
        self.room = room;
        let terms = &self.interpreter.store.machine.terms;
        let term = terms.resolve(term, &mut self.causes);
        match (terms.table.node(term), self.interpreter.variable_names.get(&term)) {
            (Some(Node::Integer(value)), _) => value.to_string(),
            (Some(Node::Compound(functor, args)), _) => self.call(*functor, args, true),
            (None, Some(name)) => name.clone(),
            (None, None) => format!("_{}", term.variable().unwrap_or_default()),
        }
    }

    fn call(&mut self, functor: Functor, args: &[Term], is_nested: bool) -> String {
        let name = self.interpreter.store.machine.terms.table.name(functor);
        let is_infix = OPERATORS.iter().any(|level| level.contains(&name));
        match args.iter().map(|&arg| self.term(arg)).collect::<Vec<_>>().as_slice() {
            [] => name.into(),
            [left, right] if is_infix && is_nested => format!("({left} {name} {right})"),
            [left, right] if is_infix => format!("{left} {name} {right}"),
            args => format!("{name}({})", args.join(",")),
        }
    }
}
