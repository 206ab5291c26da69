//! The parameters of the workers that search a network.

group! {
    /// Maintaining arc consistency, and the enumeration that is built on it.
    Mac {
        /// The conflicts of the shortest run. Short runs let the weights correct early decisions.
        restart_base: u64 = 50, 1..=1_000_000;
        /// The factor between the lengths of two runs. Long runs are needed to finish a proof.
        restart_growth: f64 = 1.1, 1.05..=10.0;
        /// A run goes on while it looks set to finish the tree within this many times the conflicts before it.
        finishing_factor: f64 = 16.0, 0.0..=1000.0;
        /// Such a run gets more time once it has lasted this part of those conflicts. A first pace often misleads.
        confirming_share: f64 = 0.25, 0.0..=1000.0;
        /// The factor on MAC's share of time then. No other worker can tell how near its proof is.
        finishing_promise: f64 = 6.0, 1.0..=100.0;
        /// The runs after which all weights are reset, so that early conflicts do not rule for ever.
        runs_per_reset: u64 = 120, 1..=1_000_000;
        /// The runs between turning phase saving on and off. Each way suits other problems.
        phase_saving_period: u64 = 12, 1..=1_000_000;
        /// The runs that share one value order. Other orders reach solutions that the preferred one misses.
        value_order_period: u64 = 4, 1..=1_000_000;
        /// A variable that has just failed is bisected if it has more values, as trying each is too slow.
        max_enumerated: u32 = 200, 1..=1_000_000;
        /// The literals that one restart may record in nogoods. A deep branch gives quadratically many.
        max_nogood_literals: usize = 20_000, 0..=100_000_000;
        /// The nogoods kept for each variable. Watching them must not outweigh a small problem's propagation.
        nogoods_per_variable: usize = 30, 1..=100_000;
        /// The nogoods kept in all, which bounds their memory and time on a large problem.
        max_nogoods: usize = 30_000, 100..=100_000_000;
        /// The conflicts before enumeration restarts below a solution. A restart repeats the path to it.
        // The problems of unit tests are so small that they would never restart.
        enumeration_conflict_budget: u64 = if cfg!(test) { 1 } else { 500 }, 1..=1_000_000_000;
    }
}

group! {
    /// Lazy clause generation, and the learning in every worker that is built on it.
    Lcg {
        /// The conflicts in a unit of the Luby sequence. Short runs let activity correct early decisions.
        restart_base: u64 = 50, 1..=1_000_000;
        /// Within a run, it restarts when the recent glue is this many times the usual: the search has gone astray.
        glue_margin: f32 = 1.1, 0.5..=1000.0;
        /// The conflicts over which the recent glue is averaged.
        recent_glues: u64 = 32, 1..=1_000_000;
        /// The conflicts over which the usual glue is averaged.
        usual_glues: u64 = 10_000, 1..=1_000_000;
        /// The least conflicts between two such restarts. A descent costs more here than on plain clauses.
        min_glue_run: u64 = 10, 1..=1_000_000_000;
        /// Whether such a restart keeps the decisions that it would only make again.
        reuse_trail: bool = true, false..=true;
        /// The ticks for shortening learnt clauses before a reduction, as a part of those since the last.
        vivify_share: f64 = 0.1, 0.0..=1.0;
        /// Only clauses of at most this glue are shortened. The others are soon forgotten.
        max_vivified_glue: u32 = 6, 1..=100;
        /// The ticks for probing bounds at the root after a reduction, as a part of those since the last.
        probe_share: f64 = 0.03, 0.0..=1.0;
        /// The decay of a literal's activity at each conflict. A lower one stays closer to recent conflicts.
        literal_decay: f32 = 0.95, 0.5..=0.999;
        /// The decay of a variable's activity at each conflict. A lower one stays closer to recent conflicts.
        variable_decay: f32 = 0.98, 0.5..=0.999;
        /// How deep nogood minimisation follows reasons. Deeper gives shorter nogoods for more time.
        minimise_depth: usize = 30, 0..=200;
        /// The conflicts between two reductions of the learnt clauses. Fewer clauses propagate faster.
        reduce_interval: u64 = 2000, 100..=1_000_000_000;
        /// That interval grows by this times the root of the reductions so far, as long proofs need more clauses.
        reduce_growth: u64 = 300, 0..=1_000_000;
        /// A nogood of up to this many literals is shared with other threads whatever its glue.
        share_length: usize = 3, 0..=100;
        /// A nogood of at most this glue is likely to be of use elsewhere, so it may be longer.
        share_glue: u32 = 3, 0..=100;
        /// The most literals in a shared nogood of low glue. Every importer has to watch it.
        share_low_glue_length: usize = 12, 0..=100;
        /// The glue of an imported nogood until it is used. A higher one is forgotten sooner.
        imported_glue: u32 = 5, 1..=100;
    }
}

group! {
    /// Which solution MAC and LCG follow, and how they polish their own.
    Guidance {
        /// The ticks without a solution after which a search turns to another guide, or to none.
        stall_ticks: u64 = 2_000_000, 1..=1_000_000_000_000;
        /// It also waits for its work so far divided by this, as later solutions take longer.
        stall_divisor: u64 = 6, 1..=1_000_000;
        /// Polishing keeps the value of a variable whose range is at most this wide. Wider ones are quantities.
        max_choice_width: i64 = 40, 0..=1_000_000_000;
    }
}

group! {
    /// Core-guided search.
    Cores {
        /// The conflicts in a unit of the Luby sequence. Each restart decides all assumptions again.
        restart_base: u64 = 100, 1..=1_000_000;
        /// The conflicts spent on dropping one literal from a core. Small cores give stronger sums.
        shrink_conflict_budget: u64 = 30, 1..=10_000;
        /// The largest core that is shrunk. That takes a search for each of its literals.
        max_shrunk: usize = 60, 0..=1000;
        /// The ticks for shrinking one core, which cannot be sliced.
        shrink_ticks: u64 = 2_000_000, 0..=1_000_000_000;
        /// The runs without a core after which more terms are assumed, as if a solution had been found.
        max_fruitless_runs: u64 = 4, 1..=1_000_000;
    }
}

group! {
    /// Large-neighbourhood search.
    Lns {
        /// The conflicts of a round. Many short rounds improve a solution sooner than a few long ones.
        conflict_budget: u64 = 40, 1..=1_000_000;
        /// A round gets one more conflict for this many without a better cost, as the easy gains are gone.
        stalls_per_conflict: u64 = 20, 1..=1_000_000;
        /// After this many rounds without a better cost, a round may move to an equal one to cross a plateau.
        sideways_after: u64 = 15, 0..=1_000_000_000;
        /// After this many rounds without a better cost, such a move may go uphill to leave a local optimum.
        uphill_after: u64 = 150, 0..=1_000_000_000;
        /// The highest climb above the best cost, as a multiple of the latest gain, which gives the scale.
        max_climb: f64 = 3.0, 0.0..=1000.0;
        /// The share of the stalled rounds that are such moves. The others look for a gain from where they led.
        move_share: f64 = 0.33, 0.0..=1.0;
        /// It starts afresh after this many rounds without a better cost, and as many as that cost took.
        restart_after: u64 = 500, 1..=1_000_000_000;
        /// The conflicts of a fresh start, which has the whole problem to solve.
        fresh_conflict_budget: u64 = 300, 1..=1_000_000;
        /// The share of the rounds that try the current values first. The others give diversity.
        guided_share: f64 = 0.6, 0.0..=1.0;
        /// The share of those others that try random values first, and not the least.
        random_share: f64 = 0.5, 0.0..=1.0;
        /// The share of the variables that a neighbourhood frees at first. It adapts from there.
        initial_share: f64 = 0.2, 0.001..=0.98;
        /// The most variables that it frees at first, so that the first rounds on a large problem are short.
        max_initial_size: usize = 200, 2..=1_000_000_000;
        /// The least relative change of that share after a round, so that it never stops adapting.
        min_share_step: f64 = 0.05, 0.0..=1.0;
        /// The decay of all neighbourhoods' records at a gain. What works changes as the cost falls.
        success_decay: f64 = 0.98, 0.0..=1.0;
        /// Their decay at a round without a gain, which is slower so that rare gains are remembered.
        failure_decay: f64 = 0.998, 0.0..=1.0;
        /// The part of a usual gain that every neighbourhood is credited with, so that none starves.
        reward_prior: f64 = 0.2, 0.001..=100.0;
        /// The largest arrays that give neighbourhoods. Each guess takes time from the others.
        max_arrays: usize = 12, 0..=1000;
        /// The most axes of those arrays whose rows are neighbourhoods.
        max_axes: usize = 4, 0..=1000;
        /// What a gain counts that only undoes a move uphill, against one to a new best cost.
        regain_weight: f64 = 0.1, 0.0..=1.0;
        /// Rounds move to a region only if they take this many ticks. Building its network takes some too.
        min_region_ticks: u64 = 30_000, 0..=1_000_000_000_000;
        /// They must also free at most this share of their pool, or the region would be most of it.
        max_region_share: f64 = 0.25, 0.0..=1.0;
        /// And they must leave at most this share of all variables open, or its network would not be small.
        max_region_open_share: f64 = 0.1, 0.0..=1.0;
        /// How often the rounds in a region free each of its variables, on average.
        region_coverage: f64 = 2.0, 0.1..=100.0;
        /// The ticks after which the polishing of a solution is given up. It cannot be sliced.
        max_polishing_ticks: u64 = 10_000_000, 0..=50_000_000;
        /// A free task frees the choices in its constraints of up to this size, such as its machine.
        max_linking_scope: usize = 8, 0..=1000;
    }
}

group! {
    /// Branch and cut.
    BranchAndCut {
        /// The ticks after which a weak relaxation is given up, to leave its time to other workers.
        warm_up_ticks: u64 = 30_000_000, 1..=1_000_000_000_000;
        /// The ticks for which it is favoured in the search for a first solution. A dive solves many programs.
        first_dives_ticks: u64 = 80_000_000, 0..=1_000_000_000_000;
        /// The conflicts after which a dive is abandoned. Its last decisions often need some repair.
        dive_conflicts: u64 = 100, 1..=1_000_000;
        /// Once there is a solution, a dive that has taken so many ticks ends at its next conflict.
        dive_ticks: u64 = 20_000_000, 0..=1_000_000_000_000;
        /// A relaxation is weak if it closes less than this part of the gap that propagation leaves.
        min_gap_closed: f64 = 0.25, 0.0..=1.0;
        /// The ticks within which a large relaxation must close that part, at an even pace or faster.
        root_ticks: u64 = 300_000_000, 1..=1_000_000_000_000;
        /// The most by which a tight relaxation multiplies the worker's share of time.
        max_share_factor: f64 = 6.0, 1.0..=100.0;
    }
}

group! {
    /// Relaxation-induced neighbourhood search.
    Rins {
        /// The ticks that a round may always take. It has to solve many linear programs.
        min_ticks: u64 = 4_000_000, 1000..=1_000_000_000_000;
        /// A round may also take the ticks of all before it divided by this, so that rounds grow in a long search.
        budget_divisor: u64 = 20, 1..=1_000_000;
        /// Ticks since the last success count this many times more against its share, so that it backs off.
        idle_penalty: u64 = 4, 0..=1000;
        /// The share of the columns that is free at first. It adapts from there.
        initial_share: f64 = 0.2, 0.001..=0.9;
        /// The factor on that share after a round that was searched to its end, and so was too small.
        growth: f64 = 1.2, 1.0..=10.0;
        /// The factor on that share after a round that ran out of ticks, and so was too large.
        shrinkage: f64 = 0.75, 0.1..=1.0;
        /// A column on which the relaxation and the incumbent differ is this many times as likely to be free.
        disagreement_factor: f64 = 8.0, 1.0..=1000.0;
    }
}
