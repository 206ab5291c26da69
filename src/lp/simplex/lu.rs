//! The basis as a product of triangular factors, with the update of Forrest and Tomlin (1972).
//!
//! Each basic variable has a *slot*, and the factors are triangular in the order of slots. An update
//! retires one slot and appends another, so it changes nothing that is stored and is easily undone.
//! A solve visits only the slots that its right-hand side reaches.

use super::markowitz::Elimination;
use super::sparse::{Entry, Lines, Scatter, TINY, dot};

#[derive(Clone, Default)]
pub struct Lu {
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    /// The factors without their diagonals. Updates append columns to U, but no rows.
    lower_columns: Lines,
    lower_rows: Lines,
    upper_columns: Lines,
    upper_rows: Lines,
    /// 1 over each diagonal entry of U; 0 for a retired slot.
    reciprocals: Vec<f64>,
    /// For each update, the sum of slots that its new slot stands for.
    etas: Lines,
    /// For each update, the slot that it retired, and the reciprocal that this had.
    retired: Vec<(usize, f64)>,
    /// What the next update needs: the entering column before U, and the leaving slot after U.
    spike: Vec<Entry>,
    eta: Vec<Entry>,
    vector: Scatter,
    /// The steps since they were last taken.
    pub work: usize,
    /// The steps that updates have added to solves since the factorisation.
    pub update_work: usize,
}

impl Lu {
    /// Takes the factors from an elimination that has run.
    pub fn load(&mut self, elimination: &Elimination) {
        let size = elimination.pivots.len();
        self.slot_of_row.clone_from(&elimination.slot_of_row);
        self.row_of_slot.clear();
        self.reciprocals.clear();
        self.retired.clear();
        let (lower, upper) = (&mut self.lower_columns, &mut self.upper_columns);
        lower.truncate(0);
        upper.truncate(0);
        for (own, &(row, column)) in (0..).zip(&elimination.pivots) {
            let (mut reciprocal, start) = (-1.0, lower.entries.len());
            for &(other, value) in column.map_or(&[][..], |column| elimination.column(column)) {
                match self.slot_of_row[other as usize] {
                    slot if slot == own => reciprocal = 1.0 / value,
                    _ if value.abs() <= TINY => {}
                    slot if slot < own => upper.entries.push((slot, value)),
                    slot => lower.entries.push((slot, value)),
                }
            }
            lower.entries[start..].iter_mut().for_each(|entry| entry.1 *= reciprocal);
            lower.end_line();
            upper.end_line();
            self.reciprocals.push(reciprocal);
            self.row_of_slot.push(row);
        }
        self.lower_rows.transpose(lower, size);
        self.upper_rows.transpose(upper, size);
        self.etas.truncate(0);
        self.vector.grow(size);
        self.work += elimination.work + 15 * size + 8 * (lower.entries.len() + upper.entries.len());
        self.update_work = 0;
    }

    pub fn updates(&self) -> usize {
        self.retired.len()
    }

    /// Solves `B x = rhs`, from entries by row to entries by slot. If `may_enter`, `rhs` is the column
    /// that [`Self::update`] would bring in.
    pub fn solve(&mut self, rhs: &[Entry], may_enter: bool, solution: &mut Vec<Entry>) {
        let (x, size) = (&mut self.vector, self.row_of_slot.len());
        rhs.iter().for_each(|&(row, value)| x.add(self.slot_of_row[row as usize] as usize, value));
        let (mut next, mut work) = (0, 20 + size / 32 + 2 * rhs.len());
        while let Some(slot) = x.marks.first_from(next) {
            let (value, column) = (x.values[slot], self.lower_columns.get(slot));
            if value.abs() > TINY {
                x.add_multiple(column, -value);
                work += 2 * column.len();
            }
            (next, work) = (slot + 1, work + 4);
        }
        for (update, &(old, _)) in self.retired.iter().enumerate() {
            let value = dot(self.etas.get(update), &x.values);
            x.take(old);
            if value.abs() > TINY {
                x.add(size + update, value);
            }
        }
        if may_enter {
            x.gather(&mut self.spike);
        }
        solution.clear();
        let mut end = self.reciprocals.len();
        while let Some(slot) = x.marks.last_below(end) {
            let (value, column) = (x.take(slot) * self.reciprocals[slot], self.upper_columns.get(slot));
            if value.abs() > TINY {
                solution.push((slot as u32, value));
                x.add_multiple(column, -value);
                work += 2 * column.len();
            }
            (end, work) = (slot, work + 7);
        }
        self.charge(work, self.etas.entries.len());
    }

    /// Solves `y B = rhs`, from entries by slot to entries by row.
    pub fn solve_transposed(&mut self, rhs: &[Entry], solution: &mut Vec<Entry>) {
        let (y, size) = (&mut self.vector, self.row_of_slot.len());
        y.add_multiple(rhs, 1.0);
        let (mut next, mut work) = (0, 20 + size / 32 + 2 * rhs.len());
        while let Some(slot) = y.marks.first_from(next).filter(|&slot| slot < size) {
            let (value, row) = (y.values[slot] * self.reciprocals[slot], self.upper_rows.get(slot));
            y.values[slot] = value;
            if value.abs() > TINY {
                y.add_multiple(row, -value);
                work += 2 * row.len();
            }
            (next, work) = (slot + 1, work + 8);
        }
        for slot in size..self.reciprocals.len() {
            let value =
                (y.take(slot) - dot(self.upper_columns.get(slot), &y.values)) * self.reciprocals[slot];
            if value.abs() > TINY {
                y.add(slot, value);
            }
        }
        y.gather(&mut self.eta);
        for update in (0..self.retired.len()).rev() {
            let (value, eta) = (y.take(size + update), self.etas.get(update));
            if value.abs() > TINY {
                y.add_multiple(eta, value);
                work += 2 * eta.len();
            }
        }
        solution.clear();
        let mut end = size;
        while let Some(slot) = y.marks.last_below(end) {
            let (value, row) = (y.take(slot), self.lower_rows.get(slot));
            if value.abs() > TINY {
                solution.push((self.row_of_slot[slot], value));
                y.add_multiple(row, -value);
                work += 2 * row.len();
            }
            (end, work) = (slot, work + 7);
        }
        self.charge(work, self.upper_columns.entries.len() - self.upper_rows.entries.len());
    }

    /// Counts a solve that read so many entries of updates.
    fn charge(&mut self, work: usize, update_entries: usize) {
        let update_work = update_entries + 4 * self.retired.len();
        self.update_work += update_work;
        self.work += work + update_work;
    }

    /// Replaces the column at `slot` by the entering one, which gets the next slot. The latest transposed
    /// solve must have been for that slot alone, and `pivot` is the entering column's solution there.
    pub fn update(&mut self, slot: usize, pivot: f64) {
        let reciprocal = std::mem::take(&mut self.reciprocals[slot]);
        self.retired.push((slot, reciprocal));
        self.etas.push(self.eta.iter().map(|&(other, value)| (other, value / reciprocal)));
        self.upper_columns.push(self.spike.iter().copied().filter(|entry| entry.0 as usize != slot));
        self.reciprocals.push(reciprocal / pivot);
        self.vector.grow(self.reciprocals.len());
        self.work += 3 * (self.eta.len() + self.spike.len());
    }

    /// Undoes all but the first `updates`.
    pub fn undo_to(&mut self, updates: usize) {
        for (slot, reciprocal) in self.retired.drain(updates..) {
            self.reciprocals[slot] = reciprocal;
        }
        let slots = self.row_of_slot.len() + updates;
        self.reciprocals.truncate(slots);
        self.upper_columns.truncate(slots);
        self.etas.truncate(updates);
    }
}
