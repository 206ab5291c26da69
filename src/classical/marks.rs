//! Backchecking and backmarking (Gaschnig, 1977; Haralick and Elliott, 1980), for any arity and order.
//!
//! A check whose other variables have not been reassigned since a value was last tested gives the
//! same result again. Checks go from the shallowest to the deepest, so if the one that failed may
//! have changed, every unchanged one came before it, and passed.

use rustc_hash::FxHashMap;

use crate::flat::term::Lit;

/// The last test of a value.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    /// The number of decisions made by then.
    pub clock: u64,
    /// The group that rejected the value.
    pub rejected_by: Option<usize>,
}

pub type Marks = FxHashMap<Lit, Mark>;
