//! Conflict-driven clause learning on plain clauses.
