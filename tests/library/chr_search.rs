//! The four searches through the Boolean handler, against brute force.

use crate::rounds::rounds;
use fastrand::Rng;
use nogood::chr::{Outcome, Search, Strategy};

const STRATEGIES: [Strategy; 4] =
    [Strategy::Chronological, Strategy::Backjumping, Strategy::Dynamic, Strategy::Fancy];

/// All solutions, sorted, and the steps taken, when the search pauses after every `work`.
fn solve(variables: usize, clauses: &[Vec<i32>], strategy: Strategy, work: u64) -> (Vec<Vec<bool>>, u64) {
    let mut search = Search::new(variables, clauses.iter().map(Vec::as_slice), strategy);
    let mut solutions = Vec::new();
    loop {
        match search.run(work) {
            Outcome::Solution(values) => solutions.push(values),
            Outcome::Paused => {}
            Outcome::Exhausted => break,
        }
    }
    solutions.sort();
    (solutions, search.statistics().steps)
}

fn brute_force(variables: usize, clauses: &[Vec<i32>]) -> Vec<Vec<bool>> {
    let values = |bits: u32| (0..variables).rev().map(|place| bits >> place & 1 == 1).collect::<Vec<_>>();
    let satisfies = |values: &Vec<bool>| {
        let is_true = |&literal: &i32| values[literal.unsigned_abs() as usize - 1] == (literal > 0);
        clauses.iter().all(|clause| clause.iter().any(is_true))
    };
    (0..1 << variables).map(values).filter(satisfies).collect()
}

#[test]
fn every_search_finds_each_solution_once() {
    for seed in 0..rounds(400) {
        let mut rng = Rng::with_seed(seed);
        let variables = rng.i32(1..=12);
        let clause = |rng: &mut Rng| {
            let length = if rng.u8(..10) == 0 { rng.usize(usize::from(seed % 8 > 0)..8) } else { 3 };
            (0..length).map(|_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }).collect()
        };
        let clauses: Vec<_> = (0..rng.i32(0..6 * variables)).map(|_| clause(&mut rng)).collect();
        let expected = brute_force(variables as usize, &clauses);
        for strategy in STRATEGIES {
            let whole = solve(variables as usize, &clauses, strategy, u64::MAX);
            assert_eq!(whole.0, expected, "{strategy:?} on {clauses:?}");
            if seed % 10 == 0 {
                assert_eq!(solve(variables as usize, &clauses, strategy, 1), whole);
            }
        }
    }
}

#[test]
fn formulas_without_variables() {
    for strategy in STRATEGIES {
        assert_eq!(solve(0, &[], strategy, 100).0, [Vec::<bool>::new()]);
        assert!(solve(0, &[Vec::new()], strategy, 100).0.is_empty());
    }
}

#[test]
fn only_chronological_backtracking_revisits_irrelevant_variables() {
    let clause = |signs: i32| (0..4).map(|i| (11 + i) * if signs >> i & 1 == 1 { 1 } else { -1 }).collect();
    let clauses: Vec<_> = (0..16).map(clause).collect();
    for strategy in STRATEGIES {
        let (solutions, steps) = solve(14, &clauses, strategy, u64::MAX);
        assert!(solutions.is_empty());
        assert_eq!(steps > 1 << 10, strategy == Strategy::Chronological, "{strategy:?}: {steps}");
    }
}
