//! The parameters of the textbook searches.

group! {
    /// The textbook searches.
    Classical {
        /// The backtracks before the first restart, if restarts are asked for. Later cutoffs are multiples.
        restart_interval: u64 = 100, 2..=1_000_000_000;
        /// Each failure weighs this many times the one before, so that recent ones break the ties of dom+deg.
        failure_growth: f64 = 1.05, 1.0..=2.0;
    }
}
