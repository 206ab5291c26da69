//! Ties each flag to its variable, and the flags of one variable to each other.

use super::builder::Builder;
use crate::flat::Comparison;
use crate::flat::term::{Lit, Test, Var};
use crate::lp::{Column, Form};

impl Builder<'_> {
    pub(super) fn link_flags(&mut self) {
        let flags = self
            .columns
            .iter()
            .filter_map(|column| if let Column::Flag(flag) = column { Some(*flag) } else { None });
        let mut flags: Vec<_> = flags.collect();
        flags.sort_unstable();
        for flags in flags.chunk_by(|a, b| a.var == b.var) {
            let var = flags[0].var;
            let (bounds, equalities) = flags.split_at(flags.partition_point(|flag| flag.test == Test::Ge));
            if self.is_encodable(var.into()) && self.network.size(var) as usize <= 8 * equalities.len() {
                self.encode(var, bounds);
                continue;
            }
            if equalities.len() > 1 {
                let form = self.flags(equalities.iter().map(|&flag| (1, flag)));
                self.row(form, None, Some(1));
            }
            if !bounds.is_empty() || self.has_column(var) {
                self.link_bounds(var, bounds);
                equalities.iter().for_each(|&flag| self.link_equality(flag));
            }
        }
    }

    /// Gives each value a flag. The variable and its `bounds` are sums of those.
    fn encode(&mut self, var: Var, bounds: &[Lit]) {
        let network = self.network;
        let form = self.flags(network.values(var).map(|value| (1, var.is(value))));
        self.row(form, Some(1), Some(1));
        if self.has_column(var) {
            self.select(var.into(), var.into(), |value| Some((value, value)));
        }
        for (place, &bound) in bounds.iter().enumerate() {
            let next = bounds.get(place + 1).copied().unwrap_or(var.at_least(network.max(var) + 1));
            let between = network.values(var).filter(|&value| bound.holds(value) && !next.holds(value));
            let form = self.flags(between.map(|value| (1, var.is(value))).chain([(1, next), (-1, bound)]));
            self.row(form, Some(0), Some(0));
        }
    }

    /// Each of the rising `bounds` implies the one before, and the variable lies between the last that is true
    /// and the next.
    fn link_bounds(&mut self, var: Var, bounds: &[Lit]) {
        for pair in bounds.windows(2) {
            let form = self.flags([(1, pair[0]), (-1, pair[1])]);
            self.row(form, Some(0), None);
        }
        let (min, max) = (self.network.min(var), self.network.max(var));
        let thresholds: Vec<_> =
            [min].into_iter().chain(bounds.iter().map(|bound| bound.value)).chain([max + 1]).collect();
        let steps = |skipped: usize| {
            thresholds[skipped..].windows(2).map(|pair| pair[1] - pair[0]).zip(bounds.iter().copied())
        };
        let mut least = self.flags(steps(0));
        self.add_view(&mut least, -1, var.into());
        self.row(least, None, Some((-min).into()));
        let mut most = self.flags(steps(1));
        self.add_view(&mut most, -1, var.into());
        self.row(most, Some((1 - thresholds[1]).into()), None);
    }

    fn link_equality(&mut self, flag: Lit) {
        for guard in [flag, !flag] {
            let mut form = Form::default();
            match self.as_nonnegative(guard) {
                Some(view) => {
                    self.add_view(&mut form, -1, view);
                    self.guarded(guard, form, Comparison::Le, 0);
                }
                None if guard == flag => {
                    self.add_view(&mut form, 1, flag.var.into());
                    self.guarded(guard, form, Comparison::Eq, flag.value.into());
                }
                None => {}
            }
        }
    }
}
