//! `<except>`, as XCSP3 spells it and as PyCSP3 prints a Python value into it.

use super::node::Node;
use super::template::Application;
use crate::format::cursor::Cursor;
use crate::format::error::Parsed;
use crate::format::limits;

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

impl Application<'_> {
    /// The values of an optional `<except>`.
    pub fn excepted_values(&self, node: &Node) -> Parsed<Vec<i64>> {
        let Some(except) = node.get("except") else { return Ok(Vec::new()) };
        match self.bracketed(except)? {
            Some(rows) => Ok(rows.concat()),
            None => self.integers(Some(except)),
        }
    }

    /// The tuples of an optional `<except>`.
    pub fn excepted_tuples(&self, node: &Node, length: usize) -> Parsed<Vec<Vec<i64>>> {
        let Some(except) = node.get("except") else { return Ok(Vec::new()) };
        let rows = match self.bracketed(except)? {
            Some(rows) => rows,
            None => {
                let rows = self.matrix(except)?.into_iter();
                rows.map(|row| self.constants(except, row)).collect::<Parsed<_>>()?
            }
        };
        rows.into_iter().map(|row| self.sized(except, row, length)).collect()
    }

    /// Whether `allDifferent` or `allEqual` compares whole lists. With one list, only XCSP3's tuples of
    /// that length in `<except>` say so. Python's have a blank after a comma, or end with one.
    pub fn compares_lists(&self, node: &Node) -> Parsed<bool> {
        let (1, Some(except)) = (node.all("list").count(), node.get("except")) else {
            return Ok(node.all("list").count() > 1);
        };
        let rows = self.bracketed(except)?.unwrap_or_default();
        let Some(first) = rows.first() else { return Ok(false) };
        let text = self.text(except).rest.trim_ascii();
        if !text.starts_with('(') || first.len() != self.list(node.need("list")?)?.len() {
            return Ok(false);
        }
        let is_python =
            rows.len() == 1 && !text.starts_with("((") && (text.contains(", ") || text.contains(",)"));
        let reading = if is_python { "values" } else { "tuples, so the constraint always holds" };
        self.warn(except.element.fault(format_args!("beside one list is read as {reading}")));
        Ok(!is_python)
    }

    fn text<'n>(&'n self, node: &'n Node) -> Cursor<'n> {
        self.given_rows(node).map_or(node.element.cursor(), |rows| rows.0)
    }

    /// The innermost rows, if the text is integers in brackets.
    fn bracketed(&self, except: &Node) -> Parsed<Option<Vec<Vec<i64>>>> {
        let (mut cursor, mut rows) = (self.text(except), Vec::new());
        if !cursor.has_more() {
            return Ok(None);
        }
        while cursor.has_more() {
            if read_rows(&mut cursor, &mut rows, 0).is_none() {
                return Ok(None);
            }
        }
        self.spend(rows.iter().map(Vec::len).sum()).and(Ok(Some(rows)))
    }
}

/// Reads integers in brackets, or brackets in brackets. The last may have a comma after it.
fn read_rows(cursor: &mut Cursor, rows: &mut Vec<Vec<i64>>, depth: usize) -> Option<()> {
    let (_, close) = BRACKETS.into_iter().find(|pair| depth < limits::DEPTH.max && cursor.eat(pair.0))?;
    let (mut row, before) = (Vec::new(), rows.len());
    while !cursor.skip_blanks().eat(close) {
        match cursor.try_integer().ok()? {
            Some(value) => row.push(value),
            None => read_rows(cursor, rows, depth + 1)?,
        }
        if !cursor.skip_blanks().eat(",") && !cursor.rest.starts_with(close) {
            return None;
        }
    }
    if !row.is_empty() {
        (rows.len() == before).then(|| rows.push(row))?;
    }
    Some(())
}
