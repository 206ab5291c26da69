//! Tables, by their shape. Constraints on one table share what is built from it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Poster;
use crate::cp::kernel::Layout;
use crate::cp::propagators::table::{BinaryTable, BitMatrix, CompactTable, IndexedTable, Masks, Str2};
use crate::flat::term::Var;
use crate::model::Table;

/// The most pairs that a bit matrix holds.
const MAX_MATRIX_BITS: usize = 1 << 26;
/// Masks may take this many words for each cell of the table; beyond that they are mostly zeros.
const MAX_MASK_WORDS_PER_CELL: usize = 64;
const MAX_MASK_WORDS: usize = 1 << 25;
/// Up to this many conflicts are posted as clauses.
const FEW_CONFLICTS: usize = 8;

#[derive(Clone)]
enum Prepared {
    Masks(Arc<Masks>),
    Rows(Arc<IndexedTable>),
}

/// Keyed by the address of a table, which `kept` keeps from being reused.
#[derive(Default)]
pub(super) struct Cache {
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
            && self.network.slot_count(x) * self.network.slot_count(y) <= MAX_MATRIX_BITS
        {
            let layouts = [x, y].map(|var| self.network.layout(var));
            let build = || Arc::new(BitMatrix::new(self.network, [x, y], table, supports));
            let matrix = self.tables.matrices.entry((key, supports, layouts)).or_insert_with(build).clone();
            return self.add(|store| BinaryTable::new(store, [x, y], matrix));
        }
        if supports && table.len() == 0 {
            return self.clause([]);
        }
        if !supports && (has_stars || has_wide || self.settings.explaining || table.len() <= FEW_CONFLICTS) {
            return self.forbid_rows(vars, table);
        }
        match self.tables.prepared.entry(key).or_insert_with(|| prepare(table)).clone() {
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

fn prepare(table: &Table) -> Prepared {
    let indexed = IndexedTable::new(table);
    if Masks::size(&indexed) <= MAX_MASK_WORDS.min(MAX_MASK_WORDS_PER_CELL * table.len() * table.arity()) {
        Prepared::Masks(Arc::new(Masks::new(indexed)))
    } else {
        Prepared::Rows(Arc::new(indexed))
    }
}
