//! Reductions of sums and clauses by themselves: duplicates, and coefficient tightening.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::flat::term::{Lit, Var};
use crate::flat::{Comparison, Flat, Linear, Primitive};

/// A guard, terms and flags. The first weight is positive.
type Shape = (Lit, Vec<(i64, Var)>, Vec<(i64, Lit)>);

/// The bounds that the rows of one shape put on their sum.
struct Parallel {
    low: i64,
    high: i64,
    places: Vec<usize>,
}

/// Keeps one of equal clauses, and the tightest bounds on equal sums. Returns how many rows fewer there are.
pub fn merge_duplicates(flat: &mut Flat) -> usize {
    let (mut clauses, mut sums) = (FxHashSet::default(), FxHashMap::<Shape, Parallel>::default());
    let mut is_dropped = vec![false; flat.primitives.len()];
    for (place, primitive) in flat.primitives.iter().enumerate() {
        match primitive {
            Primitive::Clause(literals) => is_dropped[place] = !clauses.insert(literals),
            Primitive::Linear(linear) if linear.comparison != Comparison::Ne => {
                let is_negated = linear.weights().next() < Some(0);
                let Linear { guard, terms, flags, comparison, rhs } =
                    if is_negated { linear.negated() } else { linear.clone() };
                let unbounded = || Parallel { low: i64::MIN, high: i64::MAX, places: Vec::new() };
                let rows = sums.entry((guard, terms, flags)).or_insert_with(unbounded);
                if comparison == Comparison::Eq || is_negated {
                    rows.low = rows.low.max(rhs);
                }
                if comparison == Comparison::Eq || !is_negated {
                    rows.high = rows.high.min(rhs);
                }
                rows.places.push(place);
            }
            _ => {}
        }
    }
    for ((guard, terms, flags), Parallel { low, high, places }) in sums {
        if places.len() == 1 {
            continue;
        }
        let row =
            |comparison, rhs| Linear { guard, terms: terms.clone(), flags: flags.clone(), comparison, rhs };
        let needed = match low.cmp(&high) {
            std::cmp::Ordering::Greater => vec![Primitive::Clause(vec![!guard])],
            std::cmp::Ordering::Equal => vec![Primitive::Linear(row(Comparison::Eq, low))],
            std::cmp::Ordering::Less => {
                let at_least = (low > i64::MIN).then(|| row(Comparison::Le, low).negated());
                let at_most = (high < i64::MAX).then(|| row(Comparison::Le, high));
                at_least.into_iter().chain(at_most).map(Primitive::Linear).collect()
            }
        };
        places[needed.len()..].iter().for_each(|&place| is_dropped[place] = true);
        places.into_iter().zip(needed).for_each(|(place, primitive)| flat.primitives[place] = primitive);
    }
    flat.remove(&is_dropped)
}

/// In an inequality, lowers each weight to the most by which the sum can exceed its bound. If such a
/// term is not at its extreme, the inequality holds either way. Returns the number of lowered weights.
pub fn tighten_coefficients(flat: &mut Flat) -> usize {
    let mut primitives = std::mem::take(&mut flat.primitives);
    let mut changes = 0;
    for primitive in &mut primitives {
        let Primitive::Linear(linear @ Linear { comparison: Comparison::Le, .. }) = primitive else {
            continue;
        };
        let excess = flat.range(linear).1 - linear.rhs;
        let terms = linear.terms.iter_mut().map(|(weight, var)| (weight, flat.bounds((*var).into())));
        for (weight, (min, max)) in terms.chain(linear.flags.iter_mut().map(|flag| (&mut flag.0, (0, 1)))) {
            if excess > 0 && weight.abs() > excess {
                let (lowered, extreme) = if *weight > 0 { (excess, max) } else { (-excess, min) };
                linear.rhs -= (*weight - lowered) * extreme;
                *weight = lowered;
                changes += 1;
            }
        }
    }
    flat.primitives = primitives;
    changes
}
