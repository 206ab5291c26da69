//! The steps of the dual method, with the steepest-edge pricing of Forrest and Goldfarb (1992).

use super::ratio_test::Breakpoint;
use super::{LpStatus, NONBASIC, PRIMAL_TOLERANCE, Simplex};

/// The pivot is computed by row and by column. If the two differ by more than this part, the factors are bad.
const MAX_PIVOT_ERROR: f64 = 1e-6;
/// Updates can take a weight below its true value, but never below this.
const MIN_WEIGHT: f64 = 1e-6;

impl Simplex {
    /// Pivots until the optimum, until the cost passes `cutoff`, or until `work` passes `work_limit`.
    pub(super) fn iterate(&mut self, cutoff: f64, work_limit: usize) -> LpStatus {
        loop {
            if !self.variables.is_probing && self.is_worn() {
                self.refactorise();
            }
            self.collect_work();
            let Some(leaving) = self.choose_leaving() else { return LpStatus::Optimal };
            if self.work > work_limit || self.cost > cutoff {
                return LpStatus::Stopped;
            }
            if !self.compute_inverse_row(leaving) {
                continue;
            }
            self.compute_pivot_row();
            let excess = self.variables.all[leaving].excess();
            let Some(entering) = self.ratio_test(excess) else {
                self.ray.clear();
                self.ray.resize(self.rows.count(), 0.0);
                self.inverse_row
                    .iter()
                    .for_each(|&(row, value)| self.ray[row as usize] = value * excess.signum());
                return LpStatus::Infeasible;
            };
            match self.compute_direction(leaving, entering) {
                Some(pivot) => self.pivot(leaving, entering, pivot),
                None if self.variables.is_probing => return LpStatus::Stopped,
                None if self.lu.updates() > 0 => self.refactorise(),
                None => self.reset(),
            }
        }
    }

    /// The basic variable that is furthest out of bounds for its weight. If very many are out, it is
    /// the best of the next few.
    fn choose_leaving(&mut self) -> Option<usize> {
        let (mut best, mut best_score, mut seen) = (None, -1.0, 0);
        self.work += 10 + self.basis.len() / 64;
        for (mut next, end) in [(self.next_suspect, usize::MAX), (0, self.next_suspect)] {
            while let Some(slot) = self.suspects.first_from(next).filter(|&slot| slot < end) {
                let variable = &self.variables.all[self.basis[slot]];
                let excess = variable.excess();
                next = slot + 1;
                self.work += 5;
                if variable.slot as usize != slot
                    || excess.abs() <= PRIMAL_TOLERANCE + 1e-12 * variable.value.abs()
                {
                    self.suspects.remove(slot);
                    continue;
                }
                if excess * excess > best_score * variable.weight {
                    (best, best_score) = (Some(self.basis[slot]), excess * excess / variable.weight);
                }
                seen += 1;
                if seen == self.params.pricing_window {
                    self.next_suspect = next;
                    return best;
                }
            }
        }
        best
    }

    /// That gives the variable's true weight. False if it is so much greater that another should leave.
    fn compute_inverse_row(&mut self, leaving: usize) -> bool {
        self.lu.solve_transposed(&[(self.variables.all[leaving].slot, 1.0)], &mut self.inverse_row);
        let weight = self.inverse_row.iter().map(|entry| entry.1 * entry.1).sum::<f64>().max(MIN_WEIGHT);
        std::mem::replace(&mut self.variables.edit(leaving).weight, weight) >= 0.25 * weight
    }

    /// Computes how fast each basic variable falls as the entering one rises. Gives the pivot, if it is sound.
    fn compute_direction(&mut self, leaving: usize, entering: Breakpoint) -> Option<f64> {
        self.rhs.clear();
        self.add_to_rhs(entering.index, 1.0);
        self.lu.solve(&self.rhs, true, &mut self.direction);
        let slot = self.variables.all[leaving].slot;
        let pivot = self.direction.iter().find(|entry| entry.0 == slot)?.1;
        // With new factors there is nothing better to be had.
        let max_error = if self.lu.updates() == 0 { 0.1 } else { MAX_PIVOT_ERROR };
        ((pivot - entering.alpha).abs() <= max_error * pivot.abs()).then_some(pivot)
    }

    fn pivot(&mut self, leaving: usize, entering: Breakpoint, pivot: f64) {
        let old = self.variables.all[leaving];
        let bound = if old.excess() > 0.0 { old.high } else { old.low };
        self.flip_bounds();
        let step = (self.variables.all[leaving].value - bound) / pivot;
        self.cost += step * self.variables.all[entering.index].reduced_cost;
        self.move_along_direction(step, pivot, old.weight);

        let dual_step = entering.ratio * old.excess().signum();
        for &(index, alpha) in &self.pivot_row {
            self.variables.edit(index as usize).reduced_cost -= dual_step * alpha;
        }
        self.work += 100 + 2 * self.pivot_row.len();

        let left = self.variables.edit(leaving);
        (left.value, left.reduced_cost, left.slot) = (bound, -dual_step, NONBASIC);
        let entered = self.variables.edit(entering.index);
        entered.value += step;
        entered.weight = (old.weight / (pivot * pivot)).max(MIN_WEIGHT);
        (entered.reduced_cost, entered.slot) = (0.0, self.basis.len() as u32);
        self.suspects.grow(self.basis.len());
        self.suspects.insert(self.basis.len());
        self.basis.push(entering.index);
        self.lu.update(old.slot as usize, pivot);
        self.pivots += 1;
    }

    /// Moves the variables that the ratio test passed to their other bounds.
    fn flip_bounds(&mut self) {
        self.rhs.clear();
        for place in 0..self.breakpoints.len() {
            let index = self.breakpoints[place].index;
            let variable = &self.variables.all[index];
            self.move_to(index, if variable.value <= variable.low { variable.high } else { variable.low });
        }
        self.follow_moves();
    }

    /// Updates the values and the weights of the basic variables, as the entering one rises by `step`.
    fn move_along_direction(&mut self, step: f64, pivot: f64, leaving_weight: f64) {
        // The product of each row of the inverse with that of the leaving variable.
        self.lu.solve(&self.inverse_row, false, &mut self.solution);
        self.by_slot.resize(self.basis.len(), 0.0);
        self.solution.iter().for_each(|&(slot, product)| self.by_slot[slot as usize] = product);
        for &(slot, rate) in &self.direction {
            let (variable, ratio) = (self.variables.edit(self.basis[slot as usize]), rate / pivot);
            variable.value -= rate * step;
            let growth = ratio * (ratio * leaving_weight - 2.0 * self.by_slot[slot as usize]);
            variable.weight = (variable.weight + growth).max(MIN_WEIGHT);
            self.suspects.insert(slot as usize);
        }
        self.solution.iter().for_each(|entry| self.by_slot[entry.0 as usize] = 0.0);
        self.work += 2 * self.solution.len() + 5 * self.direction.len();
    }
}
