//! Simple tabular reduction, STR2 (Lecoutre, 2011), for tables with too many values for masks.

use std::sync::Arc;

use super::columns::{Column, IndexedTable, STAR};
use crate::cp::kernel::{
    Cell, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger,
    state_scope,
};
use crate::flat::term::{Lit, Test, Var};

pub struct Str2 {
    table: Arc<IndexedTable>,
    columns: Vec<Column>,
    /// The rows, the live ones first.
    rows: Vec<u32>,
    live: Cell,
    /// For each value of each column, the last run that saw it in a live row.
    seen: Vec<Vec<u64>>,
    run: u64,
}

impl Str2 {
    pub fn new(store: &mut Store, vars: &[Var], table: Arc<IndexedTable>) -> Self {
        Self {
            columns: vars
                .iter()
                .zip(&table.values)
                .map(|(&var, values)| Column::new(store, var, values))
                .collect(),
            rows: (0..table.len() as u32).collect(),
            live: store.cells.add([table.len() as i64]),
            seen: table.values.iter().map(|values| vec![0; values.len()]).collect(),
            run: 0,
            table,
        }
    }
}

impl Propagator for Str2 {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.columns.iter().for_each(|column| subscriptions.wake(Trigger::ValueLost(column.var.into())));
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let table = &*self.table;
        self.run += 1;
        // The columns to check for validity, and those with values that still lack a support.
        let (mut changed, mut unsupported_columns) = (Vec::new(), Vec::new());
        for (index, column) in self.columns.iter_mut().enumerate() {
            changed.extend(column.update(store, &table.values[index]).map(|_| index));
            unsupported_columns
                .extend((!store.is_fixed(column.var)).then(|| (index, store.size(column.var))));
        }
        let mut live = store.cells.get(self.live) as usize;
        store.spend(live * (3 * changed.len() + 2 * unsupported_columns.len()));
        for place in (0..live).rev() {
            let row = table.row(self.rows[place] as usize);
            let remains = |&index: &usize| {
                row[index] == STAR
                    || store.contains(self.columns[index].var, table.values[index][row[index] as usize])
            };
            if !changed.iter().all(remains) {
                live -= 1;
                self.rows.swap(place, live);
                continue;
            }
            unsupported_columns.retain_mut(|(index, unsupported)| {
                // A star lies beyond `seen`, and supports every value.
                let Some(seen) = self.seen[*index].get_mut(row[*index] as usize) else { return false };
                *unsupported -= u32::from(std::mem::replace(seen, self.run) != self.run);
                *unsupported > 0
            });
        }
        if live == 0 {
            return store.fail(self.columns.len());
        }
        store.cells.set(self.live, live as i64);
        for (index, _) in unsupported_columns {
            let (column, values) = (&mut self.columns[index], &table.values[index]);
            column.filter(store, values, index, |_, place| self.seen[index][place] == self.run)?;
            if column.has_unlisted(store) {
                column.remove_unlisted(store, values, index)?;
            }
        }
        Ok(Filtered::Stable)
    }

    /// For each row with the removed value, one value of it that had gone before.
    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let (table, own) = (&*self.table, inference.payload);
        if inference.posted.test != Test::Ne {
            return state_scope(self, past, premises);
        }
        let wanted = table
            .values
            .get(own)
            .map(|values| values.binary_search(&inference.posted.value).map_or(STAR, |place| place as u32));
        let mut gone = vec![Vec::new(); self.columns.len()];
        for row in (0..table.len()).map(|row| table.row(row)) {
            if wanted.is_none_or(|wanted| row[own] == wanted || row[own] == STAR) {
                let cells = (0..row.len()).filter(|&index| index != own && row[index] != STAR);
                let mut cells = cells.map(|index| (index, table.values[index][row[index] as usize]));
                if let Some((index, value)) =
                    cells.find(|&(index, value)| !past.contains(self.columns[index].var, value))
                {
                    gone[index].push(value);
                }
            }
        }
        self.columns
            .iter()
            .zip(gone)
            .for_each(|(column, values)| past.state_absent(column.var, values, premises));
    }
}
