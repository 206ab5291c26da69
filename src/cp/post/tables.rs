//! Tables, by their shape. Constraints on one table share what is built from it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Poster;
use crate::cp::kernel::Layout;
use crate::cp::propagators::table::{BinaryTable, BitMatrix, CompactTable, IndexedTable, Masks, Str2};
use crate::flat::term::Var;
use crate::model::Table;
use crate::params::cp::Post;

#[derive(Clone)]
enum Prepared {
    Masks(Arc<Masks>),
    Rows(Arc<IndexedTable>),
}

/// Keyed by the address of a table, which `kept` keeps from being reused.
#[derive(Default)]
pub(super) struct Cache {
    /// Each table, and whether it has stars.
    kept: FxHashMap<usize, (Arc<Table>, bool)>,
    matrices: FxHashMap<(usize, bool, [Layout; 2]), Arc<BitMatrix>>,
    prepared: FxHashMap<usize, Prepared>,
    /// The layers of automata, by content.
    pub layers: rustc_hash::FxHashSet<Arc<Table>>,
}

impl Poster<'_> {
    pub(super) fn table(&mut self, vars: &[Var], table: &Arc<Table>, supports: bool) {
        let key = Arc::as_ptr(table) as usize;
        let has_stars = self.tables.kept.entry(key).or_insert_with(|| (table.clone(), table.has_stars())).1;
        let has_wide = vars.iter().any(|&var| self.network.is_wide(var));
        if let &[x, y] = vars
            && !has_wide
            && self.network.slot_count(x) * self.network.slot_count(y) <= self.params.max_matrix_bits
        {
            let layouts = [x, y].map(|var| self.network.layout(var));
            let build = || Arc::new(BitMatrix::new(self.network, [x, y], table, supports));
            let matrix = self.tables.matrices.entry((key, supports, layouts)).or_insert_with(build).clone();
            return self.add(|store| BinaryTable::new(store, [x, y], matrix));
        }
        if supports && table.len() == 0 {
            return self.clause([]);
        }
        if !supports
            && (has_stars
                || has_wide
                || self.settings.explaining
                || table.len() <= self.params.max_clause_conflicts)
        {
            return self.forbid_rows(vars, table);
        }
        match self.tables.prepared.entry(key).or_insert_with(|| prepare(table, &self.params)).clone() {
            Prepared::Masks(masks) => self.add(|store| CompactTable::new(store, vars, masks, supports)),
            Prepared::Rows(rows) if supports => self.add(|store| Str2::new(store, vars, rows)),
            Prepared::Rows(_) => self.forbid_rows(vars, table),
        }
    }

    fn forbid_rows(&mut self, vars: &[Var], table: &Table) {
        for row in table.rows() {
            let cells = vars.iter().zip(row).filter(|&(_, &cell)| cell != Table::ANY);
            if cells.clone().all(|(&var, &cell)| self.network.contains(var, cell)) {
                self.clause(cells.map(|(var, &cell)| var.is_not(cell)));
            }
        }
    }
}

fn prepare(table: &Table, params: &Post) -> Prepared {
    let indexed = IndexedTable::new(table);
    let cells = table.len() * table.arity();
    if Masks::size(&indexed) <= params.max_mask_words.min(params.max_mask_words_per_cell * cells) {
        Prepared::Masks(Arc::new(Masks::new(indexed)))
    } else {
        Prepared::Rows(Arc::new(indexed))
    }
}
