//! Bound tightening on one linear constraint.

use super::rows::Row;
use crate::flat::Flat;
use crate::flat::term::View;
use crate::model::{Domain, Relation, VarId};

/// Bounds each variable by the others. Tells whether anything changed.
pub(super) fn tighten(row: &Row, flat: &mut Flat) -> bool {
    let (signs, is_strict): (&[i128], _) = match row.relation {
        Relation::Lt | Relation::Le => (&[1], row.relation == Relation::Lt),
        Relation::Gt | Relation::Ge => (&[-1], row.relation == Relation::Gt),
        Relation::Eq => (&[1, -1], false),
        Relation::Ne => return false,
    };
    let mut changed = false;
    for sign in signs {
        let signed = |&(weight, var): &(i128, VarId)| {
            (
                weight.abs(),
                if sign * weight < 0 { -flat.inputs[var.index()] } else { flat.inputs[var.index()] },
            )
        };
        let terms: Vec<_> =
            row.terms.iter().map(signed).map(|(weight, view)| (weight, view, flat.bounds(view))).collect();
        let is_unbounded = |bounds: (i64, i64)| bounds.0 <= -Domain::INFINITY;
        let unbounded = terms.iter().filter(|term| is_unbounded(term.2)).count();
        let least = |&(weight, _, bounds): &(i128, View, (i64, i64))| {
            if is_unbounded(bounds) { 0 } else { weight * i128::from(bounds.0) }
        };
        let room = -sign * row.constant - i128::from(is_strict) - terms.iter().map(least).sum::<i128>();
        // A term gets a bound only if all the others have a least value.
        for term in terms.iter().filter(|term| unbounded == usize::from(is_unbounded(term.2))) {
            let most = (room + least(term)).div_euclid(term.0);
            if most < term.2.1.into() && most > (-Domain::INFINITY).into() {
                flat.restrict(term.1, &Domain::range(-Domain::INFINITY, most as i64));
                changed = true;
            }
        }
    }
    changed
}
