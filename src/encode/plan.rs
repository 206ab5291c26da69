//! The choices that are made before any clause is written.

use super::estimator::Estimator;
use super::integer::Coding;
use super::sum::layout::Shape;
use crate::flat::Flat;
use crate::model::Domain;
use crate::params::sat::Encode;

/// No formula with more literals than this is written.
pub const MAX_LITERALS: u64 = 400_000_000;

/// How many literals may be spent on stronger propagation.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// A variable with more values than this gets the log encoding.
    pub max_values: u64,
    /// How many times larger than the compact encoding of a constraint the strong one may be.
    pub max_size_ratio: u64,
    /// The trees that a sum may be given.
    pub shapes: &'static [Shape],
}

impl Policy {
    /// The policies, from the strongest propagation to the smallest formula.
    pub(super) fn all(params: &Encode) -> [Self; 4] {
        [
            Self::new(params.max_values_1, params.max_size_ratio_1),
            Self::new(params.max_values_2, params.max_size_ratio_2),
            Self::new(params.max_values_3, params.max_size_ratio_3),
            Self::new(params.max_values_4, params.max_size_ratio_4),
        ]
    }

    pub const fn new(max_values: u64, max_size_ratio: u64) -> Self {
        Self { max_values, max_size_ratio, shapes: &[Shape::Balanced, Shape::Chain] }
    }

    /// Whether an encoding of `strong` literals is to be preferred to one of `compact` literals.
    pub fn affords(&self, strong: u64, compact: u64) -> bool {
        strong <= compact.saturating_mul(self.max_size_ratio)
    }
}

/// A way to encode a problem.
pub struct Plan {
    pub policy: Policy,
    pub domains: Vec<Domain>,
    pub codings: Vec<Coding>,
    /// About how many literals the clauses will have.
    pub size: u64,
}

impl Plan {
    /// The strongest plan within the budget, for `flat` with these `domains`. If there is none,
    /// propagation is given up only where that halves the size. None if nothing can encode it.
    pub fn new(flat: &Flat, domains: &[Domain]) -> Option<Self> {
        let budget = flat.params.encode.literal_budget;
        let [strongest, smaller @ ..] = Policy::all(&flat.params.encode);
        let mut best = Self::with_policy(flat, domains, strongest)?;
        for policy in smaller {
            if best.size <= budget {
                break;
            }
            let plan = Self::with_policy(flat, domains, policy)?;
            if plan.size <= budget.max(best.size / 2) {
                best = plan;
            }
        }
        Some(best)
    }

    pub fn with_policy(flat: &Flat, domains: &[Domain], policy: Policy) -> Option<Self> {
        let (codings, size) = Estimator::new(domains, policy, &flat.params.encode).run(flat)?;
        Some(Self { policy, domains: domains.to_vec(), codings, size })
    }
}
