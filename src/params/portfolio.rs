//! The parameters of the portfolio.

group! {
    /// How the workers of a thread take turns.
    Portfolio {
        /// The ticks of the first slices. Short turns let the worker that suits an easy problem end it soon.
        min_slice: u64 = 50_000, 1_000..=1_000_000_000;
        /// The ticks of the longest slices. Long turns keep a worker's data in the cache.
        max_slice: u64 = 3_000_000, 1_000..=1_000_000_000;
        /// Between those limits, a slice is the work so far divided by this.
        slice_divisor: u64 = 40, 1..=1_000_000;
        /// The bonus just after an improvement, as a multiple of all basic shares. It goes to those who gain.
        max_bonus: f64 = 5.0, 0.0..=100.0;
        /// The bonus long after the last improvement, when the time is better spent on a proof.
        min_bonus: f64 = 0.15, 0.0..=100.0;
        /// In between, it falls as this power of the time, counted in multiples of the time of that improvement.
        bonus_decay: f64 = 2.5, 0.0..=10.0;
        /// The shares of the workers that cannot prove fall once the run is this many times as long as at the last improvement.
        stall_multiple: f64 = 4.0, 1.0..=1e9;
        /// They never fall before so many ticks, in which local search gets through its first cycles.
        min_stall_ticks: u64 = 200_000_000, 0..=1_000_000_000_000;
        /// They fall in inverse proportion to the time, down to this part. A stall may still be a local optimum.
        min_stall_factor: f64 = 0.3, 0.01..=1.0;
        /// Meanwhile the basic share of each that can prove rises towards this. Any of them may be the one that suits.
        proof_share: f64 = 0.25, 0.0..=100.0;
        /// The bonus is divided by this power of the gain for each tick. A higher one favours the best more.
        greed: f64 = 1.0, 0.1..=10.0;
        /// What happened at half the present time counts a half to this power. Early gains are large and easy.
        forgetting: f64 = 4.0, 0.0..=20.0;
        /// The first solution counts as closing about this part of the gap.
        first_solution_gain: f64 = 0.01, 0.0..=10.0;
        /// The most by which nearing a proof, a first solution or the incumbent multiplies a basic share.
        max_boost: f64 = 4.0, 1.0..=100.0;
        /// That is reached by having lately gone about one part in this many of the way.
        approach_weight: f64 = 5.0, 0.0..=1e6;
        /// The factor on the basic share of a local search that has no solution when others have one.
        behind_factor: f64 = 0.4, 0.01..=1.0;
        /// The ticks that a worker gets before the bonus of others may crowd it out.
        trial_ticks: u64 = 5_000_000, 0..=1_000_000_000_000;
        /// Nor may it crowd out a worker whose own best is within this part of the incumbent's cost. That one may end lower.
        close_gap: f64 = 0.2, 0.0..=1000.0;
        /// A worker's first turn is this many times as long as building it, so that one is tried before the next is built.
        first_turn_builds: u64 = 2, 0..=100;
        /// The ticks that building a network is expected to take for each unit of the problem's size.
        network_build_ticks: u64 = 12, 0..=1_000;
        /// The ticks that encoding is expected to take for each literal. A worker starts once it has earned its building.
        sat_build_ticks: u64 = 3, 0..=1_000;
        /// The ticks that branch and cut must earn for its first LP, which cannot be sliced.
        first_lp_ticks: u64 = 500_000, 0..=1_000_000_000;
        /// Whether the workers of a single thread trade clauses too.
        local_lemmas: u8 = 1, 0..=1;
        /// On CNF, the ticks between two trades of clauses: about 10 ms.
        cdcl_slice: u64 = 1_000_000, 1_000..=1_000_000_000;
    }
}

group! {
    /// Each worker's basic share of a thread's time, against the others': without an objective (`csp`),
    /// before the first solution (`first`) and after it (`improve`). MAC's is never 0, so that a
    /// complete search always runs.
    Shares {
        /// MAC without an objective. Its cheap nodes settle most such problems first.
        mac_csp: f64 = 0.42, 0.001..=100.0;
        /// MAC before the first solution, which it is the likeliest to find.
        mac_first: f64 = 0.35, 0.001..=100.0;
        /// MAC after the first solution.
        mac_improve: f64 = 0.16, 0.001..=100.0;
        /// The constructive dives, which end with the first solution or after a few rules.
        dive_first: f64 = 0.35, 0.0..=100.0;
        /// Lazy clause generation without an objective.
        lcg_csp: f64 = 0.12, 0.0..=100.0;
        /// Lazy clause generation before the first solution.
        lcg_first: f64 = 0.25, 0.0..=100.0;
        /// Lazy clause generation after the first solution.
        lcg_improve: f64 = 0.16, 0.0..=100.0;
        /// The encoding into clauses without an objective.
        sat_csp: f64 = 0.24, 0.0..=100.0;
        /// The encoding into clauses before the first solution.
        sat_first: f64 = 0.1, 0.0..=100.0;
        /// The encoding into clauses after the first solution.
        sat_improve: f64 = 0.07, 0.0..=100.0;
        /// Violation search without an objective. It can prove nothing, so it gets little.
        violation_csp: f64 = 0.08, 0.0..=100.0;
        /// Violation search before the first solution.
        violation_first: f64 = 0.15, 0.0..=100.0;
        /// Violation search after the first solution.
        violation_improve: f64 = 0.04, 0.0..=100.0;
        /// Annealing before the first solution.
        annealing_first: f64 = 0.1, 0.0..=100.0;
        /// Annealing after the first solution.
        annealing_improve: f64 = 0.12, 0.0..=100.0;
        /// Large-neighbourhood search, which needs a solution to start from.
        lns_improve: f64 = 0.14, 0.0..=100.0;
        /// Branch and cut without an objective, on long sums. It refutes by counting at once, or soon leaves.
        branch_and_cut_csp: f64 = 0.05, 0.0..=100.0;
        /// Branch and cut before the first solution, when its bound prunes nothing but counting may refute the problem.
        branch_and_cut_first: f64 = 0.1, 0.0..=100.0;
        /// Branch and cut after the first solution.
        branch_and_cut_improve: f64 = 0.14, 0.0..=100.0;
        /// Core-guided search before the first solution. It runs if the objective is a sum.
        cores_first: f64 = 0.03, 0.0..=100.0;
        /// Core-guided search after the first solution.
        cores_improve: f64 = 0.1, 0.0..=100.0;
        /// Task lists before the first solution, on scheduling problems. They find one at once.
        task_list_first: f64 = 0.5, 0.0..=100.0;
        /// Task lists after the first solution.
        task_list_improve: f64 = 0.2, 0.0..=100.0;
        /// Non-return search until there is a solution, on the models that suit it.
        nrs_first: f64 = 0.15, 0.0..=100.0;
        /// Non-return search after the first solution.
        nrs_improve: f64 = 0.01, 0.0..=100.0;
        /// The factor on the share of the copies of LNS, annealing and task lists that further threads get.
        copy_factor: f64 = 0.5, 0.0..=10.0;
    }
}

// The tests divide tiny problems, so their slices are tiny too.
group! {
    /// How an enumeration is divided among threads.
    Cubes {
        /// The ticks between two looks for an idle thread: about a millisecond.
        slice: u64 = if cfg!(test) { 20 } else { 100_000 }, 20..=1_000_000_000;
        /// The further ticks of a slice for each step of the path, which is written down after it.
        ticks_per_step: u64 = if cfg!(test) { 0 } else { 100 }, 0..=1_000_000;
        /// The slices before a subtree without a solution is divided. Until the heuristic has learnt, each half is as hard as the whole.
        slices_before_fork: u64 = if cfg!(test) { 1 } else { 200 }, 1..=1_000_000;
    }
}
