//! Cutting planes: rows that every solution satisfies, and the optimum of the relaxation does not.
//! They rest on the program's bounds, so they hold on every branch below its base level.

mod aggregation;
mod cliques;
mod covers;
mod energy;
mod knapsack;
mod rounding;
mod subtours;
#[cfg(test)]
mod tests;
mod zero_half;

use fastrand::Rng;

use super::form::Row;
use super::lazy::LazyLp;
use crate::cp::kernel::Store;
use crate::params::lp::Cuts;
use aggregation::Aggregator;
use rounding::Equation;

/// A point must pass a cut by this much to count as violating it.
const MIN_VIOLATION: f64 = 1e-3;

/// The steps that one kind of separation has taken and may take.
pub struct Budget {
    spent: usize,
    limit: usize,
}

impl Budget {
    fn new(limit: usize) -> Self {
        Self { spent: 0, limit }
    }

    fn is_left(&self) -> bool {
        self.spent < self.limit
    }
}

/// The subtours of the optimum.
pub fn subtours(lp: &LazyLp, params: &Cuts, work: &mut usize) -> Vec<Row> {
    let (program, values) = (&lp.program, &lp.values);
    let rows =
        program.tours.iter().flat_map(|tour| subtours::separate(tour, &program.bounds, values, params, work));
    rows.filter(|row| row.excess(values) > MIN_VIOLATION).collect()
}

/// The best cuts of all other kinds, each of which may take about `limit` steps. `store` is at the base level.
pub fn separate(
    lp: &mut LazyLp,
    store: &Store,
    params: &Cuts,
    limit: usize,
    rng: &mut Rng,
    work: &mut usize,
) -> Vec<Row> {
    let (mut cuts, mut spent) = (Vec::new(), 0);
    let mut run = |separator: &mut dyn FnMut(&mut Budget) -> Vec<Row>| {
        let mut budget = Budget::new(limit);
        cuts.extend(separator(&mut budget));
        spent += budget.spent;
    };
    run(&mut |budget| energy::separate(&lp.program, &lp.values, store, budget));
    if lp.values.iter().any(|&value| is_fractional(value)) {
        let (knapsacks, bounds) = (knapsack::knapsacks(lp, rng, work), &lp.program.bounds);
        run(&mut |budget| cliques::separate(&knapsacks, bounds, &lp.values, budget));
        run(&mut |budget| covers::separate(&knapsacks, bounds, budget));
        run(&mut |budget| knapsack::implied_bounds(&knapsacks, bounds, budget));
        run(&mut |budget| zero_half::separate(lp, params, budget));
        run(&mut |budget| round_sums(lp, params, rng, budget));
        run(&mut |budget| round_tableau(lp, params, rng, budget));
    }
    *work += spent;
    select(cuts, lp, params, work)
}

fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > super::INTEGRALITY_TOLERANCE
}

fn round(lp: &LazyLp, multipliers: &[(usize, f64)], params: &Cuts, budget: &mut Budget) -> Option<Row> {
    let (program, values, work) = (&lp.program, &lp.values, &mut budget.spent);
    Equation::new(program, multipliers, values, work).round(program, values, params, work)
}

/// Mixed-integer roundings of short sums of rows. With variable bounds in the place of flows, these are
/// flow covers (Marchand and Wolsey, 2001).
fn round_sums(lp: &LazyLp, params: &Cuts, rng: &mut Rng, budget: &mut Budget) -> Vec<Row> {
    let (mut aggregator, mut cuts) = (Aggregator::new(lp, params, &mut budget.spent), Vec::new());
    budget.limit += budget.spent;
    rng.shuffle(&mut aggregator.starts);
    for &start in &aggregator.starts {
        if budget.is_left() {
            let path = aggregator.path(start, params.max_aggregated, rng, &mut budget.spent);
            for sum in (1..=path.len()).map(|length| &path[..length]) {
                cuts.extend(round(lp, sum, params, budget));
                let mut variants =
                    [false, true].map(|all| aggregator.with_variable_bounds(sum, all)).to_vec();
                variants.dedup();
                cuts.extend(variants.iter().flatten().filter_map(|sum| round(lp, sum, params, budget)));
            }
        }
    }
    cuts
}

/// Gomory's cuts.
fn round_tableau(lp: &mut LazyLp, params: &Cuts, rng: &mut Rng, budget: &mut Budget) -> Vec<Row> {
    let is_far =
        |&column: &usize| (lp.values[column] - lp.values[column].round()).abs() > params.min_fractionality;
    let (mut columns, mut cuts): (Vec<_>, _) = ((0..lp.values.len()).filter(is_far).collect(), Vec::new());
    rng.shuffle(&mut columns);
    for column in columns {
        if budget.is_left() {
            cuts.extend(lp.tableau_multipliers(column).and_then(|sum| round(lp, &sum, params, budget)));
        }
    }
    cuts
}

/// Deep and short cuts first, and none that is nearly parallel to one before it.
fn select(cuts: Vec<Row>, lp: &LazyLp, params: &Cuts, work: &mut usize) -> Vec<Row> {
    let (longest, most) =
        (params.max_length + lp.values.len() / 10, params.per_round + lp.active_rows() / 10);
    *work += cuts.iter().map(|cut| 100 + 3 * cut.entries.len()).sum::<usize>();
    let rate = |cut: Row| {
        let depth = cut.excess(&lp.values) / cut.norm();
        (depth > params.min_efficacy).then(|| (depth / (cut.entries.len() as f64).powf(0.25), cut))
    };
    let mut rated: Vec<_> =
        cuts.into_iter().filter(|cut| cut.entries.len() <= longest).filter_map(rate).collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    // For each column, the chosen cuts that have it, with its weight in each over the cut's norm.
    let mut holders = vec![Vec::<(usize, f64)>::new(); lp.values.len()];
    let (mut chosen, mut cosines) = (Vec::new(), Vec::new());
    for (_, cut) in rated {
        let norm = cut.norm();
        cosines.clear();
        cosines.resize(chosen.len(), 0.0);
        for &(column, weight) in &cut.entries {
            holders[column].iter().for_each(|&(other, part)| cosines[other] += part * weight as f64 / norm);
            *work += 3 + 2 * holders[column].len();
        }
        *work += chosen.len();
        if cosines.iter().all(|cosine: &f64| cosine.abs() < params.max_cosine.max(1e-9)) {
            cut.entries
                .iter()
                .for_each(|&(column, weight)| holders[column].push((chosen.len(), weight as f64 / norm)));
            chosen.push(cut);
        }
        if chosen.len() == most {
            break;
        }
    }
    chosen
}
