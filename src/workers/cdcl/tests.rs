use parking_lot::Mutex;
use std::sync::atomic::AtomicBool;

use super::*;
use crate::workers::exchange::{Incumbent, Rejected, SolutionSink};

/// Keeps every model, as a bit for each variable.
struct Collector<'a>(&'a Cnf, Mutex<Vec<u64>>);

impl SolutionSink for Collector<'_> {
    fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected> {
        assert_eq!(self.0.first_violated(values), None);
        Ok(None)
    }

    fn accept(&self, solution: &Incumbent) -> bool {
        let bits = solution.values.iter().rev().fold(0, |bits, &value| bits << 1 | value as u64);
        self.1.lock().push(bits);
        true
    }
}

/// Runs the worker to its end in small slices, and returns the models sorted.
fn run(cnf: &Cnf, worker: &mut Cdcl) -> (Progress, Vec<u64>) {
    let (collector, interrupted) = (Collector(cnf, Mutex::default()), AtomicBool::new(false));
    let exchange = Exchange::new(&collector, &interrupted);
    let mut slices = std::iter::repeat_with(|| worker.run(50, &exchange));
    let end = slices.find(|&progress| progress != Progress::Paused).unwrap();
    let mut models = collector.1.lock().clone();
    models.sort_unstable();
    (end, models)
}

/// The models in order, by backtracking from the last variable. `bits` sets those above `free`.
fn brute_force(cnf: &Cnf, free: usize, bits: u64) -> Vec<u64> {
    let is_false = |literal: &i32| {
        literal.unsigned_abs() as usize > free && (bits >> (literal.abs() - 1) & 1 == 1) != (*literal > 0)
    };
    match free {
        _ if cnf.clauses().any(|clause| clause.iter().all(is_false)) => Vec::new(),
        0 => vec![bits],
        _ => [0, 1].map(|value| brute_force(cnf, free - 1, bits | value << (free - 1))).concat(),
    }
}

#[test]
fn enumeration_finds_each_model_once() {
    let mut simplified = 0;
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        // The larger formulas have enough conflicts for simplification to run between models.
        let (used, length, density) = match seed % 20 {
            0 => (18, 5, 13),
            _ => (random.i32(0..11), random.usize(1..5), random.i32(0..5)),
        };
        let mut cnf = Cnf::new(used as usize + random.usize(..3));
        for _ in 0..used * density {
            let literal = |_| random.i32(1..=used) * if random.bool() { 1 } else { -1 };
            cnf.add_clause(&(0..length).map(literal).collect::<Vec<_>>());
        }
        let expected = brute_force(&cnf, cnf.variable_count(), 0);
        let (_, first) = run(
            &cnf,
            &mut Cdcl::deciding(&cnf, Config::diversified(seed, seed as usize, &Default::default()), None),
        );
        assert_eq!(first.len(), expected.len().min(1), "seed {seed}");
        let mut worker = Cdcl::enumerating(&cnf, Config { seed, ..Config::default() });
        assert_eq!(run(&cnf, &mut worker), (Progress::Exhausted, expected), "seed {seed}");
        simplified += usize::from(!worker.counters().contains(&("compactions", 0)));
    }
    assert!(simplified > 0);
}

#[test]
fn a_refutation_whose_proof_is_lost_is_not_reported() {
    let mut cnf = Cnf::new(1);
    cnf.add_clause(&[1]);
    cnf.add_clause(&[-1]);
    let full = Box::new(io::Cursor::new([0; 0]));
    let mut worker = Cdcl::deciding(&cnf, Config::default(), Some((full, ProofFormat::Binary)));
    assert_eq!(run(&cnf, &mut worker).0, Progress::GaveUp);
    assert_eq!(worker.finish().unwrap_err().kind(), io::ErrorKind::WriteZero);
}

#[test]
fn a_projection_is_enumerated_once() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (variables, length, density) =
            if seed % 30 == 0 { (17, 5, 13) } else { (random.i32(1..10), 3, 2) };
        let mut cnf = Cnf::new(variables as usize);
        for _ in 0..variables * density {
            let literal = |_| random.i32(1..=variables) * if random.bool() { 1 } else { -1 };
            cnf.add_clause(&(0..length).map(literal).collect::<Vec<_>>());
        }
        let mask = random.u64(..);
        cnf.projection =
            Some((1..=variables as u32).filter(|variable| mask >> (variable - 1) & 1 == 1).collect());
        let project = |mut models: Vec<u64>| {
            models.iter_mut().for_each(|model| *model &= mask);
            models.sort_unstable();
            models
        };
        let mut expected = project(brute_force(&cnf, cnf.variable_count(), 0));
        expected.dedup();
        let (_, found) = run(&cnf, &mut Cdcl::enumerating(&cnf, Config { seed, ..Config::default() }));
        assert_eq!(project(found), expected, "seed {seed}");
    }
}

#[test]
fn symmetry_is_broken_only_where_models_may_be_lost() {
    // Seven pigeons cannot share six holes, but they may all leave.
    let mut cnf = Cnf::new(0);
    for pigeon in 0..7 {
        cnf.add_clause(&(1..=6).map(|hole| 6 * pigeon + hole).chain([-43]).collect::<Vec<_>>());
        for (other, hole) in (0..pigeon).flat_map(|other| (1..=6).map(move |hole| (other, hole))) {
            cnf.add_clause(&[-(6 * pigeon + hole), -(6 * other + hole)]);
        }
    }
    let mut queried = cnf.clone();
    queried.add_query(&[43]);
    cnf.add_clause(&[43]);
    let mut config = Config::default();
    (config.params.symmetry_percent, config.params.simplify_delay) = (1000, u64::MAX);
    let proof: Proof = (Box::new(io::sink()), ProofFormat::Binary);
    for (cnf, worker, breaks) in [
        (&cnf, Cdcl::deciding(&cnf, config, None), true),
        (&cnf, Cdcl::deciding(&cnf, config, Some(proof)), false),
        (&cnf, Cdcl::enumerating(&cnf, config), false),
        (&queried, Cdcl::deciding(&queried, config, None), false),
    ] {
        let mut worker = worker.breaking_symmetry();
        assert_eq!(run(cnf, &mut worker).0, Progress::Exhausted);
        assert_eq!(worker.symmetry.is_some_and(|symmetry| symmetry.clauses > 0), breaks);
    }
}
