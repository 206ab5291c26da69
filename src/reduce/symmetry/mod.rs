//! Finds the symmetries of variables and values, and breaks them by lex-leader constraints
//! (Crawford, Ginsberg, Luks and Roy, 1996).
//!
//! Of the solutions that symmetries map to each other, the lexicographically least is no greater than
//! any of its images. It satisfies these constraints, and whatever follows from them.

mod description;
mod graph;

use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, Move, Primitive, Symmetry};
use crate::model::Domain;

/// A renaming is read as a view only with an offset below this, which keeps sums far from overflow.
const MAX_OFFSET: i64 = 1 << 40;

/// Returns the number of generators that it has broken.
pub fn break_symmetries(flat: &mut Flat, is_stopped: &dyn Fn() -> bool) -> usize {
    let Some(description) = description::describe(flat).filter(|_| !is_stopped()) else { return 0 };
    let mut symmetries = graph::symmetries(flat, &description, is_stopped);
    sort_moves(flat, &mut symmetries);
    let mut constraints = Vec::new();
    for symmetry in &symmetries {
        if symmetry[0].var == symmetry[0].source {
            break_values(flat, symmetry, &mut constraints);
        } else {
            constraints.extend(lex_leader(flat, symmetry));
        }
    }
    constraints.into_iter().for_each(|constraint| flat.add(constraint));
    let count = symmetries.len();
    symmetries.iter_mut().for_each(|symmetry| symmetry.retain(|step| flat.is_input(step.var)));
    symmetries.retain(|symmetry| !symmetry.is_empty());
    flat.symmetries = symmetries;
    count
}

/// Chooses the one order in which all symmetries compare variables. The model's come first. Among them,
/// a choice of one of several like things, such as an item's bin, goes before what follows from it.
fn sort_moves(flat: &Flat, symmetries: &mut [Symmetry]) {
    let mut is_choice = vec![false; flat.domains.len()];
    for step in symmetries.iter().flatten().filter(|step| step.var == step.source) {
        is_choice[step.var.index()] = flat.domain(step.var).size() > 2;
    }
    for symmetry in symmetries {
        symmetry.sort_by_key(|step| (!flat.is_input(step.var), !is_choice[step.var.index()], step.var));
    }
}

/// For a symmetry that begins by renaming the values of a variable. If it goes on to swap the same
/// two in others, the lesser must come first (Law and Lee, 2004).
fn break_values(flat: &Flat, symmetry: &Symmetry, constraints: &mut Vec<Primitive>) {
    let Move { var, renamings, .. } = &symmetry[0];
    let lowered = renamings.iter().filter(|(old, new)| new < old);
    constraints.extend(lowered.map(|pair| Primitive::Clause(vec![var.is_not(pair.0)])));
    let &[(lesser, greater), _] = &renamings[..] else { return };
    let alike = symmetry.iter().take_while(|step| step.var == step.source && step.renamings == *renamings);
    let items: Vec<View> = alike.map(|step| step.var.into()).collect();
    if items.len() < 2 || flat.domain(*var).size() == 2 {
        return;
    }
    let chain = constraints.iter_mut().rev().find(|last| !matches!(last, Primitive::Clause(_)));
    match chain {
        Some(Primitive::Precedence { items: same, values })
            if *same == items && values.last() == Some(&lesser) =>
        {
            values.push(greater)
        }
        _ => constraints.push(Primitive::Precedence { items, values: vec![lesser, greater] }),
    }
}

/// Compares a solution with its image for as long as views can express that.
fn lex_leader(flat: &Flat, symmetry: &Symmetry) -> Option<Primitive> {
    let (mut left, mut right) = (Vec::<View>::new(), Vec::new());
    for step in symmetry {
        let Some(image) = as_view(flat.domain(step.source), step) else { break };
        // The second half of a swap is equal if the first is.
        let inverse = View { var: step.var, offset: image.inner(0), ..image };
        if left.iter().zip(&right).any(|(first, other)| (first.var, *other) == (step.source, inverse)) {
            continue;
        }
        left.push(step.var.into());
        right.push(image);
        if step.var == step.source || left.len() == flat.params.reduce.max_lex_length {
            break;
        }
    }
    match (&left[..], &right[..]) {
        ([], _) => None,
        (&[lesser], &[greater]) => Some(Primitive::Linear(at_most(lesser.var, greater))),
        _ => Some(Primitive::Lex { left, right, strict: false }),
    }
}

fn at_most(var: Var, view: View) -> Linear {
    let terms = vec![(1, var), (if view.negated { 1 } else { -1 }, view.var)];
    Linear { guard: Lit::TRUE, terms, flags: Vec::new(), comparison: Comparison::Le, rhs: view.offset }
}

/// The new value of a move's variable, if that is a view of its source, which has `domain`.
fn as_view(domain: &Domain, step: &Move) -> Option<View> {
    if step.renamings.is_empty() {
        return Some(step.source.into());
    }
    let (min, image) = (domain.min(), step.renamed(domain.min()));
    let views = [View::from(step.source).plus(image - min), (-View::from(step.source)).plus(image + min)];
    let fits = |view: &View| domain.values().all(|value| view.outer(value) == step.renamed(value));
    views.into_iter().filter(|view| view.offset.abs() < MAX_OFFSET).find(fits)
}
