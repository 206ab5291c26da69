//! The nodes for the values of expressions.

use std::sync::Arc;

use super::build::Builder;
use super::{Array, Kind, NodeId, Term, gap};
use crate::model::{Expr, Op, Relation};

impl<'a> Builder<'a> {
    pub fn value(&mut self, expr: &'a Expr) -> Option<NodeId> {
        match expr {
            Expr::Const(value) => self.constant(*value),
            Expr::Var(var) => Some(self.var_nodes[var.index()]),
            Expr::Apply(op, operands) => {
                if let Some(&node) = self.shared.get(expr) {
                    return Some(node);
                }
                let node = self.application(*op, operands)?;
                self.shared.insert(expr, node);
                Some(node)
            }
        }
    }

    pub fn list(&mut self, items: &'a [Expr]) -> Option<Vec<NodeId>> {
        items.iter().map(|item| self.value(item)).collect()
    }

    /// `coeff` times `expr`, with constant factors moved into the coefficient.
    pub fn term(&mut self, expr: &'a Expr, coeff: i64) -> Option<Term> {
        if let Expr::Apply(Op::Mul, factors) = expr
            && let [Expr::Const(factor), inner] | [inner, Expr::Const(factor)] = &factors[..]
        {
            let (node, factor) = self.term(inner, *factor)?;
            self.sum_bounds(&[(node, factor)], 0)?;
            return Some((node, factor.checked_mul(coeff)?));
        }
        Some((self.value(expr)?, coeff))
    }

    fn application(&mut self, op: Op, operands: &'a [Expr]) -> Option<NodeId> {
        if op == Op::Add {
            let terms = operands.iter().map(|operand| self.term(operand, 1)).collect::<Option<Vec<_>>>()?;
            return self.sum(&terms, 0);
        }
        let args = self.list(operands)?;
        self.operation(op, &args)
    }

    pub fn operation(&mut self, op: Op, args: &[NodeId]) -> Option<NodeId> {
        if let (Some(relation), &[left, right]) = (Relation::of(op), args) {
            return self.test(relation, left, right);
        }
        match (op, args) {
            (Op::Add, _) => self.total(args),
            (Op::Neg, &[arg]) => self.sum(&[(arg, -1)], 0),
            (Op::Sub, &[left, right]) => self.sum(&[(left, 1), (right, -1)], 0),
            (Op::Dist, &[left, right]) => self.gap(Relation::Eq, left, right),
            (Op::Abs, &[arg]) => self.gap_to(Relation::Eq, arg, 0),
            (Op::Not, &[arg]) => self.test_to(Relation::Eq, arg, 0),
            (Op::Min | Op::Max, _) => self.extremum(op, args),
            (Op::And | Op::Or, [_, ..]) => {
                let truths = args.iter().map(|&arg| self.truth(arg)).collect::<Option<Vec<_>>>()?;
                self.extremum(if op == Op::And { Op::Min } else { Op::Max }, &truths)
            }
            (Op::If, &[condition, then, otherwise]) => {
                let place = self.truth(condition)?;
                self.select(place, &[otherwise, then])
            }
            _ => self.push(Kind::Apply(op), args, self.range(op, args)?),
        }
    }

    /// Bounds on an operator that has no node of its own; `None` if it may be undefined.
    fn range(&self, op: Op, args: &[NodeId]) -> Option<(i128, i128)> {
        let size = |i: usize| self.wide_bounds(args[i]).1.max(-self.wide_bounds(args[i]).0);
        let are_natural = args.iter().all(|&arg| self.bounds(arg).0 >= 0);
        let signed = |size: i128| (if are_natural { 0 } else { -size }, size);
        let excludes_zero = |arg: NodeId| {
            let (min, max) = self.bounds(arg);
            min > 0
                || max < 0
                || self.graph.domains.get(arg as usize).is_some_and(|domain| !domain.contains(0))
        };
        match op {
            Op::Sqr => Some((0, size(0) * size(0))),
            Op::Mul => {
                (0..args.len()).try_fold(1i128, |product, i| product.checked_mul(size(i).max(1))).map(signed)
            }
            Op::Div => excludes_zero(args[1]).then(|| signed(size(0))),
            Op::Mod => excludes_zero(args[1]).then(|| signed(size(0).min(size(1) - 1))),
            Op::Pow if self.bounds(args[1]).0 >= 0 => {
                size(0).max(1).checked_pow(size(1).try_into().ok()?).map(signed)
            }
            Op::Pow => None,
            _ => Some((0, 1)),
        }
    }

    /// The bounds of a sum, if no partial sum can overflow.
    fn sum_bounds(&self, terms: &[Term], constant: i64) -> Option<(i128, i128)> {
        let (mut min, mut max) = (i128::from(constant), i128::from(constant));
        let mut size = min.abs();
        for &(node, coeff) in terms {
            let (low, high) = self.wide_bounds(node);
            let (a, b) = (low * i128::from(coeff), high * i128::from(coeff));
            (min, max, size) = (min + a.min(b), max + a.max(b), size + a.abs().max(b.abs()));
            if size > super::build::MAGNITUDE.into() {
                return None;
            }
        }
        Some((min, max))
    }

    pub fn sum(&mut self, terms: &[Term], mut constant: i64) -> Option<NodeId> {
        let bounds = self.sum_bounds(terms, constant)?;
        let mut open = Vec::with_capacity(terms.len());
        for &(node, coeff) in terms.iter().filter(|term| term.1 != 0) {
            match self.fixed(node) {
                Some(value) => constant += coeff * value,
                None => open.push((node, coeff)),
            }
        }
        match (&open[..], constant) {
            (&[(node, 1)], 0) => Some(node),
            _ => self.push_terms(Kind::Sum(constant), open.into_iter(), bounds),
        }
    }

    pub fn total(&mut self, nodes: &[NodeId]) -> Option<NodeId> {
        self.sum(&nodes.iter().map(|&node| (node, 1)).collect::<Vec<_>>(), 0)
    }

    /// The least (`Op::Min`) or the greatest of `args`, if there are any.
    pub fn extremum(&mut self, op: Op, args: &[NodeId]) -> Option<NodeId> {
        let pick = if op == Op::Min { i128::min } else { i128::max };
        let bounds = args.iter().map(|&arg| self.wide_bounds(arg));
        let bounds = bounds.reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1)))?;
        match args {
            &[only] => Some(only),
            // A count of Booleans follows a change in constant time.
            [_, _, _, _, ..] if args.iter().all(|&arg| self.bounds(arg) == (0, 1)) => {
                let count = self.total(args)?;
                self.test_to(Relation::Ge, count, if op == Op::Min { args.len() as i64 } else { 1 })
            }
            _ => self.push(Kind::Apply(op), args, bounds),
        }
    }

    /// 1 if `node` is not 0, else 0.
    pub fn truth(&mut self, node: NodeId) -> Option<NodeId> {
        if self.bounds(node) == (0, 1) { Some(node) } else { self.test_to(Relation::Ne, node, 0) }
    }

    pub fn test(&mut self, relation: Relation, left: NodeId, right: NodeId) -> Option<NodeId> {
        if relation == Relation::Eq
            && let Some(indicator) = self.indicator(left, right).or_else(|| self.indicator(right, left))
        {
            return Some(indicator);
        }
        if let (Some(left), Some(right)) = (self.fixed(left), self.fixed(right)) {
            return self.constant(relation.holds(left, right).into());
        }
        self.push(Kind::Test(relation), &[left, right], (0, 1))
    }

    pub fn test_to(&mut self, relation: Relation, left: NodeId, right: i64) -> Option<NodeId> {
        let right = self.constant(right)?;
        self.test(relation, left, right)
    }

    /// The truth of `node == constant` as a bucket, so that a change of `node` touches two such
    /// tests however many there are.
    pub fn indicator(&mut self, node: NodeId, constant: NodeId) -> Option<NodeId> {
        let (value, (min, max)) = (self.fixed(constant)?, self.bounds(node));
        if value < min || max < value || min == max {
            return self.constant((min == max && value == min).into());
        } else if (min, max, value) == (0, 1, 1) {
            return Some(node);
        } else if !self.indicators.contains_key(&node) {
            let histogram = self.histogram(&[(node, 1)])?;
            self.indicators.insert(node, histogram);
        }
        self.indicators[&node].get(value)
    }

    pub fn gap(&mut self, relation: Relation, left: NodeId, right: NodeId) -> Option<NodeId> {
        let (a, b) = (self.bounds(left), self.bounds(right));
        if a.0 == a.1 && b.0 == b.1 {
            return self.constant(gap(relation, a.0, b.0));
        }
        let most = match relation {
            Relation::Ne => (a.0 <= b.1 && b.0 <= a.1).into(),
            _ => gap(relation, a.0, b.1).max(gap(relation, a.1, b.0)),
        };
        self.push(Kind::Gap(relation), &[left, right], (0, most.into()))
    }

    pub fn gap_to(&mut self, relation: Relation, left: NodeId, right: i64) -> Option<NodeId> {
        let right = self.constant(right)?;
        self.gap(relation, left, right)
    }

    pub fn select(&mut self, place: NodeId, items: &[NodeId]) -> Option<NodeId> {
        let (min, max) = self.hull(items)?;
        self.push(Kind::Select, &[&[place], items].concat(), (min.into(), max.into()))
    }

    pub fn lookup(&mut self, array: Arc<Array>, args: &[NodeId]) -> Option<NodeId> {
        let (min, max) = array.bounds;
        self.push(Kind::Lookup(array), args, (min.into(), max.into()))
    }
}
