//! Many short lists in one allocation.

use std::ops::Index;

/// An immutable list for each key from 0.
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Groups `entries` by their keys, which are below `keys`, keeping their order.
    pub fn new(keys: usize, entries: &[(u32, T)]) -> Self {
        let mut starts = vec![0; keys + 1];
        entries.iter().for_each(|&(key, _)| starts[key as usize] += 1);
        (0..keys).for_each(|key| starts[key + 1] += starts[key]);
        let mut items: Vec<T> = entries.iter().map(|entry| entry.1).collect();
        for &(key, item) in entries.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Self { starts, items }
    }
}

impl<T> Index<u32> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: u32) -> &[T] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}
