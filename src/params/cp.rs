//! The parameters of flattening, propagation and the linear relaxation.

group! {
    /// Flattening and presolve.
    Flatten {
    }
}

group! {
    /// The choice of propagators.
    Post {
    }
}

group! {
    /// The linear relaxation.
    Lp {
    }
}
