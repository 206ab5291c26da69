//! Constraints that count values, as sums of flags.

use std::collections::BTreeMap;

use super::builder::Builder;
use crate::flat::term::{Lit, View};
use crate::lp::{Arc, Form};

impl Builder<'_> {
    fn is_assignable(&self, items: &[View]) -> bool {
        let size: usize = items.iter().map(|&item| self.network.size(item) as usize).sum();
        size < self.params.max_derived_entries / 8 && items.iter().all(|&item| self.is_encodable(item))
    }

    /// An assignment, whose subtours are cut off as they appear.
    pub(super) fn circuit(&mut self, successors: &[View]) {
        if self.is_assignable(successors) {
            self.assignment(successors, &[]);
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

    /// For each value other than those of `except`, the literals that give it to an item.
    fn takers(&self, items: &[View], except: &[i64]) -> BTreeMap<i64, Vec<(i64, Lit)>> {
        let mut takers = BTreeMap::<i64, Vec<_>>::new();
        for &item in items {
            for value in self.network.values(item).filter(|value| !except.contains(value)) {
                takers.entry(value).or_default().push((1, item.is(value)));
            }
        }
        takers
    }

    /// Each value goes to at most one item, and to one if there are none to spare.
    pub(super) fn assignment(&mut self, items: &[View], except: &[i64]) {
        if self.is_assignable(items) {
            let takers = self.takers(items, except);
            let least = (except.is_empty() && takers.len() == items.len()).then_some(1);
            for takers in takers.into_values() {
                let form = self.flags(takers);
                self.row(form, least, Some(1));
            }
        }
    }

    pub(super) fn cardinality(&mut self, items: &[View], values: &[i64], counts: &[View]) {
        if items.len() * values.len() < self.params.max_derived_entries / 4 {
            for (&value, &count) in values.iter().zip(counts) {
                let mut form = self.flags(items.iter().map(|item| (1, item.is(value))));
                self.add_view(&mut form, -1, count);
                self.row(form, Some(0), Some(0));
            }
        }
    }

    pub(super) fn bin_packing(&mut self, items: &[View], sizes: &[i64], first_bin: i64, limits: &[View]) {
        if items.len() * limits.len() < self.params.max_derived_entries / 4 {
            for (bin, &limit) in (first_bin..).zip(limits) {
                let mut form = self.flags(items.iter().zip(sizes).map(|(item, &size)| (size, item.is(bin))));
                self.add_view(&mut form, -1, limit);
                self.row(form, None, Some(0));
            }
        }
    }

    /// An auxiliary column for each value tells whether it is in use.
    pub(super) fn distinct_values(&mut self, items: &[View], except: &[i64], count: View) {
        if self.is_assignable(items) {
            let mut total = Form::default();
            for takers in self.takers(items, except).into_values() {
                let used = self.auxiliary();
                total.entries.push((used, 1));
                for &taker in &takers {
                    let mut form = self.flags([taker]);
                    form.entries.push((used, -1));
                    self.row(form, None, Some(0));
                }
                let mut form = self.flags(takers);
                form.entries.push((used, -1));
                self.row(form, Some(0), None);
            }
            self.add_view(&mut total, -1, count);
            self.row(total, Some(0), Some(0));
        }
    }
}
