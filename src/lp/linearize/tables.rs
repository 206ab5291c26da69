//! Tables as rows: as clauses, as a choice among their tuples, or as bounds on one variable.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::implicates::{Masks, forbidden_boxes};
use crate::flat::term::Var;
use crate::flat::{Flat, Primitive};
use crate::lp::{Column, Form};
use crate::model::Table;

/// Clauses are long and many if three or more variables have more values than this.
const FEW_VALUES: u32 = 4;
/// The steps that finding clauses may take, for each entry that the program may get.
const WORK_PER_ENTRY: usize = 100;

/// The address of a table, whether it lists supports, and the domains of its variables.
type Shape = (*const Table, bool, Vec<Vec<i64>>);

/// What is decided for all tables at once. Rows for only some of them would bound little.
pub struct Tables {
    has_room_for_tuples: bool,
    has_room_for_pairs: bool,
    /// The number of tables that each variable is in.
    occurrences: FxHashMap<Var, u32>,
    boxes: FxHashMap<Shape, Vec<Masks>>,
    clause_work: usize,
}

impl Tables {
    pub fn new(flat: &Flat, builder: &Builder) -> Self {
        let (mut tuples, mut pairs, mut occurrences) = (0, 0, FxHashMap::default());
        for primitive in &flat.primitives {
            if let Primitive::Table { vars, table, supports } = primitive {
                vars.iter().for_each(|&var| *occurrences.entry(var).or_default() += 1);
                match builder.clausal_size(vars) {
                    Some(size) if vars.len() == 2 => pairs += size,
                    None if vars.len() > 2 && *supports => tuples += table.len(),
                    _ => {}
                }
            }
        }
        Self {
            has_room_for_tuples: tuples <= builder.params.max_auxiliary,
            has_room_for_pairs: pairs <= builder.params.max_derived_entries,
            occurrences,
            boxes: FxHashMap::default(),
            clause_work: 0,
        }
    }
}

impl Builder<'_> {
    pub(super) fn table(&mut self, vars: &[Var], table: &Arc<Table>, supports: bool, tables: &mut Tables) {
        let is_clausal = self.clausal_size(vars).is_some();
        if vars.len() > 2 && !is_clausal && supports && tables.has_room_for_tuples {
            return self.choose_tuple(vars, table, tables);
        }
        let has_spans = supports && !table.has_stars() && table.len() <= self.params.max_derived_entries / 10;
        let is_function = has_spans
            && (vars.len() == 2 || (vars.len() == 3 && !is_clausal))
            && self.bound_by_keys(vars, table);
        if is_clausal && !is_function && (vars.len() > 2 || tables.has_room_for_pairs) {
            self.forbid_boxes(vars, table, supports, tables);
        }
    }

    /// The number of assignments, if a table on these variables is best written as clauses.
    fn clausal_size(&self, vars: &[Var]) -> Option<usize> {
        let most = if vars.len() == 2 { u64::BITS } else { FEW_VALUES };
        vars.iter().map(|&var| self.network.size(var)).try_fold(1, |product, size| {
            Some(product * size as usize)
                .filter(|&product| size <= most && product <= self.params.max_clausal_tuples)
        })
    }

    /// For each box, some variable is outside its set.
    fn forbid_boxes(&mut self, vars: &[Var], table: &Arc<Table>, supports: bool, tables: &mut Tables) {
        let domains: Vec<Vec<_>> = vars.iter().map(|&var| self.network.values(var).collect()).collect();
        let shape = (Arc::as_ptr(table), supports, domains.clone());
        if !tables.boxes.contains_key(&shape)
            && tables.clause_work < WORK_PER_ENTRY * self.params.max_derived_entries
        {
            let mut work = 0;
            tables.boxes.insert(shape.clone(), forbidden_boxes(table, supports, &domains, &mut work));
            tables.clause_work += work;
            self.work += work;
        }
        for masks in tables.boxes.get(&shape).into_iter().flatten() {
            let mut outside = Form::default();
            for ((var, domain), mask) in vars.iter().zip(&domains).zip(masks) {
                // Of the set and the rest of the domain, the smaller is listed.
                let lists_inside = 2 * mask.count_ones() as usize <= domain.len();
                outside.constant += i128::from(lists_inside);
                for (_, &value) in
                    (0..).zip(domain).filter(|(place, _)| (mask >> place & 1 == 1) == lists_inside)
                {
                    self.add_flag(&mut outside, if lists_inside { -1 } else { 1 }, var.is(value));
                }
            }
            self.row(outside, Some(1), None);
        }
    }

    /// Each tuple has an auxiliary column, and one of them is taken. A chain of such tables is a flow.
    fn choose_tuple(&mut self, vars: &[Var], table: &Table, tables: &Tables) {
        let network = self.network;
        let is_open = |row: &&[i64]| {
            vars.iter().zip(*row).all(|(&var, &cell)| cell == Table::ANY || network.contains(var, cell))
        };
        let tuples: Vec<_> = table.rows().filter(is_open).map(|row| (self.auxiliary(), row)).collect();
        let all = Form { entries: tuples.iter().map(|tuple| (tuple.0, 1)).collect(), constant: 0 };
        self.row(all, Some(1), Some(1));
        for (place, &var) in vars.iter().enumerate().filter(|entry| !network.is_fixed(*entry.1)) {
            let is_exact = tuples.iter().all(|tuple| tuple.1[place] != Table::ANY);
            let has_flag = |value| self.places.contains_key(&Column::Flag(var.is(value)));
            // A variable that only this table ties to a sum needs no flags.
            let is_number = !self.is_encodable(var.into())
                || (tables.occurrences[&var] == 1
                    && self.has_column(var)
                    && !network.values(var).any(has_flag));
            if is_number && is_exact {
                let entries = tuples.iter().map(|&(column, row)| (column, row[place].into())).collect();
                self.define(var.into(), Form { entries, constant: 0 });
            } else if self.is_encodable(var.into()) {
                let mut by_value = BTreeMap::<i64, Form>::new();
                for &(column, row) in tuples.iter().filter(|tuple| tuple.1[place] != Table::ANY) {
                    by_value.entry(row[place]).or_default().entries.push((column, 1));
                }
                self.match_values(var, by_value, is_exact);
            }
        }
    }

    /// One variable of the table, bounded by the value of each other one. It is one that is a function
    /// of the other, or else the widest. Tells whether it is such a function.
    fn bound_by_keys(&mut self, vars: &[Var], table: &Table) -> bool {
        let network = self.network;
        let is_open = |row: &&[i64]| vars.iter().zip(*row).all(|(&var, &cell)| network.contains(var, cell));
        let spans = |key: usize, result: usize| {
            let mut bounds = FxHashMap::<i64, (i64, i64)>::default();
            for row in table.rows().filter(is_open) {
                let (low, high) = bounds.entry(row[key]).or_insert((row[result], row[result]));
                (*low, *high) = (row[result].min(*low), row[result].max(*high));
            }
            bounds
        };
        let is_function = |result: usize| {
            vars.len() == 2
                && self.is_encodable(vars[1 - result].into())
                && spans(1 - result, result).values().all(|(low, high)| low == high)
        };
        let merit = |result: usize| {
            let (is_function, var) = (is_function(result), vars[result]);
            (is_function, is_function && self.has_column(var), network.max(var) - network.min(var), result)
        };
        let Some((is_function, _, _, result)) = (0..vars.len()).map(merit).max() else { return false };
        let max_encoded = self.params.max_encoded;
        for key in (0..vars.len()).filter(|&key| key != result && network.size(vars[key]) <= max_encoded) {
            let bounds = spans(key, result);
            self.select(vars[key].into(), vars[result].into(), |value| bounds.get(&value).copied());
        }
        self.entries += table.len() / 10;
        self.work += 40 * table.len();
        is_function
    }
}
