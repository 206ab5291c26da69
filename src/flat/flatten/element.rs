//! element, on a list and on a matrix. Constants make a table.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::constraints::outranking;
use crate::flat::Primitive;
use crate::flat::term::{Lit, View};
use crate::model::{Condition, Domain, Expr, Rank, Table};

/// An index, and the number of the first position.
type Index<'a> = (&'a Expr, i64);

/// What all lookups in one list have in common.
#[derive(Clone)]
pub(super) struct List {
    items: Arc<[View]>,
    /// It holds every value of every item.
    values: Domain,
    /// The items, if all are fixed.
    constants: Option<Arc<[i64]>>,
}

impl Builder {
    pub fn element(&mut self, list: &Arc<[Expr]>, index: Index, rank: Rank, condition: &Condition) {
        if list.is_empty() {
            return self.fail();
        }
        let index = self.position(index, list.len());
        if rank != Rank::Any {
            list.iter().for_each(|item| self.require_defined(item));
            let matches: Vec<_> =
                list.iter().map(|item| self.literal(&condition.applied_to(item.clone()), None)).collect();
            for place in 0..list.len() {
                outranking(&matches, place, rank)
                    .iter()
                    .for_each(|&rival| self.clause([index.is_not(place as i64), !rival]));
            }
        }
        self.look_up(list, &[(index, list.len())], condition);
    }

    pub fn matrix_element(
        &mut self,
        cells: &Arc<[Expr]>,
        columns: usize,
        [row, column]: [Index; 2],
        condition: &Condition,
    ) {
        let Some(rows @ 1..) = cells.len().checked_div(columns) else { return self.fail() };
        let indices = [(self.position(row, rows), rows), (self.position(column, columns), columns)];
        self.look_up(cells, &indices, condition);
    }

    fn list(&mut self, cells: &[Expr]) -> List {
        let address = cells.as_ptr() as usize;
        if !self.known.lists.contains_key(&address) {
            cells.iter().for_each(|cell| self.require_defined(cell));
            let items: Arc<[View]> = self.views(cells).into();
            let values = Domain::from_ranges(items.iter().map(|&item| self.bounds(item)));
            let constants = items.iter().map(|&item| self.value(item)).collect();
            self.known.lists.insert(address, List { items, values, constants });
        }
        self.known.lists[&address].clone()
    }

    /// `indices` holds the index and the length of each axis.
    fn look_up(&mut self, cells: &Arc<[Expr]>, indices: &[(View, usize)], condition: &Condition) {
        let (address, List { items, values, constants }) = (cells.as_ptr() as usize, self.list(cells));
        let (columns, mut views): (_, Vec<_>) =
            (indices[indices.len() - 1].1, indices.iter().map(|index| index.0).collect());
        let coordinates = |cell: usize| {
            [(cell / columns) as i64, (cell % columns) as i64].into_iter().skip(2 - indices.len())
        };
        // The cells that the indices can name, and the values of those.
        let (mut possible, mut values) = (Domain::range(0, items.len() as i64 - 1), values);
        if indices.iter().any(|&(index, length)| self.size(index) < length as u64) {
            let rows = if let [row, _] = views[..] { self.domain(row) } else { Domain::range(0, 0) };
            let within = self.domain(views[views.len() - 1]);
            let starts = rows.values().map(|row| row * columns as i64);
            possible = Domain::from_ranges(starts.flat_map(|start| {
                within.ranges().iter().map(move |range| (start + range.0, start + range.1))
            }));
            let bounds: FxHashSet<_> =
                possible.values().map(|cell| self.bounds(items[cell as usize])).collect();
            values = Domain::from_ranges(bounds);
        }
        let result = self.result(condition, values, Lit::TRUE);
        let last = match (&constants, indices) {
            (None, &[(index, _)]) => return self.post(Primitive::Element { items, index, result }),
            (None, _) => self.new_var(possible),
            (Some(_), _) => result,
        };
        let table = self.tables.of_list(address, columns * (indices.len() - 1), constants.is_some(), || {
            let last = |cell: usize| constants.as_ref().map_or(cell as i64, |constants| constants[cell]);
            Table::new(
                indices.len() + 1,
                (0..items.len()).flat_map(|cell| coordinates(cell).chain([last(cell)])).collect(),
            )
        });
        views.push(last);
        self.table(&views, &table, true);
        if constants.is_none() {
            self.post(Primitive::Element { items, index: last, result });
        }
    }
}
