//! Random models and brute force.
