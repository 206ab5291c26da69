//! XCSP 2.1 (Roussel and Lecoutre, 2009). Counts and other metadata are not relied on.

use std::sync::Arc;

use nom::bytes::complete::take_while1;
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, identifier};
use super::error::Parsed;
use super::limits::{self, Budget};
use super::operators;
use super::xml::{Document, Element};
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

struct Reader {
    budget: Budget,
    model: Model,
    domains: FxHashMap<String, Domain>,
    vars: FxHashMap<String, VarId>,
    definitions: FxHashMap<String, Definition>,
}

/// `first` is the open first child of the root.
pub(super) fn read(document: &mut Document, first: Element) -> Parsed<Model> {
    let (model, domains, vars, definitions) = Default::default();
    let (mut reader, mut next) =
        (Reader { budget: document.budget(), model, domains, vars, definitions }, Some(first));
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
                List(pair) => match &pair[..] {
                    [Item(coeff), Item(item)] => Some((item.clone(), coeff.as_const()?)),
                    _ => None,
                },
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
            Constraint::all_of(parts)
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
            if !cursor.rest.starts_with('|') {
                cursor.expect_gap()?;
            }
        }
        limits::TABLE.check(cells.len(), element.at)?;
    }
    Ok(Definition::Relation { table: Arc::new(Table::new(arity, cells)), supports })
}

fn predicate(element: &Element) -> Parsed<Definition> {
    let formals = element.child("parameters").ok_or_else(|| element.fault("lacks <parameters>"))?;
    let words: Vec<_> = formals.text().split_whitespace().collect();
    let formal = |pair: &[_]| {
        if let ["int", name] = *pair
            && identifier(name) == Ok(("", name))
        {
            Ok(name)
        } else {
            Err(formals.fault("needs pairs such as `int X0`"))
        }
    };
    let formals: FxHashMap<&str, VarId> = words
        .chunks(2)
        .zip(0..)
        .map(|(pair, place)| Ok((formal(pair)?, VarId(place))))
        .collect::<Parsed<_>>()?;
    if 2 * formals.len() != words.len() {
        return Err(element.fault("repeats a parameter"));
    }
    let body = element.child("expression").and_then(|expression| expression.child("functional"));
    let mut cursor =
        body.ok_or_else(|| element.at.unsupported("a predicate without a <functional> expression"))?.cursor();
    let leaf = |cursor: &mut Cursor| {
        let (before, word) = (*cursor, cursor.take(identifier).unwrap_or_default());
        let formal = formals.get(word).map(|&formal| formal.into());
        formal.or(truth(word)).ok_or_else(|| before.expected("a parameter or an integer"))
    };
    let body = operators::expression(&mut cursor, &leaf)?;
    cursor.expect_end().and(Ok(Definition::Predicate { body, arity: formals.len() }))
}
