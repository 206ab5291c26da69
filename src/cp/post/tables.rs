//! Tables, by their shape. Constraints on one table share what is built from it.

use std::sync::Arc;

use parking_lot::Mutex;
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
struct Cache {
    kept: FxHashMap<usize, Arc<Table>>,
    matrices: FxHashMap<(usize, bool, [Layout; 2]), Arc<BitMatrix>>,
    prepared: FxHashMap<(usize, bool), Prepared>,
}

/// What has been built from the tables of one flat problem, for all its networks.
#[derive(Clone, Default)]
pub struct SharedTables(Arc<Mutex<Cache>>);

impl Poster<'_> {
    pub(super) fn table(&mut self, vars: &[Var], table: &Arc<Table>, supports: bool) {
        let (shared, common_vars) = &self.shared_tables;
        let tables =
            if vars.iter().all(|var| var.index() < *common_vars) { shared } else { &self.own_tables }.clone();
        let (mut cache, key) = (tables.0.lock(), Arc::as_ptr(table) as usize);
        cache.kept.entry(key).or_insert_with(|| table.clone());
        let (has_stars, cells) = (table.has_stars(), table.len() * table.arity());
        let (has_wide, mut is_sparse) = (vars.iter().any(|&var| self.network.is_wide(var)), false);
        if let (&[x, y], false) = (vars, has_wide) {
            let bits = self.network.slot_count(x) * self.network.slot_count(y);
            let sparse_bits =
                self.params.max_sparse_matrix_bits.max(self.params.max_bits_per_support * table.len());
            is_sparse = supports && !has_stars && bits > sparse_bits;
            if bits <= self.params.max_matrix_bits && !is_sparse {
                let layouts = [x, y].map(|var| self.network.layout(var));
                let build = || {
                    self.network.spend(10 * cells + bits / 8);
                    Arc::new(BitMatrix::new(self.network, [x, y], table, supports))
                };
                let matrix = cache.matrices.entry((key, supports, layouts)).or_insert_with(build).clone();
                return self.add(|store| BinaryTable::new(store, [x, y], matrix));
            }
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
        // A few rows on many values would make masks as empty as the matrix.
        let may_mask = !is_sparse;
        let build = || {
            self.network.spend(8 * cells);
            prepare(table, may_mask, &self.params)
        };
        match cache.prepared.entry((key, may_mask)).or_insert_with(build).clone() {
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

fn prepare(table: &Table, may_mask: bool, params: &Post) -> Prepared {
    let indexed = IndexedTable::new(table);
    let cells = table.len() * table.arity();
    if may_mask && Masks::size(&indexed) <= params.max_mask_words.min(params.max_mask_words_per_cell * cells)
    {
        Prepared::Masks(Arc::new(Masks::new(indexed)))
    } else {
        Prepared::Rows(Arc::new(indexed))
    }
}
