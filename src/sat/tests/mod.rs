//! Answers are checked by models, proofs and brute force, with intervals so short that every
//! technique runs on small formulas.

mod checker;
mod counting;
mod formulas;
mod incremental;
mod lrat;
mod structure;

use std::collections::BTreeMap;

use fastrand::Rng;

use self::checker::SharedBytes;
use self::formulas::Clause;
use super::{Answer, Config, Lit, ProofFormat, Solver};
use crate::params::sat::Sat;

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..crate::testing::rounds(count)
}

fn hasty_config(random: &mut Rng) -> Config {
    let mut interval = || 1 << random.u32(..6);
    let params = Sat {
        mode_interval: interval(),
        luby_interval: interval(),
        random_interval: 10 * interval(),
        reduce_interval: interval(),
        rephase_interval: interval(),
        simplify_delay: interval() - 1,
        probe_interval: interval(),
        eliminate_interval: interval(),
        min_effort: 10u64.pow(random.u32(2..6)),
        sweep_clauses: 2 << random.u32(..6),
        ..Sat::default()
    };
    Config { params, tries_lucky: random.u32(..4) == 0, seed: random.u64(..), ..Config::default() }
}

fn lits(clause: &[i32]) -> Vec<Lit> {
    clause.iter().copied().map(Lit::from_dimacs).collect()
}

fn load(config: Config, formula: &[Clause], proof: Option<(&SharedBytes, ProofFormat)>) -> Solver {
    let mut solver = Solver::with_config(config);
    if let Some((bytes, format)) = proof {
        solver.write_proof(Box::new(bytes.clone()), format);
    }
    formula.iter().for_each(|clause| solver.add_clause(&lits(clause)));
    solver
}

fn satisfies(solver: &Solver, formula: &[Clause]) -> bool {
    formula.iter().all(|clause| lits(clause).into_iter().any(|lit| solver.value(lit)))
}

/// Whether the proof, all of whose steps must be right, refutes the formula.
fn refutes(solver: &mut Solver, formula: &[Clause], bytes: &SharedBytes, format: ProofFormat) -> bool {
    solver.flush_proof().unwrap();
    if format == ProofFormat::Lrat {
        return lrat::check(formula, std::str::from_utf8(&bytes.0.lock()).unwrap()).unwrap();
    }
    let steps = checker::parse(&bytes.0.lock(), format);
    checker::check(formula, &steps).unwrap_or_else(|error| panic!("{error} with {:?}", solver.config))
}

/// The counter that only a solver among others moves. The tests of threads cover it.
const SHARING: &str = "imported_clauses";

/// In how many runs each counter was not zero.
#[derive(Default)]
struct Coverage(BTreeMap<&'static str, u64>);

impl Coverage {
    fn add(&mut self, solver: &Solver) {
        for (name, count) in solver.counters() {
            *self.0.entry(name).or_default() += count.min(1);
        }
    }

    fn assert_all_fired(&self, except: &[&str]) {
        for (name, &runs) in self.0.iter().filter(|(name, _)| !except.contains(name) && **name != SHARING) {
            assert!(runs >= 20, "{name} in only {runs} runs: {:?}", self.0);
        }
    }
}

#[test]
fn every_answer_has_a_model_or_a_proof() {
    let mut coverage = Coverage::default();
    let mut refuted = 0;
    for seed in seeds(4000) {
        let random = &mut Rng::with_seed(seed);
        let formula = formulas::any(random);
        let config = Config { one_shot: seed % 4 != 0, ..hasty_config(random) };
        let format = [ProofFormat::Binary, ProofFormat::Text, ProofFormat::Lrat][random.usize(..3)];
        let bytes = SharedBytes::default();
        let mut solver = load(config, &formula, Some((&bytes, format)));
        let answer = solver.solve(&[], u64::MAX, &|| false);
        let is_refuted = refutes(&mut solver, &formula, &bytes, format);
        assert_eq!(
            answer,
            if is_refuted { Answer::Unsatisfiable } else { Answer::Satisfiable },
            "seed {seed}"
        );
        assert!(is_refuted || satisfies(&solver, &formula), "seed {seed}");
        refuted += u64::from(is_refuted);
        coverage.add(&solver);
    }
    assert!((1..4).contains(&(5 * refuted / seeds(4000).end)), "{refuted} refuted");
    coverage.assert_all_fired(&["restored_clauses", "parity_clauses", "cardinality_clauses"]);
}

#[test]
fn pausing_does_not_change_the_search() {
    for seed in seeds(300) {
        let random = &mut Rng::with_seed(seed);
        let (formula, config) = (formulas::any(random), hasty_config(random));
        let assumptions = lits(&formulas::clause(random, 5, seed as usize % 3));
        let (mut whole, mut sliced) = (load(config, &formula, None), load(config, &formula, None));
        let expected = whole.solve(&assumptions, u64::MAX, &|| false);
        let mut answers = std::iter::repeat_with(|| sliced.solve(&assumptions, random.u64(..200), &|| false));
        assert_eq!(answers.find(|&answer| answer != Answer::Paused), Some(expected));
        assert_eq!((sliced.counters(), sliced.ticks()), (whole.counters(), whole.ticks()), "seed {seed}");
    }
}

#[test]
fn stopping_inside_a_technique_leaves_the_solver_sound() {
    for seed in seeds(500) {
        let random = &mut Rng::with_seed(seed);
        let formula = formulas::any(random);
        let bytes = SharedBytes::default();
        let config = Config { one_shot: true, ..hasty_config(random) };
        let mut solver = load(config, &formula, Some((&bytes, ProofFormat::Binary)));
        let random = std::cell::RefCell::new(random);
        while solver.solve(&[], u64::MAX, &|| random.borrow_mut().u32(..3) == 0) == Answer::Paused {}
        assert_ne!(refutes(&mut solver, &formula, &bytes, ProofFormat::Binary), satisfies(&solver, &formula));
    }
}
