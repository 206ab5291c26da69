//! The choice of the entering variable: the ratio test with bound flipping, and with the tolerance of
//! Harris (1973) for larger pivots.

use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, Simplex, Variable};

/// A smaller entry of the tableau is never a pivot.
const MIN_PIVOT: f64 = 1e-9;
/// A shorter step is taken if the longest has a pivot below this part of the largest on the way.
const MIN_RELATIVE_PIVOT: f64 = 0.01;

/// The dual step at which a variable's reduced cost changes sign.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub ratio: f64,
    pub alpha: f64,
    pub index: usize,
}

impl Variable {
    /// Whether its move from its bound would lessen `excess`, which falls by `alpha` as it rises.
    #[inline]
    pub(super) fn helps(&self, alpha: f64, excess: f64) -> bool {
        (self.low < self.high)
            & (alpha.abs() > MIN_PIVOT)
            & ((alpha * excess > 0.0) == (self.value <= self.low))
    }
}

impl Simplex {
    /// Computes the pivot row from the row of the inverse: how fast the leaving variable falls as each
    /// other one rises.
    pub(super) fn compute_pivot_row(&mut self) {
        self.pivot_row.clear();
        for &(row, factor) in &self.inverse_row {
            let entries = &self.rows.get(row as usize)[..self.working_counts[row as usize]];
            self.by_column.add_multiple(entries, factor);
            self.work += 8 + 3 * entries.len() / 2;
            let activity = self.costs.len() + row as usize;
            if !self.variables.all[activity].is_basic() {
                self.pivot_row.push((activity as u32, -factor));
            }
        }
        self.by_column.drain(|column, alpha| {
            if !self.variables.all[column].is_basic() && alpha != 0.0 {
                self.pivot_row.push((column as u32, alpha));
            }
        });
        self.work += self.costs.len() / 64 + 4 * self.pivot_row.len();
    }

    /// The entering variable, if any can remove `excess`. Those that flip to their other bound on the way
    /// are left in `breakpoints`.
    pub(super) fn ratio_test(&mut self, excess: f64) -> Option<Breakpoint> {
        let (variables, points) = (&self.variables.all, &mut self.breakpoints);
        points.clear();
        // A variable that can remove all the excess by itself is never passed.
        let mut longest = f64::INFINITY;
        for &(index, alpha) in &self.pivot_row {
            let variable = &variables[index as usize];
            let room = (-variable.saving()).max(0.0);
            if variable.helps(alpha, excess) & (room <= longest * alpha.abs()) {
                points.push(Breakpoint { ratio: room / alpha.abs(), alpha, index: index as usize });
                if alpha.abs() * (variable.high - variable.low) >= excess.abs() {
                    longest = longest.min((room + 0.1 * DUAL_TOLERANCE) / alpha.abs());
                }
            }
        }
        self.work += 3 * self.pivot_row.len() + 8 * points.len();
        points.retain(|point| point.ratio <= longest);
        let (mut left, mut last, mut sorted) = (excess.abs(), 0, 0);
        loop {
            if last == sorted {
                sorted += sort_front(&mut points[last..], 16 + 4 * last);
                self.work += 8 * (points.len() - last) + 15 * (sorted - last);
            }
            let Breakpoint { alpha, index, .. } = *points.get(last)?;
            left -= alpha.abs() * (variables[index].high - variables[index].low);
            if left <= PRIMAL_TOLERANCE {
                break;
            }
            last += 1;
        }
        let reach = |point: &Breakpoint| point.ratio + 0.1 * DUAL_TOLERANCE / point.alpha.abs();
        let bound = points[last..].iter().map(reach).fold(f64::INFINITY, f64::min);
        let ties = points[last..].iter().filter(|point| point.ratio <= bound);
        let mut entering = *ties.max_by(|a, b| a.alpha.abs().total_cmp(&b.alpha.abs()))?;
        let largest = points[..last].iter().fold(0.0, |most, point| point.alpha.abs().max(most));
        while last > 0 && entering.alpha.abs() < MIN_RELATIVE_PIVOT * largest.min(1.0) {
            last -= 1;
            entering = points[last];
        }
        points.truncate(last);
        Some(entering)
    }
}

/// Puts the first `count` in order, as mostly no more are needed. Tells how many there were.
fn sort_front(points: &mut [Breakpoint], count: usize) -> usize {
    let order = |a: &Breakpoint, b: &Breakpoint| a.ratio.total_cmp(&b.ratio).then(a.index.cmp(&b.index));
    if count < points.len() {
        points.select_nth_unstable_by(count, order);
    }
    let count = count.min(points.len());
    points[..count].sort_unstable_by(order);
    count
}
