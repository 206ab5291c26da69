//! The parameters of the presolve that serves the proving workers.

group! {
    /// The reductions of a flat problem.
    Reduce {
        /// A problem whose network takes more ticks to build is searched as it is: presolve would delay the search.
        max_network_ticks: u64 = 20_000_000, 0..=1 << 40;
        /// The most rounds of the cheap reductions in a row. Later ones find little.
        rounds: usize = 8, 1..=100;
        /// The ticks for all probing, the building of its networks included.
        probing_ticks: u64 = 6_000_000, 0..=1 << 30;
        /// Probing tries each value of a domain up to this size, and the two halves of a larger one.
        max_probed_values: u32 = 8, 2..=1000;
        /// A table becomes clauses if it has at most so many prime implicates for each variable.
        max_implicates_per_variable: usize = 2, 0..=100;
        /// The steps of the search for the prime implicates of one table.
        implicate_steps: usize = 30_000, 0..=1 << 20;
        /// The most tables, or domains of one table, that are searched for them.
        max_implicate_tables: usize = 300, 0..=1 << 20;
        /// The entries that the search for dominated columns may compare, and so may that for dominated values.
        dominance_steps: usize = 5_000_000, 0..=1 << 30;
        /// A column is tied to at most so many that dominate it. The rest mostly follow by transitivity.
        max_dominators: usize = 2, 0..=1000;
        /// Symmetry is not looked for in a graph with more nodes and edges.
        max_graph_size: usize = 600_000, 0..=1 << 28;
        /// The steps of the search for automorphisms.
        symmetry_steps: u64 = 15_000_000, 0..=1 << 32;
        /// The values of a larger domain are not tried for symmetry.
        max_symmetric_values: u64 = 256, 0..=1 << 16;
        /// A table is spelt out in the graph, so that its values can be permuted, if its uses have at most so many cells.
        max_graph_table_cells: usize = 50_000, 0..=1 << 24;
        /// A lex-leader constraint compares at most so many variables. Later ones are seldom reached.
        max_lex_length: usize = 100, 1..=1 << 20;
        /// The steps for turning an incumbent into one that the symmetry-breaking constraints accept.
        representative_steps: usize = 1_000_000, 0..=1 << 30;
        /// The most order Booleans that the workers share. Beyond it, each makes its own as it sees fit.
        max_orders: usize = 20_000, 0..=1 << 22;
        /// Congruences are merged only on domains above this size. Propagation settles smaller ones.
        min_wide_domain: u64 = 1 << 16, 0..=1 << 40;
    }
}
