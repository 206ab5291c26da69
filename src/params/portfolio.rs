//! The parameters of the portfolio.

group! {
    /// Which workers run, and for how long.
    Portfolio {
    }
}
