//! Counters of work.

macro_rules! counters {
    ($($(#[$doc:meta])* $field:ident $name:literal,)*) => {
        #[derive(Default)]
        pub struct Stats {
            /// All work, in estimated cache lines touched.
            pub ticks: u64,
            /// The part of `ticks` that went into simplification and local search.
            pub inprocessing_ticks: u64,
            $($(#[$doc])* pub $field: u64,)*
        }

        impl Stats {
            pub fn named(&self) -> Vec<(&'static str, u64)> {
                vec![
                    $(($name, self.$field),)*
                    ("conflicts", self.conflicts),
                    ("decisions", self.decisions),
                    ("propagations", self.propagations),
                ]
            }
        }
    };
}

counters! {
    decisions "nodes",
    conflicts "backtracks",
    /// Long clauses read by propagation.
    visits "checks",
    /// Literals propagated.
    propagations "revisions",
    random_decisions "random_decisions",
    restarts "restarts",
    reused_levels "reused_levels",
    mode_switches "mode_switches",
    reductions "reductions",
    rephases "rephases",
    flips "flips",
    lucky "lucky_models",
    minimized "minimized_literals",
    shrunk "shrunk_literals",
    failed "failed_literals",
    substituted "substituted_variables",
    congruent "congruent_gates",
    gauss "parity_clauses",
    hall "cardinality_clauses",
    swept "swept_variables",
    vivified "vivified_clauses",
    subsumed "subsumed_clauses",
    strengthened "strengthened_clauses",
    eliminated "eliminated_variables",
    gates "eliminated_gates",
    definitions "semantic_definitions",
    added "added_variables",
    restored "restored_clauses",
    compactions "compactions",
    imported "imported_clauses",
}

impl Stats {
    pub fn search_ticks(&self) -> u64 {
        self.ticks - self.inprocessing_ticks
    }
}
