//! What each primitive means, as a test on a full assignment.

use std::collections::BTreeSet;

use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Primitive, Side};

/// Whether `primitive` holds when each flat variable takes its entry of `values`.
pub fn holds(primitive: &Primitive, values: &[i64]) -> bool {
    let of = |view: &View| view.outer(values[view.var.index()]);
    let all = |views: &[View]| views.iter().map(of).collect::<Vec<_>>();
    let tuple = |vars: &[Var]| vars.iter().map(|var| values[var.index()]).collect::<Vec<_>>();
    let is_true = |lit: &Lit| lit.holds(values[lit.var.index()]);
    let at = |views: &[View], place: i64| views.get(usize::try_from(place).ok()?).map(of);
    match primitive {
        Primitive::Clause(literals) => literals.iter().any(is_true),
        Primitive::Linear(linear) => {
            let terms = linear.terms.iter().map(|(weight, var)| weight * values[var.index()]);
            let flags = linear.flags.iter().filter(|flag| is_true(&flag.1)).map(|flag| flag.0);
            let sum: i64 = terms.chain(flags).sum();
            !is_true(&linear.guard)
                || match linear.comparison {
                    Comparison::Le => sum <= linear.rhs,
                    Comparison::Eq => sum == linear.rhs,
                    Comparison::Ne => sum != linear.rhs,
                }
        }
        Primitive::Table { vars, table, supports } => table.matches(&tuple(vars)) == *supports,
        Primitive::Regular { vars, automaton } => automaton.accepts(&tuple(vars)),
        Primitive::AllDifferent { items, except } => {
            every_pair(&all(items), |a, b| a != b || except.contains(a))
        }
        Primitive::Cardinality { items, values, counts } => {
            let count = |value: i64| items.iter().filter(|item| of(item) == value).count() as i64;
            values.iter().zip(counts).all(|(&value, wanted)| count(value) == of(wanted))
        }
        Primitive::NValues { items, except, count, .. } => {
            let values: BTreeSet<_> = items.iter().map(of).filter(|value| !except.contains(value)).collect();
            values.len() as i64 == of(count)
        }
        Primitive::BinPacking { items, sizes, first_bin, limits, .. } => {
            limits.iter().zip(*first_bin..).all(|(limit, bin)| {
                items.iter().zip(sizes).filter(|(item, _)| of(item) == bin).map(|(_, size)| size).sum::<i64>()
                    <= of(limit)
            })
        }
        Primitive::Maximum { items, result } => items.iter().map(of).max() == Some(of(result)),
        Primitive::Abs { operand, result } => of(operand).abs() == of(result),
        Primitive::Product { left, right, result } => of(left).checked_mul(of(right)) == Some(of(result)),
        Primitive::Element { items, index, result } => at(items, of(index)) == Some(of(result)),
        Primitive::Inverse { forward, backward } => {
            forward.iter().zip(0..).all(|(item, place)| at(backward, of(item)) == Some(place))
        }
        Primitive::Lex { left, right, strict } => {
            all(left) < all(right) || (!strict && all(left) == all(right))
        }
        Primitive::Precedence { items, values } => (0..items.len()).all(|place| {
            let earlier = all(&items[..place]);
            values.windows(2).all(|pair| of(&items[place]) != pair[1] || earlier.contains(&pair[0]))
        }),
        Primitive::Circuit { successors } => {
            let visited: Vec<i64> =
                (0..successors.len() as i64).filter(|&node| at(successors, node) != Some(node)).collect();
            let Some(&first) = visited.first() else { return false };
            let walk = std::iter::successors(at(successors, first), |&node| at(successors, node));
            let mut tour: Vec<_> = walk.take(visited.len()).collect();
            tour.sort_unstable();
            tour == visited
        }
        Primitive::NoOverlap { boxes, zero_ignored } => {
            let exempt = |sides: &[Side]| *zero_ignored && sides.iter().any(|side| of(&side.length) == 0);
            let before = |a: &Side, b: &Side| of(&a.start) + of(&a.length) <= of(&b.start);
            every_pair(boxes, |a, b| {
                exempt(a) || exempt(b) || a.iter().zip(b).any(|(a, b)| before(a, b) || before(b, a))
            })
        }
        Primitive::Cumulative { tasks, capacity } => {
            let load = |time: i64| {
                let running =
                    tasks.iter().filter(|task| (0..of(&task.length)).contains(&(time - of(&task.start))));
                running.map(|task| of(&task.height)).sum::<i64>()
            };
            tasks.iter().all(|task| load(of(&task.start)) <= of(capacity))
        }
        Primitive::Predicate { vars, predicate } => predicate.holds(&tuple(vars)),
    }
}

fn every_pair<T>(items: &[T], related: impl Fn(&T, &T) -> bool) -> bool {
    items
        .iter()
        .enumerate()
        .all(|(place, later)| items[..place].iter().all(|earlier| related(earlier, later)))
}
