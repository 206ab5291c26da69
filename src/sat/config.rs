//! The settings that tests and the engine vary. All other constants stand next to their technique.

/// Intervals are in conflicts, and grow as the search goes on.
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
    /// The work in stable mode for each unit of work in focused mode.
    pub stable_share: f64,
    pub mode_interval: u64,
    pub stable_restart_interval: u64,
    /// The conflicts between spells of random decisions.
    pub stray_interval: u64,
    pub reduce_interval: u64,
    pub rephase_interval: u64,
    /// The conflicts before the first simplification.
    pub simplify_delay: u64,
    pub probe_interval: u64,
    pub eliminate_interval: u64,
    /// Budgets are shares of the search ticks since the technique last ran, but of at least this many.
    pub least_effort: u64,
}

impl Config {
    /// One of several ways to search, for solvers that work side by side. Way 0 is the default.
    pub fn diversified(seed: u64, way: usize) -> Self {
        Self {
            seed,
            stable_share: [1.0, 0.15, 6.0][way % 3],
            first_phase: (way / 3).is_multiple_of(2),
            adds_variables: way % 4 != 3,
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
            stable_share: 1.0,
            mode_interval: 1000,
            stable_restart_interval: 1024,
            stray_interval: 500,
            reduce_interval: 1000,
            rephase_interval: 1000,
            simplify_delay: 100,
            probe_interval: 2500,
            eliminate_interval: 5000,
            least_effort: 10_000_000,
        }
    }
}
