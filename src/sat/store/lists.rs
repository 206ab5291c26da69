//! One list for each literal, all in one pool: watch lists and occurrence lists.

use std::ops::{Index, IndexMut, Range};

use super::arena::ClauseRef;
use super::table::{ByLit, Table};
use crate::sat::lit::Lit;

/// An entry of a watch list. A binary clause exists only as its two watches.
#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause. While it is true the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

impl Watch {
    pub fn binary(other: Lit) -> Self {
        Self { blocker: other, clause: ClauseRef::BINARY }
    }

    pub fn is_binary(self) -> bool {
        self.clause == ClauseRef::BINARY
    }
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
    capacity: u32,
}

/// A list that outgrows its room moves to the end of the pool. The others keep their offsets.
pub struct Lists<T> {
    spans: ByLit<Span>,
    pub(super) pool: Table<usize, T>,
    /// The room that moved lists have left behind.
    abandoned: usize,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { spans: Table::default(), pool: Table::default(), abandoned: 0 }
    }
}

impl<T: Copy> Lists<T> {
    /// Empty lists for `lits` literals, with room for one entry for each item of `owners`.
    pub fn with_capacities(lits: usize, owners: impl Iterator<Item = Lit>, filler: T) -> Self {
        let mut spans = ByLit::filled(Span::default(), lits);
        owners.for_each(|lit| spans[lit].capacity += 1);
        let mut size = 0;
        for span in spans.iter_mut() {
            span.start = pool_offset(size);
            size += span.capacity as usize;
        }
        // Spare capacity costs nothing until it is used, and saves copying the pool when a list moves.
        let mut pool = Table::default();
        pool.reserve(2 * size);
        pool.resize(pool_offset(size) as usize, filler);
        Self { spans, pool, abandoned: 0 }
    }

    pub fn add_var(&mut self) {
        self.spans.extend([Span::default(); 2]);
    }

    /// The offsets of a list, for use with [`Self::at`] while other lists grow.
    pub fn range(&self, lit: Lit) -> Range<usize> {
        let Span { start, len, .. } = self.spans[lit];
        start as usize..start as usize + len as usize
    }

    pub fn at(&self, offset: usize) -> T {
        self.pool[offset]
    }

    pub fn prefetch(&self, lit: Lit) {
        self.pool.prefetch(self.spans[lit].start as usize);
    }

    #[inline(always)]
    pub fn push(&mut self, lit: Lit, item: T) {
        if self.spans[lit].len == self.spans[lit].capacity {
            self.relocate(lit, item);
        }
        let span = &mut self.spans[lit];
        self.pool[(span.start + span.len) as usize] = item;
        span.len += 1;
    }

    #[cold]
    fn relocate(&mut self, lit: Lit, filler: T) {
        let old = self.range(lit);
        let (start, capacity) = (self.pool.len(), old.len() + old.len() / 2 + 2);
        self.abandoned += old.len();
        self.pool.extend_from_within(old);
        self.pool.resize(pool_offset(start + capacity) as usize, filler);
        self.spans[lit].start = start as u32;
        self.spans[lit].capacity = capacity as u32;
    }

    pub fn truncate(&mut self, lit: Lit, len: usize) {
        debug_assert!(len <= self[lit].len());
        self.spans[lit].len = len as u32;
    }

    pub fn retain(&mut self, lit: Lit, mut keep: impl FnMut(T) -> bool) {
        let list = &mut self[lit];
        let mut kept = 0;
        for position in 0..list.len() {
            list[kept] = list[position];
            kept += usize::from(keep(list[position]));
        }
        self.truncate(lit, kept);
    }

    /// Closes the gaps in the pool once they are a quarter of it.
    pub fn defragment(&mut self) {
        if self.abandoned <= self.pool.len() / 4 {
            return;
        }
        let mut lits: Vec<Lit> = (0..self.spans.len() as u32).map(Lit).collect();
        lits.sort_unstable_by_key(|&lit| self.spans[lit].start);
        let mut size = 0;
        for lit in lits {
            let old = self.range(lit);
            self.pool.copy_within(old, size as usize);
            let span = &mut self.spans[lit];
            span.start = size;
            span.capacity = span.capacity.min(span.len + span.len / 2 + 2);
            size += span.capacity;
        }
        self.pool.truncate(size as usize);
        self.abandoned = 0;
    }
}

impl Lists<Watch> {
    /// Watches a clause, which may be [`ClauseRef::BINARY`], by its first two literals.
    pub fn watch(&mut self, clause: ClauseRef, lits: &[Lit]) {
        self.push(lits[0], Watch { blocker: lits[1], clause });
        self.push(lits[1], Watch { blocker: lits[0], clause });
    }

    /// The literals that form a binary clause with `lit`.
    pub fn partners(&self, lit: Lit) -> impl Iterator<Item = Lit> + Clone {
        self[lit].iter().filter(|watch| watch.is_binary()).map(|watch| watch.blocker)
    }

    /// Each binary clause once.
    pub fn binaries(&self) -> impl Iterator<Item = [Lit; 2]> + Clone {
        (0..self.spans.len() as u32).map(Lit).flat_map(|lit| {
            self.partners(lit).filter(move |&other| lit < other).map(move |other| [lit, other])
        })
    }
}

fn pool_offset(offset: usize) -> u32 {
    u32::try_from(offset).expect("the clauses need more than 2^32 watches")
}

impl<T> Index<Lit> for Lists<T> {
    type Output = [T];

    fn index(&self, lit: Lit) -> &[T] {
        self.pool.slice(self.spans[lit].start as usize, self.spans[lit].len as usize)
    }
}

impl<T> IndexMut<Lit> for Lists<T> {
    fn index_mut(&mut self, lit: Lit) -> &mut [T] {
        self.pool.slice_mut(self.spans[lit].start as usize, self.spans[lit].len as usize)
    }
}
