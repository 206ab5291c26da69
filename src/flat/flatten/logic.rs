//! Predicates: as literals, and enforced under a guard.

use super::builder::Builder;
use super::functions::{is_linear, is_summed};
use super::sum::Sum;
use crate::flat::term::Lit;
use crate::model::{Condition, Domain, Expr, Op, Relation};

pub(super) fn is_predicate(expr: &Expr) -> bool {
    use Op::*;
    matches!(
        expr,
        Expr::Apply(Lt | Le | Ge | Gt | Eq | Ne | In | NotIn | Not | And | Or | Xor | Iff | Imp, _)
    )
}

/// A comparison of two operands.
pub(super) fn as_comparison(expr: &Expr) -> Option<(&Expr, Relation, &Expr)> {
    let Expr::Apply(op, operands) = expr else { return None };
    let [left, right] = &operands[..] else { return None };
    Some((left, Relation::of(*op)?, right))
}

/// An expression that is wanted true, or false.
type Signed<'a> = (&'a Expr, bool);

/// Collects the parts of which one must hold.
pub(super) fn disjuncts<'a>(expr: &'a Expr, sign: bool, found: &mut Vec<Signed<'a>>) {
    match (expr, sign) {
        (Expr::Apply(Op::Or, parts), true) | (Expr::Apply(Op::And, parts), false) => {
            parts.iter().for_each(|part| disjuncts(part, sign, found))
        }
        (Expr::Apply(Op::Imp, parts), true) => {
            [false, true].into_iter().zip(parts).for_each(|(sign, part)| disjuncts(part, sign, found))
        }
        (Expr::Apply(Op::Not, parts), _) => disjuncts(&parts[0], !sign, found),
        _ => found.push((expr, sign)),
    }
}

/// Whether it is a linear comparison, or a plain truth value.
pub(super) fn is_simple(expr: &Expr) -> bool {
    as_comparison(expr).map_or(is_linear(expr), |(left, _, right)| is_linear(left) && is_linear(right))
}

/// Whether it is simple and has one variable at most, so that it is a literal as it stands.
pub(super) fn is_unary(expr: &Expr) -> bool {
    let mut occurrences = 0;
    expr.for_each_var(&mut |_| occurrences += 1);
    occurrences < 2 && is_simple(expr)
}

/// An operator of many operands, in terms of binary comparisons.
fn unfolded(op: Op, operands: &[Expr]) -> Expr {
    let pair = |op, a: &Expr, b: &Expr| Expr::binary(op, a.clone(), b.clone());
    match op {
        Op::In => Expr::apply(Op::Or, operands[1..].iter().map(|member| pair(Op::Eq, &operands[0], member))),
        Op::NotIn => {
            Expr::apply(Op::And, operands[1..].iter().map(|member| pair(Op::Ne, &operands[0], member)))
        }
        Op::Ne => Expr::apply(
            Op::And,
            (0..operands.len())
                .flat_map(|i| operands[..i].iter().map(move |other| pair(op, other, &operands[i]))),
        ),
        _ => Expr::apply(Op::And, operands.windows(2).map(|two| pair(op, &two[0], &two[1]))),
    }
}

impl Builder {
    /// The literal that an expression is not 0. It is `target`, if that is given and a new one is needed.
    pub fn literal(&mut self, expr: &Expr, target: Option<Lit>) -> Lit {
        let (Expr::Apply(op, operands), true) = (expr, is_predicate(expr)) else {
            return self.view(expr).is_not(0);
        };
        if let Some((left, relation, right)) = as_comparison(expr).filter(|_| is_simple(expr)) {
            let difference = self.difference(left, right);
            return self.comparison(difference, relation, target);
        }
        if let Some(&known) = self.known.literals.get(expr) {
            return known;
        }
        let lit = match (op, as_comparison(expr)) {
            (_, Some((left, relation, right))) => {
                let difference = self.difference(left, right);
                self.comparison(difference, relation, target)
            }
            (Op::Or | Op::And | Op::Imp, _) => {
                let (sign, mut parts) = (*op != Op::And, Vec::new());
                disjuncts(expr, sign, &mut parts);
                let literals = self.literals(&parts);
                self.any(literals, target.map(|target| target.signed(sign))).signed(sign)
            }
            (Op::Not, _) => !self.literal(&operands[0], target.map(|target| !target)),
            (Op::Xor | Op::Iff, _) => {
                let literals: Vec<_> = operands.iter().map(|operand| self.literal(operand, None)).collect();
                self.connect(*op, &literals, target)
            }
            _ => self.literal(&unfolded(*op, operands), target),
        };
        self.known.literals.insert(expr.clone(), lit);
        lit
    }

    fn literals(&mut self, parts: &[Signed]) -> Vec<Lit> {
        parts.iter().map(|&(part, sign)| self.literal(part, None).signed(sign)).collect()
    }

    /// A logical operator on literals.
    pub fn connect(&mut self, op: Op, literals: &[Lit], target: Option<Lit>) -> Lit {
        match (op, literals) {
            (Op::Not, &[only]) => !only,
            (Op::Or, _) => self.any(literals.iter().copied(), target),
            (Op::Imp, &[premise, conclusion]) => self.any([!premise, conclusion], target),
            (Op::Xor, []) => Lit::FALSE,
            (Op::Xor, &[only]) => only,
            (Op::Xor, &[a, b]) => {
                let result = target.unwrap_or_else(|| self.boolean());
                [[!a, !b, !result], [a, b, !result], [a, !b, result], [!a, b, result]]
                    .into_iter()
                    .for_each(|clause| self.clause(clause));
                result
            }
            (Op::Xor, _) => {
                let halves = literals.split_at(literals.len() / 2);
                let halves = [self.connect(op, halves.0, None), self.connect(op, halves.1, None)];
                self.connect(op, &halves, target)
            }
            (Op::Iff, &[a, b]) => self.connect(Op::Xor, &[!a, b], target),
            (Op::Iff, _) => {
                let cases =
                    [self.all(literals.iter().copied(), None), !self.any(literals.iter().copied(), None)];
                self.any(cases, target)
            }
            (Op::If, &[condition, yes, no]) => {
                let cases = [self.all([condition, yes], None), self.all([!condition, no], None)];
                self.any(cases, target)
            }
            _ => self.all(literals.iter().copied(), target),
        }
    }

    /// Posts an intension constraint.
    pub fn intension(&mut self, expr: &Expr) {
        match expr {
            Expr::Apply(Op::And, parts) => parts.iter().for_each(|part| self.intension(part)),
            _ if self.disjunctive_pair(expr) || self.tabulate_predicate(expr) => {}
            _ => {
                self.require_defined(expr);
                self.enforce(expr, true, Lit::TRUE);
            }
        }
    }

    /// Posts that `guard` implies that the expression's truth is `sign`.
    pub fn enforce(&mut self, expr: &Expr, sign: bool, guard: Lit) {
        let mut parts = Vec::new();
        disjuncts(expr, !sign, &mut parts);
        if parts.len() != 1 {
            return parts.into_iter().for_each(|(part, sign)| self.enforce(part, !sign, guard));
        }
        parts.clear();
        disjuncts(expr, sign, &mut parts);
        // One part needs no literal of its own: the others guard it.
        let complex: Vec<_> = (0..parts.len()).filter(|&place| !is_unary(parts[place].0)).collect();
        let last = match complex[..] {
            [only] => Some(parts.remove(only)),
            _ => None,
        };
        let others = [self.literals(&parts), vec![!guard]].concat();
        match last {
            Some((last, sign)) if parts.is_empty() => self.enforce_atom(last, sign, guard),
            Some((last, sign)) => {
                let guard = !self.any(others, None);
                self.enforce(last, sign, guard);
            }
            None => self.clause(others),
        }
    }

    fn enforce_atom(&mut self, expr: &Expr, sign: bool, guard: Lit) {
        let Expr::Apply(op, operands) = expr else { return self.enforce_as_literal(expr, sign, guard) };
        match (op, &operands[..], as_comparison(expr)) {
            (Op::Eq | Op::Iff | Op::Ne | Op::Xor, [a, b], _)
                if guard == Lit::TRUE && self.define(*op, a, b, sign) => {}
            (_, _, Some((left, relation, right))) => {
                let difference = self.difference(left, right);
                self.compare(difference, if sign { relation } else { relation.negation() }, guard);
            }
            (Op::In | Op::NotIn, [item, members @ ..], _)
                if members.iter().all(|member| member.as_const().is_some()) =>
            {
                let (item, set) =
                    (self.sum(item), Domain::from_values(members.iter().filter_map(Expr::as_const)));
                self.satisfy(
                    item,
                    &if sign == (*op == Op::In) { Condition::In(set) } else { Condition::NotIn(set) },
                    guard,
                );
            }
            (Op::In | Op::NotIn, ..) => self.enforce(&unfolded(*op, operands), sign, guard),
            _ if Relation::of(*op).is_some() => self.enforce(&unfolded(*op, operands), sign, guard),
            (Op::If, [condition, yes, no], _) => {
                let condition = self.literal(condition, None);
                for (branch, taken) in [(yes, condition), (no, !condition)] {
                    let guard = self.all([guard, taken], None);
                    self.enforce(branch, sign, guard);
                }
            }
            _ => self.enforce_as_literal(expr, sign, guard),
        }
    }

    fn enforce_as_literal(&mut self, expr: &Expr, sign: bool, guard: Lit) {
        let lit = self.literal(expr, (guard == Lit::TRUE).then_some(Lit::constant(sign)));
        self.clause([!guard, lit.signed(sign)]);
    }

    /// Posts an equation or an equivalence in which one side can hold the other's result, if it is one.
    fn define(&mut self, op: Op, a: &Expr, b: &Expr, sign: bool) -> bool {
        let agree = sign == matches!(op, Op::Eq | Op::Iff);
        let (holder, defined) = if is_unary(b) && !is_unary(a) { (b, a) } else { (a, b) };
        let is_truth = |side: &Expr| {
            is_predicate(side)
                || side.as_var().is_some_and(|var| matches!(self.bounds(self.input(var)), (0.., ..=1)))
        };
        if matches!(op, Op::Iff | Op::Xor) || (is_truth(holder) && is_truth(defined)) {
            let target = self.literal(holder, None).signed(agree);
            let lit = self.literal(defined, Some(target));
            self.equivalent(lit, target);
        } else if agree && is_unary(holder) && !is_summed(defined) {
            let target = self.view(holder);
            let view = self.function(defined, Some(target));
            self.compare(Sum::from(view).plus(-1, target.into()), Relation::Eq, Lit::TRUE);
        } else {
            return false;
        }
        true
    }
}
