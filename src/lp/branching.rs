//! Reliability branching (Achterberg, Koch and Martin, 2005): branch on the column that is expected to
//! raise the bound most on both sides, and solve both sides (strong branching) while little is known of it.

use super::INTEGRALITY_TOLERANCE;
use super::lazy::LazyLp;
use super::program::Column;
use crate::cp::kernel::Store;
use crate::flat::term::Lit;
use crate::params::lp::Lp;

/// The mean rise of the bound for each unit that a value was pushed.
#[derive(Clone, Copy, Default)]
struct Pseudocost {
    sum: f64,
    count: u32,
}

impl Pseudocost {
    fn mean(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// One side of a branching.
#[derive(Clone, Copy)]
struct Child {
    column: usize,
    is_up: bool,
    distance: f64,
    cost_before: f64,
}

#[derive(Clone)]
pub struct ReliabilityBranching {
    params: Lp,
    /// For each column, down and up.
    pseudocosts: Vec<[Pseudocost; 2]>,
    overall: [Pseudocost; 2],
    /// The latest advice, until its effect is seen, and the level that it opens.
    advised: Option<(Child, usize)>,
    /// The work of strong branching on the current simplex.
    pub strong_branching_work: usize,
}

impl ReliabilityBranching {
    pub fn new(columns: usize, params: Lp) -> Self {
        let overall = Default::default();
        Self { params, pseudocosts: vec![overall; columns], overall, advised: None, strong_branching_work: 0 }
    }

    pub fn retain_columns(&mut self, is_kept: &[bool]) {
        super::retain(&mut self.pseudocosts, is_kept);
    }

    /// Takes the relaxation's bound on a level, and learns from it if the latest advice opened that level.
    pub fn observe(&mut self, cost: f64, level: usize) {
        if let Some((child, _)) = self.advised.take().filter(|advised| advised.1 == level) {
            self.record(child, cost);
        }
    }

    fn record(&mut self, child: Child, cost: f64) -> f64 {
        let (rise, side) = ((cost - child.cost_before).max(0.0), usize::from(child.is_up));
        for pseudocost in [&mut self.pseudocosts[child.column][side], &mut self.overall[side]] {
            pseudocost.sum += rise / child.distance;
            pseudocost.count += 1;
        }
        rise
    }

    fn expected_rise(&self, child: Child) -> f64 {
        let side = usize::from(child.is_up);
        child.distance
            * self.pseudocosts[child.column][side].mean().or(self.overall[side].mean()).unwrap_or(1.0)
    }

    /// A decision that cuts off the optimum, if that is fractional. It goes up if the value's fractional
    /// part is above `threshold`. Learning brings the other side.
    pub fn advise(&mut self, lp: &mut LazyLp, cutoff: f64, threshold: f64, store: &Store) -> Option<Lit> {
        let cost_before = lp.cost();
        let gap = cutoff - cost_before;
        let least_rise = 1e-3 * gap.min(0.01 * cost_before.abs().max(100.0));
        let score = |rises: [f64; 2]| rises.iter().map(|rise| rise.max(least_rise)).product();
        let mut candidates: Vec<(f64, [Child; 2])> = fractional(lp, store)
            .into_iter()
            .map(|(column, part)| {
                let child = |is_up, distance| Child { column, is_up, distance, cost_before };
                let children = [child(false, part), child(true, 1.0 - part)];
                (score(children.map(|child| self.expected_rise(child))), children)
            })
            .collect();
        lp.simplex.work += 4 * lp.values.len() + 50 * candidates.len();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best: Option<(f64, Child)> = None;
        for (_, children) in candidates.into_iter().take(self.params.branching_candidates) {
            let is_reliable =
                self.pseudocosts[children[0].column].iter().all(|side| side.count >= self.params.reliability);
            let allowance = lp.simplex.work / self.params.strong_branching_divisor;
            let is_probed = !is_reliable && self.strong_branching_work <= allowance;
            let rises = if is_probed {
                children.map(|child| self.strong_branch(child, lp, cutoff, store))
            } else {
                children.map(|child| self.expected_rise(child))
            };
            // A side that is known to fail is taken at once, so that its negation is learnt.
            if let Some(side) = rises.iter().position(|&rise| is_probed && rise >= gap) {
                best = Some((f64::INFINITY, children[side]));
                break;
            }
            if best.is_none_or(|best| score(rises) > best.0) {
                best = Some((score(rises), children[usize::from(children[0].distance > threshold)]));
            }
        }
        let child = best?.1;
        self.advised = Some((child, store.level() + 1));
        Some(
            lp.program.columns[child.column]
                .at_least(lp.values[child.column].ceil() as i64)
                .signed(child.is_up),
        )
    }

    fn strong_branch(&mut self, child: Child, lp: &mut LazyLp, cutoff: f64, store: &Store) -> f64 {
        let (low, high) = lp.program.columns[child.column].bounds(store);
        let (below, before) = (lp.values[child.column].floor() as i64, lp.simplex.work);
        let bounds = if child.is_up { (below + 1, high) } else { (low, below) };
        let cost = lp.strong_branch(child.column, bounds, cutoff, self.params.strong_branching_work);
        self.strong_branching_work += lp.simplex.work - before;
        self.record(child, cost)
    }
}

/// The columns whose values lie between two integers of their range, with their fractional parts.
/// Wide columns mostly follow from the others, so they wait until no two-valued one is left.
pub fn fractional(lp: &LazyLp, store: &Store) -> Vec<(usize, f64)> {
    let (mut binary, mut wide) = (Vec::new(), Vec::new());
    for (index, (&value, &column)) in lp.values.iter().zip(&lp.program.columns).enumerate() {
        let part = value - value.floor();
        if (INTEGRALITY_TOLERANCE..1.0 - INTEGRALITY_TOLERANCE).contains(&part)
            && column != Column::Var(lp.program.cost.var)
            && column != Column::Auxiliary
        {
            let (low, high) = column.bounds(store);
            let (least, most) = lp.program.bounds[index];
            if (low as f64) < value && value < high as f64 {
                let found = if most - least > 1 { &mut wide } else { &mut binary };
                found.push((index, part));
            }
        }
    }
    if binary.is_empty() { wide } else { binary }
}
