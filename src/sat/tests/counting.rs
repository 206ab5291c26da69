//! Counting by components.

use fastrand::Rng;
use num_bigint::BigUint;

use super::formulas::{self, Clause, holds};
use super::seeds;
use crate::sat::{Config, Counted, Counter};

fn counter(variables: impl Iterator<Item = (bool, bool)>, formula: &[Clause], max_bytes: u64) -> Counter {
    Counter::new(variables, formula.iter().map(Vec::as_slice), Config::default(), max_bytes)
}

#[test]
fn counts_and_projected_counts_agree_with_brute_force() {
    let mut cached = 0;
    for seed in seeds(1500) {
        let random = &mut Rng::with_seed(seed);
        let variables = random.i32(1..13);
        let formula: Vec<Clause> = (0..random.i32(0..4 * variables))
            .map(|_| {
                let length = [2, 3, 3, 3, 4][random.usize(..5)];
                formulas::clause(random, variables, length)
            })
            .collect();
        let mut models = formulas::models(variables, &formula);
        let Some(&witness) = random.choice(&models) else { continue };
        let mask = if random.bool() { u32::MAX } else { random.u32(..) };
        models.iter_mut().for_each(|model| *model &= mask);
        models.sort_unstable();
        models.dedup();
        // The smaller room makes it empty its cache.
        let room = if seed % 4 == 0 { 2000 } else { u64::MAX };
        let mut counter =
            counter((1..=variables).map(|k| (holds(witness, k), holds(mask, k))), &formula, room);
        let mut slices = std::iter::repeat_with(|| counter.run(random.u64(1..300), &|| false));
        let counted = slices.find(|counted| *counted != Counted::Paused);
        assert_eq!(counted, Some(Counted::Models(models.len().into())), "seed {seed}");
        cached += counter.counters()[1].1.min(1);
    }
    assert!(cached > 100, "{cached}");
}

#[test]
fn a_long_chain_is_cut_into_parts() {
    let chain: Vec<Clause> = (1..1000).map(|k| vec![k, k + 1]).collect();
    let fibonacci =
        (0..1000).fold((BigUint::from(1u8), BigUint::from(2u8)), |(a, b), _| (b.clone(), a + b)).0;
    let run = |room| counter((0..1000).map(|_| (true, true)), &chain, room).run(20_000_000, &|| false);
    assert_eq!(run(u64::MAX), Counted::Models(fibonacci));
    assert_eq!(run(100), Counted::OutOfMemory);
}
