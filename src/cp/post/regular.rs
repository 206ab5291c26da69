//! Automata and decision diagrams, unrolled into layers (Pesant, 2004).
//!
//! A hidden variable holds the state between two layers, and each layer is a table of transitions.
//! The tables form a chain, so Compact-Table on each gives arc consistency on the whole.

use std::sync::Arc;

use super::Poster;
use crate::cp::kernel::Network;
use crate::flat::term::Var;
use crate::model::{Automaton, Domain, Table, Transition};

impl Poster<'_> {
    pub(super) fn regular(&mut self, vars: &[Var], automaton: &Automaton) {
        let layers = unroll(self.network, vars, automaton);
        if layers.iter().any(Vec::is_empty) {
            return self.clause([]);
        }
        // States are renumbered in each layer, so that their domains have no holes.
        let states = |layer: &[Transition]| sorted(layer.iter().map(|arc| arc.from));
        let (mut from, mut from_states) = (Var::ZERO, states(&layers[0]));
        for (position, layer) in layers.iter().enumerate() {
            let to_states = layers.get(position + 1).map_or_else(Vec::new, |next| states(next));
            let to = if to_states.len() > 1 { self.hidden_var(to_states.len()) } else { Var::ZERO };
            let number = |states: &[u32], state: u32| states.binary_search(&state).unwrap_or(0) as i64;
            let scope = [from, vars[position], to];
            let columns: Vec<_> =
                (0..3).filter(|&column| column == 1 || scope[column] != Var::ZERO).collect();
            let rows = layer
                .iter()
                .map(|arc| [number(&from_states, arc.from), arc.value, number(&to_states, arc.to)]);
            let cells = rows.flat_map(|row| columns.iter().map(move |&column| row[column])).collect();
            let table = self.shared_layer(Table::new(columns.len(), cells));
            self.table(&columns.iter().map(|&column| scope[column]).collect::<Vec<_>>(), &table, true);
            (from, from_states) = (to, to_states);
        }
    }

    fn hidden_var(&mut self, size: usize) -> Var {
        let var = self.network.add_var(&Domain::range(0, size as i64 - 1));
        self.hidden.push(var);
        var
    }

    fn shared_layer(&mut self, table: Table) -> Arc<Table> {
        let layers = &mut self.layers;
        layers.get(&table).cloned().unwrap_or_else(|| {
            let table = Arc::new(table);
            layers.insert(table.clone());
            table
        })
    }
}

/// For each variable, the transitions that lie on an accepting path.
pub fn unroll(network: &Network, vars: &[Var], automaton: &Automaton) -> Vec<Vec<Transition>> {
    let mut states = vec![automaton.start];
    let mut layers = Vec::with_capacity(vars.len());
    for &var in vars {
        let arcs = states.iter().flat_map(|&state| automaton.leaving(state));
        let layer: Vec<_> = arcs.filter(|arc| network.contains(var, arc.value)).copied().collect();
        states = sorted(layer.iter().map(|arc| arc.to));
        layers.push(layer);
    }
    states = sorted(automaton.finals.iter().copied());
    for layer in layers.iter_mut().rev() {
        layer.retain(|arc| states.binary_search(&arc.to).is_ok());
        states = sorted(layer.iter().map(|arc| arc.from));
    }
    layers
}

fn sorted(states: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut states: Vec<_> = states.collect();
    states.sort_unstable();
    states.dedup();
    states
}
