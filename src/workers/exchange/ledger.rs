//! Who has which cubes of an enumeration.
//!
//! Every solution is either counted in `found` or lies in exactly one cube. Each operation keeps
//! this so under one lock, so a balance taken at any moment is a point to resume from.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};
use serde::{Deserialize, Serialize};

use super::Cube;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    Thread(usize),
    Process(usize),
}

/// What has become of the cubes that a holder had.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Account {
    /// The solutions of the part that is finished.
    pub found: u64,
    pub kept: Vec<Cube>,
    /// A cube for whoever is idle.
    pub given: Option<Cube>,
}

pub struct Ledger {
    books: Mutex<Books>,
    changed: Condvar,
}

#[derive(Default)]
struct Books {
    found: u64,
    waiting: Vec<Cube>,
    held: BTreeMap<Holder, Vec<Cube>>,
    idle: BTreeSet<Holder>,
    /// Whether cubes come from another ledger, so that having none proves nothing.
    is_subsidiary: bool,
}

/// A ledger in which the whole space is waiting.
impl Default for Ledger {
    fn default() -> Self {
        let books = Books { waiting: vec![Cube::default()], ..Books::default() };
        Self { books: Mutex::new(books), changed: Condvar::new() }
    }
}

impl Ledger {
    /// Before any work, goes back to an earlier [`Self::balance`].
    pub fn restore(&self, found: u64, waiting: Vec<Cube>) {
        *self.books.lock() = Books { found, waiting, ..Books::default() };
    }

    /// Before any work, empties the ledger, to be fed from another.
    pub fn make_subsidiary(&self) {
        *self.books.lock() = Books { is_subsidiary: true, ..Books::default() };
    }

    /// Gives a cube to a holder that has none. If none comes within `timeout`, it is noted as idle.
    pub fn take(&self, holder: Holder, timeout: Duration) -> Option<Cube> {
        let mut books = self.books.lock();
        books.idle.insert(holder);
        let must_wait = |books: &mut Books| books.waiting.is_empty() && !books.is_cleared();
        self.changed.wait_while_for(&mut books, must_wait, timeout);
        let cube = books.waiting.pop()?;
        books.idle.remove(&holder);
        books.held.insert(holder, vec![cube.clone()]);
        Some(cube)
    }

    /// Replaces a holder's cubes by its account of them.
    pub fn settle(&self, holder: Holder, account: Account) {
        let mut books = self.books.lock();
        books.found += account.found;
        books.waiting.extend(account.given);
        books.held.remove(&holder);
        books.held.extend((!account.kept.is_empty()).then_some((holder, account.kept)));
        if !books.waiting.is_empty() || books.is_cleared() {
            self.changed.notify_all();
        }
    }

    /// Takes back the cubes of a holder that leaves.
    pub fn dismiss(&self, holder: Holder) {
        let mut books = self.books.lock();
        books.idle.remove(&holder);
        let cubes = books.held.remove(&holder).unwrap_or_default();
        books.waiting.extend(cubes);
        self.changed.notify_all();
    }

    /// Whether more holders are idle than cubes are waiting.
    pub fn wants_cube(&self) -> bool {
        let books = self.books.lock();
        books.idle.len() > books.waiting.len()
    }

    /// Whether every solution has been found.
    pub fn is_cleared(&self) -> bool {
        self.books.lock().is_cleared()
    }

    /// The number of solutions found, and the cubes that hold all the others.
    pub fn balance(&self) -> (u64, Vec<Cube>) {
        let books = self.books.lock();
        (books.found, books.waiting.iter().chain(books.held.values().flatten()).cloned().collect())
    }
}

impl Books {
    fn is_cleared(&self) -> bool {
        !self.is_subsidiary && self.waiting.is_empty() && self.held.is_empty()
    }
}
