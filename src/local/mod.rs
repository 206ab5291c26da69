//! Repair methods.
