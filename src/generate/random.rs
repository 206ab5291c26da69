//! Uniform random instances.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::{BadParameters, require, require_size};
use crate::model::{Cnf, Constraint, Model, Table};

/// Clauses drawn independently, each on three different variables with random signs.
pub fn random_3sat(variables: usize, clauses: usize, seed: u64) -> Result<Cnf, BadParameters> {
    require(variables >= 3, "3-SAT needs three variables")?;
    require_size(variables.max(clauses) as f64)?;
    let mut rng = Rng::with_seed(seed);
    let mut cnf = Cnf::new(variables);
    for _ in 0..clauses {
        let scope = sample(3, variables as u64, &mut rng).into_iter().map(|var| var as i32 + 1);
        cnf.add_clause(&scope.map(|var| if rng.bool() { var } else { -var }).collect::<Vec<_>>());
    }
    Ok(cnf)
}

/// A binary CSP of model B: the share `density` of the pairs of variables is constrained, and each
/// constraint forbids the share `tightness` of the pairs of values. Both shares are exact, rounded.
pub fn random_binary(
    variables: usize,
    values: usize,
    density: f64,
    tightness: f64,
    seed: u64,
) -> Result<Model, BadParameters> {
    require(variables >= 2 && values >= 1, "a binary CSP needs two variables and a value")?;
    let are_shares = [density, tightness].iter().all(|share| (0.0..=1.0).contains(share));
    require(are_shares, "density and tightness must be from 0 to 1")?;
    require_size(variables.max(values) as f64)?;
    let (n, d) = (variables as u64, values as u64);
    let (scopes, tuples) = (n * (n - 1) / 2, d * d);
    let (constraints, conflicts) = ((density * scopes as f64).round(), (tightness * tuples as f64).round());
    require_size(constraints * conflicts.max(1.0))?;

    let mut rng = Rng::with_seed(seed);
    let mut model = Model::new();
    let x = model.add_array("x", &[variables], 0..=d as i64 - 1);
    for scope in sample(constraints as u64, scopes, &mut rng) {
        // The pair `i < j` has the number `j (j - 1) / 2 + i`.
        let j = (8 * scope + 1).isqrt().div_ceil(2);
        let list = [scope - j * (j - 1) / 2, j].map(|var| x[var as usize].into()).into();
        let forbidden = sample(conflicts as u64, tuples, &mut rng).into_iter();
        let cells = forbidden.flat_map(|tuple| [(tuple / d) as i64, (tuple % d) as i64]).collect();
        model.post(Constraint::Extension { list, table: Arc::new(Table::new(2, cells)), supports: false });
    }
    Ok(model)
}

/// `count` different numbers below `total`, by Floyd's algorithm.
pub(super) fn sample(count: u64, total: u64, rng: &mut Rng) -> BTreeSet<u64> {
    let mut chosen = BTreeSet::new();
    for top in total - count..total {
        if !chosen.insert(rng.u64(..=top)) {
            chosen.insert(top);
        }
    }
    chosen
}

/// The numbers below `count` in random order.
pub(super) fn shuffled(count: usize, rng: &mut Rng) -> Vec<usize> {
    let mut numbers: Vec<_> = (0..count).collect();
    rng.shuffle(&mut numbers);
    numbers
}
