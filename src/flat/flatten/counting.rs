//! count, nValues, cardinality and binPacking: sums of literals.

use super::builder::Builder;
use super::sum::Sum;
use crate::flat::Primitive;
use crate::flat::term::{Lit, View};
use crate::model::{Condition, Domain, Expr, Loads, Op, Relation};

impl Builder {
    pub fn count(&mut self, list: &[Expr], values: &[Expr], condition: &Condition) {
        let constants =
            values.iter().map(Expr::as_const).collect::<Option<Vec<_>>>().map(Domain::from_values);
        let mut flags = Vec::new();
        for item in list {
            match &constants {
                Some(constants) if constants.size() == 1 => flags.push(self.view(item).is(constants.min())),
                _ => flags.push(
                    self.literal(&Expr::apply(Op::In, [item].into_iter().chain(values).cloned()), None),
                ),
            }
        }
        self.satisfy(Sum::count(flags), condition, Lit::TRUE);
    }

    /// The values of the items, unless they are many.
    fn few_values(&self, items: &[View]) -> Option<Domain> {
        let values = Domain::from_ranges(items.iter().flat_map(|&item| self.domain(item).ranges().to_vec()));
        (values.size() <= self.flat.params.flatten.max_values_per_item * items.len() as u64).then_some(values)
    }

    /// The number of distinct values in a list, those of `except` apart.
    pub fn distinct_count(&mut self, list: &[Expr], except: &[i64]) -> Sum {
        let (items, mut flags) = (self.views(list), Vec::new());
        if let Some(values) = self.few_values(&items) {
            for value in values.values().filter(|value| !except.contains(value)) {
                flags.push(self.any(items.iter().map(|item| item.is(value)), None));
            }
        } else {
            for (place, &item) in items.iter().enumerate() {
                let repeats: Vec<_> =
                    items[..place].iter().map(|&earlier| self.equality(item, earlier)).collect();
                flags.push(
                    !self.any(repeats.into_iter().chain(except.iter().map(|&value| item.is(value))), None),
                );
            }
        }
        if except.is_empty() && !items.is_empty() {
            self.clause(flags.clone());
        }
        Sum::count(flags)
    }

    pub fn cardinality(&mut self, list: &[Expr], values: &[Expr], occurs: &[Condition], closed: bool) {
        for item in list.iter().filter(|_| closed) {
            self.enforce(&Expr::apply(Op::In, [item].into_iter().chain(values).cloned()), true, Lit::TRUE);
        }
        let constants = values.iter().map(Expr::as_const).collect::<Option<Vec<_>>>();
        let Some(constants) = constants
            .filter(|constants| Domain::from_values(constants.iter().copied()).size() == values.len() as u64)
        else {
            return values
                .iter()
                .zip(occurs)
                .for_each(|(value, occurs)| self.count(list, std::slice::from_ref(value), occurs));
        };
        let (items, mut counts) = (self.views(list), Vec::new());
        for (value, occurs) in constants.into_iter().zip(occurs) {
            counts.push((value, self.result(occurs, Domain::range(0, list.len() as i64))));
        }
        counts.sort_unstable();
        let (values, counts): (Vec<_>, Vec<_>) = counts.into_iter().unzip();
        self.add_cardinality_sums(&items, &values, &counts);
        self.post(Primitive::Cardinality { items, values, counts });
    }

    pub fn bin_packing(&mut self, list: &[Expr], sizes: &[i64], loads: &Loads) {
        let items = self.views(list);
        let load = |bin: i64| Sum {
            flags: sizes.iter().zip(&items).map(|(&size, item)| (size, item.is(bin))).collect(),
            ..Sum::default()
        };
        match (loads, self.few_values(&items)) {
            (Loads::Listed { start, conditions }, _) => {
                conditions
                    .iter()
                    .zip(*start..)
                    .for_each(|(condition, bin)| self.satisfy(load(bin), condition, Lit::TRUE));
                self.add_total_load(&items, sizes, *start, conditions);
            }
            (Loads::Used(condition), Some(bins)) => {
                // A limit that a used bin meets is met by an empty one too.
                let is_limit = matches!(condition, Condition::Compare(Relation::Le | Relation::Lt, _))
                    && sizes.iter().all(|&size| size >= 0);
                for bin in bins.values() {
                    let guard = if is_limit {
                        Lit::TRUE
                    } else {
                        self.any(items.iter().map(|item| item.is(bin)), None)
                    };
                    self.satisfy(load(bin), condition, guard);
                }
            }
            (Loads::Used(condition), None) => {
                for &item in &items {
                    let flags = sizes
                        .iter()
                        .zip(&items)
                        .map(|(&size, &other)| (size, self.equality(item, other)))
                        .collect();
                    self.satisfy(Sum { flags, ..Sum::default() }, condition, Lit::TRUE);
                }
            }
        }
    }
}
