//! The parameters of the CDCL core and of the encoding into clauses.

group! {
    /// The CDCL core.
    Sat {
    }
}

group! {
    /// The encoding into clauses.
    Encode {
    }
}
