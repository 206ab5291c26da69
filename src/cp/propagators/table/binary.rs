//! Arc consistency on a binary relation, a word of values at a time (Lecoutre and Vion, 2008).

use std::sync::Arc;

use crate::cp::kernel::{
    Cell, Conflict, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions,
    Trigger, bits,
};
use crate::flat::term::{Lit, Var};
use crate::model::Table;

/// For each slot of one variable, the slots of the other that support it.
struct Rows {
    width: usize,
    words: Vec<u64>,
    /// The most values of the other variable that any value lacks. With more left, all are supported.
    max_conflicts: u32,
}

impl Rows {
    #[inline]
    fn row(&self, slot: usize) -> &[u64] {
        &self.words[slot * self.width..][..self.width]
    }
}

/// A binary table as bit rows. It fits any two variables that have the same layouts.
pub struct BitMatrix([Rows; 2]);

impl BitMatrix {
    pub fn new(store: &Store, vars: [Var; 2], table: &Table, supports: bool) -> Self {
        let counts = vars.map(|var| store.slot_count(var));
        let slots = |side: usize, cell: i64| match cell {
            Table::ANY => 0..counts[side],
            value => store.find_slot(vars[side], value).map_or(0..0, |slot| slot..slot + 1),
        };
        Self([0, 1].map(|side| {
            let (others, width) = (counts[1 - side], bits::words_for(counts[1 - side]));
            let mut words = vec![0; counts[side] * width];
            for row in table.rows() {
                for slot in slots(side, row[side]) {
                    slots(1 - side, row[1 - side])
                        .for_each(|other| bits::insert(&mut words[slot * width..], other));
                }
            }
            if !supports {
                words
                    .iter_mut()
                    .enumerate()
                    .for_each(|(index, word)| *word = !*word & bits::window(index % width, 0, others - 1));
            }
            let fewest = words.chunks(width).map(|row| bits::count(row, 0, others - 1)).min().unwrap_or(0);
            Rows { width, words, max_conflicts: others as u32 - fewest }
        }))
    }
}

pub struct BinaryTable {
    vars: [Var; 2],
    matrix: Arc<BitMatrix>,
    /// The sizes of the two domains after the last run.
    sizes: Cell,
    /// For each side and slot, the word in which a support was last found. Empty for short rows.
    residues: [Vec<u16>; 2],
}

/// Rows of up to this many words are matched against a copy of the domain on the stack.
const SHORT_ROW: usize = 4;

impl BinaryTable {
    pub fn new(store: &mut Store, vars: [Var; 2], matrix: Arc<BitMatrix>) -> Self {
        let residues = [0, 1].map(|side| {
            vec![0; if matrix.0[side].width > SHORT_ROW { store.slot_count(vars[side]) } else { 0 }]
        });
        Self { vars, matrix, sizes: store.cells.add([0, 0]), residues }
    }

    /// Removes the values of variable `side` that have no support.
    fn revise(&mut self, store: &mut Store, side: usize) -> Result<(), Conflict> {
        let (var, other) = (self.vars[side], self.vars[1 - side]);
        let (rows, columns) = (&self.matrix.0[side], &self.matrix.0[1 - side]);
        if store.size(other) > rows.max_conflicts {
            return Ok(());
        }
        let live = store.live_words(other);
        let mut copy = [0; SHORT_ROW];
        if rows.width <= SHORT_ROW {
            live.clone().for_each(|index| copy[index] = store.word(other, index));
        }
        let few_others = rows.width <= SHORT_ROW
            && store.size(other) as usize * columns.width <= 2 * store.size(var) as usize;
        let mut steps = 4;
        for index in store.live_words(var) {
            let mut lost = store.word(var, index);
            if few_others {
                // Strike out what each value of the other variable supports.
                for slot in bits::members(&copy[..rows.width]) {
                    lost &= !columns.row(slot)[index];
                    steps += 1;
                    if lost == 0 {
                        break;
                    }
                }
            } else {
                for slot in bits::ones(index, lost) {
                    let row = rows.row(slot);
                    let meets =
                        |word: usize| live.contains(&word) && row[word] & store.word(other, word) != 0;
                    let is_supported = match self.residues[side].get_mut(slot) {
                        None => bits::intersect(row, &copy),
                        Some(residue) => {
                            meets(usize::from(*residue))
                                || live
                                    .clone()
                                    .find(|&word| meets(word))
                                    .inspect(|&word| *residue = word as u16)
                                    .is_some()
                        }
                    };
                    // Clears the slot's bit if it is supported, without a branch.
                    lost &= !(u64::from(is_supported) << (slot % 64));
                    steps += 2;
                }
            }
            for slot in bits::ones(index, lost) {
                store.post(var.is_not(store.value_at(var, slot)), side)?;
            }
        }
        store.spend(steps);
        Ok(())
    }
}

impl Propagator for BinaryTable {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.vars.iter().for_each(|&var| subscriptions.wake(Trigger::ValueLost(var.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let changed =
            [0, 1].map(|side| store.cells.get(self.sizes.at(side)) != i64::from(store.size(self.vars[side])));
        for side in [0, 1] {
            if changed[1 - side] {
                self.revise(store, side)?;
            }
        }
        if store.is_fixed(self.vars[0]) || store.is_fixed(self.vars[1]) {
            return Ok(Filtered::Entailed);
        }
        for side in [0, 1] {
            let size = i64::from(store.size(self.vars[side]));
            if store.cells.get(self.sizes.at(side)) != size {
                store.cells.set(self.sizes.at(side), size);
            }
        }
        Ok(Filtered::Stable)
    }

    /// The supports of what was removed are gone.
    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (store, side, lit) = (past.store, inference.payload, inference.posted);
        let (var, other, rows) = (self.vars[side], self.vars[1 - side], &self.matrix.0[side]);
        let supports = bits::members(rows.row(store.slot(var, lit.value)));
        past.state_absent(other, supports.map(|slot| store.value_at(other, slot)), premises);
    }
}
