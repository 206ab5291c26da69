//! The parameters of flattening and propagation.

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
