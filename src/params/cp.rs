//! The parameters of flattening and propagation.

group! {
    /// Flattening.
    Flatten {
        /// A predicate on one or two variables with at most this many assignments becomes a table.
        max_binary_tuples: u64 = 1 << 20, 1..=1 << 24;
        /// The same on three variables, where a table is slower to propagate.
        max_ternary_tuples: u64 = 20_000, 1..=1 << 24;
        /// The same on four variables.
        max_quaternary_tuples: u64 = 5_000, 1..=1 << 24;
        /// A function of one variable with at most this many values becomes a table.
        max_unary_function_tuples: u64 = 5_000, 1..=1 << 24;
        /// The same for the assignments of a function of two variables.
        max_binary_function_tuples: u64 = 3_000, 1..=1 << 24;
        /// The same if a variable occurs twice, so that the function's parts would prune much less.
        max_repeating_function_tuples: u64 = 20_000, 1..=1 << 24;
        /// A larger domain is better served by its bounds than by a table with other variables.
        max_tabulated_domain: u64 = 2048, 1..=1 << 16;
        /// The most assignments that are tried for all tables, so that loading stays quick.
        tabulation_budget: u64 = 8_000_000, 0..=1 << 28;
        /// A disjunction of two precedences on more pairs of values than this becomes a noOverlap.
        disjunctive_pairs: u64 = 2500, 0..=1 << 40;
        /// With more values than this for each item, nValues and binPacking compare items in pairs.
        max_values_per_item: u64 = 64, 0..=4096;
        /// nValues and binPacking learn better as sums of literals, but beyond so many stay whole.
        max_decomposition: u64 = 600_000, 0..=1 << 40;
        /// A decomposed nValues or binPacking of so many items also stays whole, for the bounds that need counting.
        min_counted_items: usize = 6, 0..=1 << 20;
        /// The most measures of the items' sizes that are tried for a bound on the number of bins.
        max_packing_measures: usize = 256, 0..=1 << 12;
    }
}

group! {
    /// Presolve and implied constraints.
    Presolve {
        /// The most passes of bound tightening over the linear constraints.
        rounds: usize = 8, 1..=1000;
        /// So many predicates on one pair of variables become one table, which prunes more.
        min_pair_predicates: usize = 4, 2..=1000;
        /// So many disjunctions of a test on each variable of a pair become clauses on shared literals instead.
        min_exclusions: usize = 6, 1..=1 << 20;
        /// A smaller clique of binary constraints is as well served by its edges.
        min_clique: usize = 4, 3..=1000;
        /// The most adjacency tests in the search for cliques of one kind.
        clique_budget: usize = 3_000_000, 0..=1 << 30;
        /// The most tasks of a cumulative that get an implied noOverlap, which orders each pair.
        max_disjunctive_tasks: usize = 60, 0..=1000;
    }
}

group! {
    /// The choice of propagators.
    Post {
        /// A predicate is searched for supports once its domains allow no more tuples than this.
        max_searched_tuples: u64 = 1 << 14, 1..=1 << 22;
        /// The most pairs of an item and a value for which allDifferent keeps a matching, or cardinality a flow.
        max_matching_bits: u64 = 1 << 24, 0..=1 << 30;
        /// A loose allDifferent on fewer items than this gains nothing from Hall intervals.
        min_hall_interval_items: u64 = 5, 3..=1 << 20;
        /// Beyond this many nodes of a circuit, reachability costs more than it prunes.
        max_reachability_nodes: usize = 500, 0..=10_000;
        /// The holes of a sum of three are followed only on domains up to this size.
        max_ternary_sum_domain: u32 = 512, 0..=1 << 16;
        /// The most Booleans that order the pairs of one noOverlap.
        max_orders: usize = 50_000, 0..=1 << 22;
        /// The most such Booleans in a whole network.
        max_total_orders: usize = 500_000, 0..=1 << 24;
        /// Boxes get no such Booleans if other constraints order this percentage of their pairs.
        ordered_percent: usize = 90, 0..=101;
        /// Edge finding on up to so many tasks is cheap, so it needs no ration, and only slows down while fruitless.
        max_throttled_tasks: usize = 60, 0..=10_000;
        /// The most pairs of a task and a machine for which a noOverlap of rectangles gets edge finding.
        max_optional_tasks: u64 = 20_000, 0..=1 << 20;
        /// The most pairs of values for which a binary table is a bit matrix.
        max_matrix_bits: usize = 1 << 26, 0..=1 << 30;
        /// A matrix with more bits than this must have one support for each `max_bits_per_support`.
        max_sparse_matrix_bits: usize = 1 << 19, 0..=1 << 30;
        /// A large matrix with fewer supports is mostly zeros, so its table goes to STR2.
        max_bits_per_support: usize = 512, 1..=1 << 20;
        /// Compact-Table's masks may take this many words a cell; beyond that they are mostly zeros.
        max_mask_words_per_cell: usize = 64, 0..=1024;
        /// The most words for the masks of one table; a larger one goes to STR2.
        max_mask_words: usize = 1 << 25, 0..=1 << 28;
        /// A table of up to this many conflicts is cheaper as clauses.
        max_clause_conflicts: usize = 8, 0..=1 << 20;
    }
}

group! {
    /// The kernel and the propagators.
    Propagation {
        /// A propagation of this many events, and each time twice as many, is searched for a cycle.
        cycle_search_events: usize = 200, 1..=1 << 20;
        /// About so many propagators fit the processor's cache with their data.
        cached_propagators: usize = 25_000, 0..=1 << 30;
        /// The further steps that a call of any other counts, so that a tick of a large network takes no longer.
        cache_miss_steps: usize = 900, 0..=10_000;
        /// Learnt clauses with at most this glue are in the first tier.
        tier1_glue: u32 = 3, 0..=100;
        /// Other learnt clauses with at most this glue are in the second tier.
        tier2_glue: u32 = 6, 0..=100;
        /// How many reductions a clause of the first tier survives after its last use.
        tier1_life: u32 = 20, 1..=1000;
        /// The same for the second tier; any other clause survives one.
        tier2_life: u32 = 2, 1..=1000;
        /// A reduction keeps the best one in this many of the unused learnt clauses.
        keep_one_in: usize = 3, 2..=100;
        /// A redundant propagator skips one more call for each so many runs that pruned nothing.
        runs_per_skip: u32 = 16, 1..=1024;
        /// The most calls in a row that a redundant propagator skips.
        max_skips: u32 = 64, 0..=1024;
        /// The costly propagators together get this part of the work of the others, besides their refunds.
        ration: f64 = 0.1, 0.0..=1000.0;
        /// A run that fails is refunded this many times its work, so one that causes the conflicts always runs.
        conflict_refund: f64 = 8.0, 0.0..=1000.0;
        /// A run that prunes is refunded this part of its work. Pruning alone often saves no search.
        pruning_refund: f64 = 0.5, 0.0..=1000.0;
        /// The ration of a propagator that finds nothing is divided by up to one more than this.
        max_ration_cuts: u32 = 7, 0..=1024;
        /// The steps of work that the costly propagators may save up, and start with.
        max_credit: f64 = 300_000.0, 0.0..=1e12;
        /// The steps of work that they may borrow at the root, where a proof is final.
        max_root_debt: f64 = 20_000_000.0, 0.0..=1e12;
        /// After so many steps, a pass of a costly rule prunes no further, as it could take quadratic time.
        max_pass_steps: u64 = 1_000_000, 0..=1 << 30;
        /// Whether a machine gets detectable precedences besides edge finding.
        detectable_precedences: bool = true, false..=true;
        /// Sums up to this length are added afresh, which costs less than following each change.
        max_recomputed_terms: usize = 4, 0..=1000;
        /// An equality compares larger domains by their bounds alone.
        max_equality_domain: u32 = 1 << 12, 1..=1 << 16;
        /// When more tasks of one machine than this have changed, sorting costs less than all pairs.
        max_paired_tasks: usize = 12, 0..=1000;
        /// A time-table of up to so many tasks reads them all, which costs less than hearing of each change.
        max_scanned_tasks: usize = 16, 0..=1000;
        /// An absolute value filters larger domains by their bounds alone.
        max_abs_domain: u32 = 512, 0..=1 << 16;
    }
}

group! {
    /// The constructive dives.
    Dive {
        /// A dive ends after so many failures, and one more for each `variables_per_failure`.
        min_failures: usize = 100, 0..=1 << 20;
        /// A greedy rule may stumble now and then on a large problem.
        variables_per_failure: usize = 2, 1..=1 << 20;
        /// In a larger domain, only the two ends are tried for their bound on the cost.
        max_probed_values: u32 = 16, 0..=1024;
    }
}

impl Flatten {
    /// The same for the SAT encoding, which knows nValues and binPacking only as sums of literals.
    pub fn decomposing(self) -> Self {
        Self { max_decomposition: u64::MAX, ..self }
    }
}
