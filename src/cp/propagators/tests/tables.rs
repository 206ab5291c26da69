use std::sync::Arc;

use super::{Case, check, domain_consistent};
use crate::cp::propagators::SupportSearch;
use crate::cp::propagators::table::{BinaryTable, BitMatrix, CompactTable, IndexedTable, Masks, Str2};
use crate::flat::Primitive;
use crate::flat::term::Var;
use crate::model::Table;

/// New variables within `0..=3`, and a table of `rows` rows with `stars` percent of stars.
fn random_table(case: &mut Case, arity: usize, rows: usize, stars: u32) -> (Vec<Var>, Arc<Table>) {
    let vars = (0..arity).map(|_| case.var(0, 3)).collect();
    let draw = &mut case.draw;
    let cells = (0..arity * rows).map(|_| if draw.chance(stars) { Table::ANY } else { draw.rng.i64(0..=3) });
    (vars, Arc::new(Table::new(arity, cells.collect())))
}

#[test]
fn a_binary_table_is_domain_consistent() {
    for supports in [true, false] {
        check(|case| {
            let (vars, table) = random_table(case, 2, 7, 5);
            let matrix = Arc::new(BitMatrix::new(&case.network, [vars[0], vars[1]], &table, supports));
            case.add(|store| BinaryTable::new(store, [vars[0], vars[1]], matrix));
            domain_consistent([Primitive::Table { vars, table, supports }])
        });
    }
}

#[test]
fn compact_table_is_domain_consistent() {
    // The second table has more rows than a word holds, and the third lists conflicts.
    for (arity, rows, stars, supports) in [(3, 12, 15, true), (4, 90, 0, true), (3, 60, 0, false)] {
        check(|case| {
            let (vars, table) = random_table(case, arity, rows, stars);
            let masks = Arc::new(Masks::new(IndexedTable::new(&table)));
            case.add(|store| CompactTable::new(store, &vars, masks, supports));
            domain_consistent([Primitive::Table { vars, table, supports }])
        });
    }
}

#[test]
fn str2_is_domain_consistent() {
    check(|case| {
        let (vars, table) = random_table(case, 3, 12, 15);
        case.add(|store| Str2::new(store, &vars, Arc::new(IndexedTable::new(&table))));
        domain_consistent([Primitive::Table { vars, table, supports: true }])
    });
}

#[test]
fn support_search_is_domain_consistent() {
    check(|case| {
        let (vars, predicate) = ((0..3).map(|_| case.var(0, 3)).collect::<Vec<_>>(), case.draw.predicate());
        case.add(|_| SupportSearch::new(vars.clone(), predicate.clone(), u64::MAX));
        domain_consistent([Primitive::Predicate { vars, predicate }])
    });
}
