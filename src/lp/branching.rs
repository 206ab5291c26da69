//! Reliability branching (Achterberg, Koch and Martin, 2005): branch on the column that is expected to
//! raise the bound most on both sides, and try both sides first while little is known of it.

use super::program::Column;
use super::solver::Solver;
use crate::cp::kernel::Store;
use crate::flat::term::Lit;

/// A value this close to an integer counts as one.
const WHOLE: f64 = 1e-4;
const MAX_CANDIDATES: usize = 8;
/// A column is probed, with this much work, until each side has been seen this often.
const PROBE_WORK: usize = 200_000;
const RELIABLE_COUNT: u32 = 2;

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
struct Push {
    column: usize,
    is_up: bool,
    distance: f64,
    cost_before: f64,
}

pub struct Branching {
    /// For each column, down and up.
    pseudocosts: Vec<[Pseudocost; 2]>,
    overall: [Pseudocost; 2],
    /// The latest advice, until its effect is seen, and the level that it opens.
    advised: Option<(Push, usize)>,
    probing_work: usize,
}

impl Branching {
    pub fn new(columns: usize) -> Self {
        let overall = Default::default();
        Self { pseudocosts: vec![overall; columns], overall, advised: None, probing_work: 0 }
    }

    pub fn retain_columns(&mut self, is_kept: &[bool]) {
        super::retain(&mut self.pseudocosts, is_kept);
    }

    /// Hears the bound of the relaxation on a level.
    pub fn observe(&mut self, cost: f64, level: usize) {
        if let Some((push, _)) = self.advised.take().filter(|advised| advised.1 == level) {
            self.record(push, cost);
        }
    }

    fn record(&mut self, push: Push, cost: f64) -> f64 {
        let (rise, side) = ((cost - push.cost_before).max(0.0), usize::from(push.is_up));
        for pseudocost in [&mut self.pseudocosts[push.column][side], &mut self.overall[side]] {
            pseudocost.sum += rise / push.distance;
            pseudocost.count += 1;
        }
        rise
    }

    fn expected_rise(&self, push: Push) -> f64 {
        let side = usize::from(push.is_up);
        push.distance
            * self.pseudocosts[push.column][side].mean().or(self.overall[side].mean()).unwrap_or(1.0)
    }

    /// A decision that cuts off the optimum, if that is fractional. It goes up: learning brings the other side.
    pub fn advise(&mut self, solver: &mut Solver, cutoff: f64, store: &Store) -> Option<Lit> {
        let cost_before = solver.cost();
        let score =
            |rises: [f64; 2]| rises.iter().map(|rise| rise.max(1e-3 * (cutoff - cost_before))).product();
        let mut candidates: Vec<(f64, [Push; 2])> = fractional(solver, store)
            .map(|(column, part)| {
                let push = |is_up, distance| Push { column, is_up, distance, cost_before };
                let pushes = [push(false, part), push(true, 1.0 - part)];
                (score(pushes.map(|push| self.expected_rise(push))), pushes)
            })
            .collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best: Option<(f64, Push)> = None;
        for (_, pushes) in candidates.into_iter().take(MAX_CANDIDATES) {
            let is_reliable =
                self.pseudocosts[pushes[0].column].iter().all(|side| side.count >= RELIABLE_COUNT);
            let rises = if is_reliable || self.probing_work > solver.simplex.work / 3 {
                pushes.map(|push| self.expected_rise(push))
            } else {
                pushes.map(|push| self.probe(push, solver, cutoff, store))
            };
            if best.is_none_or(|best| score(rises) > best.0) {
                best = Some((score(rises), pushes[1]));
            }
        }
        let push = best?.1;
        self.advised = Some((push, store.level() + 1));
        Some(solver.program.columns[push.column].at_least(solver.values[push.column].ceil() as i64))
    }

    fn probe(&mut self, push: Push, solver: &mut Solver, cutoff: f64, store: &Store) -> f64 {
        let (low, high) = solver.program.columns[push.column].bounds(store);
        let (below, before) = (solver.values[push.column].floor() as i64, solver.simplex.work);
        let bounds = if push.is_up { (below + 1, high) } else { (low, below) };
        let cost = solver.probe(push.column, bounds, cutoff, PROBE_WORK);
        self.probing_work += solver.simplex.work - before;
        self.record(push, cost)
    }
}

/// The columns whose values lie between two integers of their range, with their fractional parts.
/// Wide columns mostly follow from the others, so they wait until no two-valued one is left.
fn fractional(solver: &Solver, store: &Store) -> impl Iterator<Item = (usize, f64)> + use<> {
    let mut found = [Vec::new(), Vec::new()];
    for (index, (&value, &column)) in solver.values.iter().zip(&solver.program.columns).enumerate() {
        let part = value - value.floor();
        if (WHOLE..1.0 - WHOLE).contains(&part) && column != Column::Var(solver.program.cost.var) {
            let (low, high) = column.bounds(store);
            let (least, most) = solver.program.bounds[index];
            if (low as f64) < value && value < high as f64 {
                found[usize::from(most - least > 1)].push((index, part));
            }
        }
    }
    found.into_iter().find(|found| !found.is_empty()).into_iter().flatten()
}

/// Rounds up the fractional column that is nearest to that; else fixes an open column at its value.
pub fn dive(solver: &Solver, store: &Store) -> Option<Lit> {
    let candidates =
        solver.program.columns.iter().zip(solver.simplex.values()).filter_map(|(&column, value)| {
            let (low, high) = column.bounds(store);
            let value = value.clamp(low as f64, high as f64) + WHOLE;
            let (whole, part) = (value.floor() as i64, value - value.floor());
            let narrowness = if high - low == 1 { 1.0 } else { 0.0 };
            match whole.clamp(low, high) {
                _ if low == high || column == Column::Var(solver.program.cost.var) => None,
                whole if part > 2.0 * WHOLE && whole < high => {
                    Some((2.0 + narrowness + part, column.at_least(whole + 1)))
                }
                whole if whole > low => Some((narrowness, column.at_least(whole))),
                _ => Some((narrowness - 2.0, column.at_most(low))),
            }
        });
    candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
