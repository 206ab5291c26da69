//! The annotations that say where to branch. All others are passed over.

use super::Reader;
use super::node::Node;
use crate::format::cursor::Cursor;
use crate::format::error::Parsed;
use crate::format::xml::Element;
use crate::model::{Expr, ValueChoice, VarId};

impl Reader {
    /// Annotations never change the solutions, so a fault in them is only a warning.
    pub(super) fn annotations(&mut self, section: &Element) -> Parsed<()> {
        if let Some(decision) = section.child("decision") {
            self.model.decision = self.annotated_vars(decision)?;
        }
        if let Some(order) = section.child("varHeuristic").and_then(|heuristic| heuristic.child("static")) {
            self.model.heuristics.order = self.annotated_vars(order)?;
        }
        for rule in section.child("valHeuristic").iter().flat_map(|heuristic| &heuristic.children) {
            let choice = match (&*rule.name, rule.attribute("type")) {
                ("static", _) => ValueChoice::Listed(rule.parse("order", integers)?),
                ("min", Some("value")) => ValueChoice::Least,
                ("max", Some("value")) => ValueChoice::Greatest,
                _ => continue,
            };
            let mut vars = self.annotated_vars(rule)?;
            if vars.is_empty() {
                vars.extend(self.model.vars());
            }
            self.model.heuristics.values.push((vars, choice));
        }
        Ok(())
    }

    fn annotated_vars(&self, element: &Element) -> Parsed<Vec<VarId>> {
        let items = self.plain(element.at).list(Node::new(element).need("list")?)?;
        Ok(items.iter().filter_map(Expr::as_var).collect())
    }
}

fn integers(cursor: &mut Cursor) -> Parsed<Vec<i64>> {
    std::iter::from_fn(|| cursor.has_more().then(|| cursor.integer())).collect()
}
