//! The parameters of local search.

group! {
    /// Local search.
    Local {
    }
}
