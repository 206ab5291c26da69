//! A Boolean for the order of two tasks on one machine.
//!
//! A network or an encoding would make one for itself. In the flat problem it means the same to every
//! worker, so that clauses on it can be traded, and the relaxation gets rows for it.

use crate::flat::term::{Lit, Var};
use crate::flat::{Comparison, Flat, Linear, Primitive, Side, merge};
use crate::model::Domain;

/// Adds the Booleans for each noOverlap on one axis, while they fit the limit. Returns their number.
pub(super) fn add_booleans(flat: &mut Flat) -> usize {
    for place in 0..flat.primitives.len() {
        let Primitive::NoOverlap { boxes, zero_ignored } = &flat.primitives[place] else { continue };
        let room = flat.params.reduce.max_orders.saturating_sub(flat.ordered.len());
        if boxes.iter().any(|sides| sides.len() != 1) || boxes.len() * boxes.len() / 2 > room {
            continue;
        }
        let pairs = (0..boxes.len()).flat_map(|b| (0..b).map(move |a| [boxes[a][0], boxes[b][0]]));
        let open: Vec<_> = pairs.filter(|&pair| has_open_order(flat, pair, *zero_ignored)).collect();
        for [a, b] in open {
            if !flat.is_ordered(&[a], &[b]) {
                let order = Var(flat.domains.len() as u32);
                flat.domains.push(Domain::range(0, 1));
                flat.add(precedence(order.is(1), a, b));
                flat.add(precedence(order.is_not(1), b, a));
                flat.ordered.insert([a, b]);
            }
        }
    }
    flat.ordered.len()
}

/// Whether exactly one of the two tasks must come first, and either may.
fn has_open_order(flat: &Flat, [a, b]: [Side; 2], zero_ignored: bool) -> bool {
    let shortest = |side: Side| flat.bounds(side.length).0;
    let may_precede = |a: Side, b: Side| flat.bounds(a.start).0 + shortest(a) <= flat.bounds(b.start).1;
    let must_precede =
        |a: Side, b: Side| flat.bounds(a.start).1 + flat.bounds(a.length).1 <= flat.bounds(b.start).0;
    let takes_time =
        if zero_ignored { shortest(a).min(shortest(b)) > 0 } else { shortest(a).max(shortest(b)) > 0 };
    takes_time && [(a, b), (b, a)].iter().all(|&(a, b)| may_precede(a, b) && !must_precede(a, b))
}

/// `guard` implies that `first` ends no later than `second` starts.
fn precedence(guard: Lit, first: Side, second: Side) -> Primitive {
    let views = [first.start, first.length, -second.start];
    let mut terms: Vec<_> = views.iter().map(|view| (if view.negated { -1 } else { 1 }, view.var)).collect();
    terms.retain(|term| term.1 != Var::ZERO);
    merge(&mut terms);
    let rhs = -views.iter().map(|view| view.offset).sum::<i64>();
    Primitive::Linear(Linear { guard, terms, flags: Vec::new(), comparison: Comparison::Le, rhs })
}
