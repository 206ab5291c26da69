//! Random ingredients of both models and primitives.

use std::ops::RangeInclusive;
use std::sync::Arc;

use fastrand::Rng;

use crate::model::{Automaton, Domain, Predicate, Table, Transition};

/// A seeded source of random choices.
pub struct Draw {
    pub rng: Rng,
}

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)) }
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn member(&mut self, domain: &Domain) -> i64 {
        self.pick(&domain.values().collect::<Vec<_>>())
    }

    /// Up to `count` distinct values of `range`, in any order.
    pub fn distinct(&mut self, count: usize, range: RangeInclusive<i64>) -> Vec<i64> {
        let mut values: Vec<_> = range.collect();
        self.rng.shuffle(&mut values);
        values.truncate(count);
        values
    }

    /// Up to `size` values from about `least` on, with or without holes.
    pub fn domain(&mut self, least: i64, size: usize) -> Domain {
        let last = least + size as i64 - 1;
        if self.chance(65) {
            return Domain::range(least, last);
        }
        Domain::from_values(self.distinct(size, least..=last + 2))
    }

    /// A table whose cells come mostly from the domain of their column.
    pub fn table(&mut self, columns: &[Domain]) -> Arc<Table> {
        let stars = self.pick(&[0, 0, 25]);
        let space: u64 = columns.iter().map(Domain::size).product();
        let most = if self.chance(15) { 150 } else { 14 };
        let rows = self.rng.usize(0..=(space as usize + 1).min(most));
        let cells = columns.iter().cycle().take(rows * columns.len()).map(|domain| match () {
            () if self.chance(stars) => Table::ANY,
            () if self.chance(5) => self.rng.i64(-3..=6),
            () => self.member(domain),
        });
        Arc::new(Table::new(columns.len(), cells.collect()))
    }

    /// An automaton, often nondeterministic, that reads values of the domains.
    pub fn automaton(&mut self, domains: &[Domain]) -> Arc<Automaton> {
        let states = self.rng.u32(1..=4);
        let alphabet = Domain::from_values(domains.iter().flat_map(Domain::values));
        let mut transitions = Vec::new();
        for from in 0..states {
            for value in alphabet.values().chain([alphabet.max() + 1]) {
                for _ in 0..self.pick(&[0, 0, 1, 1, 1, 1, 1, 2]) {
                    transitions.push(Transition { from, value, to: self.rng.u32(..states) });
                }
            }
        }
        let finals = (0..self.rng.u32(1..=2)).map(|_| self.rng.u32(..states)).collect();
        Arc::new(Automaton::new(self.rng.u32(..states), finals, transitions))
    }

    /// A predicate without structure.
    pub fn predicate(&mut self) -> Predicate {
        let (salt, share) = (self.rng.u64(..), self.rng.u32(2..8));
        Predicate::new(move |tuple| {
            let mix = |state: u64, &value: &i64| Rng::with_seed(state ^ value as u64).u64(..);
            Rng::with_seed(tuple.iter().fold(salt, mix)).u32(0..10) < share
        })
    }
}
