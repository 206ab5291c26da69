//! Dominated and duplicate columns (Gamrath and others, 2015).
//!
//! If the 0/1 variable `x` weighs no more than `y` in any row, a solution with `y` but without `x` is
//! no better than the one with the two swapped. So `y` may imply `x`. Between equal columns the later
//! dominates, which makes the order strict, so that the swaps come to an end.

use super::locks::Locks;
use crate::flat::term::Var;
use crate::flat::{Flat, Primitive};

type Column = [(u32, i64)];

/// Returns the number of implications that it has added.
pub fn order_dominated(flat: &mut Flat) -> usize {
    let (params, Locks { columns, rows, .. }) = (flat.params.reduce, Locks::new(flat));
    let columns = || flat.vars().zip(&columns).filter_map(|(var, column)| Some((var, column.as_deref()?)));
    // For each row, the columns that lower it, those that lower it least first.
    let mut lowering: Vec<Vec<(i64, Var, &Column)>> = vec![Vec::new(); rows as usize];
    for (var, column) in columns() {
        for &(row, weight) in column.iter().filter(|entry| entry.1 < 0) {
            lowering[row as usize].push((-weight, var, column));
        }
    }
    lowering.iter_mut().for_each(|row| row.sort_by_key(|entry| (entry.0, entry.1)));
    let (mut steps, mut implications) = (0, Vec::new());
    for (var, column) in columns() {
        // A column that dominates this one lowers each row at least as much.
        let rivals = column.iter().filter(|entry| entry.1 < 0).map(|&(row, weight)| {
            let row = &lowering[row as usize];
            &row[row.partition_point(|entry| entry.0 < -weight)..]
        });
        let mut found = 0;
        for &(_, rival, other) in rivals.min_by_key(|rivals| rivals.len()).unwrap_or_default() {
            if found == params.max_dominators || steps >= params.dominance_steps {
                break;
            }
            if is_no_heavier(other, column, &mut steps)
                && (rival > var || !is_no_heavier(column, other, &mut steps))
            {
                implications.push(Primitive::Clause(vec![var.is(0), rival.is(1)]));
                found += 1;
            }
        }
    }
    let changes = implications.len();
    implications.into_iter().for_each(|implication| flat.add(implication));
    changes
}

fn is_no_heavier(mut light: &Column, mut heavy: &Column, steps: &mut usize) -> bool {
    while let Some(row) = [light, heavy].iter().filter_map(|column| Some(column.first()?.0)).min() {
        *steps += 1;
        if take(&mut light, row) > take(&mut heavy, row) {
            return false;
        }
    }
    true
}

/// The weight in `row`, which no entry comes before. The column is moved past it.
fn take(column: &mut &Column, row: u32) -> i64 {
    match **column {
        [(first, weight), ..] if first == row => {
            *column = &column[1..];
            weight
        }
        _ => 0,
    }
}
