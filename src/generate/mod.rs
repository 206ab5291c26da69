//! Generators of classic problems.
