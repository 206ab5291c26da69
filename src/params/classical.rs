//! The parameters of the textbook searches.

group! {
    /// The textbook searches.
    Classical {
        /// The backtracks before the first restart, if restarts are asked for. Later cutoffs are multiples.
        restart_interval: u64 = 100, 2..=1_000_000_000;
        /// Each failure weighs this many times the one before, so that recent ones break the ties of dom+recent.
        failure_growth: f64 = 1.05, 1.0..=2.0;
        /// A sum is arc consistent once its open values times its range are at most this: a revision is then below a millisecond.
        max_sum_work: u64 = 1 << 24, 0..=1 << 30;
        /// A constraint on up to three variables is searched for supports once its domains allow at most this many tuples.
        max_tuples_of_small: u64 = 1 << 19, 1..=1 << 30;
        /// The same for a larger constraint, whose checks cost more.
        max_tuples_of_large: u64 = 1 << 12, 1..=1 << 30;
        /// The same for a conjunction, and for generic propagation. It admits four marks of a ruler of length 100.
        max_generic_tuples: u64 = 1 << 27, 1..=1 << 30;
        /// The memory in which all searches for supports together remember their checks.
        tabulation_mib: usize = 256, 0..=2048;
        /// The most tuples of a constraint that becomes a variable of a binary form. A larger domain has no bitset.
        max_relation_tuples: usize = 1 << 16, 1..=1 << 24;
        /// The most values and pairs that go into a binary form. Each takes some tens of bytes.
        max_binary_size: usize = 10_000_000, 1..=1_000_000_000;
    }
}
