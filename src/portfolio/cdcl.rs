//! The CDCL core as an engine on a CNF formula.
