//! Accessors without bounds checks, for the inner loop of propagation and nothing else.
//!
//! Each does what its checked namesake does. With debug assertions, as in the tests, the standard
//! library still checks the bounds.
#![allow(unsafe_code)]

use super::arena::{Arena, ClauseRef, LENGTH, LITERALS, SPARE};
use super::lists::Lists;
use super::trail::Trail;
use crate::sat::lit::Lit;

impl Trail {
    /// # Safety
    /// The variable of `lit` must have been added to this trail.
    #[inline(always)]
    pub unsafe fn value_unchecked(&self, lit: Lit) -> i8 {
        // SAFETY: `add_var` makes an entry for both literals.
        unsafe { *self.values.get_unchecked(lit.index()) }
    }
}

impl<T> Lists<T> {
    /// # Safety
    /// `offset` must lie in a [`Self::range`] taken since the last [`Self::defragment`].
    #[inline(always)]
    pub unsafe fn at_unchecked(&mut self, offset: usize) -> &mut T {
        // SAFETY: each list lies within the pool, which only `defragment` shrinks.
        unsafe { self.pool.get_unchecked_mut(offset) }
    }
}

impl Arena {
    /// # Safety
    /// `clause` must be in this arena, and `position` must be below its length.
    #[inline(always)]
    pub unsafe fn lit_unchecked(&self, clause: ClauseRef, position: usize) -> Lit {
        // SAFETY: the literals of a clause follow its header.
        unsafe { *self.words.get_unchecked(clause.at(LITERALS + position)) }
    }

    /// # Safety
    /// `clause` must be in this arena, and `position` must be below its length.
    #[inline(always)]
    pub unsafe fn set_lit_unchecked(&mut self, clause: ClauseRef, position: usize, lit: Lit) {
        // SAFETY: the literals of a clause follow its header.
        unsafe { *self.words.get_unchecked_mut(clause.at(LITERALS + position)) = lit }
    }

    /// # Safety
    /// `clause` must be in this arena.
    #[inline(always)]
    pub unsafe fn len_unchecked(&self, clause: ClauseRef) -> usize {
        // SAFETY: every clause has this word.
        unsafe { self.words.get_unchecked(clause.at(LENGTH)).index() }
    }

    /// # Safety
    /// `clause` must be in this arena.
    #[inline(always)]
    pub unsafe fn spare_unchecked(&self, clause: ClauseRef) -> u32 {
        // SAFETY: every clause has this word.
        unsafe { self.words.get_unchecked(clause.at(SPARE)).0 }
    }

    /// # Safety
    /// `clause` must be in this arena.
    #[inline(always)]
    pub unsafe fn set_spare_unchecked(&mut self, clause: ClauseRef, spare: u32) {
        // SAFETY: every clause has this word.
        unsafe { self.words.get_unchecked_mut(clause.at(SPARE)).0 = spare }
    }
}
