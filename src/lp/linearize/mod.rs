//! The linear relaxation of a flat problem. What has no useful linear form is left out.

mod automata;
mod builder;
mod counting;
mod flags;
mod implicates;
mod tables;
#[cfg(test)]
mod tests;

use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Test, View};
use crate::flat::{Comparison, Flat, Linear, Primitive, Task};
use crate::lp::{Column, Form, MAX_MAGNITUDE, Program, Resource};
use builder::Builder;
use tables::Tables;

/// An element with at most so many positions is tied to each of its items.
const FEW_POSITIONS: u32 = 4;

/// Whether a problem has the sums or counts from which a relaxation could refute it, without a cost.
pub fn has_long_sums(flat: &Flat) -> bool {
    let weight = |primitive: &Primitive| match primitive {
        Primitive::Linear(linear) if linear.guard == Lit::TRUE && linear.comparison != Comparison::Ne => {
            usize::from(linear.terms.len() + linear.flags.len() > 3)
        }
        Primitive::Cardinality { .. } | Primitive::BinPacking { is_implied: false, .. } => 1,
        _ => 0,
    };
    flat.primitives.iter().map(weight).sum::<usize>() > 1
}

/// The order in which primitives become rows, in case not all fit. Tables are last, as their rows depend
/// on what columns there are.
fn rank(primitive: &Primitive) -> u8 {
    match primitive {
        Primitive::Linear(linear) if linear.guard == Lit::TRUE => 0,
        Primitive::Table { .. } => 2,
        _ => 1,
    }
}

/// Without an objective, the cost is 0. `None` if the cost is too large, or there are no rows.
pub fn relax(flat: &Flat, network: &mut Network) -> Option<Program> {
    let params = flat.params.lp;
    let (mut builder, mut cost, mut sum) =
        (Builder::new(network, params), View::constant(0), Form::default());
    if let Some(objective) = &flat.objective {
        (cost, sum) = (objective.cost, builder.sum(&objective.terms, &objective.flags));
        sum.constant += i128::from(objective.constant);
        builder.inline(cost, &sum);
    }
    let (mut tables, has_room_for_arcs) = (Tables::new(flat, &builder), builder.has_room_for_arcs(flat));
    let (mut limit, mut left_out) = (params.max_entries, 0);
    for turn in 0..3 {
        for primitive in flat.primitives.iter().filter(|primitive| rank(primitive) == turn) {
            match primitive {
                _ if builder.entries >= limit => left_out += 1,
                Primitive::Table { vars, table, supports } => {
                    builder.table(vars, table, *supports, &mut tables)
                }
                Primitive::Regular { vars, automaton } if has_room_for_arcs => {
                    builder.automaton(vars, automaton)
                }
                _ => builder.primitive(primitive),
            }
        }
        if turn == 0 {
            limit = builder.entries + params.max_derived_entries;
        }
    }
    builder.link_flags();
    let (work, oversized) = (builder.work + 20 * builder.entries, builder.oversized);
    let program = builder.finish(sum, cost);
    network.spend(work);
    let Program { rows, columns, .. } = program.as_ref()?;
    log::debug!(
        "the relaxation has {} rows and {} columns; it has no room for {left_out} constraints, and {oversized} rows \
         have too large numbers",
        rows.len(),
        columns.len()
    );
    program
}

impl Builder<'_> {
    fn primitive(&mut self, primitive: &Primitive) {
        match primitive {
            Primitive::Clause(literals) => self.clause(literals),
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Maximum { items, result } => self.maximum(items, *result),
            &Primitive::Abs { operand, result } => {
                [operand, -operand].into_iter().for_each(|item| self.dominates(result, item))
            }
            &Primitive::Product { left, right, result } => self.product(left, right, result),
            Primitive::Element { items, index, result } if self.is_encodable(*index) => {
                self.element(items, *index, *result)
            }
            Primitive::AllDifferent { items, except } => self.assignment(items, except),
            Primitive::Inverse { forward, .. } => self.assignment(forward, &[]),
            Primitive::Circuit { successors } => self.circuit(successors),
            Primitive::Cardinality { items, values, counts } => self.cardinality(items, values, counts),
            Primitive::BinPacking { items, sizes, first_bin, limits, is_implied: false } => {
                self.bin_packing(items, sizes, *first_bin, limits)
            }
            Primitive::NValues { items, except, count, is_implied: false } => {
                self.distinct_values(items, except, *count)
            }
            Primitive::Cumulative { tasks, capacity } => self.resource(tasks.clone(), *capacity),
            Primitive::NoOverlap { boxes, .. } if boxes.iter().all(|sides| sides.len() == 1) => {
                let one = View::constant(1);
                let tasks = boxes.iter().map(|sides| Task {
                    start: sides[0].start,
                    length: sides[0].length,
                    height: one,
                });
                self.resource(tasks.collect(), one);
            }
            _ => {}
        }
    }

    /// Its rows are found as cuts. Those of two tasks would say little.
    fn resource(&mut self, tasks: Vec<Task>, capacity: View) {
        if tasks.len() > 2 {
            self.entries += tasks.len();
            self.resources.push(Resource { tasks, capacity });
        }
    }

    /// A result with two values is the greater only if some item is above its least value.
    fn maximum(&mut self, items: &[View], result: View) {
        items.iter().for_each(|&item| self.dominates(result, item));
        let (network, least) = (self.network, self.network.min(result));
        if network.max(result) - least == 1 {
            let mut form = Form { entries: Vec::new(), constant: least.into() };
            self.add_view(&mut form, -1, result);
            for &item in items.iter().filter(|&&item| network.max(item) > least) {
                self.add_view(&mut form, 1, item);
                form.constant -= i128::from(network.min(item).min(least));
            }
            self.row(form, Some(0), None);
        }
    }

    /// A lone bound on a wide column needs no flag: the other literals lift it.
    fn clause(&mut self, literals: &[Lit]) {
        let network = self.network;
        let is_wide = |lit: &Lit| network.max(lit.var) - network.min(lit.var) > 1;
        let (wide, narrow): (Vec<_>, Vec<_>) = literals.iter().copied().partition(is_wide);
        if let [lit] = wide[..]
            && self.has_column(lit.var)
            && !self.places.contains_key(&Column::Flag(lit.var.is(lit.value)))
            && let Some(view) = self.as_nonnegative(lit)
        {
            let mut form = self.flags(narrow.into_iter().map(|lit| (-network.min(view).min(0), lit)));
            self.add_view(&mut form, 1, view);
            self.row(form, Some(0), None);
        } else {
            let form = self.flags(literals.iter().map(|&lit| (1, lit)));
            self.row(form, Some(1), None);
        }
    }

    /// If `lit` says no more than a bound does, a view that is at least 0 exactly when it is true.
    fn as_nonnegative(&self, Lit { var, test, value }: Lit) -> Option<View> {
        let (excess, is_min, is_max) =
            (View::from(var).plus(-value), value == self.network.min(var), value == self.network.max(var));
        match test {
            Test::Ge => Some(excess),
            Test::Le => Some(-excess),
            Test::Eq if is_max => Some(excess),
            Test::Eq if is_min => Some(-excess),
            Test::Ne if is_min => Some(excess.plus(-1)),
            Test::Ne if is_max => Some((-excess).plus(-1)),
            Test::Eq | Test::Ne => None,
        }
    }

    fn linear(&mut self, linear: &Linear) {
        let form = self.sum(&linear.terms, &linear.flags);
        self.guarded(linear.guard, form, linear.comparison, linear.rhs.into());
    }

    /// The big-M form: a false guard moves each side by just enough to let anything pass.
    fn guarded(&mut self, guard: Lit, form: Form, comparison: Comparison, rhs: i128) {
        if comparison == Comparison::Ne {
            return;
        }
        let is_equation = comparison == Comparison::Eq;
        if self.network.is_true(guard) {
            self.row(form, is_equation.then_some(rhs), Some(rhs));
        } else {
            let (low, high) = form.range(&self.bounds);
            let mut lifts = vec![(high - rhs, (None, Some(rhs)))];
            lifts.extend(is_equation.then_some((low - rhs, (Some(rhs), None))));
            for (lift, sides) in lifts.into_iter().filter(|(lift, _)| lift.abs() < MAX_MAGNITUDE) {
                let mut form = form.clone();
                self.add_flag(&mut form, -lift, !guard);
                self.row(form, sides.0, sides.1);
            }
        }
    }

    fn dominates(&mut self, greater: View, less: View) {
        let form = self.difference(greater, less);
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

    /// The result is within the bounds of the chosen item. It equals that item if either has few values,
    /// or if there are few items.
    fn element(&mut self, items: &[View], index: View, result: View) {
        let network = self.network;
        let bounds =
            |position: i64| (network.min(items[position as usize]), network.max(items[position as usize]));
        self.select(index, result, |position| Some(bounds(position)));
        for position in network.values(index) {
            let (item, (low, high)) = (items[position as usize], bounds(position));
            if let Some(value) = network.value(result).filter(|_| self.is_encodable(item)) {
                let form = self.flags([(1, item.is(value)), (-1, index.is(position))]);
                self.row(form, Some(0), None);
            } else if high - low == 1 || (low < high && network.size(index) <= FEW_POSITIONS) {
                let difference = self.difference(result, item);
                self.guarded(index.is(position), difference, Comparison::Eq, 0);
            }
        }
    }

    /// `result` lies within the `bounds` of the value of `key`; a value without any is impossible.
    fn select(&mut self, key: View, result: View, bounds: impl Fn(i64) -> Option<(i64, i64)>) {
        let cases: Vec<_> =
            self.network.values(key).filter_map(|value| Some((key.is(value), bounds(value)?))).collect();
        let is_exact = cases.iter().all(|(_, (low, high))| low == high);
        for is_lower in [true, false] {
            let weights = || cases.iter().map(|&(lit, (low, high))| (if is_lower { low } else { high }, lit));
            if weights().any(|case| weights().next().is_some_and(|first| first.0 != case.0)) {
                let mut form = self.flags(weights());
                if is_exact {
                    return self.define(result, form);
                }
                self.add_view(&mut form, -1, result);
                self.row(form, (!is_lower).then_some(0), is_lower.then_some(0));
            }
        }
    }

    fn is_encodable(&self, view: View) -> bool {
        self.network.size(view) <= self.params.max_encoded
    }
}
