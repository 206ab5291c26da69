//! The linear relaxation of a flat problem. What has no useful linear form is left out.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::engine::Network;
use crate::flat::{Comparison, Flat, Goal, Linear, Primitive};
use crate::model::Table;
use crate::propagate::relaxation::{Column, Program, Row};
use crate::term::{Lit, Test, Var, View};

/// Weights, bounds and row activities stay below this.
const LARGEST_NUMBER: i128 = 1 << 40;
const MOST_ENTRIES: usize = 400_000;
/// A variable with more values gets no column for each.
const MOST_ENCODED: u32 = 256;

/// A linear expression over columns.
#[derive(Clone, Default)]
struct Form {
    entries: Vec<(usize, i128)>,
    constant: i128,
}

struct Builder<'a> {
    network: &'a Network,
    columns: Vec<Column>,
    places: FxHashMap<Column, usize>,
    rows: Vec<Row>,
    entries: usize,
}

/// `None` if the cost is too large for it, or no row bears on the cost.
pub fn relax(flat: &Flat, goal: &Goal, network: &Network) -> Option<Program> {
    let mut builder =
        Builder { network, columns: Vec::new(), places: FxHashMap::default(), rows: Vec::new(), entries: 0 };
    let cost = builder.sum(&goal.terms, &goal.flags);
    let is_plain = goal.terms.iter().any(|term| term.1 == goal.cost.var);
    let defines_cost = |linear: &Linear| !is_plain && linear.terms.iter().any(|term| term.1 == goal.cost.var);
    // The primitives that are linear as they stand go first, in case not all fit.
    let (direct, other): (Vec<_>, Vec<_>) = flat
        .primitives
        .iter()
        .partition(|primitive| matches!(primitive, Primitive::Linear(linear) if linear.guard == Lit::TRUE));
    for primitive in direct.into_iter().chain(other) {
        if builder.entries < MOST_ENTRIES
            && !matches!(primitive, Primitive::Linear(linear) if defines_cost(linear))
        {
            builder.primitive(primitive);
        }
    }
    builder.link_flags();
    let (low, high) = builder.range(&cost);
    let offset = i128::from(goal.cost.offset) - i128::from(goal.constant) - cost.constant;
    let numbers = [low, high, offset, network.min(goal.cost.var).into(), network.max(goal.cost.var).into()];
    let is_small = numbers
        .into_iter()
        .chain(cost.entries.iter().map(|entry| entry.1))
        .all(|number| number.abs() < LARGEST_NUMBER);
    let mut costs = vec![0; builder.columns.len()];
    cost.entries.iter().filter(|_| is_small).for_each(|&(column, weight)| costs[column] += weight as i64);
    let bears = builder.rows.iter().flat_map(|row| &row.entries).any(|entry| costs[entry.0] != 0);
    bears.then_some(Program {
        columns: builder.columns,
        rows: builder.rows,
        costs,
        cost: View { offset: offset as i64, ..goal.cost },
    })
}

impl Builder<'_> {
    fn primitive(&mut self, primitive: &Primitive) {
        let network = self.network;
        match primitive {
            Primitive::Clause(literals) => {
                let form = self.flags(literals.iter().map(|&lit| (1, lit)));
                self.row(form, Some(1), None);
            }
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Maximum { items, result } => {
                items.iter().for_each(|&item| self.dominates(*result, item))
            }
            &Primitive::Abs { operand, result } => {
                [operand, -operand].into_iter().for_each(|item| self.dominates(result, item))
            }
            &Primitive::Product { left, right, result } => self.product(left, right, result),
            Primitive::Element { items, index, result } if self.is_encodable(*index) => {
                let bounds = |position: i64| {
                    (network.min(items[position as usize]), network.max(items[position as usize]))
                };
                self.select(*index, *result, |position| Some(bounds(position)));
            }
            Primitive::Table { vars, table, supports: true }
                if vars.len() <= 3 && table.len() <= MOST_ENTRIES / 10 && !table.has_stars() =>
            {
                self.table(vars, table);
            }
            Primitive::AllDifferent { items, except } if except.is_empty() => self.assignment(items),
            Primitive::Circuit { successors: items } | Primitive::Inverse { forward: items, .. } => {
                self.assignment(items)
            }
            Primitive::Cardinality { items, values, counts }
                if items.len() * values.len() < MOST_ENTRIES / 4 =>
            {
                for (&value, &count) in values.iter().zip(counts) {
                    let mut form = self.flags(items.iter().map(|item| (1, item.is(value))));
                    self.add_view(&mut form, -1, count);
                    self.row(form, Some(0), Some(0));
                }
            }
            _ => {}
        }
    }

    /// A false guard lifts each side by just enough to let anything pass.
    fn linear(&mut self, linear: &Linear) {
        let (form, rhs) = (self.sum(&linear.terms, &linear.flags), i128::from(linear.rhs));
        let (low, high) = self.range(&form);
        let is_equation = linear.comparison == Comparison::Eq;
        if linear.comparison == Comparison::Ne {
        } else if self.network.is_true(linear.guard) {
            self.row(form, is_equation.then_some(rhs), Some(rhs));
        } else {
            for (lift, sides) in [(high - rhs, (None, Some(rhs))), (low - rhs, (Some(rhs), None))]
                .into_iter()
                .take(1 + usize::from(is_equation))
            {
                let mut form = form.clone();
                self.add_flag(&mut form, -lift, !linear.guard);
                self.row(form, sides.0, sides.1);
            }
        }
    }

    fn dominates(&mut self, greater: View, less: View) {
        let mut form = Form::default();
        self.add_view(&mut form, 1, greater);
        self.add_view(&mut form, -1, less);
        self.row(form, Some(0), None);
    }

    /// The envelope of McCormick (1976): the product of two distances from bounds is not negative.
    fn product(&mut self, left: View, right: View, result: View) {
        for (a, b) in [(left, right), (left, -right), (-left, right), (-left, -right)] {
            let (least_a, least_b) = (i128::from(self.network.min(a)), i128::from(self.network.min(b)));
            let mut form = Form { entries: Vec::new(), constant: least_a * least_b };
            self.add_view(&mut form, if (a == left) == (b == right) { 1 } else { -1 }, result);
            self.add_view(&mut form, -least_b, a);
            self.add_view(&mut form, -least_a, b);
            self.row(form, Some(0), None);
        }
    }

    /// The widest variable of the table, bounded by the value of each other one.
    fn table(&mut self, vars: &[Var], table: &Table) {
        let network = self.network;
        let Some(result) =
            (0..vars.len()).max_by_key(|&column| network.max(vars[column]) - network.min(vars[column]))
        else {
            return;
        };
        for key in (0..vars.len()).filter(|&key| key != result && network.size(vars[key]) <= MOST_ENCODED) {
            let mut bounds = FxHashMap::<i64, (i64, i64)>::default();
            for row in table
                .rows()
                .filter(|row| vars.iter().zip(*row).all(|(&var, &cell)| network.contains(var, cell)))
            {
                let (low, high) = bounds.entry(row[key]).or_insert((row[result], row[result]));
                (*low, *high) = (row[result].min(*low), row[result].max(*high));
            }
            self.entries += table.len() / 10;
            self.select(vars[key].into(), vars[result].into(), |value| bounds.get(&value).copied());
        }
    }

    /// `result` lies within the `bounds` of the value of `key`; a value without any is impossible.
    fn select(&mut self, key: View, result: View, bounds: impl Fn(i64) -> Option<(i64, i64)>) {
        let cases: Vec<_> =
            self.network.values(key).filter_map(|value| Some((key.is(value), bounds(value)?))).collect();
        let is_exact = cases.iter().all(|(_, (low, high))| low == high);
        for is_lower in [true, false].into_iter().take(if is_exact { 1 } else { 2 }) {
            let weights = || cases.iter().map(|&(lit, (low, high))| (if is_lower { low } else { high }, lit));
            if weights().any(|case| weights().next().is_some_and(|first| first.0 != case.0)) {
                let mut form = self.flags(weights());
                self.add_view(&mut form, -1, result);
                self.row(form, (is_exact || !is_lower).then_some(0), is_lower.then_some(0));
            }
        }
    }

    /// Each value goes to at most one item, and to one if there are none to spare.
    fn assignment(&mut self, items: &[View]) {
        let size: usize = items.iter().map(|&item| self.network.size(item) as usize).sum();
        if size < MOST_ENTRIES / 8 && items.iter().all(|&item| self.is_encodable(item)) {
            let mut takers = BTreeMap::<i64, Vec<(i64, Lit)>>::new();
            for &item in items {
                self.network
                    .values(item)
                    .for_each(|value| takers.entry(value).or_default().push((1, item.is(value))));
            }
            let least = (takers.len() == items.len()).then_some(1);
            for takers in takers.into_values() {
                let form = self.flags(takers);
                self.row(form, least, Some(1));
            }
        }
    }

    /// Ties each flag to its variable, and the equalities of one variable to each other.
    fn link_flags(&mut self) {
        let network = self.network;
        let flags = self
            .columns
            .iter()
            .filter_map(|column| if let Column::Flag(flag) = column { Some(*flag) } else { None });
        let mut flags: Vec<_> = flags.collect();
        flags.sort_unstable();
        for flags in flags.chunk_by(|a, b| a.var == b.var) {
            let var = flags[0].var;
            let (bounds, equalities) = flags.split_at(flags.partition_point(|flag| flag.test == Test::Ge));
            let is_encoded = !equalities.is_empty() && self.is_encodable(var.into());
            if is_encoded {
                let form = self.flags(network.values(var).map(|value| (1, var.is(value))));
                self.row(form, Some(1), Some(1));
            } else if equalities.len() > 1 {
                let form = self.flags(equalities.iter().map(|&flag| (1, flag)));
                self.row(form, None, Some(1));
            }
            for &flag in bounds {
                for (guard, weight, rhs) in [(flag, -1, -flag.value), (!flag, 1, flag.value - 1)] {
                    self.linear(&Linear {
                        guard,
                        terms: vec![(weight, var)],
                        flags: Vec::new(),
                        comparison: Comparison::Le,
                        rhs,
                    });
                }
            }
            if is_encoded && self.places.contains_key(&Column::Var(var)) {
                self.select(var.into(), var.into(), |value| Some((value, value)));
            }
        }
    }

    fn is_encodable(&self, view: View) -> bool {
        self.network.size(view) <= MOST_ENCODED
    }
}

/// Forms and rows.
impl Builder<'_> {
    fn sum(&mut self, terms: &[(i64, Var)], flags: &[(i64, Lit)]) -> Form {
        let mut form = self.flags(flags.iter().copied());
        terms.iter().for_each(|&(weight, var)| self.add_view(&mut form, weight.into(), var.into()));
        form
    }

    fn flags(&mut self, flags: impl IntoIterator<Item = (i64, Lit)>) -> Form {
        let mut form = Form::default();
        flags.into_iter().for_each(|(weight, flag)| self.add_flag(&mut form, weight.into(), flag));
        form
    }

    fn add_view(&mut self, form: &mut Form, weight: i128, view: View) {
        match self.network.value(view) {
            Some(value) => form.constant += weight * i128::from(value),
            None => {
                form.constant += weight * i128::from(view.offset);
                form.entries
                    .push((self.place(Column::Var(view.var)), if view.negated { -weight } else { weight }));
            }
        }
    }

    fn add_flag(&mut self, form: &mut Form, weight: i128, flag: Lit) {
        let (network, var) = (self.network, flag.var);
        if network.is_true(flag) || network.is_false(flag) {
            form.constant += weight * i128::from(network.is_true(flag));
        } else if network.max(var) - network.min(var) == 1 {
            let signed = if flag.holds(network.max(var)) { var.into() } else { -View::from(var) };
            self.add_view(form, weight, signed.plus(-network.min(signed)));
        } else if matches!(flag.test, Test::Eq | Test::Ge) {
            form.entries.push((self.place(Column::Flag(flag)), weight));
        } else {
            form.constant += weight;
            self.add_flag(form, -weight, !flag);
        }
    }

    fn place(&mut self, column: Column) -> usize {
        *self.places.entry(column).or_insert_with(|| {
            self.columns.push(column);
            self.columns.len() - 1
        })
    }

    fn range(&self, form: &Form) -> (i128, i128) {
        form.entries.iter().fold((form.constant, form.constant), |(low, high), &(column, weight)| {
            let (min, max) = self.columns[column].bounds(self.network);
            let (a, b) = (weight.saturating_mul(min.into()), weight.saturating_mul(max.into()));
            (low.saturating_add(a.min(b)), high.saturating_add(a.max(b)))
        })
    }

    /// Adds `low <= form <= high`, unless it is sure to hold or its numbers are too large.
    fn row(&mut self, mut form: Form, low: Option<i128>, high: Option<i128>) {
        form.entries.sort_unstable();
        let merged = form
            .entries
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum()));
        let (constant, form) =
            (form.constant, Form { entries: merged.filter(|entry| entry.1 != 0).collect(), constant: 0 });
        let (least, most) = self.range(&form);
        let (low, high) = (
            low.map_or(least, |low| least.max(low - constant)),
            high.map_or(most, |high| most.min(high - constant)),
        );
        let numbers = form.entries.iter().flat_map(|&(column, weight)| {
            let (min, max) = self.columns[column].bounds(self.network);
            [weight, min.into(), max.into()]
        });
        if (low, high) != (least, most)
            && low <= high
            && numbers.chain([least, most]).all(|number| number.abs() < LARGEST_NUMBER)
        {
            self.entries += form.entries.len();
            let entries = form.entries.into_iter().map(|(column, weight)| (column, weight as i64)).collect();
            self.rows.push(Row { entries, low: low as i64, high: high as i64 });
        }
    }
}
