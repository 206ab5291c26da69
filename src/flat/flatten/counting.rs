//! count, nValues, cardinality and binPacking: sums of literals, unless those would be too many.

use super::builder::Builder;
use super::sum::Sum;
use crate::flat::Primitive;
use crate::flat::term::{Lit, View};
use crate::model::{Condition, Domain, Expr, Loads, Op, Relation};

/// An equality of two items costs a Boolean and two sums: as much as so many literals.
const LITERALS_PER_PAIR: u64 = 8;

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

    /// Whether a decomposition into so many literals should give way to a primitive.
    fn is_too_large(&self, literals: u64) -> bool {
        self.is_presolving && literals > self.flat.params.flatten.max_decomposition
    }

    /// The number of distinct values in a list, those of `except` apart.
    pub fn distinct_count(&mut self, list: &[Expr], except: &[i64]) -> Sum {
        let (items, mut flags) = (self.views(list), Vec::new());
        let (values, length) = (self.few_values(&items), items.len() as u64);
        if self.is_too_large(
            length.saturating_mul(values.as_ref().map_or(LITERALS_PER_PAIR * length / 2, Domain::size)),
        ) {
            let most = values.map_or(length, |values| length.min(values.size()));
            let count = self.new_var(Domain::range(except.is_empty().into(), most as i64));
            self.post(Primitive::NValues { items, except: except.to_vec(), count });
            return count.into();
        }
        if let Some(values) = values {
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

    /// Posts a bin packing as one primitive, if it is large and its conditions are limits.
    fn large_bin_packing(&mut self, items: &[View], sizes: &[i64], loads: &Loads) -> bool {
        let hull = items.iter().map(|&item| self.bounds(item)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let Some((min, max)) = hull.filter(|_| sizes.iter().all(|&size| size >= 0)) else { return false };
        let length = items.len() as u64;
        let (first_bin, bins, conditions) = match loads {
            Loads::Listed { start, conditions } => (*start, conditions.len() as u64, &conditions[..]),
            Loads::Used(_) if max.abs_diff(min) >= self.flat.params.flatten.max_values_per_item * length => {
                return false;
            }
            Loads::Used(condition) => (min, max.abs_diff(min) + 1, std::slice::from_ref(condition)),
        };
        // Loads that add up to the total size are exact as soon as none is exceeded.
        let are_exact = matches!(loads, Loads::Listed { .. })
            && first_bin <= min
            && max < first_bin + bins as i64
            && conditions.iter().all(|condition| matches!(condition, Condition::Compare(Relation::Eq, _)));
        let is_limit =
            |condition: &Condition| matches!(condition, Condition::Compare(Relation::Le | Relation::Lt, _));
        if !self.is_too_large(length * bins) || !(are_exact || conditions.iter().all(is_limit)) {
            return false;
        }
        let mut limits = Vec::new();
        for condition in conditions {
            if let Condition::Compare(relation, operand) = condition {
                limits.push(self.view(operand).plus(-i64::from(*relation == Relation::Lt)));
            }
        }
        limits.resize(bins as usize, limits[0]);
        self.post(Primitive::BinPacking { items: items.to_vec(), sizes: sizes.to_vec(), first_bin, limits });
        if let Loads::Listed { start, conditions } = loads {
            self.add_total_load(items, sizes, *start, conditions);
        }
        true
    }

    pub fn bin_packing(&mut self, list: &[Expr], sizes: &[i64], loads: &Loads) {
        let items = self.views(list);
        if self.large_bin_packing(&items, sizes, loads) {
            return;
        }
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
