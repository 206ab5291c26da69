//! The parameters of the linear relaxation.

group! {
    /// The linear relaxation.
    Lp {
    }
}
