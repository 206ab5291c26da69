//! The parameters of the CDCL core and of the encoding into clauses.

group! {
    /// The CDCL core.
    Sat {
        /// The conflicts of the first focused phase. Later phases are longer.
        mode_interval: u64 = 1000, 1..=1_000_000_000;
        /// The work in stable mode for each unit in focused mode. Equal shares suit unknown formulas.
        stable_share: f64 = 1.0, 0.0..=1000.0;
        /// The stable share of the parallel solvers that aim at a refutation.
        stable_share_unsat: f64 = 0.15, 0.0..=1000.0;
        /// The stable share of the parallel solvers that aim at a model.
        stable_share_sat: f64 = 6.0, 0.0..=1000.0;
        /// The factor by which scores decay at each conflict. A lower one forgets sooner.
        score_decay: f64 = 0.95, 0.5..=1.0;
        /// Reasons are bumped only below this many decisions a conflict, where it is known to help.
        bump_reasons_rate: f64 = 10.0, 0.0..=1e9;
        /// Bumping reasons pauses if it would multiply the bumped variables by more than this.
        bump_reasons_growth: usize = 10, 1..=1000;
        /// The recursion depth of clause minimisation. Deeper searches rarely remove a literal.
        minimize_depth: u32 = 200, 0..=1000;
        /// The conflicts between bursts of random decisions, which move focused mode elsewhere.
        random_interval: u64 = 500, 1..=1_000_000_000;
        /// The conflicts of the first burst of random decisions. Long bursts spoil the variable order.
        random_length: u64 = 10, 0..=1000;

        /// The conflicts over which recent glue is averaged. A short window restarts sooner.
        restart_fast_window: f64 = 33.0, 1.0..=1e9;
        /// The conflicts over which the usual glue is averaged, as the baseline for restarts.
        restart_slow_window: f64 = 1e5, 1.0..=1e9;
        /// Focused mode restarts when recent glue is this many times the usual glue.
        restart_margin: f64 = 1.1, 1.0..=10.0;
        /// The conflicts for each unit of the Luby sequence. Stable mode needs long runs to find models.
        luby_interval: u64 = 1024, 1..=1_000_000_000;
        /// The Luby sequence starts again at this term, so that restarts never cease.
        luby_max: u64 = 1024, 1..=1_000_000;
        /// The conflicts before the first rephasing. Later ones are further apart.
        rephase_interval: u64 = 1000, 1..=1_000_000_000;

        /// The conflicts before the first reduction. Fewer clauses propagate faster but prune less.
        reduce_interval: u64 = 1000, 1..=1_000_000_000;
        /// The fraction of the unprotected learnt clauses that late reductions delete.
        reduce_fraction: f64 = 0.9, 0.4..=1.0;
        /// Early reductions delete a fraction that is smaller by this much, as clauses are still few.
        reduce_early_discount: f64 = 0.4, 0.0..=0.4;
        /// Tier 1, which is kept longest, holds the glues that cover this share of clause uses.
        tier1_percent: u64 = 50, 0..=100;
        /// Tier 2, which is kept while in use, holds the glues that cover this share of clause uses.
        tier2_percent: u64 = 90, 0..=100;

        /// The conflicts before the first simplification, which easy formulas never pay for.
        simplify_delay: u64 = 100, 0..=1_000_000_000;
        /// The conflicts between the first rounds of probing. Later ones are further apart.
        probe_interval: u64 = 2500, 1..=1_000_000_000;
        /// The conflicts between the first rounds of elimination. Later ones are further apart.
        eliminate_interval: u64 = 5000, 1..=1_000_000_000;
        /// Efforts are shares of the search ticks since the last round, but of at least this many.
        min_effort: u64 = 10_000_000, 0..=10_000_000_000;
        /// The effort of local search for phases, which helps only satisfiable formulas.
        walk_percent: u64 = 5, 0..=1000;
        /// How often that effort may double while walks set records. Random formulas need all of it.
        walk_max_doublings: u32 = 5, 0..=10;
        /// The effort of failed-literal probing, most of whose gains vivification also makes.
        probe_percent: u64 = 3, 0..=1000;
        /// The effort of vivifying tier 1, whose clauses stay long enough to repay it.
        vivify_tier1_percent: u64 = 6, 0..=1000;
        /// The effort of vivifying tier 2, whose clauses are in use.
        vivify_tier2_percent: u64 = 6, 0..=1000;
        /// The effort of vivifying tier 3, most of whose clauses are soon deleted.
        vivify_tier3_percent: u64 = 2, 0..=1000;
        /// The effort of vivifying irredundant clauses, which stay for good.
        vivify_irredundant_percent: u64 = 4, 0..=1000;
        /// The effort of congruence closure, which pays on formulas made from circuits.
        congruence_percent: u64 = 10, 0..=1000;
        /// The passes over the formula that it gets on top, since half a closure is of little use.
        congruence_extra_passes: u64 = 30, 0..=10_000;
        /// The longest clause that is tried as an AND gate. The test is quadratic in the length.
        congruence_max_and_length: usize = 256, 0..=100_000;
        /// The effort of the counting argument, which rarely applies but then decides the formula.
        cardinality_percent: u64 = 3, 0..=1000;
        /// The ticks that it gets on top for each literal, since half a network shows nothing.
        cardinality_extra_passes: u64 = 4, 0..=10_000;
        /// The highest k of an at-most-k constraint. Checking one tries all sets of k literals.
        cardinality_max_bound: usize = 3, 1..=5;
        /// The networks that a round tries, from the longest clauses. Later ones rarely show more.
        cardinality_max_networks: usize = 20, 0..=1_000_000;
        /// A network stops growing when its groups have this much more room than its demands need.
        cardinality_max_slack: usize = 500, 0..=1_000_000;
        /// The effort of Gaussian elimination, which finds little in most circuits.
        gauss_percent: u64 = 3, 0..=1000;
        /// Its effort when most clauses belong to XORs, where search alone is hopeless.
        gauss_xor_percent: u64 = 300, 0..=100_000;
        /// The longest XOR that is recognised. Each further variable doubles its clauses.
        gauss_max_length: usize = 16, 0..=16;
        /// A system with more rows times columns is left alone. The default takes 32 MiB.
        gauss_max_cells: usize = 1 << 28, 0..=4_000_000_000;
        /// The effort of SAT sweeping while it finds nothing.
        sweep_percent: u64 = 5, 0..=1000;
        /// Early on, that is a share of this many passes over the formula, so that a small one pays little.
        sweep_size_effort: u64 = 500, 0..=1_000_000;
        /// The further ticks that each unit or equivalence earns it, since one tends to lead to the next.
        sweep_reward: u64 = 30_000, 0..=1_000_000_000;
        /// The most effort that it can earn in a round. Elimination soon destroys what is left undone.
        sweep_max_percent: u64 = 300, 0..=100_000;
        /// The steps from a variable to the edge of its environment. Most equivalences are local.
        sweep_depth: u32 = 2, 1..=100;
        /// The most clauses of an environment. Each model costs a pass over them.
        sweep_clauses: usize = 1024, 1..=1_000_000;
        /// The most variables of an environment. Each may need a model of its own.
        sweep_vars: usize = 256, 1..=1_000_000;
        /// The ticks after which an environment is given up as too hard.
        sweep_max_ticks: u64 = 300_000, 0..=1_000_000_000;
        /// The share of symmetry breaking in the search ticks. It ends when no symmetry is left.
        symmetry_percent: u64 = 10, 0..=1000;
        /// A round of it that fixes a variable is charged its ticks divided by this.
        symmetry_discount: u64 = 30, 1..=1000;
        /// A formula with more literals is not searched for symmetry, as its graph takes much memory.
        symmetry_max_literals: usize = 5_000_000, 0..=1_000_000_000;
        /// The effort of variable elimination, the simplification that gains most.
        eliminate_percent: u64 = 15, 0..=1000;
        /// The passes over the formula that it gets on top, so that the first round gets far.
        eliminate_extra_passes: u64 = 40, 0..=10_000;
        /// How often a round alternates subsumption and elimination. Each enables the other.
        eliminate_iterations: usize = 2, 0..=100;
        /// A variable in more clauses is not eliminated: it has too many pairs to resolve.
        eliminate_max_occurrences: u32 = 2000, 0..=50_000;
        /// A variable with a longer resolvent is not eliminated: long clauses propagate little.
        eliminate_max_length: usize = 100, 0..=100_000;
        /// The clauses that an elimination may add double from round to round until they reach this.
        eliminate_max_growth: usize = 16, 0..=8192;
        /// XOR and if-then-else definitions are sought only among so many clauses: the search is quadratic.
        definition_max_occurrences: usize = 60, 0..=1000;
        /// The longest clause of an XOR definition. Each further literal doubles its clauses.
        definition_max_xor_length: usize = 5, 0..=10;
        /// Other definitions are sought only among so many clauses: with more, elimination rarely pays.
        definition_max_semantic: usize = 40, 0..=1000;
        /// A clause is not tried for subsumption if even its rarest variable is in more clauses.
        subsume_max_occurrences: u32 = 1000, 0..=1_000_000;
        /// The longest clause that is tried for subsumption. Long ones rarely subsume.
        subsume_max_length: usize = 100, 0..=100_000;
        /// The effort of bounded variable addition, which pays on pairwise encodings.
        factor_percent: u64 = 5, 0..=1000;
        /// The longest clause that variable addition factors. Long ones rarely match.
        factor_max_length: usize = 5, 0..=100;

        /// Counting by components starts once so many models are enumerated. With fewer it cannot gain.
        count_after_models: u64 = 4, 1..=1_000_000_000_000;
        /// Its share of the ticks. Enumeration needs less, as verifying a model is not counted.
        count_percent: u64 = 80, 1..=99;
        /// The mebibytes that it may keep. A larger cache is rarely hit more.
        count_max_mib: u64 = 1024, 0..=1_000_000;

        /// The highest glue of a clause that goes to other threads. Poor clauses only slow them.
        share_max_glue: u32 = 2, 0..=100;
        /// The longest learnt clause that goes to other threads, however low its glue.
        share_max_length: usize = 20, 2..=1000;
        /// The glue of an imported clause until its first use, which decides how long it is kept.
        import_glue: u32 = 3, 1..=100;
    }
}

group! {
    /// The encoding into clauses.
    Encode {
        /// Above this many literals, policies 2 to 4 are tried in turn. Large formulas propagate slowly.
        literal_budget: u64 = 20_000_000, 0..=400_000_000;
        /// Under policy 1, a variable with more values gets the compact but weak log encoding.
        max_values_1: u64 = 8192, 3..=65_536;
        /// Under policy 1, how many times larger than the compact encoding a strong one may be.
        max_size_ratio_1: u64 = 64, 0..=1_000_000;
        /// Under policy 2, a variable with more values gets the compact but weak log encoding.
        max_values_2: u64 = 4096, 3..=65_536;
        /// Under policy 2, how many times larger than the compact encoding a strong one may be.
        max_size_ratio_2: u64 = 16, 0..=1_000_000;
        /// Under policy 3, a variable with more values gets the compact but weak log encoding.
        max_values_3: u64 = 1024, 3..=65_536;
        /// Under policy 3, how many times larger than the compact encoding a strong one may be.
        max_size_ratio_3: u64 = 4, 0..=1_000_000;
        /// Under policy 4, a variable with more values gets the compact but weak log encoding.
        max_values_4: u64 = 128, 3..=65_536;
        /// Under policy 4, how many times larger than the compact encoding a strong one may be.
        max_size_ratio_4: u64 = 2, 0..=1_000_000;
        /// A variable that could have either encoding is direct up to this many values, and order above.
        max_direct_values: u64 = 32, 0..=65_536;
        /// At-most-one is pairwise up to this many literals, where that is smallest.
        amo_max_pairwise: usize = 6, 3..=1000;
        /// At-most-one is split in halves up to this many literals. Above, the product encoding is smaller.
        amo_max_split: usize = 20, 0..=1000;
        /// An allDifferent with at most this many spare values also counts them, which resolution cannot.
        all_different_max_slack: usize = 4, 0..=100;
        /// A ternary equation with at most this many pairs of values also gets clauses on them, to prune more.
        max_value_pairs: u64 = 2500, 0..=1_000_000;
        /// Tests on one variable become one term of a sum, unless it has more values than this for each.
        max_values_per_flag: u64 = 16, 0..=1000;
        /// The values of a partial sum are listed, to skip its gaps, if that takes at most so many additions.
        max_listed_sums: u64 = 16_384, 0..=10_000_000;
    }
}

group! {
    /// How the SAT worker optimises.
    SatSearch {
        /// The ticks of the first probes of the objective. Each round of failed probes adds half.
        probe_ticks: u64 = 2_000_000, 1000..=10_000_000_000;
        /// The linear search gets this many times a probe's ticks, as its clauses need no assumption.
        linear_ticks_factor: u64 = 4, 1..=1000;
        /// The step below the incumbent is divided by this when its probe times out.
        upper_step_divisor: i64 = 8, 1..=1000;
        /// The step above the lower bound is divided by this when its probe times out.
        lower_step_divisor: i64 = 4, 1..=1000;
        /// An objective made of adders is also bounded by a tree of at most so many literals, to prune more.
        objective_tree_literals: u64 = 1_500_000, 0..=100_000_000;
        /// All such trees together may have this many literals, since none is ever deleted.
        objective_trees_literals: u64 = 4_500_000, 0..=400_000_000;
        /// The ticks for each variable between two scans for fixed literals, which keeps their cost small.
        publish_interval: u64 = 50, 0..=1_000_000;
    }
}
