//! The most that an input may ask for. A limit is checked before the memory is taken.

use std::cell::Cell;
use std::rc::Rc;

use super::error::{Parsed, Position};

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub max: usize,
    what: &'static str,
}

/// Walks over a model recurse this deep, which fits a stack of 2 MiB even without optimisation.
pub(super) const CALLS: Limit = Limit { max: 1000, what: "levels of nesting in an expression" };
/// Of elements, of brackets, and of the dimensions of an array.
pub(super) const DEPTH: Limit = Limit { max: 100, what: "levels of nesting" };
pub(super) const VARIABLES: Limit = Limit { max: 10_000_000, what: "variables" };
pub(super) const CNF_VARIABLES: Limit = Limit { max: 100_000_000, what: "variables in a formula" };
pub(super) const LIST: Limit = Limit { max: 10_000_000, what: "items in one list" };
pub(super) const TABLE: Limit = Limit { max: 100_000_000, what: "cells in one table" };
pub(super) const ELEMENTS: Limit =
    Limit { max: 2_000_000, what: "elements in one constraint or declaration" };
/// One line of a `.csp` or `.col` file, or one text or tag of XML.
pub(super) const PIECE: Limit = Limit { max: 400 << 20, what: "bytes in one piece of text" };
const BYTES: Limit = Limit { max: 32usize.saturating_mul(1 << 30), what: "unpacked bytes" };
/// It applies only beyond the first [`FREE_BYTES`], and not to text that leaves nothing in memory.
const EXPANSION: Limit = Limit { max: 500, what: "unpacked bytes for each packed byte" };
const FREE_BYTES: usize = 32 << 20;
/// Text that leaves nothing in memory still takes time to read: this much takes about a second.
const MAX_RELEASED_BYTES: usize = 256 << 20;
pub(super) const ZSTD_WINDOW: Limit = Limit { max: 1 << 31, what: "bytes in the window of a zstd archive" };
/// It applies only beyond the first [`FREE_ITEMS`].
const ITEMS: Limit = Limit { max: 1000, what: "expanded items for each byte of text" };
const FREE_ITEMS: usize = 16_000_000;

impl Limit {
    pub fn message(self) -> String {
        format!("the limit of {} {} is passed", self.max, self.what)
    }

    pub fn check(self, count: usize, at: Position) -> Parsed<()> {
        if count > self.max { Err(at.fault(self.message())) } else { Ok(()) }
    }
}

/// The counts of bytes that the layers of one input keep.
#[derive(Default)]
pub(super) struct Meter {
    pub packed: Cell<usize>,
    pub unpacked: Cell<usize>,
    /// Those of the unpacked that have left nothing in memory.
    released: Cell<usize>,
}

impl Meter {
    /// The limit on unpacked text that is passed, if one is.
    pub fn passed(&self) -> Option<Limit> {
        let held = self.unpacked.get().saturating_sub(self.released.get().min(MAX_RELEASED_BYTES));
        let expansion = held.saturating_sub(FREE_BYTES) / self.packed.get().max(1);
        let counts = [(BYTES, self.unpacked.get()), (EXPANSION, expansion)];
        counts.into_iter().find(|(limit, count)| *count > limit.max).map(|(limit, _)| limit)
    }
}

/// Slices, repeats and templates let a short text stand for many items. This bounds them all together.
pub(super) struct Budget {
    meter: Rc<Meter>,
    spent: Cell<usize>,
}

impl Budget {
    pub fn new(meter: Rc<Meter>) -> Self {
        Self { meter, spent: Cell::new(0) }
    }

    /// Notes that so many bytes of text have left nothing in memory.
    pub fn release(&self, bytes: usize) {
        self.meter.released.set(self.meter.released.get().saturating_add(bytes));
    }

    #[inline]
    pub fn spend(&self, items: usize, at: Position) -> Parsed<()> {
        self.spent.set(self.spent.get().saturating_add(items));
        let allowed = self.meter.unpacked.get().saturating_mul(ITEMS.max).saturating_add(FREE_ITEMS);
        if self.spent.get() > allowed { Err(at.fault(ITEMS.message())) } else { Ok(()) }
    }
}
