//! Each family against its published counts or against brute force.

use std::collections::BTreeSet;

use super::*;
use crate::model::{Cnf, Problem};
use crate::{Options, Wanted, solve};

const BOTH: [Distinct; 2] = [Distinct::AllDifferent, Distinct::Pairwise];

fn count(model: Result<Model, BadParameters>) -> u64 {
    let options = Options { wanted: Wanted::All(None), ..Options::default() };
    let outcome = solve(&model.unwrap().into(), &options).unwrap();
    assert!(outcome.complete);
    outcome.found
}

fn brute_force_count(cnf: &Cnf) -> usize {
    let values = |bits: i64| (0..cnf.variable_count()).map(|var| bits >> var & 1).collect::<Vec<_>>();
    (0..1 << cnf.variable_count()).filter(|&bits| cnf.first_violated(&values(bits)).is_none()).count()
}

fn assert_is_3sat(cnf: &Cnf, variables: usize, clauses: usize) {
    assert_eq!((cnf.variable_count(), cnf.clauses().count()), (variables, clauses));
    for clause in cnf.clauses() {
        let scope: BTreeSet<_> = clause.iter().map(|literal| literal.abs()).collect();
        assert_eq!((clause.len(), scope.len()), (3, 3), "{clause:?}");
    }
}

#[test]
fn puzzles_have_their_known_counts() {
    for distinct in BOTH {
        let queens_counts = [2, 3, 4, 5, 6, 7].map(|n| count(queens(n, n, distinct)));
        assert_eq!(queens_counts, [0, 0, 2, 10, 4, 40]);
        assert_eq!(count(queens(6, 5, distinct)), 0);
        assert_eq!([3, 4, 5, 7].map(|n| count(langford(2, n, distinct))), [2, 2, 0, 52]);
        // The one-factorisations of K4 and K6, 1 and 6, times the orders of the colours.
        assert_eq!([2, 3, 4, 5].map(|n| count(map_colouring(n, distinct))), [0, 6, 0, 720]);
        assert_eq!(count(sudoku(&[0; 16], distinct)), 288);
    }
}

#[test]
fn the_queens_models_differ_by_their_symmetries() {
    let models = [QueensModel::Squares, QueensModel::Rows, QueensModel::HalfRows];
    assert_eq!(models.map(|model| count(model.build(4))), [2 * 24, 2, 1]);
    assert_eq!(models.map(|model| count(model.build(5))), [10 * 120, 10, 6]);
}

#[test]
fn every_golomb_model_has_the_same_rulers() {
    for model in
        [GolombModel::Quaternary, GolombModel::NotEquals, GolombModel::AllDifferent, GolombModel::Grouped]
    {
        for (break_symmetry, implied_bounds) in [(false, false), (true, false), (false, true), (true, true)] {
            let ruler =
                |marks, length| Golomb { marks, length, model, break_symmetry, implied_bounds }.build();
            assert_eq!(count(ruler(5, Some(10))), 0);
            assert_eq!(count(ruler(5, Some(11))), if break_symmetry { 2 } else { 4 });
            for (marks, length) in [(2, 1), (3, 3), (6, 17)] {
                let outcome = solve(&ruler(marks, None).unwrap().into(), &Options::default()).unwrap();
                assert!(outcome.complete);
                assert_eq!(outcome.solution.unwrap().objective(), [length]);
            }
        }
    }
}

#[test]
fn a_generated_sudoku_has_one_solution() {
    for (order, wanted, seed) in [(2, 0, 1), (2, 0, 2), (3, 40, 3)] {
        let clues = sudoku_clues(order, wanted, seed).unwrap();
        let given = clues.iter().filter(|&&clue| clue > 0).count();
        assert!(if wanted == 0 { given <= 6 } else { given == wanted }, "{given} clues");
        assert_eq!(count(sudoku(&clues, Distinct::Pairwise)), 1);
    }
}

#[test]
fn aim_formulas_have_one_solution_or_none() {
    for seed in 0..200 {
        let variables = 4 + seed as usize % 7;
        let clauses = variables + 4 + seed as usize % 40;
        for satisfiable in [false, true] {
            let cnf = aim(variables, clauses, satisfiable, seed).unwrap();
            assert_is_3sat(&cnf, variables, clauses);
            assert_eq!(brute_force_count(&cnf), usize::from(satisfiable), "seed {seed}");
        }
    }
}

#[test]
fn random_instances_have_the_size_asked_for_and_follow_the_seed() {
    let cnf = |seed| random_3sat(20, 85, seed).unwrap();
    assert_is_3sat(&cnf(1), 20, 85);
    assert!(cnf(1) == cnf(1) && cnf(1) != cnf(2));

    for (density, constraints) in [(0.4, 18), (1.0, 45)] {
        let model = random_binary(10, 5, density, 0.2, 7).unwrap();
        let scopes: BTreeSet<_> = model.constraints.iter().map(Constraint::scope).collect();
        assert_eq!((scopes.len(), model.constraints.len()), (constraints, constraints));
        assert!(scopes.iter().all(|scope| scope[0] < scope[1]));
        for constraint in &model.constraints {
            let Constraint::Extension { table, .. } = constraint else { panic!("{constraint:?}") };
            assert_eq!(table.rows().collect::<BTreeSet<_>>().len(), 5);
        }
    }
}

#[test]
fn impossible_and_huge_parameters_are_refused() {
    let huge = usize::MAX;
    let refused: [Result<Problem, _>; 12] = [
        queens(0, 0, Distinct::AllDifferent).map(Into::into),
        queens(huge, huge, Distinct::AllDifferent).map(Into::into),
        queens(100_000, 100_000, Distinct::Pairwise).map(Into::into),
        langford(huge, huge, Distinct::AllDifferent).map(Into::into),
        map_colouring(huge, Distinct::AllDifferent).map(Into::into),
        Golomb::new(1).build().map(Into::into),
        Golomb::new(huge).build().map(Into::into),
        sudoku(&[5; 16], Distinct::AllDifferent).map(Into::into),
        random_3sat(2, 5, 0).map(Into::into),
        random_binary(5, 5, f64::NAN, 0.5, 0).map(Into::into),
        random_binary(huge, huge, 0.5, 0.5, 0).map(Into::into),
        aim(50, 53, true, 0).map(Into::into),
    ];
    assert_eq!(refused.iter().position(Result::is_ok), None);
}
