//! Adaptive Constraint Handling Rules.
