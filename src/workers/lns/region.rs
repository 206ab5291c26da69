//! What a restriction leaves open, as small problems of their own.
//!
//! Restricting a large network costs far more than searching a small neighbourhood. So it is
//! restricted once to a larger *region*, and many rounds run on a copy of just that. Parts of a region
//! that no constraint links, such as scenarios once their common choices are fixed, are separate problems.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::pools::Pool;
use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, LinearObjective, Primitive};
use crate::model::Domain;
use crate::workers::partition::Partition;

/// A connected part of a region.
pub struct Part {
    /// Its objective is the part of the whole cost that it decides.
    pub flat: Flat,
    /// For each of its variables but the last, which is its cost, that of the whole problem.
    pub originals: Vec<Var>,
    pub pool: Pool,
}

/// What falls to one part, on the variables of the whole problem.
#[derive(Default)]
struct Share {
    primitives: Vec<Primitive>,
    terms: Vec<(i64, Var)>,
    flags: Vec<(i64, Lit)>,
    /// Places in the pool.
    places: Vec<usize>,
}

/// The parts of what is open at the fixpoint of `network` that have a cost and a variable of the pool.
/// The primitive at `cost_definition` is left out, since it would link them all.
pub fn parts(flat: &Flat, cost_definition: Option<usize>, network: &mut Network, pool: &Pool) -> Vec<Part> {
    let Some(objective) = &flat.objective else { return Vec::new() };
    let (mut partition, mut residuals, mut steps) = (Partition::new(flat.domains.len()), Vec::new(), 0);
    for (place, primitive) in flat.primitives.iter().enumerate() {
        let mut open = 0;
        primitive.for_each_var(|var| (open, steps) = (open + usize::from(!network.is_fixed(var)), steps + 3));
        if open == 0 || Some(place) == cost_definition {
            continue;
        }
        let Some(residual) = residual(primitive, network, open) else { continue };
        let mut first = None;
        residual.for_each_var(|var| {
            steps += 30;
            if !network.is_fixed(var) {
                partition.join(*first.get_or_insert(var.index()), var.index());
            }
        });
        residuals.extend(first.map(|first| (first, residual)));
    }
    network.spend(steps);
    // Whatever is fixed falls to variable 0, and is dropped with it.
    let mut shares = FxHashMap::<usize, Share>::default();
    let mut owner = |var: Var| if network.is_fixed(var) { 0 } else { partition.find(var.index()) };
    for (first, residual) in residuals {
        shares.entry(owner(Var(first as u32))).or_default().primitives.push(residual);
    }
    objective.terms.iter().for_each(|&term| shares.entry(owner(term.1)).or_default().terms.push(term));
    objective.flags.iter().for_each(|&flag| shares.entry(owner(flag.1.var)).or_default().flags.push(flag));
    pool.vars
        .iter()
        .enumerate()
        .for_each(|(place, &var)| shares.entry(owner(var)).or_default().places.push(place));
    shares.remove(&0);
    let useful = shares
        .into_values()
        .filter(|share| !share.places.is_empty() && share.terms.len() + share.flags.len() > 0);
    useful.map(|share| part(flat, network, pool, share)).collect()
}

/// What is left of a primitive with `open` occurrences of open variables. `None` if it must hold.
fn residual(primitive: &Primitive, network: &Network, open: usize) -> Option<Primitive> {
    Some(match primitive {
        Primitive::Clause(literals) if literals.iter().any(|&lit| network.is_true(lit)) => return None,
        Primitive::Clause(literals) => {
            Primitive::Clause(literals.iter().copied().filter(|&lit| !network.is_false(lit)).collect())
        }
        Primitive::Linear(linear) if network.is_false(linear.guard) => return None,
        Primitive::Linear(linear) => Primitive::Linear(residual_sum(linear, network)?),
        Primitive::Table { vars, .. } if open == 1 && !vars.iter().any(|&var| network.is_wide(var)) => {
            return None;
        }
        Primitive::Element { items, index, result } if network.is_fixed(*index) => {
            Primitive::Maximum { items: vec![items[network.min(*index) as usize]], result: *result }
        }
        Primitive::NValues { is_implied: true, .. } | Primitive::BinPacking { is_implied: true, .. } => {
            return None;
        }
        Primitive::Cumulative { tasks, capacity } => {
            let running =
                tasks.iter().filter(|task| network.max(task.length) > 0 && network.max(task.height) > 0);
            Primitive::Cumulative { tasks: running.copied().collect(), capacity: *capacity }
        }
        _ => primitive.clone(),
    })
}

fn residual_sum(linear: &Linear, network: &Network) -> Option<Linear> {
    let guard = if network.is_true(linear.guard) { Lit::TRUE } else { linear.guard };
    let mut rest = Linear { guard, terms: Vec::new(), flags: Vec::new(), ..*linear };
    for &(weight, var) in &linear.terms {
        match network.value(var) {
            Some(value) => rest.rhs -= weight * value,
            None => rest.terms.push((weight, var)),
        }
    }
    for &(weight, flag) in &linear.flags {
        if network.is_true(flag) {
            rest.rhs -= weight;
        } else if !network.is_false(flag) {
            rest.flags.push((weight, flag));
        }
    }
    let is_slack =
        linear.comparison == Comparison::Le && range(&rest.terms, &rest.flags, network).1 <= rest.rhs;
    (!is_slack).then_some(rest)
}

/// The least and the greatest value of a sum.
fn range(terms: &[(i64, Var)], flags: &[(i64, Lit)], network: &Network) -> (i64, i64) {
    let terms = terms.iter().map(|&(weight, var)| (weight * network.min(var), weight * network.max(var)));
    let ends = terms.chain(flags.iter().map(|flag| (0, flag.0)));
    ends.fold((0, 0), |(low, high), (a, b)| (low + a.min(b), high + a.max(b)))
}

fn part(flat: &Flat, network: &Network, pool: &Pool, share: Share) -> Part {
    // Variables are numbered as they are met.
    let numbers = RefCell::new(FxHashMap::from_iter([(Var::ZERO, Var::ZERO)]));
    let rename = |var: Var| {
        let next = Var(numbers.borrow().len() as u32);
        *numbers.borrow_mut().entry(var).or_insert(next)
    };
    let pool = pool.within(&share.places, rename);
    let mut primitives: Vec<_> =
        share.primitives.iter().map(|primitive| primitive.renamed(&rename)).collect();
    let terms: Vec<_> = share.terms.iter().map(|&(weight, var)| (weight, rename(var))).collect();
    let flags = share.flags.iter().map(|&(weight, flag)| (weight, Lit { var: rename(flag.var), ..flag }));
    let flags: Vec<_> = flags.collect();
    let mut originals = vec![Var::ZERO; numbers.borrow().len()];
    numbers.take().into_iter().for_each(|(original, var)| originals[var.index()] = original);

    let (cost, (least, most)) = (Var(originals.len() as u32), range(&share.terms, &share.flags, network));
    let domains = originals.iter().map(|&var| domain(flat, network, var)).chain([Domain::range(least, most)]);
    primitives.push(Primitive::Linear(Linear {
        guard: Lit::TRUE,
        terms: [&terms[..], &[(-1, cost)]].concat(),
        flags: flags.clone(),
        comparison: Comparison::Eq,
        rhs: 0,
    }));
    // Polishing keeps the inputs or pushes them, and lets the rest follow.
    let inputs = pool.vars.iter().chain(terms.iter().map(|term| &term.1)).map(|&var| var.into()).collect();
    let objective = Some(LinearObjective { cost: View::from(cost), terms, flags, constant: 0 });
    Part { flat: Flat { objective, inputs, ..flat.derived(domains.collect(), primitives) }, originals, pool }
}

fn domain(flat: &Flat, network: &Network, var: Var) -> Domain {
    let bounds = Domain::range(network.min(var), network.max(var));
    match network.is_wide(var) {
        true => flat.domain(var).intersection(&bounds),
        false if network.has_holes(var) => Domain::from_values(network.values(var)),
        false => bounds,
    }
}
