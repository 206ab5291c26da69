//! The public API of the SAT core.

use std::io::{self, Write};

use nogood::sat::{Answer, Lit, ProofFormat, Solver};

fn solve(solver: &mut Solver, assumptions: &[Lit]) -> Answer {
    solver.solve(assumptions, u64::MAX, &|| false)
}

/// Adds the clauses that put one more pigeon than there are holes each in a hole of its own.
fn add_pigeons(solver: &mut Solver, holes: usize) {
    let pigeons: Vec<Vec<Lit>> =
        (0..=holes).map(|_| (0..holes).map(|_| solver.new_lit()).collect()).collect();
    for (number, pigeon) in pigeons.iter().enumerate() {
        solver.add_clause(pigeon);
        for other in &pigeons[..number] {
            pigeon.iter().zip(other).for_each(|(&a, &b)| solver.add_clause(&[!a, !b]));
        }
    }
}

#[test]
fn literals_convert_to_and_from_dimacs() {
    for literal in [1, -1, 7, -64, i32::MAX, -i32::MAX] {
        assert_eq!(Lit::from_dimacs(literal).to_dimacs(), literal);
        assert_eq!(!Lit::from_dimacs(literal), Lit::from_dimacs(-literal));
    }
    assert_eq!([1, -1, 2].map(|literal| Lit::from_dimacs(literal).index()), [0, 1, 2]);
}

#[test]
fn failed_assumptions_leave_out_the_innocent() {
    let mut solver = Solver::new();
    let [a, b, c] = [1, 2, 3].map(Lit::from_dimacs);
    solver.add_clause(&[!a, !c]);
    assert_eq!(solve(&mut solver, &[a, b, c]), Answer::Unsatisfiable);
    assert_eq!(solver.failed_assumptions(), [a, c]);
    assert_eq!(solve(&mut solver, &[a, b]), Answer::Satisfiable);
    solver.add_clause(&[]);
    assert_eq!(solve(&mut solver, &[a]), Answer::Unsatisfiable);
    assert!(solver.failed_assumptions().is_empty());
}

#[test]
fn a_preferred_phase_outlasts_an_assumption_against_it() {
    let mut solver = Solver::new();
    let lit = solver.new_lit();
    for preferred in [!lit, lit] {
        solver.set_phase(preferred);
        assert_eq!(solve(&mut solver, &[!preferred]), Answer::Satisfiable);
        assert_eq!(solve(&mut solver, &[]), Answer::Satisfiable);
        assert!(solver.value(preferred));
    }
}

#[test]
fn a_search_pauses_and_resumes() {
    let mut solver = Solver::with_seed(1);
    add_pigeons(&mut solver, 7);
    assert_eq!(solver.solve(&[], u64::MAX, &|| true), Answer::Paused);
    assert_eq!(solver.solve(&[], 1000, &|| false), Answer::Paused);
    assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
}

struct FullDisk;

impl Write for FullDisk {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::StorageFull.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_write_is_an_error_however_long_the_proof() {
    for (holes, answer) in [(2, Answer::Unsatisfiable), (12, Answer::Paused)] {
        let mut solver = Solver::new();
        solver.write_proof(Box::new(FullDisk), ProofFormat::Text);
        add_pigeons(&mut solver, holes);
        assert_eq!(solve(&mut solver, &[]), answer);
        for _ in 0..2 {
            assert_eq!(solver.flush_proof().unwrap_err().kind(), io::ErrorKind::StorageFull);
        }
    }
}
