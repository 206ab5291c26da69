//! Random models whose numbers are made large, or whose domains are made wide. Each search is right, or refuses.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

use super::{Error, Listener, Solver, Stop, solve};
use crate::format::{ReadOptions, read, write_xcsp3};
use crate::model::{Domain, Model, Problem};
use crate::portfolio::options::{Algorithm, Options, Wanted};
use crate::testing::{best_cost, random_model, rounds, solutions};

/// Powers of two around the widths of the integer types, and around the limit of exact arithmetic.
const EXPONENTS: [u32; 16] = [7, 8, 12, 15, 16, 20, 29, 30, 31, 32, 33, 40, 53, 56, 58, 59];

/// `text` with each integer that is no part of a name passed through `change`. A range of a declaration
/// is spelt out first, so that the domain keeps its size.
fn renumbered(text: &str, mut change: impl FnMut(i64, bool) -> i64) -> String {
    let mut result = String::new();
    for line in text.split_inclusive('\n') {
        let is_declaration = line.trim_start().starts_with("<var ");
        for piece in line.split_inclusive([' ', '(', ')', ',', '{', '}', '"', '\n']) {
            let (word, end) = piece.split_at(piece.len() - 1);
            let numbers: Result<Vec<i64>, _> = word.split("..").map(str::parse).collect();
            let mut changed = |number| change(number, is_declaration).to_string();
            result += &match numbers.as_deref() {
                Ok(&[low, high]) if is_declaration => (low..=high).map(changed).collect::<Vec<_>>().join(" "),
                Ok(&[low, high]) => format!("{}..{}", changed(low), changed(high)),
                Ok(&[number]) => changed(number),
                _ => word.into(),
            };
            result += end;
        }
    }
    result
}

/// The text of a random model with some of its numbers made large. Empty if the model has no text.
fn enlarged(seed: u64) -> String {
    let (mut text, mut rng) = (Vec::new(), Rng::with_seed(seed));
    if write_xcsp3(&mut text, &random_model(seed).into()).is_err() {
        return String::new();
    }
    let large = ((1 << rng.choice(EXPONENTS).unwrap()) + rng.i64(-1..=1)) * if rng.bool() { 1 } else { -1 };
    let (way, pivot) = (rng.u8(..6), rng.i64(-1..=3));
    renumbered(&String::from_utf8(text).unwrap(), |number, is_value| match way {
        0 => number.saturating_mul(large.abs()),
        1 => number + large,
        2 if number >= pivot => number + large.abs(),
        3 if number == pivot => large,
        4 | 5 if is_value == (way == 4) && rng.u8(..5) == 0 => large + number,
        _ => number,
    })
}

/// Whether `algorithm` took the model on.
fn compare(model: &Model, algorithm: Algorithm, seed: u64) -> bool {
    let (problem, count) = (model.clone().into(), solutions(model).len() as u64);
    let run = |wanted| solve(&problem, &Options { algorithm, wanted, seed, ..Options::default() });
    let best = match run(Wanted::Best) {
        Err(Error::Unsupported { .. }) => return false,
        outcome => outcome.unwrap(),
    };
    assert!(best.complete || count > 0 && model.objectives.is_empty(), "seed {seed}, {algorithm}");
    let cost = best.solution.map(|solution| model.cost(solution.values()));
    assert_eq!(cost, (count > 0).then(|| best_cost(model)), "seed {seed}, {algorithm}");
    match run(Wanted::Count) {
        Err(Error::Unsupported { .. }) => {}
        outcome => assert_eq!(outcome.unwrap().found, count, "seed {seed}, {algorithm}"),
    }
    true
}

#[test]
fn large_numbers_are_exact_or_refused() {
    use Algorithm::*;
    let mut answered = 0;
    for seed in 0..rounds(500) {
        let Ok(instance) = read(enlarged(seed).as_bytes(), "in", &ReadOptions::default()) else { continue };
        let Problem::Model(model) = instance.problem else { unreachable!() };
        for algorithm in [Auto, Mac, Lcg, Sat, [Cfgac, Fccbj, Dbt][seed as usize % 3]] {
            answered += u64::from(compare(&model, algorithm, seed));
        }
    }
    assert!(answered > 2 * rounds(500), "{answered}");
}

/// A random model with some domains made wide, and the best cost that it had before, if it had solutions.
fn widened(seed: u64) -> (Model, Option<Option<i64>>) {
    let (mut model, mut rng) = (random_model(seed), Rng::with_seed(seed));
    let known = (!solutions(&model).is_empty()).then(|| best_cost(&model));
    let (margin, share) = (1 << rng.choice(EXPONENTS).unwrap(), rng.u8(1..=4));
    for domain in model.domains.iter_mut().filter(|domain| domain.min() < 0 || domain.max() > 1) {
        if rng.u8(..4) < share {
            *domain = Domain::range(domain.min() - margin * rng.i64(0..=1), domain.max() + margin);
        }
    }
    (model, known)
}

/// Ends a search after its first few slices of work.
#[derive(Default)]
struct Impatient {
    reports: AtomicU32,
    stop: Stop,
}

impl Listener for Impatient {
    fn counters(&self, _counters: &[(&'static str, u64)]) {
        if self.reports.fetch_add(1, Relaxed) >= 6 {
            self.stop.request();
        }
    }
}

/// The cost that `algorithm` found, if it found a solution, and whether it claims that nothing is better.
fn attempt(model: &Model, algorithm: Algorithm, seed: u64) -> (Option<Option<i64>>, bool) {
    let (problem, listener) = (model.clone().into(), Impatient::default());
    let options = Options { algorithm, seed, ..Options::default() };
    match Solver::new(&problem, &options).listener(&listener).stop(&listener.stop).run() {
        Err(Error::Unsupported { .. }) => (None, false),
        Err(error) => panic!("seed {seed}, {algorithm}: {error}"),
        Ok(outcome) => (outcome.solution.map(|found| model.cost(found.values())), outcome.complete),
    }
}

#[test]
fn searches_agree_on_wide_domains() {
    use Algorithm::*;
    let mut proofs = 0;
    for seed in 0..rounds(200) {
        let (model, known) = widened(seed);
        let attempts =
            [Auto, Mac, Lcg, Sat, Violation, Annealing].map(|algorithm| attempt(&model, algorithm, seed));
        let best = attempts.iter().filter_map(|attempt| attempt.0).chain(known).min();
        for (found, _) in attempts.iter().filter(|attempt| attempt.1) {
            assert_eq!(*found, best, "seed {seed}: {attempts:?}, and {known:?} on the narrow domains");
            proofs += 1;
        }
    }
    assert!(proofs > rounds(200), "{proofs}");
}

#[test]
fn removing_the_least_value_does_not_walk_across_the_gap_above_it() {
    for gap in EXPONENTS.map(|exponent| 1 << exponent) {
        let mut network = crate::cp::kernel::Network::new(false);
        let var = network.add_var(&Domain::from_values([0, gap, gap + 1]));
        network.impose(var.is_not(0)).unwrap();
        assert_eq!(network.next_value(var, 1), gap);
    }
}
