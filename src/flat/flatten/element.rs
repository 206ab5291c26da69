//! element, on a list and on a matrix. Constants make a table.

use std::sync::Arc;

use super::builder::Builder;
use super::constraints::outranking;
use crate::flat::Primitive;
use crate::flat::term::View;
use crate::model::{Condition, Domain, Expr, Rank, Table};

/// An index, and the number of the first position.
type Index<'a> = (&'a Expr, i64);

impl Builder {
    pub fn element(&mut self, list: &Arc<[Expr]>, index: Index, rank: Rank, condition: &Condition) {
        if list.is_empty() {
            return self.fail();
        }
        let index = self.position(index, list.len());
        if rank != Rank::Any {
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

    /// `indices` holds the index and the length of each axis.
    fn look_up(&mut self, cells: &Arc<[Expr]>, indices: &[(View, usize)], condition: &Condition) {
        let address = cells.as_ptr() as usize;
        let items = self.known.lists.get(&address).cloned().unwrap_or_else(|| self.views(cells).into());
        self.known.lists.insert(address, items.clone());
        let (columns, mut views): (_, Vec<_>) =
            (indices[indices.len() - 1].1, indices.iter().map(|index| index.0).collect());
        let coordinates = |cell: usize| {
            [(cell / columns) as i64, (cell % columns) as i64].into_iter().skip(2 - indices.len())
        };
        let possible: Vec<_> = (0..items.len())
            .filter(|&cell| coordinates(cell).zip(&views).all(|(at, &index)| self.contains(index, at)))
            .collect();
        let result = self
            .result(condition, Domain::from_ranges(possible.iter().map(|&cell| self.bounds(items[cell]))));
        let constants: Option<Vec<_>> = items.iter().map(|&item| self.value(item)).collect();
        let last = match (&constants, indices) {
            (None, &[(index, _)]) => return self.post(Primitive::Element { items, index, result }),
            (None, _) => self.new_var(Domain::from_values(possible.iter().map(|&cell| cell as i64))),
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
