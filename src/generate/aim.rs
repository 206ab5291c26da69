//! 3-SAT with a known answer at any ratio of clauses to variables, in the style of the AIM instances
//! of Asahiro, Iwama and Miyano (1996).
//!
//! A formula whose answer is plain is obscured by resolution in reverse: a clause gives way to two
//! that imply it. That adds no solution. Until the signs are flipped at the end, the hidden solution
//! makes every variable true, and it survives because every clause keeps a positive literal.

use fastrand::Rng;

use super::random::{sample, shuffled};
use super::{BadParameters, require, require_size};
use crate::model::Cnf;

type Clause = Vec<i32>;

/// A formula of `clauses` clauses, each on three variables, with exactly one solution if
/// `satisfiable` and with none otherwise.
pub fn aim(variables: usize, clauses: usize, satisfiable: bool, seed: u64) -> Result<Cnf, BadParameters> {
    require(variables >= 4, "the construction needs four variables")?;
    require_size(variables.max(clauses) as f64)?;
    let fewest = if satisfiable { variables + 4 } else { 8 };
    require(clauses >= fewest, &format!("the construction needs at least {fewest} clauses"))?;

    let mut rng = Rng::with_seed(seed);
    let mut pending = if satisfiable { implication_chain(variables, &mut rng) } else { vec![Clause::new()] };
    // Taking pivots in turn spreads the occurrences evenly.
    let mut pivots = shuffled(variables, &mut rng).into_iter().map(|var| var as i32 + 1).cycle();
    let mut formula = Vec::with_capacity(clauses);
    while formula.len() < clauses || !pending.is_empty() {
        let clause = match pending.pop() {
            Some(clause) if clause.len() == 3 => {
                formula.push(clause);
                continue;
            }
            Some(short) => short,
            None => formula.swap_remove(rng.usize(..formula.len())),
        };
        let pivot = pivots.find(|pivot| clause.iter().all(|literal| literal.abs() != *pivot));
        pending.extend(unresolve(clause, pivot.expect("a clause leaves a variable out"), &mut rng));
    }
    Ok(disguised(formula, variables, &mut rng))
}

/// Variable 1 is true, and each later one follows from one or two before it.
fn implication_chain(variables: usize, rng: &mut Rng) -> Vec<Clause> {
    let implied = |earlier: u64| {
        let premises = sample(earlier.min(2), earlier, rng).into_iter().map(|var| -(var as i32 + 1));
        premises.chain([earlier as i32 + 1]).collect()
    };
    (0..variables as u64).map(implied).collect()
}

/// Two clauses of at most three literals whose resolvent on `pivot` is `clause`.
fn unresolve(mut clause: Clause, pivot: i32, rng: &mut Rng) -> [Clause; 2] {
    rng.shuffle(&mut clause);
    if clause.len() == 3 && clause[1] < 0 && clause[2] < 0 {
        clause.reverse();
    }
    let (front, back) = (&clause[..clause.len().min(2)], &clause[clause.len().saturating_sub(2)..]);
    [[front, &[pivot]].concat(), [back, &[-pivot]].concat()]
}

/// Renames and flips the variables, and shuffles the clauses.
fn disguised(mut formula: Vec<Clause>, variables: usize, rng: &mut Rng) -> Cnf {
    let names = shuffled(variables, rng).into_iter().map(|var| var as i32 + 1);
    let renamed: Vec<_> = names.map(|var| if rng.bool() { var } else { -var }).collect();
    rng.shuffle(&mut formula);
    let mut cnf = Cnf::new(variables);
    for mut clause in formula {
        clause
            .iter_mut()
            .for_each(|literal| *literal = literal.signum() * renamed[literal.unsigned_abs() as usize - 1]);
        clause.sort_unstable_by_key(|literal| literal.abs());
        cnf.add_clause(&clause);
    }
    cnf
}
