//! Clauses end to end in one vector of words: header, search position, length, literals.

use super::table::Table;
use crate::sat::lit::Lit;

/// The offset of a clause. Valid until the next [`Arena::sweep`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseRef(u32);

impl ClauseRef {
    /// No clause: a slot in which propagation writes a falsified binary clause.
    pub const BINARY: Self = Self(0);
    /// Where the clauses begin.
    pub const FIRST: Self = Self(LITERALS as u32 + 2);

    pub(super) fn at(self, field: usize) -> usize {
        self.0 as usize + field
    }
}

const HEADER: usize = 0;
pub(super) const SPARE: usize = 1;
pub(super) const LENGTH: usize = 2;
pub(super) const LITERALS: usize = 3;
/// Fills the words that a shortened clause leaves behind. No header looks like it.
const PADDING: Lit = Lit(u32::MAX);

/// The flags, the `used` counter and the glue of a clause.
#[derive(Clone, Copy)]
pub struct Header(u32);

impl Header {
    pub const IRREDUNDANT: Self = Self(0);
    /// The `used` counter of a clause that analysis has just resolved. Each reduction subtracts 1.
    pub const MAX_USED: u32 = 31;

    const REDUNDANT: u32 = 1;
    const GARBAGE: u32 = 2;
    const VIVIFIED: u32 = 4;
    const USED_SHIFT: u32 = 3;
    const GLUE_SHIFT: u32 = 8;
    const MAX_GLUE: u32 = 1 << 20;

    pub fn learnt(glue: u32) -> Self {
        Self(Self::REDUNDANT).with_glue(glue).with_used(Self::MAX_USED)
    }

    /// Whether the clause follows from the irredundant ones, and so may be dropped.
    pub fn is_redundant(self) -> bool {
        self.0 & Self::REDUNDANT != 0
    }

    pub fn is_garbage(self) -> bool {
        self.0 & Self::GARBAGE != 0
    }

    /// Whether the current pass of vivification has tried the clause.
    pub fn is_vivified(self) -> bool {
        self.0 & Self::VIVIFIED != 0
    }

    pub fn used(self) -> u32 {
        self.0 >> Self::USED_SHIFT & Self::MAX_USED
    }

    /// The number of decision levels in the clause, not counting the highest.
    pub fn glue(self) -> u32 {
        self.0 >> Self::GLUE_SHIFT
    }

    pub fn with_vivified(self, vivified: bool) -> Self {
        Self(self.0 & !Self::VIVIFIED | if vivified { Self::VIVIFIED } else { 0 })
    }

    pub fn with_used(self, used: u32) -> Self {
        Self(self.0 & !(Self::MAX_USED << Self::USED_SHIFT) | used << Self::USED_SHIFT)
    }

    pub fn with_glue(self, glue: u32) -> Self {
        Self(self.0 & ((1 << Self::GLUE_SHIFT) - 1) | glue.min(Self::MAX_GLUE) << Self::GLUE_SHIFT)
    }
}

pub struct Arena {
    pub(super) words: Table<usize, Lit>,
    first_garbage: Option<ClauseRef>,
}

impl Arena {
    pub fn new() -> Self {
        let mut arena = Self { words: Table::default(), first_garbage: None };
        arena.push(&[Lit::TRUE; 2], Header::IRREDUNDANT);
        arena
    }

    pub fn push(&mut self, lits: &[Lit], header: Header) -> ClauseRef {
        let clause = self.end();
        let end = self.words.len() + LITERALS + lits.len();
        assert!(u32::try_from(end).is_ok(), "the clauses take more than 16 GiB");
        self.words.extend([Lit(header.0), Lit(2), Lit(lits.len() as u32)]);
        self.words.extend_from_slice(lits);
        clause
    }

    /// The size in words.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    pub fn header(&self, clause: ClauseRef) -> Header {
        Header(self.words[clause.at(HEADER)].0)
    }

    pub fn set_header(&mut self, clause: ClauseRef, header: Header) {
        self.words[clause.at(HEADER)].0 = header.0;
    }

    /// While the clause is watched, the position at which the last search for a watch ended, from 2
    /// to its length. While it is in occurrence lists, the signature of its variables.
    pub fn spare(&self, clause: ClauseRef) -> u32 {
        self.words[clause.at(SPARE)].0
    }

    pub fn set_spare(&mut self, clause: ClauseRef, spare: u32) {
        self.words[clause.at(SPARE)].0 = spare;
    }

    pub fn len(&self, clause: ClauseRef) -> usize {
        self.words[clause.at(LENGTH)].index()
    }

    pub fn lit(&self, clause: ClauseRef, position: usize) -> Lit {
        self.words[clause.at(LITERALS + position)]
    }

    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        self.words.slice(clause.at(LITERALS), self.len(clause))
    }

    /// All literals but the first.
    pub fn tail(&self, clause: ClauseRef) -> &[Lit] {
        self.words.slice(clause.at(LITERALS + 1), self.len(clause) - 1)
    }

    pub fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let len = self.len(clause);
        self.words.slice_mut(clause.at(LITERALS), len)
    }

    /// Replaces the literals by as many or fewer.
    pub fn rewrite(&mut self, clause: ClauseRef, lits: &[Lit]) {
        let (kept, freed) = self.lits_mut(clause).split_at_mut(lits.len());
        kept.copy_from_slice(lits);
        freed.fill(PADDING);
        self.words[clause.at(LENGTH)].0 = lits.len() as u32;
        self.set_spare(clause, 2);
    }

    pub fn is_garbage(&self, clause: ClauseRef) -> bool {
        self.header(clause).is_garbage()
    }

    pub fn mark_garbage(&mut self, clause: ClauseRef) {
        self.words[clause.at(HEADER)].0 |= Header::GARBAGE;
        self.first_garbage = Some(self.first_garbage.map_or(clause, |first| first.min(clause)));
    }

    /// The clauses before this one stay in place in the next sweep.
    pub fn first_garbage(&self) -> ClauseRef {
        self.first_garbage.unwrap_or(self.end())
    }

    fn end(&self) -> ClauseRef {
        ClauseRef(self.words.len() as u32)
    }

    /// The first live clause at or after `cursor`, which is moved past it.
    pub fn advance(&self, cursor: &mut ClauseRef) -> Option<ClauseRef> {
        while *cursor < self.end() {
            let clause = *cursor;
            if self.words[clause.at(HEADER)] == PADDING {
                cursor.0 += 1;
                continue;
            }
            cursor.0 += (LITERALS + self.len(clause)) as u32;
            if !self.is_garbage(clause) {
                return Some(clause);
            }
        }
        None
    }

    /// The live clauses, oldest first.
    pub fn clauses(&self) -> impl Iterator<Item = ClauseRef> + Clone {
        let mut cursor = ClauseRef::FIRST;
        std::iter::from_fn(move || self.advance(&mut cursor))
    }

    pub fn irredundant(&self) -> impl Iterator<Item = ClauseRef> + Clone {
        self.clauses().filter(|&clause| !self.header(clause).is_redundant())
    }

    /// Closes the gaps. `moved` gets the old place, the new place and the literals of each clause
    /// after the first garbage.
    pub fn sweep(&mut self, mut moved: impl FnMut(ClauseRef, ClauseRef, &[Lit])) {
        let Some(mut cursor) = self.first_garbage.take() else { return };
        let mut target = cursor;
        while let Some(clause) = self.advance(&mut cursor) {
            self.words.copy_within(clause.at(0)..cursor.at(0), target.at(0));
            moved(clause, target, self.lits(target));
            target.0 += cursor.0 - clause.0;
        }
        self.words.truncate(target.at(0));
    }
}
