//! The official XCSP3 checker rejects some solutions: those that divide by zero under a guard, that give a
//! logical operand a value other than 0 or 1, or that leave an `allEqual` only excepted values.
//! A search looks among the others first.

use std::collections::BTreeSet;

use super::division::guarded_divisors;
use crate::model::{Condition, Constraint, Domain, Expr, Interval, Model, Objective, Op, Relation, VarId};
use crate::portfolio::options::Options;

/// What keeps the solutions of `model` to those that the checker accepts; nothing for most models.
pub(super) fn constraints(model: &Model, options: &Options) -> Vec<Constraint> {
    let nonzero = |item| Constraint::Unary { item, condition: Condition::Compare(Relation::Ne, 0.into()) };
    let mut constraints: Vec<_> = guarded_divisors(model).into_iter().map(nonzero).collect();
    // These often leave no solution, which an incomplete search would never find out.
    if options.algorithm.is_complete() {
        let mut found = Findings { model, truths: BTreeSet::new(), counts: Vec::new() };
        model.constraints.iter().for_each(|constraint| found.constraint(constraint));
        model.objectives.iter().flat_map(Objective::items).for_each(|item| found.expr(item));
        let boolean = |item| Constraint::Unary { item, condition: Condition::In(Domain::range(0, 1)) };
        constraints.extend(found.truths.into_iter().map(boolean).chain(found.counts));
    }
    constraints
}

struct Findings<'a> {
    model: &'a Model,
    /// What stands for a truth value, and may be neither 0 nor 1.
    truths: BTreeSet<Expr>,
    /// For each `allEqual` whose items may all be excepted, that some is not.
    counts: Vec<Constraint>,
}

impl Findings<'_> {
    fn bounds(&self, expr: &Expr) -> Interval {
        expr.bounds(&|var: VarId| Interval::of(self.model.domain(var)).unwrap_or(Interval::BOOLEAN))
    }

    fn constraint(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Logic(Op::And, parts) => return parts.iter().for_each(|part| self.constraint(part)),
            Constraint::Intension(predicate) => self.truth(predicate),
            Constraint::Clause(literals) => literals.iter().for_each(|literal| self.truth(&literal.0.into())),
            Constraint::AllEqual { list, except } if !list.is_empty() => {
                let may_be_excepted =
                    |item: &Expr| except.iter().any(|&value| self.bounds(item).contains(value));
                if list.iter().all(may_be_excepted) {
                    let values = except.iter().copied().map(Expr::Const).collect();
                    let condition = Condition::Compare(Relation::Lt, (list.len() as i64).into());
                    self.counts.push(Constraint::Count { list: list.clone(), values, condition });
                }
            }
            _ => {}
        }
        constraint.for_each_own_expr(&mut |item| self.expr(item));
    }

    fn expr(&mut self, expr: &Expr) {
        let Expr::Apply(op, operands) = expr else { return };
        let logical = match op {
            Op::Not | Op::And | Op::Or | Op::Xor | Op::Iff | Op::Imp => &operands[..],
            Op::If => &operands[..1],
            _ => &[],
        };
        logical.iter().for_each(|operand| self.truth(operand));
        operands.iter().for_each(|operand| self.expr(operand));
    }

    fn truth(&mut self, expr: &Expr) {
        if self.bounds(expr).hull(Interval::BOOLEAN) != Interval::BOOLEAN {
            self.truths.insert(expr.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::format::{ReadOptions, read};
    use crate::{Options, solve};

    fn solution(domain: &str, constraints: &str) -> Vec<i64> {
        let text = format!(
            "<instance format='XCSP3'><variables><array id='x' size='[2]'>{domain}</array></variables>\
             <constraints>{constraints}</constraints></instance>"
        );
        let problem = read(text.as_bytes(), "in", &ReadOptions::default()).unwrap().problem;
        solve(&problem, &Options::default()).unwrap().solution.unwrap().values().to_vec()
    }

    #[test]
    fn a_logical_operand_is_0_or_1_unless_it_cannot_be() {
        for (constraint, expected) in [
            ("<intension>and(or(x[0],x[1]),lt(x[0],x[1]))</intension>", [0, 1]),
            ("<intension>and(x[0],x[1])</intension>", [1, 1]),
            ("<intension>if(x[0],eq(x[1],-3),0)</intension>", [1, -3]),
            ("<intension>x[0]</intension><clause>x[1]</clause>", [1, 1]),
            ("<intension>and(x[0],x[1],eq(add(x[0],x[1]),6))</intension>", [3, 3]),
        ] {
            assert_eq!(solution("-3..3", constraint), expected, "{constraint}");
        }
    }

    #[test]
    fn an_all_equal_has_a_value_that_is_not_excepted_unless_it_cannot() {
        let equal = "<allEqual><list>x[]</list><except>0 1 2 4 5 6</except></allEqual>";
        assert!(solution("0..6", equal).contains(&3));
        assert_eq!(solution("0..6", &format!("{equal}<intension>eq(x[0],x[1],5)</intension>")), [5, 5]);
    }
}
