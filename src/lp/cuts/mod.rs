//! Cutting planes: rows that every solution satisfies, and the optimum of the relaxation does not.
//! They rest on the bounds at the root, so they hold on every branch.

mod aggregation;
mod rounding;
mod subtours;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use super::form::Row;
use super::lazy::LazyLp;
use crate::params::lp::Cuts;
use aggregation::Aggregator;
use rounding::Equation;

/// The subtours of the optimum.
pub fn subtours(lp: &LazyLp, params: &Cuts, work: &mut usize) -> Vec<Row> {
    let (program, values) = (&lp.program, &lp.values);
    let rows =
        program.tours.iter().flat_map(|tour| subtours::separate(tour, &program.bounds, values, params, work));
    rows.filter(|row| row.excess(values) > 1e-3).collect()
}

/// The best cuts that rounding gives, from short sums of rows and from the rows of the tableau.
pub fn mixed_integer_roundings(lp: &LazyLp, params: &Cuts, rng: &mut Rng, work: &mut usize) -> Vec<Row> {
    let (program, values, mut cuts) = (&lp.program, &lp.values, Vec::new());
    let mut round = |multipliers: &[(usize, f64)], work: &mut usize| {
        cuts.extend(Equation::new(program, multipliers, values, work).round(program, values, params, work));
    };
    let (mut aggregator, limit) = (Aggregator::new(lp, params, work), *work + params.separation_work);
    rng.shuffle(&mut aggregator.starts);
    for &start in &aggregator.starts {
        if *work < limit {
            let path = aggregator.path(start, params.max_aggregated, rng);
            (1..=path.len()).for_each(|length| round(&path[..length], work));
        }
    }
    let is_fractional =
        |&column: &usize| (values[column] - values[column].round()).abs() > params.min_fractionality;
    let (mut columns, limit) =
        ((0..values.len()).filter(is_fractional).collect::<Vec<_>>(), *work + params.separation_work);
    rng.shuffle(&mut columns);
    for column in columns {
        if *work < limit {
            lp.tableau_multipliers(column).iter().for_each(|multipliers| round(multipliers, work));
        }
    }
    select(cuts, values, params, work)
}

/// Deep and short cuts first, and none that is nearly parallel to one before it.
fn select(cuts: Vec<Row>, values: &[f64], params: &Cuts, work: &mut usize) -> Vec<Row> {
    let longest = params.max_length + values.len() / 10;
    let rate = |cut: Row| (cut.excess(values) / cut.norm(), cut);
    let mut rated: Vec<_> = cuts.into_iter().filter(|cut| cut.entries.len() <= longest).map(rate).collect();
    rated.retain(|cut| cut.0 > params.min_efficacy);
    let merit = |(depth, cut): &(f64, Row)| depth / (cut.entries.len() as f64).powf(0.25);
    rated.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    let (mut chosen, mut direction) = (Vec::<(Row, f64)>::new(), vec![0.0; values.len()]);
    for (_, cut) in rated {
        let norm = cut.norm();
        cut.entries.iter().for_each(|&(column, weight)| direction[column] = weight as f64 / norm);
        let is_new =
            chosen.iter().all(|(other, norm)| other.activity(&direction).abs() < params.max_cosine * norm);
        *work += chosen.iter().map(|other| other.0.entries.len()).sum::<usize>();
        cut.entries.iter().for_each(|entry| direction[entry.0] = 0.0);
        chosen.extend(is_new.then_some((cut, norm)));
        if chosen.len() == params.per_round {
            break;
        }
    }
    chosen.into_iter().map(|cut| cut.0).collect()
}
