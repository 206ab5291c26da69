//! XCSP 2.1 (Roussel and Lecoutre, 2009). Counts and other metadata are not relied on.

mod definitions;
mod globals;

use std::sync::Arc;

use nom::bytes::complete::take_while1;
use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::error::Parsed;
use super::limits::{self, Budget};
use super::operators;
use super::xml::{Document, Element};
use crate::model::{Constraint, Domain, Expr, Label, Model, Origin, VarId};
use definitions::{Definition, truth};
use globals::{Parameter, items};

const SECTIONS: [&str; 7] =
    ["presentation", "agents", "domains", "variables", "relations", "predicates", "constraints"];

struct Reader {
    budget: Budget,
    model: Model,
    domains: FxHashMap<String, Domain>,
    vars: FxHashMap<String, VarId>,
    definitions: FxHashMap<String, Definition>,
    /// The cost that forbids a tuple of a soft relation.
    worst_cost: &'static str,
}

/// `first` is the open first child of the root.
pub(super) fn read(document: &mut Document, first: Element) -> Parsed<Model> {
    let (model, domains, vars, definitions) = Default::default();
    let (budget, worst_cost) = (document.budget(), "infinity");
    let (mut reader, mut next) =
        (Reader { budget, model, domains, vars, definitions, worst_cost }, Some(first));
    while let Some(section) = next {
        match &*section.name {
            "presentation" => reader.presentation(&document.fill(section)?)?,
            // Who owns a variable does not change the solutions.
            "agents" => drop(document.fill(section)?),
            name if SECTIONS.contains(&name) => {
                while let Some(element) = document.next_whole()? {
                    if name.strip_suffix('s') != Some(&element.name) {
                        return Err(element.misplaced(&[&name[..name.len() - 1]]));
                    }
                    reader.take(&element)?;
                }
            }
            _ => return Err(section.misplaced(&SECTIONS)),
        }
        next = document.next_child()?;
    }
    Ok(Model { counts_unused: true, ..reader.model })
}

impl Reader {
    fn presentation(&mut self, element: &Element) -> Parsed<()> {
        if element.attribute("type").is_some_and(|kind| !["CSP", "DisCSP"].contains(&kind)) {
            return Err(element.at.unsupported("XCSP 2.1 other than CSP"));
        }
        if element.attribute("maximize").is_some_and(|text| text.trim().eq_ignore_ascii_case("true")) {
            self.worst_cost = "-infinity";
        }
        Ok(())
    }

    fn take(&mut self, element: &Element) -> Parsed<()> {
        let name = element.required("name")?.to_owned();
        check_content(element)?;
        let is_repeat = match &*element.name {
            "domain" => self.domains.insert(name, element.cursor().domain()?).is_some(),
            "variable" => {
                let domain = element.required("domain")?;
                let domain = self
                    .domains
                    .get(domain)
                    .ok_or_else(|| element.fault(format_args!("has the undeclared domain {domain}")))?;
                limits::VARIABLES.check(self.vars.len() + 1, element.at)?;
                let var = self.model.add_var(&name, domain.clone());
                self.vars.insert(name, var).is_some()
            }
            "relation" => {
                self.definitions.insert(name, definitions::relation(element, self.worst_cost)?).is_some()
            }
            "predicate" => self.definitions.insert(name, definitions::predicate(element)?).is_some(),
            _ => {
                let label =
                    Label { element: element.required("reference")?.to_owned(), id: Some(name), note: None };
                let constraint = self.constraint(element, &label.element)?;
                self.model.post_from(
                    constraint,
                    Origin { line: element.at.line, member: None, label: Some(Arc::new(label)) },
                );
                false
            }
        };
        if is_repeat { Err(element.fault("repeats a name")) } else { Ok(()) }
    }

    fn constraint(&self, element: &Element, reference: &str) -> Parsed<Constraint> {
        let var = |name| {
            self.vars
                .get(name)
                .map(|&var| var.into())
                .ok_or_else(|| element.fault(format_args!("has the undeclared variable {name}")))
        };
        let scope = element.required("scope")?.split_whitespace().map(var).collect::<Parsed<Vec<Expr>>>()?;
        let parameters = element
            .child("parameters")
            .map(|parameters| self.parameters(parameters, &mut parameters.cursor(), None, 0))
            .transpose()?;
        let parameters = parameters.filter(|parameters| !parameters.is_empty());
        let mismatch = || element.fault(format_args!("does not have the parameters that {reference} takes"));
        match (self.definitions.get(reference), reference.strip_prefix("global:")) {
            (Some(Definition::Relation { table, supports }), _) if table.arity() == scope.len() => {
                Ok(Constraint::Extension { list: scope, table: table.clone(), supports: *supports })
            }
            (Some(Definition::Predicate { body, arity }), _) => {
                let arguments = parameters
                    .map_or(Some(scope), |parameters| items(&parameters))
                    .filter(|arguments| arguments.len() == *arity);
                let arguments = arguments.ok_or_else(mismatch)?;
                self.budget
                    .substitute(body, element.at, &|formal| Ok(arguments.get(formal.index())))
                    .map(Constraint::Intension)
            }
            (Some(_), _) => Err(mismatch()),
            (None, Some(name)) => match globals::known(name) {
                Some(name) => globals::constraint(name, parameters.as_deref(), scope).ok_or_else(mismatch),
                None => Err(element.at.unsupported(reference)),
            },
            (None, None) => Err(element.fault(format_args!("has the undeclared reference {reference}"))),
        }
    }

    /// Reads parameters up to the bracket `close`, or else to the end.
    /// Operators and `nil` are child elements among the text.
    fn parameters(
        &self,
        element: &Element,
        cursor: &mut Cursor,
        close: Option<&str>,
        depth: usize,
    ) -> Parsed<Vec<Parameter>> {
        limits::DEPTH.check(depth, element.at)?;
        let mut parameters = Vec::new();
        loop {
            let (from, to) = (cursor.offset(), cursor.skip_blanks().offset());
            let passed = &element.children[element.children.partition_point(|child| child.offset < from)..];
            for child in passed.iter().take_while(|child| child.offset < to) {
                let relation = operators::relation(&child.name).map(Parameter::Relation);
                parameters.push(
                    relation
                        .or((child.name == "nil").then_some(Parameter::Nil))
                        .ok_or_else(|| child.misplaced(&[]))?,
                );
            }
            let before = *cursor;
            if close.map_or(cursor.rest.is_empty(), |close| cursor.eat(close)) {
                return Ok(parameters);
            }
            parameters.push(match [("[", "]"), ("{", "}")].into_iter().find(|pair| cursor.eat(pair.0)) {
                Some((_, close)) => {
                    Parameter::List(self.parameters(element, cursor, Some(close), depth + 1)?)
                }
                None => Parameter::Item(
                    self.item(cursor).ok_or_else(|| before.expected("a declared variable or an integer"))?,
                ),
            });
        }
    }

    fn item(&self, cursor: &mut Cursor) -> Option<Expr> {
        let word =
            cursor.take(take_while1(|letter: char| !letter.is_whitespace() && !"[]{}".contains(letter)))?;
        let integer =
            || word.parse::<i64>().ok().filter(|value| value.unsigned_abs() < Domain::INFINITY as u64);
        self.vars.get(word).map(|&var| var.into()).or(truth(word)).or_else(|| integer().map(Expr::Const))
    }
}

/// Refuses content that would otherwise be passed over.
fn check_content(element: &Element) -> Parsed<()> {
    let known: &[&str] = match &*element.name {
        "domain" | "relation" => return element.expect_leaf(),
        "predicate" => &["parameters", "expression"],
        "constraint" => &["parameters"],
        _ => &[],
    };
    for (place, child) in element.children.iter().enumerate() {
        if !known.contains(&&*child.name)
            || element.children[..place].iter().any(|earlier| earlier.name == child.name)
        {
            return Err(child.misplaced(known));
        }
    }
    element.cursor().expect_end()
}
