//! Compact-Table (Demeulenaere et al., 2016), with stars and conflicts (Verhaeghe et al., 2017).

use std::sync::Arc;

use super::columns::{Column, IndexedTable, STAR};
use crate::cp::kernel::{
    Cell, Conflict, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions,
    Trigger, bits, state_scope,
};
use crate::flat::term::{Lit, Test, Var};

/// For each value of each column, the rows that hold it. Constraints on one table share them.
pub struct Masks {
    /// The sorted values of each column.
    values: Vec<Vec<i64>>,
    rows: usize,
    width: usize,
    /// For each column, the masks of its values, and then that of its stars.
    words: Vec<Vec<u64>>,
    starred: Vec<bool>,
    /// For each mask, a word that is not zero, if it has one.
    residues: Vec<Vec<u32>>,
}

impl Masks {
    /// How many words the masks of a table take.
    pub fn size(table: &IndexedTable) -> usize {
        table.values.iter().map(|values| (values.len() + 1) * bits::words_for(table.len())).sum()
    }

    pub fn new(table: IndexedTable) -> Self {
        let width = bits::words_for(table.len());
        let mut words: Vec<_> =
            table.values.iter().map(|values| vec![0; (values.len() + 1) * width]).collect();
        let mut starred = vec![false; words.len()];
        let mut residues: Vec<_> = table.values.iter().map(|values| vec![0; values.len() + 1]).collect();
        for row in 0..table.len() {
            for (column, &cell) in table.row(row).iter().enumerate() {
                let place = if cell == STAR { table.values[column].len() } else { cell as usize };
                starred[column] |= cell == STAR;
                bits::insert(&mut words[column][place * width..], row);
                residues[column][place] = (row / 64) as u32;
            }
        }
        Self { rows: table.len(), values: table.values, width, words, starred, residues }
    }

    #[inline]
    fn of(&self, column: usize, place: usize) -> &[u64] {
        &self.words[column][place * self.width..][..self.width]
    }

    #[inline]
    fn stars(&self, column: usize) -> &[u64] {
        self.of(column, self.values[column].len())
    }
}

/// The rows whose values all remain, as a reversible sparse bitset.
struct LiveRows {
    words: Cell,
    /// The places of the words, those that are not zero first.
    order: Vec<u32>,
    count: Cell,
    scratch: Vec<u64>,
}

impl LiveRows {
    #[inline]
    fn nonzero(&self, store: &Store) -> &[u32] {
        &self.order[..store.cells.get(self.count) as usize]
    }

    #[inline]
    fn word(&self, store: &Store, index: u32) -> u64 {
        store.cells.get(self.words.at(index as usize)) as u64
    }

    /// Keeps the rows in the union of `masks`, or those outside it if `complement`. Tells whether any left.
    #[inline]
    fn keep<'a>(
        &mut self,
        store: &mut Store,
        masks: impl Iterator<Item = &'a [u64]>,
        complement: bool,
    ) -> bool {
        let before = store.cells.get(self.count) as usize;
        let (order, union) = (&mut self.order[..before], &mut self.scratch[..before]);
        union.fill(0);
        for mask in masks {
            union.iter_mut().zip(&*order).for_each(|(word, &index)| *word |= mask[index as usize]);
            store.spend(2 + before / 2);
        }
        let (flip, mut count, mut changed) = (if complement { !0 } else { 0 }, before, false);
        for place in (0..before).rev() {
            let cell = self.words.at(order[place] as usize);
            let old = store.cells.get(cell) as u64;
            let new = old & (union[place] ^ flip);
            if new != old {
                changed = true;
                store.cells.set(cell, new as i64);
                if new == 0 {
                    count -= 1;
                    order.swap(place, count);
                }
            }
        }
        store.spend(4 + 3 * before);
        if count < before {
            store.cells.set(self.count, count as i64);
        }
        changed
    }

    /// Whether a live row is in `mask`; `residue` is the word in which one was last found.
    /// The other words that it reads are added to `steps`.
    #[inline]
    fn meets(&self, store: &Store, mask: &[u64], residue: &mut u32, steps: &mut usize) -> bool {
        let meets = |index: u32| self.word(store, index) & mask[index as usize] != 0;
        if meets(*residue) {
            return true;
        }
        let nonzero = self.nonzero(store);
        let found = nonzero.iter().position(|&index| meets(index));
        *steps += found.unwrap_or(nonzero.len());
        found.inspect(|&place| *residue = nonzero[place]).is_some()
    }

    fn count_in(&self, store: &Store, mask: &[u64]) -> u64 {
        self.nonzero(store)
            .iter()
            .map(|&index| u64::from((self.word(store, index) & mask[index as usize]).count_ones()))
            .sum()
    }
}

pub struct CompactTable {
    masks: Arc<Masks>,
    /// False for a table of conflicts, which has no stars and no wide variables.
    supports: bool,
    columns: Vec<Column>,
    residues: Vec<Vec<u32>>,
    rows: LiveRows,
    /// 1 once the propagator has run.
    has_run: Cell,
}

impl CompactTable {
    /// The table must have a row.
    pub fn new(store: &mut Store, vars: &[Var], masks: Arc<Masks>, supports: bool) -> Self {
        let width = masks.width;
        let rows = LiveRows {
            words: store.cells.add((0..width).map(|index| bits::window(index, 0, masks.rows - 1) as i64)),
            order: (0..width as u32).collect(),
            count: store.cells.add([width as i64]),
            scratch: vec![0; width],
        };
        let columns =
            vars.iter().zip(&masks.values).map(|(&var, values)| Column::new(store, var, values)).collect();
        let residues = masks.residues.clone();
        Self { masks, supports, columns, residues, rows, has_run: store.cells.add([0]) }
    }

    fn filter_supports(&mut self, store: &mut Store, index: usize) -> Result<(), Conflict> {
        let (masks, rows, column, residues) =
            (&*self.masks, &self.rows, &mut self.columns[index], &mut self.residues[index]);
        let values = &masks.values[index];
        let mut steps = 0;
        if masks.starred[index]
            && rows.meets(store, masks.stars(index), &mut residues[values.len()], &mut steps)
        {
            return Ok(());
        }
        if column.has_unlisted(store) {
            column.remove_unlisted(store, values, index)?;
        }
        let filtered = column.filter(store, values, index, |store, place| {
            rows.meets(store, masks.of(index, place), &mut residues[place], &mut steps)
        });
        store.spend(steps);
        filtered
    }

    /// A value goes when every tuple with it is a conflict. Each removal changes the counts.
    fn filter_conflicts(&mut self, store: &mut Store) -> Filtering {
        let masks = &*self.masks;
        let sizes = || self.columns.iter().map(|column| u64::from(store.size(column.var)));
        let (tuples, live) =
            (sizes().fold(1, u64::saturating_mul), 64 * self.rows.nonzero(store).len() as u64);
        for (index, column) in self.columns.iter().enumerate() {
            let others = tuples / u64::from(store.size(column.var));
            if others > live {
                continue;
            }
            store.spend(column.live(store).len() * live as usize / 32);
            let is_forbidden =
                |&&place: &&u32| self.rows.count_in(store, masks.of(index, place as usize)) == others;
            let forbidden: Vec<_> = column.live(store).iter().filter(is_forbidden).collect();
            for &&place in &forbidden {
                store.post(column.var.is_not(masks.values[index][place as usize]), index)?;
            }
            if !forbidden.is_empty() {
                return Ok(Filtered::Unstable);
            }
        }
        Ok(Filtered::Stable)
    }
}

impl Propagator for CompactTable {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.columns.iter().for_each(|column| subscriptions.wake(Trigger::ValueLost(column.var.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let masks = &*self.masks;
        let is_first = store.cells.get(self.has_run) == 0;
        // How many columns invalidated rows, and the last that did. If only one did, its values all
        // keep their supports.
        let (mut modified, mut last_modified) = (0, 0);
        for (index, column) in self.columns.iter_mut().enumerate() {
            let Some((live, lost)) = column.update(store, &masks.values[index]) else { continue };
            let mask = |&place: &u32| masks.of(index, place as usize);
            let changed = if lost.len() <= live.len() {
                !lost.is_empty() && self.rows.keep(store, lost.iter().map(mask), true)
            } else {
                let stars = masks.starred[index].then(|| masks.stars(index));
                self.rows.keep(store, live.iter().map(mask).chain(stars), false)
            };
            if changed {
                (modified, last_modified) = (modified + 1, index);
                if self.rows.nonzero(store).is_empty() {
                    return if self.supports {
                        store.fail(self.columns.len())
                    } else {
                        Ok(Filtered::Entailed)
                    };
                }
            }
        }
        if !self.supports {
            return self.filter_conflicts(store);
        }
        if is_first {
            store.cells.set(self.has_run, 1);
        } else if modified == 0 {
            return Ok(Filtered::Stable);
        }
        let (mut open, mut has_open_wide) = (0, false);
        for index in 0..self.columns.len() {
            let var = self.columns[index].var;
            if !store.is_fixed(var)
                && (is_first || modified > 1 || index != last_modified || store.is_wide(var))
            {
                self.filter_supports(store, index)?;
            }
            if !store.is_fixed(var) {
                open += 1;
                has_open_wide |= store.is_wide(var);
            }
        }
        // A wide domain may keep values that the table lacks.
        Ok(if open <= 1 && !has_open_wide { Filtered::Entailed } else { Filtered::Stable })
    }

    /// For each row with the removed value, one value of it that had gone before.
    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (masks, store, own) = (&*self.masks, past.store, inference.payload);
        if !self.supports || inference.posted.test != Test::Ne {
            return state_scope(self, past, premises);
        }
        let mut rows: Vec<(usize, u64)> =
            (0..masks.width).map(|index| (index, bits::window(index, 0, masks.rows - 1))).collect();
        if let Some(values) = masks.values.get(own) {
            let with_value =
                masks.of(own, values.binary_search(&inference.posted.value).unwrap_or(values.len()));
            rows.retain_mut(|(index, word)| {
                *word = with_value[*index] | masks.stars(own)[*index];
                *word != 0
            });
        }
        // Taking the earliest removals first keeps the premises low in the search tree.
        let mut gone = Vec::new();
        for (index, column) in self.columns.iter().enumerate().filter(|&(index, _)| index != own) {
            for &place in column.lost(store) {
                let lit = column.var.is_not(masks.values[index][place as usize]);
                let mask = masks.of(index, place as usize);
                if rows.iter().any(|&(index, word)| word & mask[index] != 0) {
                    gone.push((store.time_of(lit), index, place));
                }
            }
        }
        gone.sort_unstable();
        for (time, index, place) in gone {
            let (mask, mut is_needed) = (masks.of(index, place as usize), false);
            rows.retain_mut(|(index, word)| {
                is_needed |= *word & mask[*index] != 0;
                *word &= !mask[*index];
                *word != 0
            });
            if is_needed && time.is_some() {
                premises.push(self.columns[index].var.is_not(masks.values[index][place as usize]));
            }
            if rows.is_empty() {
                break;
            }
        }
    }
}
