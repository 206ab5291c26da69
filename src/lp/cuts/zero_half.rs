//! Zero-half cuts (Caprara and Fischetti, 1996), by elimination modulo 2 (Koster, Zymolka and Kutschka, 2009).
//!
//! The distance of a row's activity or of a column from its nearer bound is an integer that is not negative.
//! If a sum of such distances has even weights and an odd constant, it is odd, and so at least 1.

use super::{Budget, MIN_VIOLATION};
use crate::lp::form::{Bounds, Form, Row};
use crate::lp::lazy::LazyLp;
use crate::params::lp::Cuts;

/// A sum of rows that is this far from its bounds gives a shallow cut at best.
const MAX_SLACK: f64 = 0.9;

/// A sum of rows modulo 2.
#[derive(Clone, Default)]
struct Parity {
    /// In order: the rows, and the columns off their bounds that have odd weights.
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// Whether its constant is odd, with all columns measured from their nearer bounds.
    is_odd: bool,
    /// At least the distances of its rows, added up.
    slack: f64,
}

/// The nearer bound, and the distance from it.
fn nearer((low, high): Bounds, value: f64) -> (i64, f64) {
    let (above, below) = (value - low as f64, high as f64 - value);
    if above <= below { (low, above.max(0.0)) } else { (high, below.max(0.0)) }
}

/// The members of just one of two ordered lists.
fn toggled(a: &[usize], b: &[usize]) -> Vec<usize> {
    let mut both = [a, b].concat();
    both.sort();
    both.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).map(|same| same[0]).collect()
}

pub fn separate(lp: &LazyLp, params: &Cuts, budget: &mut Budget) -> Vec<Row> {
    let near: Vec<_> =
        lp.program.bounds.iter().zip(&lp.values).map(|(&bounds, &value)| nearer(bounds, value)).collect();
    let (mut sums, mut sums_of) = (Vec::new(), vec![Vec::new(); near.len()]);
    for (index, row, _) in
        lp.original_rows().filter(|row| row.1.entries.len() <= params.max_aggregated_length)
    {
        let (side, slack) = nearer((row.low, row.high), row.activity(&lp.values));
        let odd = || row.entries.iter().filter(|entry| entry.1 % 2 != 0).map(|entry| entry.0);
        budget.spent += 10 + 3 * row.entries.len();
        if slack < MAX_SLACK {
            let mut columns: Vec<_> = odd().filter(|&column| near[column].1 > 1e-6).collect();
            columns.sort_unstable();
            columns.iter().for_each(|&column| sums_of[column].push(sums.len()));
            if !columns.is_empty() {
                let is_odd = odd().fold(side, |sum, column| sum ^ near[column].0) % 2 != 0;
                sums.push(Parity { rows: vec![index], columns, is_odd, slack });
            }
        }
    }
    budget.limit += budget.spent;
    let mut order: Vec<_> = (0..near.len()).filter(|&column| !sums_of[column].is_empty()).collect();
    order.sort_by(|&a, &b| near[b].1.total_cmp(&near[a].1));
    let mut cuts = Vec::new();
    // A sum that gives a cut is used up, and so is one that has too much slack.
    let mut settle = |sum: &mut Parity, budget: &mut Budget| {
        let distance = sum.slack + sum.columns.iter().map(|&column| near[column].1).sum::<f64>();
        let is_violated = sum.is_odd && distance < MAX_SLACK - MIN_VIOLATION;
        cuts.extend(is_violated.then(|| cut(lp, &sum.rows, &near, &mut budget.spent)).flatten());
        if is_violated || sum.slack >= MAX_SLACK {
            *sum = Parity::default();
        }
    };
    sums.iter_mut().for_each(|sum| settle(sum, budget));
    for column in order {
        let mut holders = std::mem::take(&mut sums_of[column]);
        holders.sort_unstable();
        holders.dedup();
        holders.retain(|&holder| sums[holder].columns.binary_search(&column).is_ok());
        let merit = |holder: usize| {
            sums[holder].slack + 1e-6 * (sums[holder].rows.len() + sums[holder].columns.len()) as f64
        };
        let Some(best) = holders.iter().copied().min_by(|&a, &b| merit(a).total_cmp(&merit(b))) else {
            continue;
        };
        let pivot = std::mem::take(&mut sums[best]);
        for holder in holders.into_iter().filter(|&holder| holder != best) {
            if !budget.is_left() {
                return cuts;
            }
            let sum = &mut sums[holder];
            pivot.columns.iter().for_each(|&other| sums_of[other].push(holder));
            (sum.rows, sum.columns) =
                (toggled(&sum.rows, &pivot.rows), toggled(&sum.columns, &pivot.columns));
            (sum.is_odd, sum.slack) = (sum.is_odd != pivot.is_odd, sum.slack + pivot.slack);
            budget.spent += 100 + 10 * (sum.rows.len() + sum.columns.len() + pivot.columns.len());
            settle(sum, budget);
        }
    }
    cuts
}

/// The sum of the distances is not negative, whatever its parity. Putting it in lowest terms does the rounding.
fn cut(lp: &LazyLp, rows: &[usize], near: &[(i64, f64)], work: &mut usize) -> Option<Row> {
    let (bounds, mut form) = (&lp.program.bounds, Form::default());
    for row in rows.iter().map(|&index| &lp.program.rows[index]) {
        let side = nearer((row.low, row.high), row.activity(&lp.values)).0;
        let sign = if side == row.low { 1 } else { -1 };
        form.add_row(sign, row);
        form.constant -= sign * i128::from(side);
    }
    *work += 200 + 40 * form.entries.len();
    let mut form = form.merged();
    for (column, weight) in form.entries.iter_mut().filter(|entry| entry.1 % 2 != 0) {
        let sign = if near[*column].0 == bounds[*column].0 { 1 } else { -1 };
        *weight += sign;
        form.constant -= sign * i128::from(near[*column].0);
    }
    form.between(Some(0), None, bounds)
}
