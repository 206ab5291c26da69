//! Changes to domains, and why they were made.

use crate::flat::term::{Lit, Var, View};

/// A propagator of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PropagatorId(pub u32);

impl PropagatorId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Who made a change, with what they need to justify it later. Eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason {
    source: u32,
    pub(super) payload: u32,
}

/// How a [`Reason`] turns into premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ReasonKind {
    Decision,
    /// The payload is the false literal of a binary clause.
    Binary,
    /// The payload is a clause.
    Clause,
    /// The payload is a list of premises in the store.
    Stored,
    /// The payload is the propagator's own.
    Lazy(PropagatorId),
}

impl Reason {
    /// A choice of the search, or a fact that needs no justification.
    pub const DECISION: Self = Self { source: u32::MAX, payload: 0 };
    const BINARY: u32 = u32::MAX - 1;
    const CLAUSE: u32 = u32::MAX - 2;
    const STORED: u32 = 1 << 31;
    /// Stands for the search where a propagator is expected.
    pub(super) const SEARCH: PropagatorId = PropagatorId(1 << 30);

    pub(super) fn binary(false_literal: u32) -> Self {
        Self { source: Self::BINARY, payload: false_literal }
    }

    pub(super) fn clause(clause: u32) -> Self {
        Self { source: Self::CLAUSE, payload: clause }
    }

    pub(super) fn stored(by: PropagatorId, list: u32) -> Self {
        Self { source: by.0 | Self::STORED, payload: list }
    }

    #[inline]
    pub(super) fn lazy(by: PropagatorId, payload: u32) -> Self {
        Self { source: by.0, payload }
    }

    #[inline]
    pub(super) fn kind(self) -> ReasonKind {
        match self.source {
            u32::MAX => ReasonKind::Decision,
            Self::BINARY => ReasonKind::Binary,
            Self::CLAUSE => ReasonKind::Clause,
            Self::STORED.. => ReasonKind::Stored,
            source => ReasonKind::Lazy(PropagatorId(source)),
        }
    }

    /// The propagator that made the change, if it was not a clause or the search.
    #[inline]
    pub fn propagator(self) -> Option<PropagatorId> {
        Some(PropagatorId(self.source & !Self::STORED)).filter(|&id| id < Self::SEARCH)
    }
}

/// One literal made true. Its effect can be stronger: a bound skips holes.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub lit: Lit,
    /// The bounds before.
    pub old: (i64, i64),
    /// The bounds after. If they did not move, the event made a hole.
    pub new: (i64, i64),
    pub reason: Reason,
    pub(super) old_size: u32,
    /// The event before this one that moved a bound of the variable.
    pub(super) previous: u32,
}

impl Event {
    #[inline]
    pub fn var(&self) -> Var {
        self.lit.var
    }

    #[inline]
    pub fn is_hole(&self) -> bool {
        self.old == self.new
    }

    #[inline]
    pub fn fixes(&self) -> bool {
        self.new.0 == self.new.1
    }

    /// How far the least value of a view on the variable rose.
    #[inline]
    pub fn rise(&self, view: View) -> i64 {
        if view.negated { self.old.1 - self.new.1 } else { self.new.0 - self.old.0 }
    }

    /// Two inclusive ranges, perhaps empty, that hold the values that a view on the variable lost.
    #[inline]
    pub fn lost(&self, view: View) -> [(i64, i64); 2] {
        let ranges = if self.is_hole() {
            [(self.lit.value, self.lit.value), (1, 0)]
        } else {
            [(self.old.0, self.new.0 - 1), (self.new.1 + 1, self.old.1)]
        };
        ranges.map(|(low, high)| {
            if view.negated {
                (view.outer(high), view.outer(low))
            } else {
                (view.outer(low), view.outer(high))
            }
        })
    }
}
