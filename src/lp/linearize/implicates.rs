//! The clauses of a small table. Each forbids a *box*: a set of values for each variable, as a bit mask.

use crate::model::Table;

pub type Masks = Vec<u64>;

fn full(domain: &[i64]) -> u64 {
    u64::MAX >> (64 - domain.len())
}

/// Visits the number of each tuple of a box. The last variable counts fastest.
fn for_each_tuple(domains: &[Vec<i64>], masks: &[u64], prefix: usize, visit: &mut dyn FnMut(usize)) {
    let Some((domain, later)) = domains.split_first() else { return visit(prefix) };
    for place in (0..domain.len()).filter(|place| masks[0] >> place & 1 == 1) {
        for_each_tuple(later, &masks[1..], prefix * domain.len() + place, visit);
    }
}

/// The box of the one tuple with this number.
fn single(domains: &[Vec<i64>], mut number: usize) -> Masks {
    let mut masks = vec![0; domains.len()];
    for (mask, domain) in masks.iter_mut().zip(domains).rev() {
        (*mask, number) = (1 << (number % domain.len()), number / domain.len());
    }
    masks
}

/// Boxes that cannot grow, and that together hold just the forbidden tuples. Each domain is in order and has
/// at most 64 values.
pub fn forbidden_boxes(table: &Table, supports: bool, domains: &[Vec<i64>], work: &mut usize) -> Vec<Masks> {
    let mask = |(&cell, domain): (&i64, &Vec<i64>)| match cell {
        Table::ANY => Some(full(domain)),
        _ => domain.binary_search(&cell).ok().map(|place| 1 << place),
    };
    let listed: Vec<Masks> =
        table.rows().filter_map(|row| row.iter().zip(domains).map(mask).collect()).collect();
    // Whether each tuple is forbidden, and in no box so far.
    let mut is_left = vec![supports; domains.iter().map(Vec::len).product()];
    listed.iter().for_each(|row| for_each_tuple(domains, row, 0, &mut |number| is_left[number] = !supports));
    let unlisted =
        || (0..is_left.len()).filter(|&number| !is_left[number]).map(|number| single(domains, number));
    let allowed = if supports { listed } else { unlisted().collect() };
    *work += 30 * (table.len() * domains.len() + is_left.len());
    let mut boxes = Vec::new();
    for number in 0..is_left.len() {
        if is_left[number] {
            let masks = grow(single(domains, number), domains, &allowed);
            for_each_tuple(domains, &masks, 0, &mut |number| is_left[number] = false);
            *work += 8 * domains.len() * allowed.len();
            boxes.push(masks);
        }
    }
    boxes
}

/// First frees whole variables, which shortens the clause most; then adds single values.
fn grow(mut masks: Masks, domains: &[Vec<i64>], allowed: &[Masks]) -> Masks {
    for takes_parts in [false, true] {
        for (axis, domain) in domains.iter().enumerate() {
            let meets =
                |row: &&Masks| (0..masks.len()).all(|other| other == axis || row[other] & masks[other] != 0);
            let blocked = allowed.iter().filter(meets).fold(0, |blocked, row| blocked | row[axis]);
            if blocked == 0 || takes_parts {
                masks[axis] = full(domain) & !blocked;
            }
        }
    }
    masks
}
