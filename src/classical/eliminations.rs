//! Values that have failed, kept out for as long as their conflict sets stand.

use super::levels::Levels;
use crate::flat::term::Lit;

pub struct Elimination {
    pub lit: Lit,
    pub because: Levels,
}

#[derive(Default)]
pub struct Eliminations {
    /// Those that the network does not hold at present.
    pub waiting: Vec<Elimination>,
    /// The others, each with the level on which it was posted.
    posted: Vec<(usize, Elimination)>,
}

impl Eliminations {
    /// The next one that is waiting, and whose conflict set lies within `level`. It counts as posted there.
    pub fn next_due(&mut self, level: usize) -> Option<&Elimination> {
        let place = self
            .waiting
            .iter()
            .rposition(|waiting| waiting.because.deepest().is_none_or(|deepest| deepest <= level))?;
        self.posted.push((level, self.waiting.swap_remove(place)));
        self.posted.last().map(|posted| &posted.1)
    }

    /// Notes that the network has gone back to `level`.
    pub fn unpost_above(&mut self, level: usize) {
        while let Some((_, elimination)) = self.posted.pop_if(|posted| posted.0 > level) {
            self.waiting.push(elimination);
        }
    }

    /// Drops those that rest on a level deeper than `level`.
    pub fn cut_at(&mut self, level: usize) {
        self.waiting.retain(|waiting| waiting.because.deepest().is_none_or(|deepest| deepest <= level));
    }

    /// Drops those that rest on `level`, and renumbers the deeper levels in the others.
    pub fn retract(&mut self, level: usize) {
        self.waiting.retain(|waiting| !waiting.because.contains(level));
        self.waiting.iter_mut().for_each(|waiting| waiting.because.close_gap(level));
    }
}
