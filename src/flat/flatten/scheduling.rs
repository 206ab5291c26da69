//! noOverlap and cumulative. The forms that the primitives do not cover are written out as predicates.

use super::builder::Builder;
use super::logic::{as_comparison, disjuncts, is_simple};
use super::sum::Simplified;
use crate::flat::term::{Lit, View};
use crate::flat::{Comparison, Linear, Primitive, Side, Task};
use crate::model::{Condition, Domain, Expr, Op, Relation};

fn pair(op: Op, a: &Expr, b: &Expr) -> Expr {
    Expr::binary(op, a.clone(), b.clone())
}

impl Builder {
    /// Posts `x + p <= y or y + q <= x` as two tasks on one machine, if that is what the predicate is.
    pub fn disjunctive_pair(&mut self, expr: &Expr) -> bool {
        let mut parts = Vec::new();
        disjuncts(expr, true, &mut parts);
        let [first, second] = parts[..] else { return false };
        let mut precedence = |(part, sign): (&Expr, bool)| {
            let (left, relation, right) = as_comparison(part).filter(|_| is_simple(part))?;
            let difference = self.difference(left, right);
            let Simplified::Linear(Linear { terms, comparison: Comparison::Le, rhs: rhs @ ..0, .. }) =
                self.simplify(difference, if sign { relation } else { relation.negation() })
            else {
                return None;
            };
            let ([(1, before), (-1, after)] | [(-1, after), (1, before)]) = terms[..] else { return None };
            Some((Side { start: before.into(), length: View::constant(-rhs) }, View::from(after)))
        };
        let (Some((a, after_a)), Some((b, after_b))) = (precedence(first), precedence(second)) else {
            return false;
        };
        let is_pair = (a.start, b.start) == (after_b, after_a)
            && self.size(a.start).saturating_mul(self.size(b.start))
                > self.flat.params.flatten.disjunctive_pairs;
        if is_pair {
            self.post(Primitive::NoOverlap { boxes: vec![vec![a], vec![b]], zero_ignored: false });
        }
        is_pair
    }

    pub fn no_overlap(
        &mut self,
        origins: &[Vec<Expr>],
        lengths: &[Vec<Expr>],
        zero_ignored: bool,
        guard: Lit,
    ) {
        let mut sides = |(origins, lengths): (&Vec<Expr>, &Vec<Expr>)| {
            origins
                .iter()
                .zip(lengths)
                .map(|(start, length)| Side { start: self.view(start), length: self.view(length) })
                .collect()
        };
        let mut boxes: Vec<Vec<_>> = origins.iter().zip(lengths).map(&mut sides).collect();
        // A false guard makes each box empty, and so exempt. No other box may then be empty and count.
        let least = i64::from(guard != Lit::TRUE && !zero_ignored);
        if boxes
            .iter()
            .all(|sides| !sides.is_empty() && sides.iter().all(|side| self.bounds(side.length).0 >= least))
        {
            let zero_ignored = zero_ignored || guard != Lit::TRUE;
            boxes
                .retain(|sides| !zero_ignored || sides.iter().all(|side| self.value(side.length) != Some(0)));
            if boxes.len() > 1 {
                boxes.iter_mut().for_each(|sides| sides[0].length = self.relaxed(sides[0].length, guard, 0));
                self.add_projections(&boxes, zero_ignored);
                self.post(Primitive::NoOverlap { boxes, zero_ignored });
            }
            return;
        }
        let before = |a: usize, b: usize| {
            origins[a]
                .iter()
                .zip(&lengths[a])
                .zip(&origins[b])
                .map(|((start, length), next)| pair(Op::Le, &pair(Op::Add, start, length), next))
        };
        for (a, b) in (0..origins.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let exempt = lengths[a]
                .iter()
                .chain(&lengths[b])
                .filter(|_| zero_ignored)
                .map(|length| Expr::binary(Op::Eq, length.clone(), 0));
            self.enforce(&Expr::apply(Op::Or, before(a, b).chain(before(b, a)).chain(exempt)), true, guard);
        }
    }

    pub fn cumulative(
        &mut self,
        [origins, lengths, heights]: [&[Expr]; 3],
        condition: &Condition,
        guard: Lit,
    ) {
        let mut tasks = Vec::new();
        let mut ends = Vec::new();
        for ((origin, length), height) in origins.iter().zip(lengths).zip(heights) {
            let view = self.view(length);
            let length = if self.bounds(view).0 < 0 {
                Expr::binary(Op::Max, length.clone(), 0)
            } else {
                length.clone()
            };
            tasks.push(Task {
                start: self.view(origin),
                length: self.view(&length),
                height: self.view(height),
            });
            ends.push(pair(Op::Add, origin, &length));
        }
        match condition {
            _ if tasks.is_empty() => {}
            Condition::Compare(relation @ (Relation::Le | Relation::Lt), limit)
                if tasks.iter().all(|task| self.bounds(task.height).0 >= 0) =>
            {
                let capacity = self.view(limit).plus(-i64::from(*relation == Relation::Lt));
                tasks.retain(|task| self.bounds(task.length).1 > 0 && self.bounds(task.height).1 > 0);
                let total = tasks.iter().map(|task| self.bounds(task.height).1).sum();
                let capacity = self.relaxed(capacity, guard, total);
                let capacity = self.confined(capacity, 0, Domain::INFINITY);
                if total > self.bounds(capacity).0 {
                    self.add_disjunctive(&tasks, capacity);
                    self.post(Primitive::Cumulative { tasks, capacity });
                }
            }
            // The load changes only where a task starts or ends.
            _ => origins.iter().chain(&ends).for_each(|time| {
                let runs = origins.iter().zip(&ends).map(|(origin, end)| {
                    Expr::apply(Op::And, [pair(Op::Le, origin, time), pair(Op::Lt, time, end)])
                });
                let load = self.sum(&Expr::apply(
                    Op::Add,
                    runs.zip(heights).map(|(runs, height)| pair(Op::Mul, &runs, height)),
                ));
                self.satisfy(load, condition, guard);
            }),
        }
    }
}
