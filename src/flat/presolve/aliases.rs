//! Affine substitution: of two variables that an equation ties, one becomes a view of the other.

use super::MAX_NUMBER;
use super::rows::Row;
use crate::flat::Flat;
use crate::flat::term::{Var, View};
use crate::model::{Relation, VarId};

/// Makes `x` a view of `y` wherever `x = c + y` or `x = c - y`.
pub(super) fn substitute(rows: &[Row], flat: &mut Flat) {
    let mut parents: Vec<View> = flat.vars().map(View::from).collect();
    for row in rows.iter().filter(|row| row.relation == Relation::Eq && row.constant.abs() < MAX_NUMBER) {
        let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = row.terms[..] else { continue };
        let mut root = |var: VarId, weight: i128| {
            resolve(
                &mut parents,
                if weight < 0 { -flat.inputs[var.index()] } else { flat.inputs[var.index()] },
            )
        };
        let sides = [root(x, a).plus(row.constant as i64), root(y, -b)];
        let (kept, dropped) =
            if sides[0].var < sides[1].var { (sides[0], sides[1]) } else { (sides[1], sides[0]) };
        let is_small = |view: View| {
            [flat.bounds(view).0, flat.bounds(view).1, view.offset]
                .iter()
                .all(|&number| i128::from(number).abs() < MAX_NUMBER)
        };
        if kept.var != dropped.var && kept.var != Var::ZERO && is_small(kept) && is_small(dropped) {
            flat.restrict(kept, &flat.view_domain(dropped));
            let shifted = kept.plus(-dropped.offset);
            parents[dropped.var.index()] = if dropped.negated { -shifted } else { shifted };
            flat.domains[dropped.var.index()] = flat.domains[0].clone();
        }
    }
    flat.inputs.iter_mut().for_each(|input| *input = resolve(&mut parents, *input));
}

/// The `find` of union-find, with path halving: an equal view on a variable that is its own parent.
fn resolve(parents: &mut [View], mut view: View) -> View {
    let through = |view: View, parent: View| if view.negated { -parent } else { parent }.plus(view.offset);
    while parents[view.var.index()].var != view.var {
        let parent = parents[view.var.index()];
        parents[view.var.index()] = through(parent, parents[parent.var.index()]);
        view = through(view, parents[view.var.index()]);
    }
    view
}
