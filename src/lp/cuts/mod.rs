//! Cutting planes: rows that every solution satisfies, and the optimum of the relaxation does not.
//! They rest on the bounds at the root, so they hold on every branch.

mod paths;
mod rounding;
mod subtours;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use super::form::Row;
use super::solver::Solver;
use paths::Paths;
use rounding::Equation;

/// The work of each kind of search for cuts in one round.
const SEARCH_WORK: usize = 3_000_000;
/// Of two cuts whose cosine is above this, only one is taken.
const MAX_COSINE: f64 = 0.9;
const CUTS_PER_ROUND: usize = 40;
/// A cut may have this many entries, and one more for every ten columns.
const LONGEST_CUT: usize = 100;

/// The subtours of the optimum.
pub fn subtours(solver: &Solver, work: &mut usize) -> Vec<Row> {
    let (program, values) = (&solver.program, &solver.values);
    let rows = program.tours.iter().flat_map(|tour| subtours::separate(tour, &program.bounds, values, work));
    rows.filter(|row| row.excess(values) > 1e-3).collect()
}

/// The best cuts that rounding gives, from short sums of rows and from the rows of the tableau.
pub fn roundings(solver: &Solver, rng: &mut Rng, work: &mut usize) -> Vec<Row> {
    let (program, values, mut cuts) = (&solver.program, &solver.values, Vec::new());
    let mut round = |multipliers: &[(usize, f64)], work: &mut usize| {
        cuts.extend(Equation::new(program, multipliers, values, work).round(program, values, work));
    };
    let (mut paths, limit) = (Paths::new(solver, work), *work + SEARCH_WORK);
    rng.shuffle(&mut paths.starts);
    for &start in &paths.starts {
        if *work < limit {
            let path = paths.from(start, rng);
            (1..=path.len()).for_each(|length| round(&path[..length], work));
        }
    }
    let is_fractional = |&column: &usize| (values[column] - values[column].round()).abs() > 0.02;
    let (mut columns, limit) =
        ((0..values.len()).filter(is_fractional).collect::<Vec<_>>(), *work + SEARCH_WORK);
    rng.shuffle(&mut columns);
    for column in columns {
        if *work < limit {
            solver.isolate(column).iter().for_each(|multipliers| round(multipliers, work));
        }
    }
    select(cuts, values, work)
}

/// Deep and short cuts first, and none that is nearly parallel to one before it.
fn select(cuts: Vec<Row>, values: &[f64], work: &mut usize) -> Vec<Row> {
    let longest = LONGEST_CUT + values.len() / 10;
    let rate = |cut: Row| (cut.excess(values) / cut.norm(), cut);
    let mut rated: Vec<_> = cuts.into_iter().filter(|cut| cut.entries.len() <= longest).map(rate).collect();
    rated.retain(|cut| cut.0 > 1e-3);
    let merit = |(depth, cut): &(f64, Row)| depth / (cut.entries.len() as f64).powf(0.25);
    rated.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    let (mut chosen, mut direction) = (Vec::<(Row, f64)>::new(), vec![0.0; values.len()]);
    for (_, cut) in rated {
        let norm = cut.norm();
        cut.entries.iter().for_each(|&(column, weight)| direction[column] = weight as f64 / norm);
        let is_new = chosen.iter().all(|(other, norm)| other.activity(&direction).abs() < MAX_COSINE * norm);
        *work += chosen.iter().map(|other| other.0.entries.len()).sum::<usize>();
        cut.entries.iter().for_each(|entry| direction[entry.0] = 0.0);
        chosen.extend(is_new.then_some((cut, norm)));
        if chosen.len() == CUTS_PER_ROUND {
            break;
        }
    }
    chosen.into_iter().map(|cut| cut.0).collect()
}
