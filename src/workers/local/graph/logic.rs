//! The nodes for how far conditions and logical expressions are from holding.

use super::build::{Builder, MAGNITUDE};
use super::{Measure, NodeId};
use crate::model::{Condition, Domain, Expr, Op, Relation};

impl<'a> Builder<'a> {
    pub fn require(&mut self, relation: Relation, left: NodeId, right: NodeId) -> Option<()> {
        let gap = self.gap(relation, left, right)?;
        self.graph.roots.push(gap);
        Some(())
    }

    pub fn require_to(&mut self, relation: Relation, left: NodeId, right: i64) -> Option<()> {
        let right = self.constant(right)?;
        self.require(relation, left, right)
    }

    pub fn require_condition(&mut self, node: NodeId, condition: &'a Condition) -> Option<()> {
        if let Condition::Compare(Relation::Eq, Expr::Var(var)) = condition
            && self.undefined.contains(var)
        {
            return self.bind(*var, node);
        }
        let gap = self.condition_gap(node, condition)?;
        self.graph.roots.push(gap);
        Some(())
    }

    /// Requires `node` to be from `min` to `max`.
    pub fn require_within(&mut self, node: NodeId, min: i64, max: i64) -> Option<()> {
        self.require_to(Relation::Ge, node, min)?;
        self.require_to(Relation::Le, node, max)
    }

    pub fn condition_gap(&mut self, node: NodeId, condition: &'a Condition) -> Option<NodeId> {
        match condition {
            Condition::Compare(relation, operand) => {
                let operand = self.value(operand)?;
                self.gap(*relation, node, operand)
            }
            Condition::In(set) => self.distance(node, set, true),
            Condition::NotIn(set) => self.distance(node, set, false),
        }
    }

    /// How far `node` is from the inside, or else the outside, of `set`.
    pub fn distance(&mut self, node: NodeId, set: &Domain, inside: bool) -> Option<NodeId> {
        let (min, max) = self.bounds(node);
        if inside && set.ranges().first().is_some_and(|range| range.0 <= min && max <= range.1) {
            return self.constant(0);
        }
        let span = Domain::range(min, max);
        let allowed = if inside { span.intersection(set) } else { span.difference(set) };
        if allowed.is_empty() || allowed == span {
            return self.constant(allowed.is_empty().into());
        }
        self.measure(Measure::Distance(allowed), &[node], (max - min).min(MAGNITUDE), 2)
    }

    /// Requires `expr` to be true, with a root for each conjunct.
    pub fn require_expr(&mut self, expr: &'a Expr) -> Option<()> {
        if let Expr::Apply(Op::And, parts) = expr {
            return parts.iter().try_for_each(|part| self.require_expr(part));
        }
        let gap = self.new_truth_gap(expr, true)?;
        self.graph.roots.push(gap);
        Some(())
    }

    /// How far `expr` is from having the truth value `wanted`.
    fn truth_gap(&mut self, expr: &'a Expr, wanted: bool) -> Option<NodeId> {
        if let Some(&gap) = self.truth_gaps.get(&(expr, wanted)) {
            return Some(gap);
        }
        let gap = self.new_truth_gap(expr, wanted)?;
        self.truth_gaps.insert((expr, wanted), gap);
        Some(gap)
    }

    fn new_truth_gap(&mut self, expr: &'a Expr, wanted: bool) -> Option<NodeId> {
        let signed = |relation: Relation| if wanted { relation } else { relation.negation() };
        if let Expr::Apply(op, operands) = expr {
            match (*op, &operands[..]) {
                (Op::Not, [inner]) => return self.truth_gap(inner, !wanted),
                (Op::And | Op::Or | Op::Imp, [_, ..]) => {
                    let is_negated = |place: usize| *op == Op::Imp && place == 0;
                    let parts = operands.iter().enumerate();
                    let gaps = parts.map(|(place, part)| self.truth_gap(part, wanted != is_negated(place)));
                    let gaps = gaps.collect::<Option<Vec<_>>>()?;
                    let needs_all = (*op == Op::And) == wanted;
                    return if needs_all { self.total(&gaps) } else { self.extremum(Op::Min, &gaps) };
                }
                (Op::In | Op::NotIn, [item, members @ ..]) => {
                    if let Some(members) = members.iter().map(Expr::as_const).collect::<Option<Vec<_>>>() {
                        let item = self.value(item)?;
                        return self.distance(item, &Domain::from_values(members), (*op == Op::In) == wanted);
                    }
                }
                (_, [left, right]) => {
                    if let Some(relation) = Relation::of(*op) {
                        let (left, right) = (self.value(left)?, self.value(right)?);
                        return self.comparison_gap(signed(relation), left, right);
                    }
                }
                _ => {}
            }
        }
        let (value, zero) = (self.value(expr)?, self.constant(0)?);
        self.comparison_gap(signed(Relation::Ne), value, zero)
    }

    fn comparison_gap(&mut self, relation: Relation, left: NodeId, right: NodeId) -> Option<NodeId> {
        if relation == Relation::Eq && self.fixed(right) == Some(0) && self.bounds(left).0 >= 0 {
            return Some(left);
        }
        let indicator = if relation == Relation::Ne { self.indicator(left, right) } else { None };
        indicator.or_else(|| self.gap(relation, left, right))
    }
}
