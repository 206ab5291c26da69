//! Dominated values: of two entries of a catalogue, the dearer one that offers no more is not needed.
//!
//! A table is a *lookup* if one of its variables, the *key*, determines the others, its *results*. So is
//! every element constraint on constants. A value of the key is dominated by another if the key and all
//! its results can move to that other without harm (after Freuder, 1991).

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::locks::Locks;
use crate::flat::term::Var;
use crate::flat::{Flat, Primitive};
use crate::model::{Domain, Table};

struct Lookup<'a> {
    /// Its place among the primitives.
    place: usize,
    /// The key, then the results.
    vars: &'a [Var],
    /// The rows that the domains allow, by increasing key.
    rows: Vec<&'a [i64]>,
}

/// Returns the number of values that it has removed.
pub fn remove_dominated(flat: &mut Flat) -> usize {
    let mut steps = flat.params.reduce.dominance_steps;
    let lookups = lookups_by_key(flat, &mut steps);
    if lookups.is_empty() {
        return 0;
    }
    let places: FxHashSet<_> = lookups.values().flatten().map(|lookup| lookup.place).collect();
    let locks = Locks::apart_from(flat, &places);
    // A variable with two uses cannot move for one of them alone.
    let mut uses = vec![0; flat.domains.len()];
    lookups
        .iter()
        .flat_map(|(&key, lookups)| moved_vars(key, lookups))
        .for_each(|var| uses[var.index()] += 1);
    let may_move = |var: Var, from: i64, to: i64| {
        from == to || (uses[var.index()] == 1 && locks.allows_move(var, from, to))
    };
    let narrowed = lookups.iter().filter_map(|(&key, lookups)| {
        Some((key, undominated(flat.domain(key), &moved_vars(key, lookups), lookups, may_move, &mut steps)?))
    });
    let mut changes = 0;
    for (key, kept) in narrowed.collect::<Vec<_>>() {
        changes += (flat.domain(key).size() - kept.size()) as usize;
        flat.restrict(key.into(), &kept);
    }
    changes
}

/// The tables whose first variable is a key, as far as the steps last.
fn lookups_by_key<'a>(flat: &'a Flat, steps: &mut usize) -> BTreeMap<Var, Vec<Lookup<'a>>> {
    let mut lookups = BTreeMap::<_, Vec<_>>::new();
    for (place, primitive) in flat.primitives.iter().enumerate() {
        let Primitive::Table { vars, table, supports: true } = primitive else { continue };
        let size = flat.domain(vars[0]).size();
        if size > 1 && size <= table.len() as u64 && has_key(table, steps) {
            let is_allowed =
                |row: &&[i64]| vars.iter().zip(*row).all(|(&var, &cell)| flat.domain(var).contains(cell));
            lookups.entry(vars[0]).or_default().push(Lookup {
                place,
                vars,
                rows: table.rows().filter(is_allowed).collect(),
            });
        }
    }
    lookups
}

/// Whether the first column increases, so that no value has two rows.
fn has_key(table: &Table, steps: &mut usize) -> bool {
    let is_key = *steps > 0 && !table.has_stars() && table.rows().is_sorted_by(|a, b| a[0] < b[0]);
    *steps = steps.saturating_sub(if is_key { table.len() * table.arity() } else { table.len().min(1) });
    is_key
}

/// The key, and the results of all its lookups.
fn moved_vars(key: Var, lookups: &[Lookup]) -> Vec<Var> {
    lookups.iter().flat_map(|lookup| &lookup.vars[1..]).copied().chain([key]).collect()
}

/// The values of a key that no other dominates. `None` if the steps run out.
fn undominated(
    domain: &Domain,
    vars: &[Var],
    lookups: &[Lookup],
    may_move: impl Fn(Var, i64, i64) -> bool,
    steps: &mut usize,
) -> Option<Domain> {
    // A value for each of `vars`, if every lookup has a row for the key's.
    let entry = |key: i64| {
        let mut entry = Vec::new();
        for Lookup { rows, .. } in lookups {
            entry.extend(&rows[rows.binary_search_by_key(&key, |row| row[0]).ok()?][1..]);
        }
        entry.push(key);
        Some(entry)
    };
    let gives_way = |old: &[i64], new: &[i64]| {
        vars.iter().zip(old).zip(new).all(|((&var, &from), &to)| may_move(var, from, to))
    };
    let mut kept: Vec<Vec<i64>> = Vec::new();
    for new in domain.values().filter_map(entry) {
        *steps = steps.checked_sub(2 * kept.len() + vars.len())?;
        if !kept.iter().any(|old| gives_way(&new, old)) {
            kept.retain(|old| !gives_way(old, &new));
            kept.push(new);
        }
    }
    Some(Domain::from_values(kept.iter().map(|entry| entry[vars.len() - 1])))
}
