//! `<minimize>` and `<maximize>`.

use super::constraints::{rank, start};
use super::node::Node;
use super::template::Application;
use super::{Reader, schema};
use crate::format::error::Parsed;
use crate::format::operators;
use crate::format::xml::Element;
use crate::model::{Constraint, Domain, Expr, Measure, Objective, Op, Origin, Rank, Sense};

impl Reader {
    pub(super) fn objectives(&mut self, section: &Element) -> Parsed<()> {
        section.allow_attributes(&["combination"]).and(section.cursor().expect_end())?;
        if section.children.len() > 1 && section.attribute("combination") != Some("lexico") {
            return Err(section.at.unsupported("a combination of objectives other than lexico"));
        }
        for element in &section.children {
            let sense = match &*element.name {
                "minimize" => Sense::Minimize,
                "maximize" => Sense::Maximize,
                _ => return Err(element.misplaced(&["minimize", "maximize"])),
            };
            let (node, application) = (Node::new(element), self.plain(element.at));
            let (measures, constraint) =
                (application.measures(&node, sense)?, application.side_constraint(&node)?);
            if let Some(constraint) = constraint {
                let origin =
                    Origin { line: element.at.line, member: None, label: self.label(element, section) };
                self.model.post_from(constraint, origin);
            }
            self.model.objectives.extend(measures.into_iter().map(|measure| Objective { sense, measure }));
        }
        Ok(())
    }
}

impl Application<'_> {
    fn measures(&self, node: &Node, sense: Sense) -> Parsed<Vec<Measure>> {
        let objective = node.element;
        let kind = objective.attribute("type").unwrap_or("expression");
        let (attribute, children, weights) = match kind {
            "expression" => {
                objective.allow_attributes(&["type"]).and(objective.expect_leaf())?;
                return Ok(vec![Measure::Expr(self.expression(node)?)]);
            }
            "sum" | "product" | "minimum" | "maximum" | "lex" => ("", "list coeffs", "coeffs"),
            "nValues" => ("", "list coeffs except", "coeffs"),
            "minimumArg" | "maximumArg" => ("rank", "list:startIndex coeffs", "coeffs"),
            "knapsack" => ("", "list weights condition profits", node.need("profits").and(Ok("profits"))?),
            "flow" => ("", "list balance arcs weights", node.need("weights").and(Ok("weights"))?),
            _ => return Err(objective.at.unsupported(format_args!("an objective of type {kind}"))),
        };
        objective.allow_attributes(&["type", attribute]).and(schema::check_children(objective, children))?;
        let (list, coeffs) = self.weighted(self.list(node.need("list")?)?, node.get(weights))?;
        let items: Vec<_> = list
            .into_iter()
            .zip(coeffs)
            .map(|(item, coeff)| if coeff == 1 { item } else { Expr::binary(Op::Mul, coeff, item) })
            .collect();
        let value = match kind {
            "lex" => return Ok(items.into_iter().map(Measure::Expr).collect()),
            "sum" | "knapsack" | "flow" => Expr::apply(Op::Add, items),
            "product" => Expr::apply(Op::Mul, items),
            "nValues" => match self.excepted_values(node)? {
                except if except.is_empty() && !items.is_empty() => return Ok(vec![Measure::NValues(items)]),
                except => self.distinct_count(node, &items, &except)?,
            },
            _ if items.is_empty() => return Err(objective.fault("has an empty list")),
            "minimum" => Expr::apply(Op::Min, items),
            "maximum" => Expr::apply(Op::Max, items),
            "minimumArg" => self.position_of(Op::Min, node, &items, sense)?,
            _ => self.position_of(Op::Max, node, &items, sense)?,
        };
        Ok(vec![Measure::Expr(value)])
    }

    /// What a knapsack or a flow requires, besides the sum that is optimised.
    fn side_constraint(&self, node: &Node) -> Parsed<Option<Constraint>> {
        Ok(Some(match node.element.attribute("type") {
            Some("knapsack") => {
                let (list, weights) = (self.list(node.need("list")?)?, node.need("weights")?);
                self.sum(list, Some(weights), self.condition(node.need("condition")?)?)?
            }
            Some("flow") => Constraint::all_of(self.conservation(node)?),
            _ => return Ok(None),
        }))
    }

    /// The number of distinct values, those of `except` apart: a test for each value if they are few,
    /// which bounds the sum better, and else for each first occurrence.
    fn distinct_count(&self, node: &Node, items: &[Expr], except: &[i64]) -> Parsed<Expr> {
        const MAX_VALUES_PER_ITEM: u64 = 4;
        let excepted = Domain::from_values(except.iter().copied());
        let values = self.alphabet(node, items).ok().map(|values| values.difference(&excepted));
        let tests = match values {
            Some(values) if (1..=MAX_VALUES_PER_ITEM * items.len() as u64).contains(&values.size()) => {
                let is_taken =
                    |value| Expr::apply(Op::In, [Expr::Const(value)].into_iter().chain(items.to_vec()));
                self.charged(values.values().map(is_taken))?
            }
            _ => self.charged((0..items.len()).map(|place| {
                let latest_first = items[..=place].iter().rev().cloned();
                Expr::apply(Op::NotIn, latest_first.chain(except.iter().copied().map(Expr::Const)))
            }))?,
        };
        Ok(Expr::apply(Op::Add, tests))
    }

    /// The position of the item that `extremum` picks. Without a rank, ties go the way of `sense`.
    fn position_of(&self, extremum: Op, node: &Node, items: &[Expr], sense: Sense) -> Parsed<Expr> {
        let first = start(node.need("list")?)?;
        let (choice, otherwise) = match (rank(node)?, sense) {
            (Rank::First, _) | (Rank::Any, Sense::Minimize) => (Op::Min, items.len() as i64 - 1),
            _ => (Op::Max, 0),
        };
        let best = Expr::apply(extremum, items.to_vec());
        let candidates = items.iter().zip(0..).map(|(item, place)| {
            let attains = Expr::binary(Op::Eq, item.clone(), best.clone());
            Expr::apply(Op::If, [attains, Expr::Const(place), Expr::Const(otherwise)])
        });
        let place = Expr::apply(choice, self.charged(candidates)?);
        Ok(if first == 0 { place } else { Expr::binary(Op::Add, place, first) })
    }

    /// Collects expressions, and spends their sizes as they come.
    fn charged(&self, exprs: impl Iterator<Item = Expr>) -> Parsed<Vec<Expr>> {
        exprs.map(|expr| self.spend(operators::size(&expr)).and(Ok(expr))).collect()
    }
}
