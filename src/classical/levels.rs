//! Conflict sets, as sets of levels of the search.

use smallvec::SmallVec;

use crate::cp::kernel::bits;

/// A bitset whose last word is not zero. The first 256 levels need no allocation.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Levels(SmallVec<[u64; 4]>);

/// The derived clone would go word by word.
impl Clone for Levels {
    #[inline]
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl Levels {
    /// The levels from `first` to `last`.
    pub fn range(first: usize, last: usize) -> Self {
        let word = |index| if index < first / 64 { 0 } else { bits::window(index, first, last) };
        if first > last { Self::default() } else { Self((0..=last / 64).map(word).collect()) }
    }

    #[inline]
    pub fn deepest(&self) -> Option<usize> {
        self.0.last().map(|word| (self.0.len() - 1) * 64 + word.ilog2() as usize)
    }

    #[inline]
    pub fn contains(&self, level: usize) -> bool {
        level < 64 * self.0.len() && bits::has(&self.0, level)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        bits::members(&self.0)
    }

    pub fn meets(&self, other: &Self) -> bool {
        bits::intersect(&self.0, &other.0)
    }

    #[inline]
    pub fn insert(&mut self, level: usize) {
        self.extend_to(level / 64 + 1);
        bits::insert(&mut self.0, level);
    }

    #[inline]
    pub fn unite(&mut self, other: &Self) {
        self.extend_to(other.0.len());
        bits::unite(&mut self.0, &other.0);
    }

    #[inline]
    pub fn subtract(&mut self, other: &Self) {
        bits::subtract(&mut self.0, &other.0);
        self.trim();
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.0.len() >= other.0.len() && self.0.iter().zip(&other.0).all(|(own, other)| other & !own == 0)
    }

    pub fn remove(&mut self, level: usize) {
        if self.contains(level) {
            bits::remove(&mut self.0, level);
            self.trim();
        }
    }

    /// Renumbers the deeper levels after `level`, which is no member, has left the search.
    pub fn close_gap(&mut self, level: usize) {
        for index in level / 64..self.0.len() {
            let kept = if index == level / 64 { (1 << (level % 64)) - 1 } else { 0 };
            let carry = self.0.get(index + 1).map_or(0, |next| next << 63);
            self.0[index] = self.0[index] & kept | (self.0[index] >> 1) & !kept | carry;
        }
        self.trim();
    }

    #[inline]
    fn extend_to(&mut self, words: usize) {
        while self.0.len() < words {
            self.0.push(0);
        }
    }

    #[inline]
    fn trim(&mut self) {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Levels;

    #[test]
    fn closing_a_gap_renumbers_across_words() {
        let mut levels = Levels::default();
        [3, 62, 64, 65, 128].into_iter().for_each(|level| levels.insert(level));
        levels.close_gap(63);
        assert!(levels.iter().eq([3, 62, 63, 64, 127]));
        assert_eq!(levels.deepest(), Some(127));
    }
}
