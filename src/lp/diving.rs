//! Decisions that lead from the relaxed optimum to a solution (Berthold, 2006).

use fastrand::Rng;

use super::INTEGRALITY_TOLERANCE;
use super::branching::fractional;
use super::lazy::LazyLp;
use super::program::Column;
use crate::cp::kernel::Store;
use crate::flat::term::Lit;

/// Which fractional column a dive rounds next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiveRule {
    /// The one nearest to its ceiling goes up. That suits covering and partitioning.
    Ceiling,
    /// The dearest goes to its nearer integer, so that fixed charges are settled first.
    Dearest,
    /// The one nearest to an integer goes there.
    Nearest,
}

impl DiveRule {
    pub const ALL: [Self; 3] = [Self::Ceiling, Self::Dearest, Self::Nearest];
}

/// Rounds a fractional column. Each score is multiplied by a random factor of up to `1 + noise`.
pub fn round(lp: &LazyLp, store: &Store, rule: DiveRule, noise: f64, rng: &mut Rng) -> Option<Lit> {
    let scored = fractional(lp, store).into_iter().map(|(column, part)| {
        let score = match rule {
            DiveRule::Ceiling => part,
            DiveRule::Dearest => (1.0 + lp.program.costs[column].abs() as f64) * part,
            DiveRule::Nearest => part.max(1.0 - part),
        };
        (score * (1.0 + noise * rng.f64()), column, rule == DiveRule::Ceiling || part >= 0.4)
    });
    let (_, column, is_up) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(lp.program.columns[column].at_least(lp.values[column].ceil() as i64).signed(is_up))
}

/// The bounds that hold the open columns at their values, the last to be decided first. Columns above
/// their lower bounds come before the rest, and two-valued ones before wide ones.
pub fn fixings(lp: &LazyLp, store: &Store) -> Vec<Lit> {
    let mut classes: [Vec<Lit>; 4] = Default::default();
    for (&column, &value) in lp.program.columns.iter().zip(&lp.values) {
        let (low, high) = column.bounds(store);
        if low < high && column != Column::Auxiliary && column != Column::Var(lp.program.cost.var) {
            let whole = ((value + INTEGRALITY_TOLERANCE).floor() as i64).clamp(low, high);
            let is_narrow = usize::from(high - low == 1);
            classes[is_narrow].extend((whole < high).then(|| column.at_most(whole)));
            classes[2 + is_narrow].extend((whole > low).then(|| column.at_least(whole)));
        }
    }
    classes.concat()
}
