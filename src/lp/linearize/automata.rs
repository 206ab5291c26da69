//! An automaton as one unit of flow through its layers (Côté, Gendron and Rousseau, 2007).

use std::collections::BTreeMap;

use super::builder::Builder;
use crate::cp::post::unroll;
use crate::flat::term::Var;
use crate::flat::{Flat, Primitive};
use crate::lp::Form;
use crate::model::Automaton;

impl Builder<'_> {
    /// Whether all automata together have few enough arcs. Some of them alone would bound little.
    pub(super) fn has_room_for_arcs(&mut self, flat: &Flat) -> bool {
        let mut arcs = 0;
        flat.primitives.iter().all(|primitive| {
            if let Primitive::Regular { vars, automaton } = primitive {
                let count = unroll(self.network, vars, automaton).iter().map(Vec::len).sum::<usize>();
                self.work += 50 * count;
                arcs += count;
            }
            arcs <= self.params.max_auxiliary
        })
    }

    /// Each arc has an auxiliary column. What enters a state leaves it, and a value's flag is the sum of its arcs.
    pub(super) fn automaton(&mut self, vars: &[Var], automaton: &Automaton) {
        let mut balances = BTreeMap::from([(automaton.start, Form { entries: Vec::new(), constant: 1 })]);
        for (&var, layer) in vars.iter().zip(unroll(self.network, vars, automaton)) {
            let (mut next, mut by_value) = (BTreeMap::<u32, Form>::new(), BTreeMap::<i64, Form>::new());
            for arc in layer {
                let column = self.auxiliary();
                balances.entry(arc.from).or_default().entries.push((column, -1));
                next.entry(arc.to).or_default().entries.push((column, 1));
                by_value.entry(arc.value).or_default().entries.push((column, 1));
            }
            for balance in std::mem::replace(&mut balances, next).into_values() {
                self.row(balance, Some(0), Some(0));
            }
            self.match_values(var, by_value, true);
        }
    }

    /// Makes each sum equal to the flag of its value, or at most that unless `is_exact`.
    pub(super) fn match_values(&mut self, var: Var, by_value: BTreeMap<i64, Form>, is_exact: bool) {
        for (value, mut form) in by_value {
            self.add_flag(&mut form, -1, var.is(value));
            self.row(form, is_exact.then_some(0), Some(0));
        }
    }
}
