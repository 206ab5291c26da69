//! Arc consistency on a few small domains, by a table that is filled as it is needed.
//!
//! A *row* holds the values of the last variable that go with given values of the others, so one
//! operation tests a whole domain (after Lecoutre and Vion, 2008). The rows that differ only in the
//! last variable but one form a *plane*. Constraints of one shape on like domains share their table.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Definition;
use crate::cp::kernel::{
    Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
};
use crate::cp::propagators::SupportSearch;
use crate::flat::term::{Lit, Var};

/// Slots of one variable.
type Set = u128;
const SLOT_BITS: u32 = Set::BITS.ilog2();
/// The slots that name a plane must fit in a key.
const MAX_ARITY: usize = 2 + (u64::BITS / SLOT_BITS) as usize;
/// With room for fewer planes than this, and not for all, they would be filled again and again.
const MIN_PLANES: usize = 128;

pub struct BitTable {
    definition: Definition,
    /// Variables with the slots of the columns, and the values of the last one's slots.
    vars: Vec<Var>,
    last_values: Vec<i64>,
    /// Where each plane starts in `sets`. Its first set tells which of the rows after it are filled.
    planes: FxHashMap<u64, usize>,
    sets: Vec<Set>,
    /// Beyond this, all planes are forgotten.
    max_sets: usize,
    columns: [Column; MAX_ARITY],
    /// The rows read in this scan.
    rows_read: usize,
}

/// A variable during a scan.
#[derive(Clone, Copy, Default)]
struct Column {
    domain: Set,
    /// The values for which no support has been seen.
    unsupported: Set,
}

impl BitTable {
    /// `None` if the scope is too large for a table, or so many bytes are too few.
    pub fn new(
        store: &Store,
        vars: &[Var],
        definition: &Definition,
        bytes: usize,
    ) -> Option<Arc<Mutex<Self>>> {
        let is_small = |&var: &Var| !store.is_wide(var) && store.slot_count(var) <= Set::BITS as usize;
        let [prefix @ .., second, last] = vars else { return None };
        let planes = prefix.iter().map(|&var| store.slot_count(var)).fold(1, usize::saturating_mul);
        let max_sets = bytes / size_of::<Set>();
        let fits = planes.min(MIN_PLANES) * (1 + store.slot_count(*second)) <= max_sets;
        (fits && vars.len() <= MAX_ARITY && vars.iter().all(is_small)).then(|| {
            let (definition, vars) = (definition.clone(), vars.to_vec());
            let last_values = (0..store.slot_count(*last)).map(|slot| store.value_at(*last, slot)).collect();
            let (planes, sets, columns) = Default::default();
            Arc::new(Mutex::new(Self {
                definition,
                vars,
                last_values,
                planes,
                sets,
                max_sets,
                columns,
                rows_read: 0,
            }))
        })
    }

    /// Where the plane of `key` starts.
    #[cold]
    fn add_plane(&mut self, store: &Store, key: u64) -> usize {
        let length = 1 + store.slot_count(self.vars[self.vars.len() - 2]);
        if self.sets.len() + length > self.max_sets {
            self.planes.clear();
            self.sets.clear();
        }
        let start = self.sets.len();
        self.sets.resize(start + length, 0);
        self.planes.insert(key, start);
        start
    }

    /// Checks the tuples of a row against the definition.
    #[cold]
    fn fill(&mut self, store: &mut Store, key: u64, plane: usize, row: usize) {
        let (last, mut tuple) = (self.vars.len() - 1, [0; MAX_ARITY]);
        for (position, shift) in (0..last - 1).rev().zip((0..).step_by(SLOT_BITS as usize)) {
            tuple[position] =
                store.value_at(self.vars[position], (key >> shift) as usize % Set::BITS as usize);
        }
        tuple[last - 1] = store.value_at(self.vars[last - 1], row);
        self.sets[plane + 1 + row] = self.definition.accepted(&mut tuple[..=last], &self.last_values);
        self.sets[plane] |= 1 << row;
        store.checks += self.last_values.len() as u64;
        store.spend(8 * self.last_values.len());
    }

    /// Notes the supports among the tuples that extend the slots before `depth`, which `key` packs, and
    /// tells whether it saw any. It passes over those that could show nothing new. `needs_any` means that
    /// one of those slots is itself without a support.
    fn scan(&mut self, store: &mut Store, depth: usize, key: u64, mut needs_any: bool) -> bool {
        if depth + 2 == self.vars.len() {
            return self.scan_plane(store, key, needs_any);
        }
        let mut saw_any = false;
        for slot in members(self.columns[depth].domain) {
            let is_needed = needs_any || self.columns[depth].unsupported >> slot & 1 != 0;
            let later = &self.columns[depth + 1..self.vars.len()];
            if (is_needed || later.iter().any(|column| column.unsupported != 0))
                && self.scan(store, depth + 1, key << SLOT_BITS | slot as u64, is_needed)
            {
                self.columns[depth].unsupported &= !(1 << slot);
                (saw_any, needs_any) = (true, false);
            }
        }
        saw_any
    }

    /// The same for the last two variables.
    #[inline(always)]
    fn scan_plane(&mut self, store: &mut Store, key: u64, needs_any: bool) -> bool {
        let plane = self.planes.get(&key).copied().unwrap_or_else(|| self.add_plane(store, key));
        let place = self.vars.len() - 2;
        let (mut second, mut last) = (self.columns[place], self.columns[place + 1]);
        let (mut left, mut saw_any) = (second.domain, false);
        while left != 0 {
            let (slot, bit) = (left.trailing_zeros() as usize, left & left.wrapping_neg());
            if self.sets[plane] & bit == 0 {
                self.fill(store, key, plane, slot);
            }
            let row = self.sets[plane + 1 + slot] & last.domain;
            self.rows_read += 1;
            left ^= bit;
            if row != 0 {
                second.unsupported &= !bit;
                last.unsupported &= !row;
                saw_any = true;
            }
            if last.unsupported == 0 && (saw_any || !needs_any) {
                left &= second.unsupported;
            }
        }
        (self.columns[place], self.columns[place + 1]) = (second, last);
        saw_any
    }
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        slot
    })
}

/// A constraint has two of these. Forward checking is cheap and finds most failures, so that of all
/// constraints comes before the rest of the work of any.
pub struct Tabulation {
    vars: Vec<Var>,
    table: Arc<Mutex<BitTable>>,
    /// Whether it is the one for at most one open variable, or the one for more.
    is_forward: bool,
    disequalities: Option<Vec<u64>>,
}

impl Tabulation {
    pub fn new(vars: &[Var], table: &Arc<Mutex<BitTable>>, is_forward: bool) -> Self {
        let disequalities = table.lock().definition.disequalities().filter(|_| !is_forward);
        Self { vars: vars.to_vec(), table: table.clone(), is_forward, disequalities }
    }

    /// A disequality forbids one value of the variable that is assigned last. So every value has a support
    /// if each of them has two variables with more values than there are disequalities.
    fn is_too_loose_to_prune(&self, store: &Store) -> bool {
        self.disequalities.as_ref().is_some_and(|scopes| {
            let is_large = |var: Var| u64::from(store.size(var) as usize > scopes.len());
            let large = self.vars.iter().rev().fold(0, |large, &var| large << 1 | is_large(var));
            scopes.iter().map(|scope| scope & large).all(|cells| cells & cells.wrapping_sub(1) != 0)
        })
    }
}

impl Propagator for Tabulation {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let trigger = if self.is_forward { Trigger::Fixed } else { Trigger::ValueLost };
        self.vars.iter().for_each(|&var| subscriptions.wake(trigger(var.into())));
    }

    fn cost(&self) -> Cost {
        if self.is_forward { Cost::Linear } else { Cost::Heavy }
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let open = self.vars.iter().filter(|&&var| !store.is_fixed(var)).count();
        let done = if open <= 1 { Filtered::Entailed } else { Filtered::Stable };
        if self.is_forward != (open <= 1) || self.is_too_loose_to_prune(store) {
            return Ok(done);
        }
        let table = &mut *self.table.lock();
        // The scan starts below the leading variables that are fixed.
        let (mut depth, mut key) = (0, 0);
        for (position, (&var, column)) in self.vars.iter().zip(&mut table.columns).enumerate() {
            let domain = match store.value(var).map(|value| store.slot(var, value)) {
                Some(slot) if position == depth && position + 2 < self.vars.len() => {
                    (depth, key) = (depth + 1, key << SLOT_BITS | slot as u64);
                    continue;
                }
                Some(slot) => 1 << slot,
                None if store.slot_count(var) <= 64 => store.word(var, 0).into(),
                None => store.live_words(var).map(|at| Set::from(store.word(var, at)) << (64 * at)).sum(),
            };
            *column = Column { domain, unsupported: domain };
        }
        if depth + 2 == self.vars.len() {
            table.scan_plane(store, key, true);
        } else {
            table.scan(store, depth, key, true);
        }
        let rows_read = std::mem::take(&mut table.rows_read);
        store.checks += rows_read as u64;
        store.spend(6 * self.vars.len() + 3 * rows_read);
        // A failure is shown as the wipe-out of an open variable, if there is one.
        for position in (depth..self.vars.len()).rev() {
            let (var, unsupported) = (self.vars[position], table.columns[position].unsupported);
            if unsupported != 0 && (open == 0 || !store.is_fixed(var)) {
                for slot in members(unsupported) {
                    store.post(var.is_not(store.value_at(var, slot)), position)?;
                }
            }
        }
        Ok(done)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        SupportSearch::state_others(self.vars.iter().copied(), inference, past, premises);
    }
}
