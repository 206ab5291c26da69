//! Sets of small integers, as slices of words.

#[inline]
pub fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

#[inline]
pub fn has(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 != 0
}

#[inline]
pub fn insert(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[inline]
pub fn remove(words: &mut [u64], bit: usize) {
    words[bit / 64] &= !(1 << (bit % 64));
}

#[inline]
pub fn intersect(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}

#[inline]
pub fn first_common(a: &[u64], b: &[u64]) -> Option<usize> {
    let mut common = a.iter().zip(b).map(|(a, b)| a & b).enumerate();
    common.find(|&(_, word)| word != 0).map(|(index, word)| index * 64 + word.trailing_zeros() as usize)
}

#[inline]
pub fn unite(into: &mut [u64], other: &[u64]) {
    into.iter_mut().zip(other).for_each(|(into, other)| *into |= other);
}

#[inline]
pub fn subtract(from: &mut [u64], other: &[u64]) {
    from.iter_mut().zip(other).for_each(|(from, other)| *from &= !other);
}

/// Adds the members of `word`, each raised by `shift`, as far as they fit.
#[inline]
pub fn place(words: &mut [u64], word: u64, shift: i64) {
    let (index, wide) = (shift >> 6, u128::from(word) << (shift & 63));
    for (index, part) in [(index, wide as u64), (index + 1, (wide >> 64) as u64)] {
        if let Some(target) = words.get_mut(index as usize) {
            *target |= part;
        }
    }
}

/// The members of a set, given `word`, its word at `index`.
#[inline]
pub fn ones(index: usize, mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| index * 64 + word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

#[inline]
pub fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| ones(index, word))
}

/// The part of the word at `index` that lies within `first..=last`.
#[inline]
pub fn window(index: usize, first: usize, last: usize) -> u64 {
    let low = if index == first / 64 { !0 << (first % 64) } else { !0 };
    let high = if index == last / 64 { !0 >> (63 - last % 64) } else { !0 };
    low & high
}

/// The least member from `bit` on, which must exist.
#[inline]
pub fn next(words: &[u64], bit: usize) -> usize {
    let (mut index, mut word) = (bit / 64, words[bit / 64] & !0 << (bit % 64));
    while word == 0 {
        index += 1;
        word = words[index];
    }
    index * 64 + word.trailing_zeros() as usize
}

/// The greatest member up to `bit`, which must exist.
#[inline]
pub fn previous(words: &[u64], bit: usize) -> usize {
    let (mut index, mut word) = (bit / 64, words[bit / 64] & !0 >> (63 - bit % 64));
    while word == 0 {
        index -= 1;
        word = words[index];
    }
    index * 64 + word.ilog2() as usize
}

/// The number of members within `first..=last`.
#[inline]
pub fn count(words: &[u64], first: usize, last: usize) -> u32 {
    (first / 64..last / 64 + 1).map(|index| (words[index] & window(index, first, last)).count_ones()).sum()
}
