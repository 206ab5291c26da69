//! Integers that backtracking restores, so that no propagator has undo code.

/// A reversible integer.
#[derive(Clone, Copy, Debug)]
pub struct Cell(u32);

impl Cell {
    /// The cell `offset` places on in a block.
    #[inline]
    pub fn at(self, offset: usize) -> Self {
        Self(self.0 + offset as u32)
    }
}

#[derive(Clone, Copy)]
struct Entry {
    value: i64,
    /// The level at which the value was last saved.
    level: u32,
}

#[derive(Default)]
pub struct Cells {
    entries: Vec<Entry>,
    saved: Vec<(u32, Entry)>,
    /// Where each level starts in `saved`.
    starts: Vec<usize>,
}

impl Cells {
    /// A block of consecutive cells.
    pub fn add(&mut self, values: impl IntoIterator<Item = i64>) -> Cell {
        let first = Cell(self.entries.len() as u32);
        self.entries.extend(values.into_iter().map(|value| Entry { value, level: 0 }));
        first
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.entries[cell.0 as usize].value
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        let (entry, level) = (&mut self.entries[cell.0 as usize], self.starts.len() as u32);
        if entry.level != level {
            self.saved.push((cell.0, *entry));
        }
        *entry = Entry { value, level };
    }

    /// Adds `change` and returns the new value.
    #[inline]
    pub fn shift(&mut self, cell: Cell, change: i64) -> i64 {
        let value = self.get(cell) + change;
        self.set(cell, value);
        value
    }

    pub(super) fn push_level(&mut self) {
        self.starts.push(self.saved.len());
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        for (cell, entry) in self.saved.drain(self.starts[level]..).rev() {
            self.entries[cell as usize] = entry;
        }
        self.starts.truncate(level);
    }
}

/// A first-in, first-out list of work that backtracking restores.
pub struct TrailedQueue<T> {
    items: Vec<T>,
    head: Cell,
    tail: Cell,
}

impl<T: Copy> TrailedQueue<T> {
    pub fn new(cells: &mut Cells, items: Vec<T>) -> Self {
        Self { head: cells.add([0]), tail: cells.add([items.len() as i64]), items }
    }

    #[inline]
    pub fn push(&mut self, cells: &mut Cells, item: T) {
        self.items.truncate(cells.shift(self.tail, 1) as usize - 1);
        self.items.push(item);
    }

    #[inline]
    pub fn pop(&self, cells: &mut Cells) -> Option<T> {
        (cells.get(self.head) < cells.get(self.tail))
            .then(|| self.items[cells.shift(self.head, 1) as usize - 1])
    }
}
