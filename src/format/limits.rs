//! The most that an input may ask for. Past a limit, the refusal is quick and names it.

use super::error::{Parsed, Position};

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub most: usize,
    what: &'static str,
}

pub(super) const DEPTH: Limit = Limit { most: 1000, what: "levels of nesting" };
pub(super) const VARIABLES: Limit = Limit { most: 20_000_000, what: "variables" };
pub(super) const CNF_VARIABLES: Limit = Limit { most: 250_000_000, what: "variables in a formula" };
pub(super) const LIST: Limit = Limit { most: 20_000_000, what: "items in one list" };
/// Slices and repeats let a short text stand for many items.
pub(super) const ITEMS: Limit = Limit { most: 400_000_000, what: "items in all lists" };
pub(super) const TABLE: Limit = Limit { most: 100_000_000, what: "cells in one table" };
/// One word of a line format, one line of a `.csp` or `.col` file, or one text or tag of XML.
pub(super) const PIECE: Limit = Limit { most: 400 << 20, what: "bytes in one piece of text" };
pub(super) const BYTES: Limit = Limit { most: (u64::MAX >> 29) as usize, what: "unpacked bytes" };
/// Beyond the first [`FREE_BYTES`], an archive may not unpack to more than this many times its size.
pub(super) const EXPANSION: Limit = Limit { most: 1000, what: "unpacked bytes for each packed byte" };
pub(super) const FREE_BYTES: usize = 256 << 20;

impl Limit {
    pub fn message(self) -> String {
        format!("the limit of {} {} is passed", self.most, self.what)
    }

    pub fn check(self, count: usize, at: Position) -> Parsed<()> {
        if count > self.most { Err(at.fault(self.message())) } else { Ok(()) }
    }
}
