//! Gaussian elimination of a sparse basis, in place. Singletons go first; then the rule of Markowitz
//! (1957) picks pivots that cause little fill.

use super::sparse::Entry;

/// The slot of a row that has no pivot yet.
const OPEN: u32 = u32::MAX;
/// A pivot is at least this part of the largest entry left in its column.
const THRESHOLD: f64 = 0.1;
/// A column with no entry above this depends on the others.
const MIN_PIVOT: f64 = 1e-10;
/// The shortest columns that are compared for each pivot.
const SEARCHED_COLUMNS: usize = 3;

#[derive(Clone, Default)]
struct Column {
    /// The first `settled` are known to be in rows that have a pivot.
    entries: Vec<Entry>,
    settled: usize,
    /// Its entries in open rows.
    count: usize,
    is_open: bool,
}

#[derive(Clone, Default)]
struct Row {
    /// The columns with an entry here, open or not.
    columns: Vec<u32>,
    /// How many of them are open.
    count: usize,
}

/// Its lists are kept from one basis to the next, to spare allocations.
#[derive(Clone, Default)]
pub struct Elimination {
    /// In order, the row of each pivot, and its column unless that is the row's own activity.
    pub pivots: Vec<(u32, Option<u32>)>,
    /// The place of each row in `pivots`.
    pub slot_of_row: Vec<u32>,
    columns: Vec<Column>,
    column_count: usize,
    rows: Vec<Row>,
    /// The columns by their counts, none below `least_count`, and the rows with a count of 1. Both
    /// lists may hold members that are out of date.
    by_count: Vec<Vec<u32>>,
    least_count: usize,
    singleton_rows: Vec<u32>,
    /// The pivot column divided by the pivot, as a list and by row.
    multipliers: Vec<Entry>,
    multiplier_of: Vec<f64>,
    pub work: usize,
}

impl Elimination {
    /// Starts on a basis that holds the activities of the marked rows.
    pub fn begin(&mut self, is_slack: impl Iterator<Item = bool>) {
        self.pivots.clear();
        self.slot_of_row.clear();
        for (row, is_slack) in is_slack.enumerate() {
            self.slot_of_row.push(if is_slack { self.pivots.len() as u32 } else { OPEN });
            self.pivots.extend(is_slack.then_some((row as u32, None)));
        }
        let size = self.slot_of_row.len();
        self.rows.resize_with(size, Row::default);
        self.rows.iter_mut().for_each(|row| row.columns.clear());
        self.multiplier_of.resize(size, 0.0);
        (self.column_count, self.work) = (0, 6 * size);
    }

    pub fn add_column(&mut self, entries: &[Entry]) {
        if self.column_count == self.columns.len() {
            self.columns.push(Column::default());
        }
        let column = &mut self.columns[self.column_count];
        column.entries.clear();
        column.entries.extend_from_slice(entries);
        (column.settled, column.count, column.is_open) = (0, 0, true);
        for &(row, _) in entries.iter().filter(|entry| self.slot_of_row[entry.0 as usize] == OPEN) {
            self.rows[row as usize].columns.push(self.column_count as u32);
            column.count += 1;
        }
        self.column_count += 1;
        self.work += 20 + 5 * entries.len();
    }

    /// After [`Self::run`], a column holds its part of U, its pivot, and the pivot times its part of L.
    pub fn column(&self, column: u32) -> &[Entry] {
        &self.columns[column as usize].entries
    }

    /// A column that depends on the others gets no pivot. A row that is left over gets its activity.
    pub fn run(&mut self) {
        self.least_count = self.by_count.len();
        (0..self.column_count as u32).rev().for_each(|column| self.file(column));
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.count = row.columns.len();
            self.singleton_rows.extend((row.count == 1).then_some(index as u32));
        }
        while let Some((row, column)) = self.choose_pivot() {
            self.eliminate(row, column);
        }
        for (row, slot) in self.slot_of_row.iter_mut().enumerate().filter(|entry| *entry.1 == OPEN) {
            *slot = self.pivots.len() as u32;
            self.pivots.push((row as u32, None));
        }
    }

    /// Lists a column under its count.
    fn file(&mut self, column: u32) {
        let count = self.columns[column as usize].count;
        if count >= self.by_count.len() {
            self.by_count.resize_with(count + 1, Vec::new);
        }
        self.by_count[count].push(column);
        self.least_count = self.least_count.min(count);
    }

    /// Takes an open column with the least count off its list, if that count is at most `most`.
    fn take_shortest(&mut self, most: usize) -> Option<u32> {
        while self.least_count <= most {
            self.work += 3;
            let Some(index) = self.by_count.get_mut(self.least_count)?.pop() else {
                self.least_count += 1;
                continue;
            };
            let column = &self.columns[index as usize];
            if column.is_open && column.count == self.least_count {
                return Some(index);
            }
        }
        None
    }

    /// Moves a column's entries in open rows to its end.
    fn settle(&mut self, column: u32) {
        let Column { entries, settled, .. } = &mut self.columns[column as usize];
        self.work += 4 + 2 * (entries.len() - *settled);
        for place in *settled..entries.len() {
            if self.slot_of_row[entries[place].0 as usize] != OPEN {
                entries.swap(*settled, place);
                *settled += 1;
            }
        }
    }

    /// The entries of a settled column in open rows.
    fn open_entries(&self, column: u32) -> &[Entry] {
        let column = &self.columns[column as usize];
        &column.entries[column.settled..]
    }

    /// The most fill that the best pivot of a column can cause, and its row. A column without one is closed.
    fn best_row(&mut self, column: u32) -> Option<(usize, u32)> {
        self.settle(column);
        let entries = self.open_entries(column);
        let largest = entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
        let best = (entries.iter().filter(|entry| entry.1.abs() >= MIN_PIVOT.max(THRESHOLD * largest)))
            .map(|&(row, _)| ((self.rows[row as usize].count - 1) * (entries.len() - 1), row))
            .min();
        self.work += 3 * entries.len();
        if best.is_none() {
            self.close(column);
        }
        best
    }

    /// A row with one open column, and that column.
    fn take_singleton_row(&mut self) -> Option<(u32, u32)> {
        while let Some(row) = self.singleton_rows.pop() {
            let Row { columns, count } = &self.rows[row as usize];
            if *count == 1 && self.slot_of_row[row as usize] == OPEN {
                self.work += 2 * columns.len();
                let column = *columns.iter().find(|&&column| self.columns[column as usize].is_open)?;
                self.settle(column);
                if self.open_entries(column).iter().any(|entry| entry.0 == row && entry.1.abs() > MIN_PIVOT) {
                    return Some((row, column));
                }
            }
        }
        None
    }

    fn choose_pivot(&mut self) -> Option<(u32, u32)> {
        while let Some(column) = self.take_shortest(1) {
            if let Some((_, row)) = self.best_row(column) {
                return Some((row, column));
            }
        }
        if let Some(pivot) = self.take_singleton_row() {
            return Some(pivot);
        }
        let (mut candidates, mut count) = ([(0, 0, 0); SEARCHED_COLUMNS], 0);
        while count < SEARCHED_COLUMNS
            && let Some(column) = self.take_shortest(usize::MAX)
        {
            if let Some((fill, row)) = self.best_row(column) {
                candidates[count] = (fill, row, column);
                count += 1;
            }
        }
        candidates[..count].iter().for_each(|candidate| self.file(candidate.2));
        candidates[..count].iter().min().map(|&(_, row, column)| (row, column))
    }

    /// Takes a settled column out of the counts of its rows.
    fn close(&mut self, column: u32) {
        let column = &mut self.columns[column as usize];
        column.is_open = false;
        for &(index, _) in &column.entries[column.settled..] {
            let row = &mut self.rows[index as usize];
            row.count -= 1;
            if row.count == 1 {
                self.singleton_rows.push(index);
            }
        }
    }

    fn eliminate(&mut self, row: u32, column: u32) {
        self.close(column);
        self.multipliers.clear();
        let Column { entries, settled, .. } = &self.columns[column as usize];
        if self.rows[row as usize].count > 0 {
            let pivot = value_at(&entries[*settled..], row);
            let others = entries[*settled..].iter().filter(|entry| entry.0 != row && entry.1 != 0.0);
            self.multipliers.extend(others.map(|&(other, value)| (other, value / pivot)));
        }
        let neighbours = std::mem::take(&mut self.rows[row as usize].columns);
        for &other in &neighbours {
            if self.columns[other as usize].is_open {
                if !self.multipliers.is_empty() {
                    self.subtract_pivot_column(other, row);
                }
                self.columns[other as usize].count -= 1;
                self.file(other);
            }
        }
        self.work += 30 + 5 * neighbours.len();
        self.rows[row as usize].columns = neighbours;
        self.slot_of_row[row as usize] = self.pivots.len() as u32;
        self.pivots.push((row, Some(column)));
    }

    /// Subtracts from `target` the multipliers times its entry in the pivot's row.
    fn subtract_pivot_column(&mut self, target: u32, pivot_row: u32) {
        self.settle(target);
        let Column { entries, settled, count, .. } = &mut self.columns[target as usize];
        let factor = value_at(&entries[*settled..], pivot_row);
        self.multipliers.iter().for_each(|&(row, value)| self.multiplier_of[row as usize] = value);
        for (row, value) in &mut entries[*settled..] {
            *value -= factor * std::mem::take(&mut self.multiplier_of[*row as usize]);
        }
        // The multipliers that are still there met no entry, and so are fill.
        for &(index, value) in &self.multipliers {
            if std::mem::take(&mut self.multiplier_of[index as usize]) != 0.0 && factor != 0.0 {
                entries.push((index, -factor * value));
                *count += 1;
                let row = &mut self.rows[index as usize];
                row.columns.push(target);
                row.count += 1;
            }
        }
        self.work += 10 + *count + 3 * self.multipliers.len();
    }
}

fn value_at(entries: &[Entry], row: u32) -> f64 {
    entries.iter().find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1)
}
