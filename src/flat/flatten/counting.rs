//! count, nValues and cardinality: sums of literals, unless those would be too many.

use super::builder::Builder;
use super::sum::Sum;
use crate::flat::Primitive;
use crate::flat::term::{Lit, View};
use crate::model::{Condition, Domain, Expr, Op};

/// An equality of two items costs a Boolean and two sums: as much as so many literals.
const LITERALS_PER_PAIR: u64 = 8;

impl Builder {
    pub fn count(&mut self, list: &[Expr], values: &[Expr], condition: &Condition, guard: Lit) {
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
        self.satisfy(Sum::count(flags), condition, guard);
    }

    pub fn values_of(&self, items: &[View]) -> Domain {
        Domain::from_ranges(items.iter().flat_map(|&item| self.domain(item).ranges().to_vec()))
    }

    /// The values of the items, unless they are many.
    pub fn few_values(&self, items: &[View]) -> Option<Domain> {
        let values = self.values_of(items);
        (values.size() <= self.flat.params.flatten.max_values_per_item * items.len() as u64).then_some(values)
    }

    /// Whether a decomposition into so many literals should give way to a primitive.
    pub fn is_too_large(&self, literals: u64) -> bool {
        self.is_presolving && literals > self.flat.params.flatten.max_decomposition
    }

    /// Whether a decomposed constraint on so many items also gets an implied primitive.
    pub fn is_worth_counting(&self, items: usize) -> bool {
        self.is_presolving && items >= self.flat.params.flatten.min_counted_items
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
            self.post(Primitive::NValues { items, except: except.to_vec(), count, is_implied: false });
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
        if !self.is_worth_counting(items.len()) {
            return Sum::count(flags);
        }
        let count = self.view_of(Sum::count(flags));
        self.restrict(count, &Domain::range(0, length as i64));
        self.post(Primitive::NValues { items, except: except.to_vec(), count, is_implied: true });
        count.into()
    }

    pub fn cardinality(
        &mut self,
        list: &[Expr],
        values: &[Expr],
        occurs: &[Condition],
        closed: bool,
        guard: Lit,
    ) {
        for item in list.iter().filter(|_| closed) {
            self.enforce(&Expr::apply(Op::In, [item].into_iter().chain(values).cloned()), true, guard);
        }
        let constants = values.iter().map(Expr::as_const).collect::<Option<Vec<_>>>();
        let Some(constants) = constants
            .filter(|constants| Domain::from_values(constants.iter().copied()).size() == values.len() as u64)
        else {
            return values
                .iter()
                .zip(occurs)
                .for_each(|(value, occurs)| self.count(list, std::slice::from_ref(value), occurs, guard));
        };
        let (items, mut counts) = (self.views(list), Vec::new());
        for (value, occurs) in constants.into_iter().zip(occurs) {
            counts.push((value, self.result(occurs, Domain::range(0, list.len() as i64), guard)));
        }
        counts.sort_unstable();
        let (values, counts): (Vec<_>, Vec<_>) = counts.into_iter().unzip();
        self.add_cardinality_sums(&items, &values, &counts);
        self.post(Primitive::Cardinality { items, values, counts });
    }
}
