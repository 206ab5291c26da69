//! Singleton arc consistency (Debruyne and Bessière, 1997).

use crate::cp::kernel::{Conflict, Network};
use crate::flat::term::Var;
use crate::workers::exchange::Exchange;

/// At the root, removes each value of `vars` whose assignment fails by propagation, until none does.
/// Wide domains are left alone.
pub fn enforce(network: &mut Network, vars: &[Var], exchange: &Exchange) -> Result<(), Conflict> {
    network.propagate()?;
    loop {
        let changes = network.root_changes();
        for &var in vars {
            for value in network.values(var).take_while(|_| !network.is_wide(var)).collect::<Vec<_>>() {
                if network.is_fixed(var) || !network.contains(var, value) || exchange.should_stop() {
                    continue;
                }
                network.decide(var.is(value));
                let result = network.propagate();
                network.backtrack(0);
                if result.is_err() {
                    network.impose(var.is_not(value))?;
                    network.propagate()?;
                }
            }
        }
        if network.root_changes() == changes {
            return Ok(());
        }
    }
}
