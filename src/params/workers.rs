//! The parameters of the workers that search a network.

group! {
    /// Maintaining arc consistency.
    Mac {
    }
}

group! {
    /// Lazy clause generation.
    Lcg {
    }
}

group! {
    /// Large-neighbourhood search.
    Lns {
        /// The conflicts of a round. Many short rounds improve a solution sooner than a few long ones.
        conflict_budget: u64 = 40, 1..=1_000_000;
    }
}
