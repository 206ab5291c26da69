//! The linear relaxation of a flat problem. What has no useful linear form is left out.

mod builder;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Test, Var, View};
use crate::flat::{Comparison, Flat, Linear, LinearObjective, Primitive};
use crate::lp::{Arc, Column, Form, MAX_MAGNITUDE, Program};
use crate::model::Table;
use builder::Builder;

/// `None` if the cost is too large for it, or no row bears on the cost.
pub fn relax(flat: &Flat, objective: &LinearObjective, network: &Network) -> Option<Program> {
    let mut builder = Builder::new(network, flat.params.lp);
    let mut cost = builder.sum(&objective.terms, &objective.flags);
    cost.constant += i128::from(objective.constant);
    builder.inline(objective.cost, &cost);
    // The primitives that are linear as they stand go first, in case not all fit.
    let (direct, other): (Vec<_>, Vec<_>) = flat
        .primitives
        .iter()
        .partition(|primitive| matches!(primitive, Primitive::Linear(linear) if linear.guard == Lit::TRUE));
    for primitive in direct.into_iter().chain(other) {
        if builder.entries < flat.params.lp.max_entries {
            builder.primitive(primitive);
        }
    }
    builder.link_flags();
    builder.finish(cost, objective.cost)
}

impl Builder<'_> {
    fn primitive(&mut self, primitive: &Primitive) {
        match primitive {
            Primitive::Clause(literals) => self.clause(literals),
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Maximum { items, result } => {
                items.iter().for_each(|&item| self.dominates(*result, item))
            }
            &Primitive::Abs { operand, result } => {
                [operand, -operand].into_iter().for_each(|item| self.dominates(result, item))
            }
            &Primitive::Product { left, right, result } => self.product(left, right, result),
            Primitive::Element { items, index, result } if self.is_encodable(*index) => {
                self.element(items, *index, *result)
            }
            Primitive::Table { vars, table, supports: true }
                if vars.len() <= 3 && table.len() <= self.params.max_entries / 10 && !table.has_stars() =>
            {
                self.table(vars, table);
            }
            Primitive::AllDifferent { items, except } if except.is_empty() => self.assignment(items),
            Primitive::Inverse { forward, .. } => self.assignment(forward),
            Primitive::Circuit { successors } => self.circuit(successors),
            Primitive::Cardinality { items, values, counts }
                if items.len() * values.len() < self.params.max_entries / 4 =>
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

    /// A lone bound on a wide column needs no flag: the other literals lift it.
    fn clause(&mut self, literals: &[Lit]) {
        let network = self.network;
        let is_wide = |lit: &Lit| network.max(lit.var) - network.min(lit.var) > 1;
        let (wide, narrow): (Vec<_>, Vec<_>) = literals.iter().copied().partition(is_wide);
        if let [lit] = wide[..]
            && self.places.contains_key(&Column::Var(lit.var))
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

    /// The result is within the bounds of the chosen item, and equal to it if that has two values.
    fn element(&mut self, items: &[View], index: View, result: View) {
        let network = self.network;
        let bounds =
            |position: i64| (network.min(items[position as usize]), network.max(items[position as usize]));
        self.select(index, result, |position| Some(bounds(position)));
        for position in network.values(index).filter(|&position| bounds(position).1 - bounds(position).0 == 1)
        {
            let difference = self.difference(result, items[position as usize]);
            self.guarded(index.is(position), difference, Comparison::Eq, 0);
        }
    }

    /// One variable of the table, bounded by the value of each other one. It is one that is a function
    /// of the other, or else the widest.
    fn table(&mut self, vars: &[Var], table: &Table) {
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
        let has_column = |var: Var| self.places.contains_key(&Column::Var(var));
        let merit = |&column: &usize| {
            let is_function = is_function(column);
            (
                is_function,
                is_function && has_column(vars[column]),
                network.max(vars[column]) - network.min(vars[column]),
            )
        };
        let Some(result) = (0..vars.len()).max_by_key(merit) else { return };
        let max_encoded = self.params.max_encoded;
        for key in (0..vars.len()).filter(|&key| key != result && network.size(vars[key]) <= max_encoded) {
            let bounds = spans(key, result);
            self.entries += table.len() / 10;
            self.select(vars[key].into(), vars[result].into(), |value| bounds.get(&value).copied());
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

    fn is_assignable(&self, items: &[View]) -> bool {
        let size: usize = items.iter().map(|&item| self.network.size(item) as usize).sum();
        size < self.params.max_entries / 8 && items.iter().all(|&item| self.is_encodable(item))
    }

    /// An assignment, whose subtours are cut off as they appear.
    fn circuit(&mut self, successors: &[View]) {
        if self.is_assignable(successors) {
            self.assignment(successors);
            let network = self.network;
            let mut arc = |successor: View, head: i64| {
                let Form { entries, constant } = self.flags([(1, successor.is(head))]);
                let entry = entries.first().map(|&(column, weight)| (column, weight as i64));
                Arc { head: head as usize, entry, constant: constant as i64 }
            };
            let tour =
                successors.iter().map(|&next| network.values(next).map(|head| arc(next, head)).collect());
            let tour = tour.collect();
            self.tours.push(tour);
        }
    }

    /// Each value goes to at most one item, and to one if there are none to spare.
    fn assignment(&mut self, items: &[View]) {
        if self.is_assignable(items) {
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
            let is_encoded =
                self.is_encodable(var.into()) && network.size(var) as usize <= 8 * equalities.len();
            if is_encoded {
                let form = self.flags(network.values(var).map(|value| (1, var.is(value))));
                self.row(form, Some(1), Some(1));
            } else if equalities.len() > 1 {
                let form = self.flags(equalities.iter().map(|&flag| (1, flag)));
                self.row(form, None, Some(1));
            }
            let is_used = !bounds.is_empty() || self.places.contains_key(&Column::Var(var));
            if is_encoded && is_used {
                self.select(var.into(), var.into(), |value| Some((value, value)));
            }
            for &flag in if is_used && !is_encoded { flags } else { bounds } {
                for guard in [flag, !flag] {
                    let mut form = Form::default();
                    match self.as_nonnegative(guard) {
                        Some(view) => {
                            self.add_view(&mut form, -1, view);
                            self.guarded(guard, form, Comparison::Le, 0);
                        }
                        None if guard == flag => {
                            self.add_view(&mut form, 1, var.into());
                            self.guarded(guard, form, Comparison::Eq, flag.value.into());
                        }
                        None => {}
                    }
                }
            }
        }
    }

    fn is_encodable(&self, view: View) -> bool {
        self.network.size(view) <= self.params.max_encoded
    }
}
