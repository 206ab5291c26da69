//! The budgets of the searches that serve a hint, a diverse listing or an explanation.

group! {
    /// The repair of a hint.
    Hint {
        /// The ticks of the greedy repair. A small change to a model takes a few million.
        greedy_ticks: u64 = 50_000_000, 0..=1_000_000_000_000;
        /// So many of its dropped values are explained, to find the variables around the change.
        max_cores: u64 = 30, 0..=1_000_000_000;
        /// The ticks after which a repair is given up, and the search starts without it: a few seconds.
        max_ticks: u64 = 300_000_000, 0..=1_000_000_000_000;
        /// The ticks that it waits for a repair with fewer changes.
        min_patience: u64 = 1_000_000, 0..=1_000_000_000_000;
        /// It waits this much longer, times the part of the hint that is changed: a poor repair is worth more work.
        max_patience: u64 = 200_000_000, 0..=1_000_000_000_000;
        /// The share of core-guided search, which starts at the hint while the others start far from it.
        cores_share: f64 = 3.0, 0.0..=100.0;
        /// The ticks for choosing better values for the variables that are changed, near a change or not hinted.
        improve_ticks: u64 = 5_000_000, 0..=1_000_000_000_000;
    }
}

group! {
    /// Solutions that are far apart.
    Diverse {
        /// The ticks for moving a new solution away from the earlier ones: about half a second.
        ticks: u64 = 40_000_000, 0..=1_000_000_000_000;
        /// The part of a time or work limit that the search for the best solution may take before the listing.
        optimising_share: f64 = 0.5, 0.0..=1.0;
    }
}

group! {
    /// Minimal conflicts and relaxations.
    Explain {
        /// The least ticks for deciding a set of constraints. A set that takes longer is put off.
        min_ticks: u64 = 10_000_000, 1_000..=1_000_000_000_000;
        /// The factor by which the ticks grow when the sets that were put off are taken up again.
        growth: u64 = 3, 2..=1_000;
        /// The share of the worker that refuted the last set: about that of all the others. Subsets are refuted alike.
        prover_share: f64 = 1.5, 0.001..=100.0;
        /// A turn of the search for hitting sets lasts as long as so many checks. A conflict takes many.
        checks_per_turn: u64 = 10, 1..=1_000_000;
        /// The ticks that the incremental solver may waste at first. It is weaker than the portfolio, but names cores.
        incremental_credit: u64 = 5_000_000, 0..=1_000_000_000_000;
        /// After that, it may waste one tick for so many of the portfolio's.
        incremental_divisor: u64 = 4, 1..=1_000_000;
        /// Violations are minimised directly only if no constraint has more variables. Reifying can take their square.
        max_reified_scope: usize = 1_000, 0..=1_000_000_000;
    }
}
