//! `<var>` and `<array>`.

use rustc_hash::FxHashMap;

use super::names::{Names, Slice};
use crate::format::cursor::{Cursor, identifier, symbol};
use crate::format::error::{Parsed, Position};
use crate::format::limits;
use crate::format::xml::{Document, Element};
use crate::model::{Declaration, Domain, Model};

struct Reader<'a> {
    model: &'a mut Model,
    names: &'a mut Names,
    /// What `as` can borrow, and whether it is symbolic.
    lent: FxHashMap<String, (Domain, bool)>,
    cells: usize,
}

/// Reads the children of the open `<variables>`.
pub(super) fn read(document: &mut Document, model: &mut Model, names: &mut Names) -> Parsed<()> {
    let mut reader = Reader { model, names, lent: FxHashMap::default(), cells: 0 };
    while let Some(element) = document.next_whole()? {
        reader.declare(&element)?;
    }
    Ok(())
}

impl Reader<'_> {
    fn declare(&mut self, element: &Element) -> Parsed<()> {
        let shape = match &*element.name {
            "var" => {
                element.allow_attributes(&["type", "as"]).and(element.expect_leaf()).and(Ok(Vec::new()))?
            }
            "array" => element
                .allow_attributes(&["type", "as", "size"])
                .and_then(|()| element.parse("size", shape))?,
            _ => return Err(element.misplaced(&["var", "array"])),
        };
        let name = element.required("id")?.trim();
        if identifier(name) != Ok(("", name)) {
            return Err(element.fault(format_args!("has the id `{name}`, which is not an identifier")));
        }
        if self.names.declared.insert(name.to_owned(), self.model.declarations.len()).is_some() {
            return Err(element.fault(format_args!("declares {name} a second time")));
        }
        let count = shape.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
        self.cells = self.cells.saturating_add(count);
        limits::VARIABLES.check(self.cells, element.at)?;
        let symbolic = match element.attribute("type") {
            None | Some("integer") => false,
            Some("symbolic") => true,
            Some(kind) => return Err(element.at.unsupported(format_args!("a variable of type {kind}"))),
        };
        let mut declaration = Declaration { name: name.to_owned(), shape, cells: Vec::new(), symbolic };
        declaration.cells = if element.children.is_empty() {
            let domain = self.domain(element, &mut declaration.symbolic)?;
            (0..count).map(|_| Some(self.model.add_cell(domain.clone()))).collect()
        } else {
            let domains = self.domains_by_cell(element, &mut declaration, count)?;
            domains.into_iter().map(|domain| domain.map(|domain| self.model.add_cell(domain))).collect()
        };
        self.model.declarations.push(declaration);
        Ok(())
    }

    fn domains_by_cell(
        &mut self,
        array: &Element,
        declaration: &mut Declaration,
        count: usize,
    ) -> Parsed<Vec<Option<Domain>>> {
        array.cursor().expect_end()?;
        if array.attribute("as").is_some() {
            return Err(array.fault("has both a borrowed domain and domains of its own"));
        }
        let (mut domains, mut others) = (vec![None; count], None);
        for child in &array.children {
            if child.name != "domain" {
                return Err(child.misplaced(&["domain"]));
            }
            child.allow_attributes(&["for", "as"]).and(child.expect_leaf())?;
            let domain = self.domain(child, &mut declaration.symbolic)?;
            child.parse("for", |cursor| {
                while cursor.has_more() {
                    let start = *cursor;
                    match cursor.take(identifier) {
                        Some(name) if name == declaration.name => {
                            let slice = Slice::parse(declaration, cursor, &start)?;
                            if let Some(cell) =
                                slice.cells().find(|&cell| domains[cell].replace(domain.clone()).is_some())
                            {
                                return Err(child.at.fault(format_args!(
                                    "{} is given a second domain",
                                    declaration.cell_name(cell)
                                )));
                            }
                        }
                        Some("others") if others.is_none() => others = Some(domain.clone()),
                        _ => return Err(start.expected(&format!("cells of {}", declaration.name))),
                    }
                }
                Ok(())
            })?;
        }
        Ok(domains.into_iter().map(|domain| domain.or_else(|| others.clone())).collect())
    }

    fn domain(&mut self, element: &Element, symbolic: &mut bool) -> Parsed<Domain> {
        let mut cursor = element.cursor();
        let domain = if let Some(lender) = element.attribute("as") {
            cursor.expect_end()?;
            let lent = self.lent.get(lender.trim()).ok_or_else(|| {
                element.fault(format_args!("borrows the domain of {lender}, which has none"))
            })?;
            *symbolic = lent.1;
            lent.0.clone()
        } else if *symbolic {
            let mut values = Vec::new();
            while cursor.has_more() {
                let symbol = cursor.take(symbol).ok_or_else(|| cursor.expected("a symbol"))?;
                values.push(*self.names.symbols.entry(symbol.to_owned()).or_insert_with(|| {
                    self.model.symbols.push(symbol.to_owned());
                    self.model.symbols.len() as i64 - 1
                }));
            }
            Domain::from_values(values)
        } else {
            cursor.domain()?
        };
        if domain.is_empty() {
            return Err(element.fault("has no values"));
        }
        self.lent
            .extend(element.attribute("id").map(|id| (id.trim().to_owned(), (domain.clone(), *symbolic))));
        Ok(domain)
    }
}

fn shape(cursor: &mut Cursor) -> Parsed<Vec<usize>> {
    let mut shape = Vec::new();
    while cursor.has_more() || shape.is_empty() {
        cursor.expect("[")?;
        let before = *cursor;
        shape.push(
            Some(cursor.count()?)
                .filter(|&size| size > 0)
                .ok_or_else(|| before.expected("a positive size"))?,
        );
        cursor.expect("]")?;
        limits::DEPTH.check(shape.len(), Position::START)?;
    }
    Ok(shape)
}
