//! Flat problems as clauses.
