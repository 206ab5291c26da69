//! XCSP3 (Boussemart, Lecoutre, Audemard and Piette). Only one constraint, or the template of a
//! group and one of its argument lists, is in memory as text at a time.

mod annotations;
mod automata;
mod constraints;
mod except;
mod hybrid;
mod instantiation;
mod logic;
pub(super) mod names;
mod node;
mod objectives;
mod resources;
mod schema;
mod tables;
mod template;
mod terms;
mod variables;

use std::cell::RefCell;
use std::sync::Arc;

use super::error::{Fault, Parsed, Position, one_line};
use super::limits::{self, Budget};
use super::xml::{Document, Element};
use crate::model::{Label, Model, Origin};
use names::Names;
use node::Node;
use template::{Application, Pool};
use terms::{Scope, Term};

const SECTIONS: [&str; 4] = ["variables", "constraints", "objectives", "annotations"];

/// What is kept of an id or a note.
const MAX_LABEL_LETTERS: usize = 200;

struct Reader {
    model: Model,
    names: Names,
    pool: Pool,
    budget: Budget,
    warnings: RefCell<Vec<Fault>>,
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
    let (model, names, pool) = Default::default();
    let mut reader = Reader { model, names, pool, budget: document.budget(), warnings: RefCell::default() };
    let (mut next, mut seen) = (first, Vec::new());
    while let Some(section) = next {
        if seen.contains(&section.name) {
            return Err(section.fault("is repeated"));
        }
        seen.push(section.name.clone());
        match &*section.name {
            "variables" => section
                .allow_attributes(&[])
                .and_then(|()| variables::read(document, &mut reader.model, &mut reader.names))?,
            "constraints" => reader.constraints(document, section)?,
            "objectives" => reader.objectives(&document.fill(section)?)?,
            "annotations" => warnings.extend(reader.annotations(&document.fill(section)?).err()),
            _ => return Err(section.misplaced(&SECTIONS)),
        }
        warnings.append(reader.warnings.get_mut());
        next = document.next_child()?;
    }
    if !seen.iter().any(|name| name == "variables") {
        return Err(root.fault("lacks <variables>"));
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

/// Gives `element` the id of what is around it, unless it has its own, and puts that one's note before its own.
fn inherit_names(element: &mut Element, around: &Element) {
    if let Some(id) = around.attribute("id").filter(|_| element.attribute("id").is_none()) {
        element.set_attribute("id", one_line(id, MAX_LABEL_LETTERS));
    }
    if let Some(outer) = around.attribute("note").map(|note| one_line(note, MAX_LABEL_LETTERS)) {
        // PyCSP3 may repeat a block's note on its groups.
        let note =
            element.attribute("note").filter(|&own| own != outer).map(|own| format!("{outer} / {own}"));
        element.set_attribute("note", note.unwrap_or(outer));
    }
}

impl Reader {
    /// The application of an element that is no template.
    fn plain(&self, at: Position) -> Application<'_> {
        let scope = Scope { model: &self.model, names: &self.names };
        Application {
            scope,
            pool: &self.pool,
            budget: &self.budget,
            warnings: &self.warnings,
            arguments: &[],
            rest: None,
            written: None,
            at,
        }
    }

    /// How the input names a constraint: by its own id and note, or else by those of what is around it.
    fn label(&self, element: &Element, around: &Element) -> Option<Arc<Label>> {
        let [id, note] = ["id", "note"].map(|name| element.attribute(name).or(around.attribute(name)));
        let previous = self.model.origins.last().and_then(|origin| origin.label.clone());
        let same = previous.filter(|label| {
            (&label.element, label.id.as_deref(), label.note.as_deref()) == (&element.name, id, note)
        });
        let [id, note] = [id, note]
            .map(|text| text.filter(|_| same.is_none()).map(|text| one_line(text, MAX_LABEL_LETTERS)));
        same.or_else(|| Some(Arc::new(Label { element: element.name.clone(), id, note })))
    }

    fn constraints(&mut self, document: &mut Document, section: Element) -> Parsed<()> {
        section.allow_attributes(&[])?;
        let mut blocks = vec![section];
        while let Some(block) = blocks.last() {
            let Some(mut element) = document.next_child()? else {
                blocks.pop();
                continue;
            };
            inherit_names(&mut element, block);
            match &*element.name {
                "block" => element.allow_attributes(&[]).map(|()| blocks.push(element))?,
                "group" => self.group(document, &element)?,
                "slide" => self.slide(&self.respelt(document.fill(element)?))?,
                _ => {
                    let element = document.fill(element)?;
                    schema::check(&element)?;
                    let constraint = self.plain(element.at).constraint(&Node::new(&element))?;
                    let origin =
                        Origin { line: element.at.line, member: None, label: self.label(&element, block) };
                    self.model.post_from(constraint, origin);
                }
            }
        }
        Ok(())
    }

    fn group(&mut self, document: &mut Document, group: &Element) -> Parsed<()> {
        group.allow_attributes(&[])?;
        let mut template = document.next_whole()?.ok_or_else(|| group.fault("lacks its template"))?;
        inherit_names(&mut template, group);
        schema::check(&template)?;
        let (node, label) = (Node::new(&template), self.label(&template, group));
        let (count, takes_rest) = (node.parameter_count(), takes_rest(&template));
        let mut member = 0;
        while let Some(args) = document.next_whole()? {
            if args.name != "args" {
                return Err(args.misplaced(&["args"]));
            }
            args.allow_attributes(&[]).and(args.expect_leaf())?;
            let arguments = self.plain(args.at).arguments_in(&args)?;
            if arguments.len() < count || (arguments.len() > count && !takes_rest) {
                return Err(
                    args.fault(format_args!("has {} arguments for {count} parameters", arguments.len()))
                );
            }
            let (rest, written) = (Some(&arguments[count..]), Some(args.cursor()));
            let constraint = Application { arguments: &arguments, rest, written, ..self.plain(args.at) }
                .constraint(&node)?;
            self.model.post_from(
                constraint,
                Origin { line: args.at.line, member: Some(member), label: label.clone() },
            );
            member += 1;
        }
        Ok(())
    }

    /// PyCSP3 misspells the template of a slide that a model states directly.
    fn respelt(&self, mut slide: Element) -> Element {
        if let Some(template) = slide.children.last_mut().filter(|template| template.name == "intention") {
            self.plain(slide.at).warn(template.fault("is read as <intension>"));
            template.name = "intension".into();
        }
        slide
    }

    fn slide(&mut self, slide: &Element) -> Parsed<()> {
        slide.allow_attributes(&["circular"]).and(slide.cursor().expect_end())?;
        let Some((template, lists @ [_, ..])) = slide.children.split_last() else {
            return Err(slide.fault("needs a list and a template"));
        };
        schema::check(template)?;
        let (node, label, is_circular) =
            (Node::new(template), self.label(template, slide), slide.flag("circular")?.unwrap_or(false));
        let mut windows = Vec::new();
        for list in lists {
            if list.name != "list" || takes_rest(template) {
                return Err(list.fault("is out of place: a slide has lists, then a template without %..."));
            }
            list.allow_attributes(&["offset", "collect"]).and(list.expect_leaf())?;
            let positive = |name| {
                usize::try_from(list.integer(name)?.unwrap_or(1))
                    .ok()
                    .filter(|&n| n > 0)
                    .ok_or_else(|| list.fault(format_args!("needs a positive {name}")))
            };
            let width = if lists.len() == 1 { node.parameter_count() } else { positive("collect")? };
            limits::LIST.check(width.saturating_mul(lists.len()), list.at)?;
            windows.push((self.plain(list.at).list(&Node::new(list))?, positive("offset")?, width));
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
                let item = |place: usize| list[(start % list.len() + place) % list.len()].clone();
                arguments.extend((0..*width).map(item).map(Term::Item));
            }
            self.budget.spend(arguments.len(), slide.at)?;
            let constraint =
                Application { arguments: &arguments, ..self.plain(slide.at) }.constraint(&node)?;
            self.model.post_from(
                constraint,
                Origin { line: slide.at.line, member: Some(step as u32), label: label.clone() },
            );
        }
        Ok(())
    }
}

fn takes_rest(template: &Element) -> bool {
    template.text().contains("%...") || template.children.iter().any(takes_rest)
}
