//! Short clauses that workers pass to each other.

use std::collections::VecDeque;

use parking_lot::Mutex;

use crate::flat::term::Lit;

/// A worker that falls further behind misses the older lemmas, which bounds its cost of reading.
const MAX_KEPT: usize = 4096;

/// A clause that holds in every solution that is still of use.
pub type Lemma = Vec<Lit>;

#[derive(Default)]
pub struct Lemmas(Mutex<Stream>);

#[derive(Default)]
struct Stream {
    recent: VecDeque<Lemma>,
    written: usize,
}

impl Lemmas {
    /// Returns the lemmas after the first `*seen`, publishes `own`, and moves `seen` past both.
    pub fn trade(&self, own: Vec<Lemma>, seen: &mut usize) -> Vec<Lemma> {
        let Stream { recent, written } = &mut *self.0.lock();
        let foreign = recent.range(recent.len().saturating_sub(*written - *seen)..).cloned().collect();
        *written += own.len();
        *seen = *written;
        recent.extend(own);
        recent.drain(..recent.len().saturating_sub(MAX_KEPT));
        foreign
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flat::term::Var;

    fn units(range: std::ops::Range<usize>) -> Vec<Lemma> {
        range.map(|value| vec![Var(1).is(value as i64)]).collect()
    }

    #[test]
    fn each_party_gets_the_others_latest_lemmas_once() {
        let (lemmas, mut first, mut second) = (Lemmas::default(), 0, 0);
        assert!(lemmas.trade(units(0..2), &mut first).is_empty());
        assert_eq!(lemmas.trade(units(2..3), &mut second), units(0..2));
        assert_eq!(lemmas.trade(units(0..MAX_KEPT + 5), &mut first), units(2..3));
        assert_eq!(lemmas.trade(Vec::new(), &mut second), units(5..MAX_KEPT + 5));
        assert!(lemmas.trade(Vec::new(), &mut second).is_empty());
    }
}
