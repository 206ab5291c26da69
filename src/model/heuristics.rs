//! How the author of a model suggests searching it. This never changes the solutions.

use super::VarId;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Heuristics {
    /// The variables to decide first, in order.
    pub order: Vec<VarId>,
    pub values: Vec<(Vec<VarId>, ValueChoice)>,
}

/// Which value of a variable to try first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ValueChoice {
    Least,
    Greatest,
    /// The first of these that is still possible.
    Listed(Vec<i64>),
}
