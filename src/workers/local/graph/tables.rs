//! The nodes for tables: a dense array when the items have few tuples, else sets of rows.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::build::Builder;
use super::{Measure, NodeId};
use crate::model::{Expr, Table};

/// A dense array has at most so many entries for each row of its table.
const DENSITY: usize = 64;

/// The sets of rows of one table take at most so many words.
const WORDS: usize = 1 << 22;

type Bounds = Vec<(i64, i64)>;

/// What was made from each table, by its address.
#[derive(Default)]
pub struct TableCache {
    row_sets: FxHashMap<*const Table, Option<Arc<RowSets>>>,
    /// By the bounds of the items and whether the rows are supports.
    violations: FxHashMap<(*const Table, Bounds, bool), Arc<[i64]>>,
}

/// For each column and value, the bitset of the rows that match.
pub struct RowSets {
    words: usize,
    /// Where the set of each listed value starts in `bits`, and that of all other values.
    columns: Vec<(FxHashMap<i64, usize>, usize)>,
    bits: Vec<u64>,
}

impl RowSets {
    fn new(table: &Table) -> Option<Self> {
        let words = table.len().div_ceil(64);
        let (mut columns, mut bits) = (Vec::new(), Vec::new());
        for column in 0..table.arity() {
            let cells = || table.rows().map(|row| row[column]).enumerate();
            let (mut starts, stars) = (FxHashMap::default(), bits.len());
            bits.resize(stars + words, 0);
            cells()
                .filter(|cell| cell.1 == Table::ANY)
                .for_each(|(row, _)| bits[stars + row / 64] |= 1 << (row % 64));
            for (row, value) in cells().filter(|cell| cell.1 != Table::ANY) {
                let start = *starts.entry(value).or_insert_with(|| {
                    bits.extend_from_within(stars..stars + words);
                    bits.len() - words
                });
                bits[start + row / 64] |= 1 << (row % 64);
                if bits.len() > WORDS {
                    return None;
                }
            }
            columns.push((starts, stars));
        }
        (words > 0).then_some(Self { words, columns, bits })
    }

    /// The columns in which the closest row differs from `tuple`, counted up to 3.
    pub fn distance(&self, tuple: impl Fn(usize) -> i64) -> i64 {
        let start = |(column, (starts, stars)): (usize, &(FxHashMap<i64, usize>, usize))| {
            *starts.get(&tuple(column)).unwrap_or(stars)
        };
        let starts: Vec<_> = self.columns.iter().enumerate().map(start).collect();
        let (mut one_off, mut two_off) = (0, 0);
        for word in 0..self.words {
            // The rows with at most 0, 1 and 2 differences so far.
            let (mut exact, mut one, mut two) = (!0u64, !0u64, !0u64);
            for set in starts.iter().map(|start| self.bits[start + word]) {
                (exact, one, two) = (exact & set, exact | one & set, one | two & set);
            }
            if exact != 0 {
                return 0;
            }
            (one_off, two_off) = (one_off | one, two_off | two);
        }
        1 + i64::from(one_off == 0) + i64::from(two_off == 0)
    }
}

/// The number of tuples within `bounds`, if a dense array of them suits `table`.
fn volume(table: &Table, bounds: &[(i64, i64)]) -> Option<usize> {
    let volume =
        bounds.iter().try_fold(1usize, |volume, (min, max)| volume.checked_mul((max - min + 1) as usize));
    volume.filter(|&volume| volume <= DENSITY * (table.len() + 1) && !table.has_stars())
}

/// The place of `tuple` in a dense array, if it is within `bounds`.
fn place(tuple: impl Iterator<Item = i64>, bounds: &[(i64, i64)]) -> Option<usize> {
    tuple.zip(bounds).try_fold(0, |place, (value, &(min, max))| {
        (min..=max).contains(&value).then(|| place * (max - min + 1) as usize + (value - min) as usize)
    })
}

/// Whether the last column is a function of the others, because no two neighbouring rows of the
/// sorted table agree on those.
pub fn is_functional(table: &Table) -> bool {
    let key = |row: usize| &table.row(row)[..table.arity() - 1];
    table.arity() > 1 && (1..table.len()).all(|row| key(row - 1) < key(row)) && !table.has_stars()
}

impl<'a> Builder<'a> {
    /// The node for [`place`].
    fn place(&mut self, items: &[NodeId]) -> Option<NodeId> {
        let (mut terms, mut stride, mut constant) = (Vec::new(), 1, 0i64);
        for &item in items.iter().rev() {
            let (min, max) = self.bounds(item);
            terms.push((item, stride));
            constant = constant.checked_sub(min.checked_mul(stride)?)?;
            stride *= max - min + 1;
        }
        self.sum(&terms, constant)
    }

    pub fn table_violation(&mut self, list: &'a [Expr], table: &Table, supports: bool) -> Option<NodeId> {
        let items = self.list(list)?;
        let bounds: Bounds = items.iter().map(|&item| self.bounds(item)).collect();
        if let Some(volume) = volume(table, &bounds).filter(|_| items.len() <= 2 || !supports) {
            let entries = self.tables.violations.entry((table, bounds, supports)).or_insert_with_key(|key| {
                let mut entries = vec![i64::from(supports); volume];
                let places = table.rows().filter_map(|row| place(row.iter().copied(), &key.1));
                places.for_each(|place| entries[place] = i64::from(!supports));
                entries.into()
            });
            let (kind, place) = (super::Kind::Lookup(entries.clone()), self.place(&items)?);
            return self.push(kind, &[place], (0, 1));
        }
        let rows =
            self.tables.row_sets.entry(table).or_insert_with(|| RowSets::new(table).map(Arc::new)).clone()?;
        let ticks = 3 + items.len() * (6 + rows.words) / 8;
        self.measure(Measure::Table { rows, supports }, &items, 3, ticks as u64)
    }

    /// The last column of a functional table, given the `keys` in the others, which must be in it.
    pub fn table_value(&mut self, keys: &'a [Expr], table: &Table) -> Option<NodeId> {
        let items = self.list(keys)?;
        let bounds: Bounds = items.iter().map(|&item| self.bounds(item)).collect();
        let volume = volume(table, &bounds)?;
        let (mut missing, mut results) = (vec![1; volume], vec![table.rows().next()?[keys.len()]; volume]);
        for row in table.rows() {
            if let Some(place) = place(row.iter().copied(), &bounds) {
                (missing[place], results[place]) = (0, row[keys.len()]);
            }
        }
        self.reserve(volume / 4)?;
        let place = self.place(&items)?;
        let missing = self.lookup(place, missing.into())?;
        self.roots.push(missing);
        self.lookup(place, results.into())
    }
}
