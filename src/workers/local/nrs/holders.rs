//! Who holds each value of an allDifferent.

use rustc_hash::FxHashMap;

use crate::cp::kernel::bits;

/// The holder of a value that a constant takes: it cannot be evicted.
pub const FIXED: u32 = (1 << 31) - 1;

/// Marks a cell whose value is free. The other bits are then its place in the free list.
const FREE: u32 = 1 << 31;

/// A map from values to the variables that hold them.
pub enum Holders {
    /// A cell for each value from `min` on, and the free cells as a list and as a bitset.
    Dense { min: i64, cells: Vec<u32>, free: Vec<u32>, free_bits: Vec<u64> },
    /// For few items in a wide span.
    Sparse(FxHashMap<i64, u32>),
}

impl Holders {
    /// For `items` items with values from `min` to `max`.
    pub fn new(items: usize, min: i64, max: i64) -> Self {
        let span = max.abs_diff(min) + 1;
        if span > (8 * items as u64 + 64).min(FIXED.into()) {
            return Self::Sparse(FxHashMap::default());
        }
        let (cells, last) = (0..span as u32, span as usize - 1);
        Self::Dense {
            min,
            cells: cells.clone().map(|cell| cell | FREE).collect(),
            free: cells.collect(),
            free_bits: (0..=last / 64).map(|index| bits::window(index, 0, last)).collect(),
        }
    }

    #[inline]
    pub fn get(&self, value: i64) -> Option<u32> {
        match self {
            Self::Dense { min, cells, .. } => Some(cells[(value - min) as usize]).filter(|&cell| cell < FREE),
            Self::Sparse(map) => map.get(&value).copied(),
        }
    }

    /// Gives a free value to `holder`.
    pub fn claim(&mut self, value: i64, holder: u32) {
        match self {
            Self::Dense { min, cells, free, free_bits } => {
                let cell = (value - *min) as usize;
                bits::remove(free_bits, cell);
                let place = cells[cell] & !FREE;
                free.swap_remove(place as usize);
                if let Some(&moved) = free.get(place as usize) {
                    cells[moved as usize] = place | FREE;
                }
                cells[cell] = holder;
            }
            Self::Sparse(map) => drop(map.insert(value, holder)),
        }
    }

    /// Frees a held value.
    pub fn release(&mut self, value: i64) {
        match self {
            Self::Dense { min, cells, free, free_bits } => {
                let cell = (value - *min) as usize;
                bits::insert(free_bits, cell);
                cells[cell] = free.len() as u32 | FREE;
                free.push(cell as u32);
            }
            Self::Sparse(map) => drop(map.remove(&value)),
        }
    }

    /// A bit for each of the 64 values from `first` on, which is set unless the value is known to be held.
    #[inline]
    pub fn free_word(&self, first: i64) -> u64 {
        let Self::Dense { min, free_bits, .. } = self else { return !0 };
        let cell = (first - min) as usize;
        let word = |index: usize| u128::from(free_bits.get(index).copied().unwrap_or(0));
        ((word(cell / 64 + 1) << 64 | word(cell / 64)) >> (cell % 64)) as u64
    }

    /// The free values, as a base and distances from it, if they are listed.
    pub fn free(&self) -> Option<(i64, &[u32])> {
        if let Self::Dense { min, free, .. } = self { Some((*min, free)) } else { None }
    }
}
