//! Sequences of calls.

use fastrand::Rng;

use super::checker::SharedBytes;
use super::formulas::{self, Clause, holds};
use super::{Coverage, hasty_config, lits, load, refutes, satisfies, seeds};
use crate::sat::{Answer, Lit, ProofFormat, Solver};

fn units(lits: &[Lit]) -> Vec<Clause> {
    lits.iter().map(|lit| vec![lit.to_dimacs()]).collect()
}

#[test]
fn sequences_of_calls_agree_with_brute_force() {
    let mut restored = 0;
    for seed in seeds(1500) {
        let random = &mut Rng::with_seed(seed);
        let variables = random.i32(3..12);
        let mut models: Vec<u32> = (0..1 << variables).collect();
        let (mut solver, mut formula) = (Solver::with_config(hasty_config(random)), Vec::new());
        while !models.is_empty() && formula.len() < 80 {
            let length = [1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 4, 4][random.usize(..13)];
            let clause = formulas::clause(random, variables, length);
            let output = formulas::literal(random, variables);
            let added = if random.u32(..8) == 0 {
                formulas::gate(random.u32(..3), output, &clause)
            } else {
                vec![clause]
            };
            for clause in added {
                models.retain(|&model| clause.iter().any(|&literal| holds(model, literal)));
                solver.add_clause(&lits(&clause));
                formula.push(clause);
            }
            match random.u32(..12) {
                0 => solver.freeze(Lit::from_dimacs(output)),
                1 => solver.set_phase(Lit::from_dimacs(output)),
                2..7 => continue,
                _ => {}
            }
            // Such formulas have too few conflicts for simplification to come due by itself.
            solver.schedule.probe.due *= random.u64(..2);
            solver.schedule.eliminate.due *= random.u64(..2);
            let count = random.usize(..7).saturating_sub(3);
            let assumptions = lits(&formulas::clause(random, variables, count));
            let allows = |lits: &[Lit]| {
                models.iter().any(|&model| lits.iter().all(|lit| holds(model, lit.to_dimacs())))
            };
            match solver.solve(&assumptions, if random.u32(..5) == 0 { 10 } else { u64::MAX }, &|| false) {
                Answer::Satisfiable => assert!(
                    satisfies(&solver, &formula) && satisfies(&solver, &units(&assumptions)),
                    "seed {seed}"
                ),
                Answer::Unsatisfiable => {
                    let failed = solver.failed_assumptions();
                    assert!(
                        !allows(failed) && failed.iter().all(|lit| assumptions.contains(lit)),
                        "seed {seed}"
                    );
                }
                Answer::Paused => {}
            }
            for lit in (1..=variables).map(Lit::from_dimacs) {
                assert!(
                    solver.fixed(lit).is_none_or(|value| !allows(&[lit.negated_if(value)])),
                    "seed {seed}"
                );
            }
        }
        restored += solver.stats.restored.min(1);
    }
    assert!(restored > 500, "{restored}");
}

/// Whether a fresh solver refutes the formula with a proof that checks.
fn is_refutable(formula: &[Clause]) -> bool {
    let bytes = SharedBytes::default();
    let mut solver = load(Default::default(), formula, Some((&bytes, ProofFormat::Binary)));
    solver.solve(&[], u64::MAX, &|| false);
    refutes(&mut solver, formula, &bytes, ProofFormat::Binary)
}

#[test]
fn formulas_given_in_parts_have_models_and_proofs() {
    let mut coverage = Coverage::default();
    for seed in seeds(1000) {
        let random = &mut Rng::with_seed(seed);
        let mut formula = formulas::any(random);
        let bytes = SharedBytes::default();
        let proof = random.bool().then_some((&bytes, ProofFormat::Binary));
        let mut given = formula.len() * random.usize(6..=10) / 10;
        let mut solver = load(hasty_config(random), &formula[..given], proof);
        for _ in 0..8 {
            let variables = formula[..given].iter().flatten().map(|literal| literal.abs()).max().unwrap();
            let count = random.usize(..4);
            let assumptions = lits(&formulas::clause(random, variables, count));
            if solver.solve(&assumptions, u64::MAX, &|| false) == Answer::Satisfiable {
                assert!(
                    satisfies(&solver, &[&formula[..given], &units(&assumptions)].concat()),
                    "seed {seed}"
                );
            } else {
                let failed = units(solver.failed_assumptions());
                assert!(is_refutable(&[&formula[..given], &failed].concat()), "seed {seed}");
                if failed.is_empty() {
                    assert!(
                        proof.is_none()
                            || refutes(&mut solver, &formula[..given], &bytes, ProofFormat::Binary)
                    );
                    break;
                }
            }
            let fresh = solver.new_lit().to_dimacs();
            assert!(fresh == variables + 1, "added variables are hidden");
            formula.splice(given..given, formulas::gate(1, fresh, &formulas::clause(random, variables, 2)));
            let end = formula.len().min(given + 4 + formula.len() / 12);
            formula[given..end].iter().for_each(|clause| solver.add_clause(&lits(clause)));
            given = end;
        }
        coverage.add(&solver);
    }
    coverage.assert_all_fired(&["lucky_models", "cardinality_clauses"]);
}
