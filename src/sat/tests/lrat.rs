//! A strict LRAT checker that shares nothing with the solver.

use std::collections::BTreeMap;

use super::checker::SharedBytes;
use super::formulas::Clause;
use super::{lits, load};
use crate::sat::{Config, ProofFormat};

type Clauses = BTreeMap<i32, Clause>;

/// Whether each hint is unit once `falsified` are false, and the last is false.
fn refute(clauses: &Clauses, mut falsified: Clause, hints: &[i32]) -> bool {
    for (place, hint) in hints.iter().enumerate() {
        let Some(clause) = clauses.get(hint) else { return false };
        match clause.iter().filter(|literal| !falsified.contains(literal)).collect::<Vec<_>>()[..] {
            [] => return place + 1 == hints.len(),
            [&unit] if !falsified.contains(&-unit) => falsified.push(-unit),
            _ => return false,
        }
    }
    false
}

fn is_rat(clauses: &Clauses, lemma: &[i32], hints: &[i32]) -> bool {
    let Some(&pivot) = lemma.first() else { return false };
    clauses.iter().filter(|(_, clause)| clause.contains(&-pivot)).all(|(&id, clause)| {
        let own = hints.iter().skip_while(|&&hint| hint != -id).skip(1).take_while(|&&hint| hint > 0);
        let resolvent = lemma.iter().chain(clause.iter().filter(|&&literal| literal != -pivot));
        refute(clauses, resolvent.copied().collect(), &own.copied().collect::<Vec<_>>())
    })
}

/// Checks each step, and tells whether the empty clause is reached.
pub fn check(formula: &[Clause], proof: &str) -> Result<bool, String> {
    let mut clauses: Clauses = (1..).zip(formula.iter().cloned()).collect();
    let mut last = formula.len() as i32;
    for line in proof.lines() {
        let numbers: Vec<i32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        let lists: Vec<&[i32]> = numbers[1..].split(|&number| number == 0).collect();
        let is_valid = match lists[..] {
            [ids, []] if line.contains('d') => ids.iter().all(|id| clauses.remove(id).is_some()),
            [lemma, hints, []] if std::mem::replace(&mut last, numbers[0]) < numbers[0] => {
                let is_valid = refute(&clauses, lemma.to_vec(), hints) || is_rat(&clauses, lemma, hints);
                if is_valid && lemma.is_empty() {
                    return Ok(true);
                }
                clauses.insert(last, lemma.to_vec());
                is_valid
            }
            _ => false,
        };
        if !is_valid {
            return Err(format!("this step is wrong: {line}"));
        }
    }
    Ok(false)
}

#[test]
fn the_checker_rejects_wrong_hints() {
    let formula = [vec![1, 2], vec![-1, 2], vec![1, -2], vec![-1, -2]];
    assert_eq!(check(&formula, "5 2 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n"), Ok(true));
    for wrong in ["5 2 0 1 0", "5 2 0 3 1 2 0", "4 2 0 1 2 0", "4 d 1 0\n5 2 0 1 2 0", "5 0 0"] {
        assert!(check(&formula, wrong).is_err(), "{wrong}");
    }
}

#[test]
fn a_clause_after_the_search_is_an_error() {
    let mut solver =
        load(Config::default(), &[vec![1, 2]], Some((&SharedBytes::default(), ProofFormat::Lrat)));
    solver.solve(&[], u64::MAX, &|| false);
    solver.add_clause(&lits(&[-1]));
    assert!(solver.flush_proof().is_err());
}
