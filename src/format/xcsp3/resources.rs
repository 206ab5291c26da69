//! The constraints of packing, scheduling and flow.

use std::collections::BTreeMap;

use super::constraints::start;
use super::node::Node;
use super::template::Application;
use crate::format::error::Parsed;
use crate::model::{Condition, Constraint, Expr, Loads, Op, Relation};

impl Application<'_> {
    pub fn knapsack(&self, node: &Node) -> Parsed<Constraint> {
        let limit = node
            .get("limit")
            .map(|limit| self.item(limit).map(|limit| Condition::Compare(Relation::Le, limit)));
        let conditions =
            limit.into_iter().chain(node.all("condition").map(|condition| self.condition(condition)));
        let conditions = self.sized(node, conditions.collect::<Parsed<_>>()?, 2)?;
        let sum =
            |(name, condition)| self.sum(self.list(node.need("list")?)?, Some(node.need(name)?), condition);
        ["weights", "profits"]
            .into_iter()
            .zip(conditions)
            .map(sum)
            .collect::<Parsed<Vec<_>>>()
            .map(Constraint::all_of)
    }

    pub fn no_overlap(&self, node: &Node) -> Parsed<Constraint> {
        let parts = [node.need("origins")?, node.need("lengths")?];
        let has_axes = self.is_matrix(parts[0])? || self.is_matrix(parts[1])?;
        let boxes = |part: &Node| {
            if has_axes {
                self.matrix(part)
            } else {
                Ok(self.list(part)?.into_iter().map(|item| vec![item]).collect())
            }
        };
        let origins = boxes(parts[0])?;
        let lengths = self.sized(parts[1], boxes(parts[1])?, origins.len())?;
        if origins.first().map(Vec::len) != lengths.first().map(Vec::len) {
            return Err(self.fault(node, "has origins and lengths with different numbers of dimensions"));
        }
        Ok(Constraint::NoOverlap {
            origins,
            lengths,
            zero_ignored: node.element.flag("zeroIgnored")?.unwrap_or(true),
        })
    }

    pub fn cumulative(&self, node: &Node) -> Parsed<Constraint> {
        let origins = self.list(node.need("origins")?)?;
        let (lengths, heights) = (
            self.list_of(node.need("lengths")?, origins.len())?,
            self.list_of(node.need("heights")?, origins.len())?,
        );
        let ends = node.get("ends").map_or(Ok(Vec::new()), |ends| self.list_of(ends, origins.len()))?;
        let ends_of = ends.into_iter().zip(origins.iter().zip(&lengths));
        let link = |(end, (origin, length)): (Expr, (&Expr, &Expr))| {
            Constraint::Intension(Expr::binary(
                Op::Eq,
                end,
                Expr::binary(Op::Add, origin.clone(), length.clone()),
            ))
        };
        let mut parts: Vec<_> = ends_of.map(link).collect();
        parts.push(Constraint::Cumulative {
            origins,
            lengths,
            heights,
            condition: self.condition(node.need("condition")?)?,
        });
        Ok(Constraint::all_of(parts))
    }

    pub fn bin_packing(&self, node: &Node) -> Parsed<Constraint> {
        let (list, sizes) = (self.list(node.need("list")?)?, node.need("sizes")?);
        let sizes = self.constants(sizes, self.list_of(sizes, list.len())?)?;
        let [last] = node
            .children
            .iter()
            .filter(|child| !matches!(child.name(), "list" | "sizes"))
            .collect::<Vec<_>>()[..]
        else {
            return Err(self.fault(node, "needs one of <condition>, <conditions>, <limits> and <loads>"));
        };
        let compared = |relation| {
            Ok(self.list(last)?.into_iter().map(|load| Condition::Compare(relation, load)).collect())
        };
        let conditions = match last.name() {
            "condition" => {
                return Ok(Constraint::BinPacking { list, sizes, loads: Loads::Used(self.condition(last)?) });
            }
            "conditions" => self.conditions(last),
            "limits" => compared(Relation::Le),
            _ => compared(Relation::Eq),
        };
        Ok(Constraint::BinPacking {
            list,
            sizes,
            loads: Loads::Listed { start: start(last)?, conditions: conditions? },
        })
    }

    pub fn flow(&self, node: &Node) -> Parsed<Constraint> {
        let mut parts = self.conservation(node)?;
        if node.get("weights").or(node.get("condition")).is_some() {
            let (list, weights) = (self.list(node.need("list")?)?, node.need("weights")?);
            parts.push(self.sum(list, Some(weights), self.condition(node.need("condition")?)?)?);
        }
        Ok(Constraint::all_of(parts))
    }

    /// A sum for each node of a flow.
    pub fn conservation(&self, node: &Node) -> Parsed<Vec<Constraint>> {
        let (list, arcs) = (self.list(node.need("list")?)?, node.need("arcs")?);
        let mut nodes = BTreeMap::<i64, (Vec<Expr>, Vec<i64>)>::new();
        for (arc, flow) in self.sized(arcs, self.matrix(arcs)?, list.len())?.into_iter().zip(&list) {
            for (end, sign) in self.constants(arcs, self.sized(arcs, arc, 2)?)?.into_iter().zip([1, -1]) {
                let (flows, signs) = nodes.entry(end).or_default();
                flows.push(flow.clone());
                signs.push(sign);
            }
        }
        let balances = self.list_of(node.need("balance")?, nodes.len())?;
        let conserved = nodes.into_values().zip(balances).map(|((list, coeffs), balance)| Constraint::Sum {
            list,
            coeffs,
            condition: Condition::equals(balance),
        });
        Ok(conserved.collect())
    }
}
