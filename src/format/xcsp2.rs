//! XCSP 2.1 (Roussel and Lecoutre, 2009). Counts and other metadata are not relied on.

use std::sync::Arc;

use nom::bytes::complete::take_while1;
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, identifier};
use super::error::Parsed;
use super::lower::all_of;
use super::xml::{Document, Element};
use super::{limits, operators};
use crate::model::{
    Condition, Constraint, Domain, Expr, Label, Model, Op, Origin, Rank, Relation, Table, VarId,
};

const SECTIONS: [&str; 6] =
    ["presentation", "domains", "variables", "relations", "predicates", "constraints"];

enum Definition {
    Relation {
        table: Arc<Table>,
        supports: bool,
    },
    /// Its parameters are the variables numbered from 0.
    Predicate {
        body: Expr,
        arity: usize,
    },
}

/// A parameter of a constraint.
enum Parameter {
    Item(Expr),
    Relation(Relation),
    Nil,
    /// In square or curly brackets.
    List(Vec<Parameter>),
}

#[derive(Default)]
struct Reader {
    model: Model,
    domains: FxHashMap<String, Domain>,
    vars: FxHashMap<String, VarId>,
    definitions: FxHashMap<String, Definition>,
}

/// `first` is the open first child of the root.
pub(super) fn read(document: &mut Document, first: Element) -> Parsed<Model> {
    let (mut reader, mut next) = (Reader::default(), Some(first));
    while let Some(section) = next {
        match &*section.name {
            "presentation" => match document.fill(section)? {
                section if section.attribute("type").is_some_and(|kind| kind != "CSP") => {
                    return Err(section.at.unsupported("XCSP 2.1 other than CSP"));
                }
                _ => {}
            },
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
    fn take(&mut self, element: &Element) -> Parsed<()> {
        let name = element.required("name")?.to_owned();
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
            "relation" => self.definitions.insert(name, relation(element)?).is_some(),
            "predicate" => self.definitions.insert(name, predicate(element)?).is_some(),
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
            .map(|parameters| self.parameters(parameters, &mut parameters.cursor(), 0))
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
                let argument = |formal: &Expr| {
                    arguments
                        .as_ref()
                        .zip(formal.as_var())
                        .map(|(arguments, var)| arguments[var.index()].clone())
                        .ok_or_else(mismatch)
                };
                operators::substitute(body, &argument).map(Constraint::Intension)
            }
            (Some(_), _) => Err(mismatch()),
            (None, Some(name))
                if ["alldifferent", "weightedsum", "element", "cumulative"]
                    .contains(&&*name.to_lowercase()) =>
            {
                global(&name.to_lowercase(), parameters.as_deref(), scope).ok_or_else(mismatch)
            }
            (None, Some(_)) => Err(element.at.unsupported(reference)),
            (None, None) => Err(element.fault(format_args!("has the undeclared reference {reference}"))),
        }
    }

    /// Reads parameters up to a closing bracket. Operators and `nil` are child elements among the text.
    fn parameters(&self, element: &Element, cursor: &mut Cursor, depth: usize) -> Parsed<Vec<Parameter>> {
        limits::DEPTH.check(depth, element.at)?;
        let mut parameters = Vec::new();
        loop {
            let (from, to) = (
                element.text.len() - cursor.rest.len(),
                element.text.len() - cursor.skip_blanks().rest.len(),
            );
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
            parameters.push(if cursor.eat("[") || cursor.eat("{") {
                Parameter::List(self.parameters(element, cursor, depth + 1)?)
            } else if if depth == 0 { cursor.rest.is_empty() } else { cursor.eat("]") || cursor.eat("}") } {
                return Ok(parameters);
            } else {
                let word = cursor
                    .take(take_while1(|letter: char| !letter.is_whitespace() && !"[]{}".contains(letter)))
                    .unwrap_or_default();
                let item = self
                    .vars
                    .get(word)
                    .map(|&var| Expr::Var(var))
                    .or(truth(word))
                    .or_else(|| word.parse::<i32>().ok().map(|value| i64::from(value).into()));
                Parameter::Item(item.ok_or_else(|| before.expected("a declared variable or an integer"))?)
            });
        }
    }
}

fn truth(word: &str) -> Option<Expr> {
    word.parse::<bool>().ok().map(|truth| i64::from(truth).into())
}

fn items(parameters: &[Parameter]) -> Option<Vec<Expr>> {
    parameters
        .iter()
        .map(|parameter| if let Parameter::Item(item) = parameter { Some(item.clone()) } else { None })
        .collect()
}

fn global(name: &str, parameters: Option<&[Parameter]>, scope: Vec<Expr>) -> Option<Constraint> {
    use Parameter::{Item, List, Nil};
    Some(match (name, parameters) {
        ("alldifferent", None) => Constraint::AllDifferent { list: scope, except: Vec::new() },
        ("alldifferent", Some([List(list)])) => {
            Constraint::AllDifferent { list: items(list)?, except: Vec::new() }
        }
        ("weightedsum", Some([List(terms), Parameter::Relation(relation), Item(limit)])) => {
            let term = |term: &Parameter| match term {
                List(pair) if let [Item(coeff), Item(item)] = &pair[..] => {
                    Some((item.clone(), coeff.as_const()?))
                }
                _ => None,
            };
            let (list, coeffs) = terms.iter().map(term).collect::<Option<_>>()?;
            Constraint::Sum { list, coeffs, condition: Condition::Compare(*relation, limit.clone()) }
        }
        ("element", Some([Item(index), List(list), Item(value)])) => Constraint::Element {
            list: items(list)?.into(),
            start: 1,
            index: index.clone(),
            rank: Rank::Any,
            condition: Condition::equals(value.clone()),
        },
        ("cumulative", Some([List(tasks), Item(limit)])) => {
            let (mut parts, mut origins, mut lengths, mut heights) =
                (Vec::new(), Vec::new(), Vec::new(), Vec::new());
            let binary = |op, a: &Expr, b: &Expr| Expr::binary(op, a.clone(), b.clone());
            for task in tasks {
                let List(task) = task else { return None };
                let (origin, length, height) = match &task[..] {
                    [Item(origin), Item(length), Nil, Item(height)] => {
                        (origin.clone(), length.clone(), height)
                    }
                    [Item(origin), Nil, Item(end), Item(height)] => {
                        (origin.clone(), binary(Op::Sub, end, origin), height)
                    }
                    [Nil, Item(length), Item(end), Item(height)] => {
                        (binary(Op::Sub, end, length), length.clone(), height)
                    }
                    [Item(origin), Item(length), Item(end), Item(height)] => {
                        parts.push(Constraint::Intension(binary(
                            Op::Eq,
                            &binary(Op::Add, origin, length),
                            end,
                        )));
                        (origin.clone(), length.clone(), height)
                    }
                    _ => return None,
                };
                origins.push(origin);
                lengths.push(length);
                heights.push(height.clone());
            }
            parts.push(Constraint::Cumulative {
                origins,
                lengths,
                heights,
                condition: Condition::Compare(Relation::Le, limit.clone()),
            });
            all_of(parts)
        }
        _ => return None,
    })
}

fn relation(element: &Element) -> Parsed<Definition> {
    let supports = match element.required("semantics")? {
        "supports" => true,
        "conflicts" => false,
        other => return Err(element.at.unsupported(format_args!("a relation with the semantics {other}"))),
    };
    let arity =
        element.integer("arity")?.and_then(|arity| usize::try_from(arity).ok()).filter(|&arity| arity > 0);
    let arity = arity.ok_or_else(|| element.fault("needs a positive arity"))?;
    let (mut cursor, mut cells) = (element.cursor(), Vec::new());
    while cursor.has_more() {
        if !cells.is_empty() {
            cursor.expect("|")?;
        }
        for _ in 0..arity {
            cells.push(cursor.integer()?);
        }
        limits::TABLE.check(cells.len(), element.at)?;
    }
    Ok(Definition::Relation { table: Arc::new(Table::new(arity, cells)), supports })
}

fn predicate(element: &Element) -> Parsed<Definition> {
    let formals = element.child("parameters").ok_or_else(|| element.fault("lacks <parameters>"))?;
    let formals: Vec<_> = formals.text.split_whitespace().skip(1).step_by(2).collect();
    let body = element.child("expression").and_then(|expression| expression.child("functional"));
    let mut cursor =
        body.ok_or_else(|| element.at.unsupported("a predicate without a <functional> expression"))?.cursor();
    let leaf = |cursor: &mut Cursor| {
        let (before, word) = (*cursor, cursor.take(identifier).unwrap_or_default());
        let formal =
            formals.iter().position(|&formal| formal == word).map(|place| Expr::Var(VarId(place as u32)));
        formal.or(truth(word)).ok_or_else(|| before.expected("a parameter or an integer"))
    };
    let body = operators::expression(&mut cursor, &leaf, 0)?;
    cursor.expect_end().and(Ok(Definition::Predicate { body, arity: formals.len() }))
}
