//! How one solver is set up: what its caller needs, and its parameters.

use crate::params::Params;
use crate::params::sat::Sat;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Config {
    pub seed: u64,
    /// A promise that all variables and clauses come before the first search, with no assumptions.
    /// A proof can then delete eliminated clauses and name added variables.
    pub one_shot: bool,
    /// Whether bounded variable addition runs.
    pub adds_variables: bool,
    /// Whether trivial assignments are tried before the search.
    pub tries_lucky: bool,
    /// The value that a variable is given first.
    pub first_phase: bool,
    /// The search pauses for good after so many conflicts.
    pub max_conflicts: u64,
    pub params: Sat,
}

impl Config {
    /// One of several variants, for solvers that work side by side. They differ in the share of
    /// stable mode, the first phase and variable addition. Variant 0 is the default.
    pub fn diversified(seed: u64, variant: usize, params: &Params) -> Self {
        let stable_share = match variant % 3 {
            0 => params.sat.stable_share,
            1 => params.sat.stable_share_unsat,
            _ => params.sat.stable_share_sat,
        };
        Self {
            seed,
            first_phase: (variant / 3).is_multiple_of(2),
            adds_variables: variant % 4 != 3,
            params: Sat { stable_share, ..params.sat },
            ..Self::default()
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            seed: 0,
            one_shot: false,
            adds_variables: true,
            tries_lucky: true,
            first_phase: true,
            max_conflicts: u64::MAX,
            params: Sat::default(),
        }
    }
}
