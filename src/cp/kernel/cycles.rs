//! Notices when bounds chase each other round a cycle of precedences.
//!
//! `a < b`, `b < c` and `c < a` fail in the end, but only after raising each other a step at a time
//! across their whole range. Following the latest changes back finds the cycle at once.

use super::event::ReasonKind;
use super::network::Network;
use super::store::Conflict;
use crate::flat::term::{Lit, View};

impl Network {
    /// Fails if the latest events of this level lead back to a cycle that no values can satisfy.
    pub(super) fn break_cycle(&mut self) -> Result<(), Conflict> {
        let Some(guards) = self.find_cycle() else { return Ok(()) };
        let (&last, others) = guards.split_first().unwrap_or((&Lit::TRUE, &[]));
        self.infer(!last, others)
    }

    /// The guards of the cycle's arcs.
    fn find_cycle(&self) -> Option<Vec<Lit>> {
        let is_same_bound = |a: View, b: View| (a.var, a.negated) == (b.var, b.negated);
        // Each arc raised the `low` of the one before it.
        let mut chain: Vec<(Lit, View, View)> = Vec::new();
        let start = self.level_end(self.level().checked_sub(1)?);
        for event in self.events()[start..].iter().rev() {
            if chain.last().is_some_and(|&(_, low, _)| event.var() != low.var || event.rise(low) == 0) {
                continue;
            }
            let ReasonKind::Lazy(id) = event.reason.kind() else { continue };
            let arc = self.propagators[id.index()].propagator.arc(event.reason.payload as usize);
            let Some((guard, low, high)) =
                arc.filter(|&(guard, _, high)| high.var == event.var() && self.is_true(guard))
            else {
                continue;
            };
            if chain.last().is_none_or(|&(_, wanted, _)| is_same_bound(wanted, high)) {
                chain.push((guard, low, high));
                if let Some(first) = chain.iter().position(|&(_, _, high)| is_same_bound(high, low)) {
                    let gain: i128 = chain[first..]
                        .iter()
                        .map(|(_, low, high)| i128::from(low.offset - high.offset))
                        .sum();
                    return (gain > 0).then(|| {
                        chain[first..].iter().map(|arc| arc.0).filter(|&guard| guard != Lit::TRUE).collect()
                    });
                }
            }
        }
        None
    }
}
