//! The choices that are made before any clause is written.

use super::integer::Coding;
use super::sum::layout::Shape;
use super::survey::Survey;
use crate::flat::Flat;
use crate::model::Domain;

/// No formula with more literals than this is written.
pub const MAX_LITERALS: u64 = 400_000_000;

/// A policy is made thriftier while that matters and the formula has more literals than this.
const BUDGET: u64 = 20_000_000;

/// How many literals may be spent on stronger propagation.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// A variable with more values than this gets the log encoding.
    pub widest: u64,
    /// How many times larger than the compact encoding of a constraint the strong one may be.
    pub premium: u64,
    /// The trees that a sum may be given.
    pub shapes: &'static [Shape],
}

impl Policy {
    /// From generous to thrifty.
    const LADDER: [Policy; 4] =
        [Self::new(1 << 13, 64), Self::new(1 << 12, 16), Self::new(1 << 10, 4), Self::new(1 << 7, 2)];

    pub const fn new(widest: u64, premium: u64) -> Self {
        Self { widest, premium, shapes: &[Shape::Balanced, Shape::Chain] }
    }

    pub fn affords(&self, strong: u64, compact: u64) -> bool {
        strong <= compact.saturating_mul(self.premium)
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
    /// The most generous plan within the budget, for `flat` with these `domains`. If there is none,
    /// propagation is given up only where that halves the size. None if nothing can encode it.
    pub fn new(flat: &Flat, domains: &[Domain]) -> Option<Self> {
        let mut best = Self::with_policy(flat, domains, Policy::LADDER[0])?;
        for &policy in &Policy::LADDER[1..] {
            if best.size <= BUDGET {
                break;
            }
            let plan = Self::with_policy(flat, domains, policy)?;
            if plan.size <= BUDGET.max(best.size / 2) {
                best = plan;
            }
        }
        Some(best)
    }

    pub fn with_policy(flat: &Flat, domains: &[Domain], policy: Policy) -> Option<Self> {
        let (codings, size) = Survey::new(domains, policy).run(flat)?;
        Some(Self { policy, domains: domains.to_vec(), codings, size })
    }
}
