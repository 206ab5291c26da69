//! `instantiation`, which may be a solution that was pasted in.

use super::node::Node;
use super::template::Application;
use crate::format::cursor::Cursor;
use crate::format::error::Parsed;
use crate::model::{Condition, Constraint, Expr};

impl Application<'_> {
    pub fn instantiation(&self, node: &Node) -> Parsed<Constraint> {
        if let Some(kind) =
            node.element.attribute("type").filter(|kind| !["solution", "optimum"].contains(kind))
        {
            return Err(node.element.at.unsupported(format_args!("an instantiation of type {kind}")));
        }
        let (list, values) = (node.need("list")?, node.need("values")?);
        let pairs = if values.element.text().contains('*') {
            self.starred_pairs(list, values)?
        } else {
            let list = self.list(list)?;
            self.list_of(values, list.len()).map(|values| list.into_iter().zip(values).collect())?
        };
        let equality = |(item, value)| Constraint::Unary { item, condition: Condition::equals(value) };
        Ok(Constraint::all_of(pairs.into_iter().map(equality)))
    }

    /// A solution has `*` for a variable that is left free, and for a cell without a domain.
    fn starred_pairs(&self, list: &Node, values: &Node) -> Parsed<Vec<(Expr, Expr)>> {
        let (mut cursor, mut cells) = (list.element.cursor(), Vec::new());
        while cursor.has_more() {
            let slice = self.scope.names.slice(&self.scope.model.declarations, &mut cursor)?;
            self.afford(cells.len(), slice.cells().len())?;
            cells.extend(slice.cells().map(|cell| slice.declaration.cells[cell]));
            cursor.expect_gap()?;
        }
        let given = self.sized(values, self.starred_values(values.element.cursor())?, cells.len())?;
        let pair = |(cell, value): (Option<_>, Option<i64>)| match (cell, value?) {
            (Some(var), value) => Some(Ok((Expr::Var(var), Expr::Const(value)))),
            (None, _) => Some(Err(self.fault(values, "needs `*` for a cell without a domain"))),
        };
        cells.into_iter().zip(given).filter_map(pair).collect()
    }

    fn starred_values(&self, mut cursor: Cursor) -> Parsed<Vec<Option<i64>>> {
        let mut values = Vec::new();
        while cursor.has_more() {
            let value = match self.scope.names.symbol(&mut cursor) {
                None if !cursor.eat("*") => Some(cursor.integer()?),
                symbol => symbol,
            };
            let count = if cursor.eat("x") { cursor.count()? } else { 1 };
            self.afford(values.len(), count)?;
            values.resize(values.len() + count, value);
            cursor.expect_gap()?;
        }
        Ok(values)
    }
}
