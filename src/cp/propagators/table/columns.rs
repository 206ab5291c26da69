//! The columns of a table, and which of their values a variable still has.

use crate::cp::kernel::{Cell, Conflict, Store};
use crate::flat::term::Var;
use crate::model::Table;

/// The cell that stands for a star.
pub const STAR: u32 = u32::MAX;

/// A table whose cells are places in the sorted values of their column.
pub struct IndexedTable {
    pub values: Vec<Vec<i64>>,
    /// Row-major.
    cells: Vec<u32>,
}

impl IndexedTable {
    /// Indexes the distinct rows of `table`.
    pub fn new(table: &Table) -> Self {
        let mut rows: Vec<_> = table.rows().collect();
        if !rows.is_sorted_by(|a, b| a < b) {
            rows.sort_unstable();
            rows.dedup();
        }
        let (arity, mut cells) = (table.arity(), vec![STAR; rows.len() * table.arity()]);
        let values = (0..arity).map(|column| {
            index_column(rows.iter().map(|row| row[column]), cells.iter_mut().skip(column).step_by(arity))
        });
        Self { values: values.collect(), cells }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.values.len()
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.cells[row * self.values.len()..][..self.values.len()]
    }
}

/// Returns the sorted values of a column, and writes the place of each cell that is no star.
fn index_column<'a>(
    cells: impl ExactSizeIterator<Item = i64> + Clone,
    places: impl Iterator<Item = &'a mut u32>,
) -> Vec<i64> {
    let plain = || cells.clone().filter(|&cell| cell != Table::ANY);
    let (min, max) = plain().fold((i64::MAX, i64::MIN), |(min, max), cell| (min.min(cell), max.max(cell)));
    let wanted = cells.clone().zip(places).filter(|entry| entry.0 != Table::ANY);
    if max.abs_diff(min) > 4 * cells.len() as u64 {
        let mut values: Vec<_> = plain().collect();
        values.sort_unstable();
        values.dedup();
        values.shrink_to_fit();
        wanted.for_each(|(cell, place)| *place = values.partition_point(|&value| value < cell) as u32);
        return values;
    }
    // Values that lie close together index an array, which needs no sorting.
    let (mut ranks, mut values) = (vec![STAR; (max - min) as usize + 1], Vec::new());
    plain().for_each(|cell| ranks[(cell - min) as usize] = 0);
    for (offset, rank) in ranks.iter_mut().enumerate().filter(|entry| *entry.1 != STAR) {
        *rank = values.len() as u32;
        values.push(min + offset as i64);
    }
    wanted.for_each(|(cell, place)| *place = ranks[(cell - min) as usize]);
    values
}

/// The places of the values of one column that its variable had at the last run, as a sparse set.
pub struct Column {
    pub var: Var,
    places: Vec<u32>,
    /// The number of live places, which come first.
    live_count: Cell,
    /// The size of the domain when they were last brought up to date.
    last_size: Cell,
}

impl Column {
    pub fn new(store: &mut Store, var: Var, values: &[i64]) -> Self {
        Self {
            var,
            places: (0..values.len() as u32).collect(),
            live_count: store.cells.add([values.len() as i64]),
            last_size: store.cells.add([0]),
        }
    }

    #[inline]
    pub fn live(&self, store: &Store) -> &[u32] {
        &self.places[..store.cells.get(self.live_count) as usize]
    }

    /// The places that had been dropped by the last run.
    pub fn lost(&self, store: &Store) -> &[u32] {
        &self.places[store.cells.get(self.live_count) as usize..]
    }

    /// Drops the values that the variable has lost. Returns the live places and the dropped ones,
    /// or `None` if the variable has not changed.
    #[inline]
    pub fn update(&mut self, store: &mut Store, values: &[i64]) -> Option<(&[u32], &[u32])> {
        let size = i64::from(store.size(self.var));
        if store.cells.get(self.last_size) == size && (size == 1 || !store.is_wide(self.var)) {
            return None;
        }
        let before = store.cells.get(self.live_count) as usize;
        if let (Some(&first), Some(&last)) = (values.first(), values.last())
            && last.abs_diff(first) < 64
            && !store.is_wide(self.var)
        {
            let mut left = [0];
            store.load(self.var.into(), first, &mut left);
            return Some(self.keep(store, |_, place| left[0] >> (values[place] - first) & 1 != 0));
        }
        if let Some(place) = store.value(self.var).and_then(|value| values.binary_search(&value).ok())
            && let Some(index) = self.places[..before].iter().position(|&other| other as usize == place)
        {
            self.places.swap(0, index);
            store.spend(10 + before / 4);
            self.record_sizes(store, 1);
            return Some(self.places[..before].split_at(1));
        }
        let var = self.var;
        Some(self.keep(store, |store, place| store.contains(var, values[place])))
    }

    /// Returns the live places that pass `test`, and those that do not, which it drops.
    #[inline]
    fn keep(&mut self, store: &mut Store, test: impl Fn(&Store, usize) -> bool) -> (&[u32], &[u32]) {
        let before = store.cells.get(self.live_count) as usize;
        let mut count = before;
        for index in (0..before).rev() {
            if !test(store, self.places[index] as usize) {
                count -= 1;
                self.places.swap(index, count);
            }
        }
        store.spend(6 + 3 * before);
        self.record_sizes(store, count);
        self.places[..before].split_at(count)
    }

    /// Removes from the variable each live value that `keep` rejects.
    #[inline]
    pub fn filter(
        &mut self,
        store: &mut Store,
        values: &[i64],
        payload: usize,
        mut keep: impl FnMut(&Store, usize) -> bool,
    ) -> Result<(), Conflict> {
        let before = store.cells.get(self.live_count) as usize;
        let mut count = before;
        for index in (0..before).rev() {
            let place = self.places[index] as usize;
            if !keep(store, place) {
                store.post(self.var.is_not(values[place]), payload)?;
                count -= 1;
                self.places.swap(index, count);
            }
        }
        store.spend(4 + 4 * before);
        if count < before {
            self.record_sizes(store, count);
        }
        Ok(())
    }

    /// Whether the variable has a value that the column lacks.
    #[inline]
    pub fn has_unlisted(&self, store: &Store) -> bool {
        i64::from(store.size(self.var)) > store.cells.get(self.live_count)
    }

    /// Removes the values that the column lacks, as far as the domain allows. No star may be live.
    pub fn remove_unlisted(&self, store: &mut Store, values: &[i64], payload: usize) -> Result<(), Conflict> {
        if !store.is_wide(self.var) {
            store.retain(self.var.into(), payload, |_, value| values.binary_search(&value).is_ok())?;
            self.record_sizes(store, self.live(store).len());
            return Ok(());
        }
        let live = || self.live(store).iter().map(|&place| values[place as usize]);
        let (Some(min), Some(max)) = (live().min(), live().max()) else { return Ok(()) };
        store.post(self.var.at_least(min), payload)?;
        store.post(self.var.at_most(max), payload)
    }

    #[inline]
    fn record_sizes(&self, store: &mut Store, count: usize) {
        let size = i64::from(store.size(self.var));
        store.cells.set(self.live_count, count as i64);
        store.cells.set(self.last_size, size);
    }
}
