//! Relations given by their tuples or by an automaton. Constraints share them through `Arc`.

/// A list of tuples of one length.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    arity: usize,
    cells: Vec<i64>,
    has_stars: bool,
    is_sorted: bool,
}

impl Table {
    /// The cell that matches any value, written `*`.
    pub const ANY: i64 = i64::MIN;

    /// The table whose tuples, each of `arity` cells, are laid end to end in `cells`.
    ///
    /// # Panics
    /// If `arity` is 0 or does not divide the number of cells.
    pub fn new(arity: usize, cells: Vec<i64>) -> Self {
        assert!(arity > 0 && cells.len().is_multiple_of(arity), "a table holds whole tuples");
        let (has_stars, is_sorted) = (cells.contains(&Self::ANY), cells.chunks_exact(arity).is_sorted());
        Self { arity, cells, has_stars, is_sorted }
    }

    pub(crate) fn arity(&self) -> usize {
        self.arity
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len() / self.arity
    }

    pub(crate) fn row(&self, row: usize) -> &[i64] {
        &self.cells[row * self.arity..][..self.arity]
    }

    pub(crate) fn rows(&self) -> std::slice::ChunksExact<'_, i64> {
        self.cells.chunks_exact(self.arity)
    }

    pub(crate) fn has_stars(&self) -> bool {
        self.has_stars
    }

    pub(crate) fn is_sorted(&self) -> bool {
        self.is_sorted
    }

    pub(crate) fn matches(&self, tuple: &[i64]) -> bool {
        // In a sorted table, bisection leaves one row to compare.
        let (mut first, mut end) = (0, self.len());
        while self.is_sorted && !self.has_stars && end - first > 1 {
            let middle = first.midpoint(end);
            (first, end) = if self.row(middle) <= tuple { (middle, end) } else { (first, middle) };
        }
        (first..end).any(|row| {
            self.row(row).iter().zip(tuple).all(|(&cell, &value)| cell == value || cell == Self::ANY)
        })
    }
}

/// An arc of an [`Automaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Transition {
    /// The state that it leaves.
    pub from: u32,
    /// The value that it reads.
    pub value: i64,
    /// The state that it enters.
    pub to: u32,
}

/// A finite automaton, possibly nondeterministic. A decision diagram is one without cycles.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    pub(crate) states: usize,
    pub(crate) start: u32,
    pub(crate) finals: Vec<u32>,
    /// Sorted, without repeats.
    pub(crate) transitions: Vec<Transition>,
}

impl Automaton {
    /// An automaton whose states are numbered from 0.
    pub fn new(start: u32, finals: Vec<u32>, mut transitions: Vec<Transition>) -> Self {
        transitions.sort_unstable();
        transitions.dedup();
        let named = transitions.iter().flat_map(|arc| [arc.from, arc.to]).chain(finals.iter().copied());
        let states = named.fold(start, u32::max) as usize + 1;
        Self { states, start, finals, transitions }
    }

    /// The transitions that leave `state`, by increasing value.
    pub(crate) fn leaving(&self, state: u32) -> &[Transition] {
        let first = self.transitions.partition_point(|arc| arc.from < state);
        let rest = &self.transitions[first..];
        &rest[..rest.partition_point(|arc| arc.from == state)]
    }

    pub(crate) fn accepts(&self, word: &[i64]) -> bool {
        let mut reached = vec![self.start];
        for &value in word {
            let arcs = reached.iter().flat_map(|&state| self.leaving(state));
            reached = arcs.filter(|arc| arc.value == value).map(|arc| arc.to).collect();
            reached.sort_unstable();
            reached.dedup();
        }
        reached.iter().any(|state| self.finals.contains(state))
    }
}
