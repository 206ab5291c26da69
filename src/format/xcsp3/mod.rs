//! XCSP3 (Boussemart, Lecoutre, Audemard and Piette). Only one constraint, or the template of a
//! group and one of its argument lists, is in memory as text at a time.

mod constraints;
mod logic;
pub(super) mod names;
mod relations;
mod schema;
mod template;
mod terms;
mod variables;

use std::sync::Arc;

use super::error::{Fault, Parsed, Position};
use super::limits;
use super::xml::{Document, Element};
use crate::model::{Expr, Label, Measure, Model, Objective, Op, Origin, Sense};
use names::Names;
use template::{Application, Node, Pool};
use terms::Scope;

const SECTIONS: [&str; 4] = ["variables", "constraints", "objectives", "annotations"];

#[derive(Default)]
struct Reader {
    model: Model,
    names: Names,
    pool: Pool,
}

/// `first` is the open first child of `root`.
pub(super) fn read(
    document: &mut Document,
    root: &Element,
    first: Option<Element>,
    warnings: &mut Vec<Fault>,
) -> Parsed<Model> {
    root.allow_attributes(&["format", "type"])?;
    let kind = root.attribute("type");
    if let Some(kind) = kind.filter(|kind| !["CSP", "COP"].contains(kind)) {
        return Err(root.at.unsupported(format_args!("an instance of type {kind}")));
    }
    let (mut reader, mut next) = (Reader::default(), first);
    while let Some(section) = next {
        match &*section.name {
            "variables" => variables::read(document, &mut reader.model, &mut reader.names)?,
            "constraints" => reader.block(document, &section)?,
            "objectives" => reader.objectives(&document.fill(section)?)?,
            "annotations" => reader.annotations(&document.fill(section)?)?,
            _ => return Err(section.misplaced(&SECTIONS)),
        }
        next = document.next_child()?;
    }
    match (kind, reader.model.objectives.is_empty()) {
        (Some("COP"), true) => warnings.push(root.fault("has the type COP, but no objective")),
        (Some("CSP"), false) => {
            warnings.push(root.fault("has the type CSP, but an objective, which is optimised"))
        }
        _ => {}
    }
    Ok(reader.model)
}

/// How the input names a constraint: by its own id and note, or else by those of what is around it.
fn label(element: &Element, around: &Element) -> Option<Arc<Label>> {
    let text = |name| element.attribute(name).or(around.attribute(name)).map(str::to_owned);
    Some(Arc::new(Label { element: element.name.clone(), id: text("id"), note: text("note") }))
}

impl Reader {
    fn apply<'a>(&'a self, arguments: &'a [Expr], rest: usize, at: Position) -> Application<'a> {
        Application {
            scope: Scope { model: &self.model, names: &self.names },
            pool: &self.pool,
            arguments,
            rest,
            at,
        }
    }

    fn block(&mut self, document: &mut Document, block: &Element) -> Parsed<()> {
        block.allow_attributes(&[])?;
        while let Some(element) = document.next_child()? {
            match &*element.name {
                "block" => self.block(document, &element)?,
                "group" => self.group(document, &element)?,
                "slide" => self.slide(&document.fill(element)?)?,
                _ => {
                    let element = document.fill(element)?;
                    schema::check(&element)?;
                    let constraint = self.apply(&[], 0, element.at).constraint(&Node::new(&element))?;
                    self.model.post_from(
                        constraint,
                        Origin { line: element.at.line, member: None, label: label(&element, block) },
                    );
                }
            }
        }
        Ok(())
    }

    fn group(&mut self, document: &mut Document, group: &Element) -> Parsed<()> {
        group.allow_attributes(&[])?;
        let template = document.next_whole()?.ok_or_else(|| group.fault("lacks its template"))?;
        schema::check(&template)?;
        let (node, label) = (Node::new(&template), label(&template, group));
        let (count, takes_rest) = (node.parameter_count(), takes_rest(&template));
        let mut member = 0;
        while let Some(args) = document.next_whole()? {
            if let Some(stranger) = (args.name != "args").then_some(&args).or(args.children.first()) {
                return Err(stranger.misplaced(&["args"]));
            }
            let arguments = self.apply(&[], 0, args.at).list(&Node::new(&args))?;
            if arguments.len() < count || (arguments.len() > count && !takes_rest) {
                return Err(
                    args.fault(format_args!("has {} arguments for {count} parameters", arguments.len()))
                );
            }
            let constraint = self.apply(&arguments, count, args.at).constraint(&node)?;
            self.model.post_from(
                constraint,
                Origin { line: args.at.line, member: Some(member), label: label.clone() },
            );
            member += 1;
        }
        Ok(())
    }

    fn slide(&mut self, slide: &Element) -> Parsed<()> {
        slide.allow_attributes(&["circular"])?;
        let Some((template, lists @ [_, ..])) = slide.children.split_last() else {
            return Err(slide.fault("needs a list and a template"));
        };
        schema::check(template)?;
        let (node, label, is_circular) =
            (Node::new(template), label(template, slide), slide.flag("circular")?.unwrap_or(false));
        let mut windows = Vec::new();
        for list in lists {
            if list.name != "list" || takes_rest(template) {
                return Err(list.fault("is out of place: a slide has lists, then a template without %..."));
            }
            list.allow_attributes(&["offset", "collect"])?;
            let positive = |name| {
                usize::try_from(list.integer(name)?.unwrap_or(1))
                    .ok()
                    .filter(|&n| n > 0)
                    .ok_or_else(|| list.fault(format_args!("needs a positive {name}")))
            };
            let width = if lists.len() == 1 { node.parameter_count() } else { positive("collect")? };
            limits::LIST.check(width, list.at)?;
            windows.push((self.apply(&[], 0, list.at).list(&Node::new(list))?, positive("offset")?, width));
        }
        let (first, offset, width) = (windows[0].0.len(), windows[0].1, windows[0].2);
        for step in
            0..if is_circular { first } else { (first + 1).saturating_sub(width.max(1)) }.div_ceil(offset)
        {
            let mut arguments = Vec::new();
            for (list, offset, width) in &windows {
                let start = step.saturating_mul(*offset);
                if list.is_empty() || (!is_circular && start.saturating_add(*width) > list.len()) {
                    return Err(slide.fault("has a list that runs out before the first does"));
                }
                arguments
                    .extend((0..*width).map(|place| list[(start % list.len() + place) % list.len()].clone()));
            }
            let constraint = self.apply(&arguments, 0, slide.at).constraint(&node)?;
            self.model.post_from(
                constraint,
                Origin { line: slide.at.line, member: Some(step as u32), label: label.clone() },
            );
        }
        Ok(())
    }

    fn objectives(&mut self, section: &Element) -> Parsed<()> {
        section.allow_attributes(&["combination"])?;
        if section.children.len() > 1 && section.attribute("combination") != Some("lexico") {
            return Err(section.at.unsupported("a combination of objectives other than lexico"));
        }
        for element in &section.children {
            let sense = match &*element.name {
                "minimize" => Sense::Minimize,
                "maximize" => Sense::Maximize,
                _ => return Err(element.misplaced(&["minimize", "maximize"])),
            };
            let measures = self.measures(element)?;
            self.model.objectives.extend(measures.into_iter().map(|measure| Objective { sense, measure }));
        }
        Ok(())
    }

    fn measures(&self, objective: &Element) -> Parsed<Vec<Measure>> {
        objective.allow_attributes(&["type"])?;
        schema::check_children(objective, "list coeffs")?;
        let (node, application) = (Node::new(objective), self.apply(&[], 0, objective.at));
        let kind = objective.attribute("type").unwrap_or("expression");
        if kind == "expression" {
            return Ok(vec![Measure::Expr(application.expression(&node)?)]);
        }
        let (list, coeffs) =
            application.weighted(application.list(node.need("list")?)?, node.get("coeffs"))?;
        let items: Vec<_> = list
            .into_iter()
            .zip(coeffs)
            .map(|(item, coeff)| if coeff == 1 { item } else { Expr::binary(Op::Mul, coeff, item) })
            .collect();
        let op = match kind {
            _ if items.is_empty() => return Err(objective.fault("has an empty list")),
            "sum" => Op::Add,
            "product" => Op::Mul,
            "minimum" => Op::Min,
            "maximum" => Op::Max,
            "nValues" => return Ok(vec![Measure::NValues(items)]),
            "lex" => return Ok(items.into_iter().map(Measure::Expr).collect()),
            _ => return Err(objective.at.unsupported(format_args!("an objective of type {kind}"))),
        };
        Ok(vec![Measure::Expr(Expr::apply(op, items))])
    }

    /// Annotations never change the solutions, so all but `<decision>` are passed over.
    fn annotations(&mut self, section: &Element) -> Parsed<()> {
        if let Some(decision) = section.child("decision") {
            self.model.decision = self
                .apply(&[], 0, decision.at)
                .list(&Node::new(decision))?
                .iter()
                .filter_map(Expr::as_var)
                .collect();
        }
        Ok(())
    }
}

fn takes_rest(template: &Element) -> bool {
    template.text.contains("%...") || template.children.iter().any(takes_rest)
}
