//! How the author of a model suggests searching it. This never changes the solutions.

use super::VarId;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Heuristics {
    /// The variables to decide first, in order.
    pub order: Vec<VarId>,
    /// The stretches of `order`, by increasing places, within which a rule chooses the next variable.
    pub selections: Vec<(std::ops::Range<usize>, VarChoice)>,
    pub values: Vec<(Vec<VarId>, ValueChoice)>,
}

/// Which open variable to decide next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VarChoice {
    FewestValues,
    MostValues,
    LeastValue,
    GreatestValue,
    /// The widest gap between the two least values.
    GreatestRegret,
}

/// Which value of a variable to try first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ValueChoice {
    Least,
    Greatest,
    /// The lower median.
    Median,
    /// The closest to the mean of the bounds.
    Middle,
    /// The first of these that is still possible.
    Listed(Vec<i64>),
}
