//! What neighbourhoods need to know of a problem: its constraint graph and its tasks.

use super::order::Sequences;
use crate::cp::kernel::Network;
use crate::flat::Flat;
use crate::flat::term::Var;

pub struct Structure {
    /// The open variables of each primitive that has several, and the places of each variable's scopes.
    pub scopes: Vec<Vec<Var>>,
    pub scopes_of: Vec<Vec<u32>>,
    pub sequences: Sequences,
}

impl Structure {
    pub fn new(flat: &Flat, network: &Network) -> Self {
        let is_open = |var: &Var| !network.is_fixed(*var);
        let scopes = flat
            .primitives
            .iter()
            .map(|primitive| primitive.scope().into_iter().filter(is_open).collect::<Vec<_>>());
        let scopes: Vec<_> = scopes.filter(|scope| scope.len() > 1).collect();
        let mut scopes_of = vec![Vec::new(); flat.domains.len()];
        for (place, scope) in scopes.iter().enumerate() {
            scope.iter().for_each(|var| scopes_of[var.index()].push(place as u32));
        }
        Self { scopes, scopes_of, sequences: Sequences::new(flat, network) }
    }
}
