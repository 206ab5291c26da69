//! Sparse vectors and matrices.

/// An index and the number there.
pub type Entry = (u32, f64);

/// A number this small is taken for a rounding error.
pub const TINY: f64 = 1e-13;

/// A set of indices. A scan in order passes 64 absent ones at a step.
#[derive(Clone, Default)]
pub struct Marks(Vec<u64>);

impl Marks {
    /// Makes it the set of the indices below `length`.
    pub fn fill(&mut self, length: usize) {
        self.0.clear();
        self.grow(length);
        (0..length).for_each(|index| self.insert(index));
    }

    /// Makes room for the indices up to and including `last`.
    pub fn grow(&mut self, last: usize) {
        self.0.resize(self.0.len().max(last / 64 + 1), 0);
    }

    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    #[inline]
    pub fn first_from(&self, start: usize) -> Option<usize> {
        let mut word = start / 64;
        let mut bits = self.0.get(word)? & (u64::MAX << (start % 64));
        while bits == 0 {
            word += 1;
            bits = *self.0.get(word)?;
        }
        Some(64 * word + bits.trailing_zeros() as usize)
    }

    #[inline]
    pub fn last_below(&self, end: usize) -> Option<usize> {
        let mut word = end / 64;
        let mut bits = self.0[word] & !(u64::MAX << (end % 64));
        while bits == 0 {
            word = word.checked_sub(1)?;
            bits = self.0[word];
        }
        Some(64 * word + bits.ilog2() as usize)
    }
}

/// A vector in full, with a mark wherever it may not be zero.
#[derive(Clone, Default)]
pub struct Scatter {
    pub values: Vec<f64>,
    pub marks: Marks,
}

impl Scatter {
    pub fn grow(&mut self, length: usize) {
        self.values.resize(self.values.len().max(length), 0.0);
        self.marks.grow(length);
    }

    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.marks.insert(index);
    }

    #[inline]
    pub fn add_multiple(&mut self, entries: &[Entry], factor: f64) {
        let (values, words) = (&mut self.values[..], &mut self.marks.0[..]);
        for &(index, value) in entries {
            values[index as usize] += factor * value;
            words[index as usize / 64] |= 1 << (index % 64);
        }
    }

    /// Gives the number at `index`, and leaves zero.
    #[inline]
    pub fn take(&mut self, index: usize) -> f64 {
        self.marks.remove(index);
        std::mem::take(&mut self.values[index])
    }

    /// Lists the entries that are not tiny.
    pub fn gather(&self, entries: &mut Vec<Entry>) {
        entries.clear();
        for (word, mut bits) in self.marks.0.iter().copied().enumerate() {
            while bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                if self.values[index].abs() > TINY {
                    entries.push((index as u32, self.values[index]));
                }
            }
        }
    }

    /// Visits the marked entries, and leaves zeros.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        for (word, bits) in self.marks.0.iter_mut().enumerate() {
            let mut bits = std::mem::take(bits);
            while bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                visit(index, std::mem::take(&mut self.values[index]));
            }
        }
    }
}

/// The rows or the columns of a matrix, end to end.
#[derive(Clone)]
pub struct Lines {
    starts: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Default for Lines {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Lines {
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn get(&self, line: usize) -> &[Entry] {
        &self.entries[self.starts[line] as usize..self.starts[line + 1] as usize]
    }

    pub fn get_mut(&mut self, line: usize) -> &mut [Entry] {
        &mut self.entries[self.starts[line] as usize..self.starts[line + 1] as usize]
    }

    /// Makes a line of the entries that were pushed since the last one.
    #[inline]
    pub fn end_line(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    pub fn push(&mut self, entries: impl Iterator<Item = Entry>) {
        self.entries.extend(entries);
        self.end_line();
    }

    pub fn truncate(&mut self, count: usize) {
        self.starts.truncate(count + 1);
        self.entries.truncate(self.starts[count] as usize);
    }

    /// Becomes the transpose of `other`, with `count` lines.
    pub fn transpose(&mut self, other: &Self, count: usize) {
        // Each start is first kept one place on, where filling its line turns it into the next start.
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        other.entries.iter().for_each(|entry| self.starts[entry.0 as usize + 2] += 1);
        (2..count + 2).for_each(|line| self.starts[line] += self.starts[line - 1]);
        self.entries.resize(other.entries.len(), (0, 0.0));
        for line in 0..other.count() {
            for &(index, value) in other.get(line) {
                let next = &mut self.starts[index as usize + 1];
                self.entries[*next as usize] = (line as u32, value);
                *next += 1;
            }
        }
        self.starts.pop();
    }
}

#[inline]
pub fn dot(entries: &[Entry], factors: &[f64]) -> f64 {
    entries.iter().map(|&(index, value)| value * factors[index as usize]).sum()
}
