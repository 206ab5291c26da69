//! The parameters of local search.

group! {
    /// The moving assignment that all these searches share.
    Walk {
        /// Submitting solutions, which reads the whole model, takes at most one part in so many of the work.
        submission_period: u64 = 8, 0..=1000;
        /// A change that takes so many times the median work is tried less often, or it would take all the time.
        costly_factor: f32 = 10.0, 1.0..=1e9;
        /// The renamings that must change nothing before values count as interchangeable. Each costs two evaluations.
        symmetry_trials: usize = 8, 1..=1000;
    }
}

group! {
    /// Simulated annealing.
    Annealing {
        /// The ticks of the first cycle. A short one gives a fair solution early.
        first_cycle: u64 = 2_000_000, 1..=1_000_000_000_000;
        /// Further ticks for each variable that is searched, so that each moves many times.
        cycle_per_input: u64 = 2000, 0..=1_000_000_000;
        /// Cycle n is n to this power times as long as the first. Slower cooling ends lower.
        cycle_growth: f64 = 1.5, 0.0..=4.0;
        /// The share of uphill moves that a hot cycle first accepts: enough to leave any valley.
        hot_rate: f64 = 0.1, 0.000_001..=0.9;
        /// The share that a cool cycle first accepts: little enough to keep most of the incumbent.
        cool_rate: f64 = 0.01, 0.000_001..=0.9;
        /// The share at the end of a cycle, by when the search has frozen.
        last_rate: f64 = 0.000_3, 0.000_001..=0.9;
        /// The moves between two adjustments of the weights, which give a violation time to be repaired.
        period: u64 = 50, 1..=1_000_000;
        /// What a typical violation first costs, in typical changes of the cost.
        first_weight: f64 = 1.0, 0.000_001..=1_000_000.0;
        /// The least weight, as a share of the first, so that no constraint is forgotten.
        least_weight: f64 = 0.05, 0.000_001..=1.0;
        /// The rise of a violated root's weight at an adjustment.
        weight_growth: f64 = 0.05, 0.000_001..=1.0;
        /// The fall of all weights at an adjustment on a solution. It is slow, as many roots share it.
        weight_decay: f64 = 0.005, 0.0..=0.5;
        /// The share of a cycle in which weights may fall. The rest leads back to solutions.
        relaxing_share: f64 = 0.9, 0.0..=1.0;
    }
}

group! {
    /// Weighted violation search.
    Violation {
        /// The moves that a step tries before it calls its root stuck. Stalls raise it up to 16 times.
        proposals: usize = 4, 1..=10_000;
        /// The values that are tried beside a variable's jump value, which may be a poor one.
        values: usize = 5, 0..=10_000;
        /// The changes in one move. Two make a swap.
        chain: usize = 2, 1..=100;
        /// The most steps for which a variable that moved is left alone, against cycling.
        tenure: u64 = 3, 0..=1000;
        /// The chance that a stuck step takes a move that leaves the penalty as it is, to cross plateaus.
        sideways: f64 = 0.5, 0.0..=1.0;
        /// The chance that a stuck step moves at random, so that every assignment can be reached.
        noise: f64 = 0.001, 0.0..=1.0;
        /// Weights decay after so many rises for each variable, so that old trouble is forgotten.
        decay_period: usize = 20, 1..=1_000_000;
        /// The share of its excess over 1 that a weight keeps at a decay.
        decay: f32 = 0.7, 0.0..=1.0;
        /// The ticks without a better solution after which the search changes its ways.
        stall_ticks: u64 = 10_000_000, 1..=1_000_000_000_000;
        /// The ticks for which a variable that outweighs the rest of the cost is held at a better value.
        leading_ticks: u64 = 400_000_000, 1..=1_000_000_000_000;
        /// The factor on the search's share meanwhile. One success gains more than all other steps can.
        leading_promise: f64 = 50.0, 1.0..=1000.0;
    }
}

group! {
    /// Min-conflicts.
    MinConflicts {
        /// The chance that a step takes a random value, to leave a local minimum.
        noise: f64 = 0.02, 0.0..=1.0;
        /// A larger domain is sampled so many times, which bounds the work of a step.
        samples: usize = 1024, 1..=1_000_000;
    }
}
