//! The parameters of the linear relaxation. Its work is counted in steps of a nanosecond or two.

group! {
    /// The linear program, its solution, and branching on it.
    Lp {
        /// The entries after which no more sums become rows. This bounds the memory.
        max_entries: usize = 3_000_000, 0..=100_000_000;
        /// The same for all other constraints, whose rows are weaker and more numerous.
        max_derived_entries: usize = 500_000, 0..=100_000_000;
        /// A variable with more values gets no column for each, as that would swamp the program.
        max_encoded: u32 = 256, 2..=100_000;
        /// Tables get a column for each tuple if they have at most so many together; so do automata for arcs.
        max_auxiliary: usize = 60_000, 0..=10_000_000;
        /// A table on few values is written as clauses if its variables have at most so many assignments.
        max_clausal_tuples: usize = 4096, 0..=100_000;
        /// The steps of one solve at the root, after which the search can look at the clock.
        root_work: usize = 5_000_000, 100_000..=1_000_000_000;
        /// The steps of one solve below the root. An unfinished solve still gives a valid bound.
        node_work: usize = 3_000_000, 1000..=1_000_000_000;
        /// The steps that a solve may always take for each entry and column, so that a large one gets anywhere.
        min_work_per_entry: usize = 40, 1..=1000;
        /// The most steps of one solve for each entry and column. A small program that needs more is cycling.
        max_work_per_entry: usize = 2000, 1..=1_000_000;
        /// The root gets so many steps for each entry and column to reach its optimum, before the search goes on.
        root_work_per_entry: usize = 20_000, 0..=100_000;
        /// The most updates of the factors. Usually they are rebuilt sooner, as updates slow every solve.
        max_updates: usize = 1000, 1..=100_000;
        /// The most violated bounds that pricing compares, so that a pivot does not cost all rows.
        pricing_window: usize = 1000, 1..=100_000_000;
        /// So many violated rows may join the simplex at once, or half as many as it has. They often satisfy the rest.
        rows_per_round: usize = 200, 1..=1_000_000;
        /// After so many rounds of violated rows in one solve, tight rows join too.
        max_lazy_rounds: usize = 20, 0..=1_000_000;
        /// A row may leave the simplex after it has been slack in this many solves, to keep the basis small.
        max_row_age: u32 = 30, 1..=1_000_000;
        /// The same before a round of cuts, most of which are soon slack for good.
        max_row_age_before_cuts: u32 = 4, 0..=1_000_000;
        /// Old rows leave once they are this part of the simplex. That takes new factors.
        min_dropped_share: f64 = 0.15, 0.0..=1.0;
        /// Fixed columns are removed once they are this part of all. That takes a pass over the program.
        min_fixed_share: f64 = 0.1, 0.0..=1.0;
        /// About the most by which the perturbation changes the cost. It breaks the ties that stall pivots.
        perturbation: f64 = 0.05, 1e-4..=10.0;
        /// The open columns that sifting always keeps in the working set. Too few mean more passes.
        min_working_set: usize = 200, 1..=1_000_000;
        /// The further columns that it keeps for each row, as a larger basis draws on more.
        working_set_per_row: usize = 4, 0..=1000;
        /// The steps between two sifts, for each column, so that sifting stays a small part of the work.
        sifting_interval: usize = 200, 1..=1_000_000;
        /// The columns that branching compares. Each may need strong branching.
        branching_candidates: usize = 8, 1..=1000;
        /// The steps for one side in strong branching. A few pivots tell enough.
        strong_branching_work: usize = 200_000, 0..=100_000_000;
        /// Strong branching takes at most the simplex's work divided by this, to leave time for nodes.
        strong_branching_divisor: usize = 3, 1..=1000;
        /// The observations of each side after which a pseudocost replaces strong branching.
        reliability: u32 = 2, 0..=1000;
        /// Most runs of branching first go up if the fractional part is above this. Up decides more than down.
        rounding_threshold: f64 = 0.4, 0.0..=1.0;
        /// The random part of a dive's scores once each rule has had a turn, so that dives differ.
        dive_noise: f64 = 0.2, 0.0..=10.0;
    }
}

group! {
    /// Cutting planes.
    Cuts {
        /// Rounds of cuts get so many steps and a third of all. The rest is left for the search.
        first_work: usize = 30_000_000, 0..=1_000_000_000;
        /// Cuts pause after this many rounds in a row that hardly raise the bound.
        max_stalls: u32 = 5, 0..=1000;
        /// A round hardly raises the bound if it closes less than this part of the gap.
        min_gain: f64 = 0.005, 0.0001..=1.0;
        /// The most rounds in a subproblem, which has little time in all.
        subproblem_rounds: u32 = 3, 0..=1000;
        /// The steps that each kind of separation may take in a round.
        separation_work: usize = 3_000_000, 0..=1_000_000_000;
        /// The same for each entry and column, so that a small program has short rounds.
        separation_work_per_entry: usize = 200, 0..=1_000_000;
        /// A round may add so many cuts, and one more for every ten rows in use. Each makes later pivots dearer.
        per_round: usize = 50, 1..=1000;
        /// Of two cuts whose cosine is above this, only one is taken, as they cut off much the same.
        max_cosine: f64 = 0.9, 0.0..=1.0;
        /// A cut may have this many entries, and one more for every ten columns. Dense cuts slow the simplex.
        max_length: usize = 100, 0..=1_000_000;
        /// The least distance by which a cut passes the optimum. A shallower one is not worth its row.
        min_efficacy: f64 = 1e-3, 1e-6..=1.0;
        /// A tableau row is rounded if its column is this far from an integer. Nearer ones give weak cuts.
        min_fractionality: f64 = 0.02, 0.0..=0.5;
        /// The most rows that are added up for rounding. Longer sums give dense cuts.
        max_aggregated: usize = 6, 1..=10;
        /// A longer row is not added up with others, as its cut would be dense.
        max_aggregated_length: usize = 1000, 0..=1_000_000;
        /// The divisors that rounding tries on one sum. Each takes a pass over it.
        max_divisors: usize = 6, 1..=100;
        /// A remainder must be this part of the divisor away from both ends, or the cut's weights are extreme.
        min_remainder: f64 = 0.02, 0.001..=0.5;
        /// The least violation of a subtour row. Smaller ones hardly move the bound.
        min_subtour_violation: f64 = 0.05, 0.01..=0.9;
        /// The most subtour rows for one circuit at a time. Each takes a pass over the arcs.
        max_subtours: usize = 20, 0..=1000;
    }
}
