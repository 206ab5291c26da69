//! The steps of the dual method, on the working columns: steepest-edge pricing and bound flipping.

use super::{LpStatus, NONBASIC, Simplex, Variable, add_multiple, squared_norm};

const TOLERANCE: f64 = 1e-6;
const MIN_PIVOT: f64 = 1e-7;

impl Variable {
    /// Whether its move from its bound would lessen `excess`, which falls by `alpha` as it rises.
    pub(super) fn helps(&self, alpha: f64, excess: f64) -> bool {
        let is_movable = self.place == NONBASIC && self.low < self.high && alpha.abs() > MIN_PIVOT;
        is_movable && (alpha * excess > 0.0) == (self.value <= self.low)
    }
}

impl Simplex {
    /// Pivots until the optimum, until the cost passes `cutoff`, or until `work` passes `work_limit`.
    pub(super) fn iterate(&mut self, cutoff: f64, work_limit: usize) -> LpStatus {
        while let Some((place, excess)) = self.leaving() {
            if self.work > work_limit || self.cost > cutoff {
                return LpStatus::Stopped;
            }
            self.price(place);
            let Some(entering) = self.entering(excess) else {
                self.ray = self.inverse[place].iter().map(|entry| entry * excess.signum()).collect();
                return LpStatus::Infeasible;
            };
            self.pivot(place, entering, excess);
        }
        LpStatus::Optimal
    }

    /// The place of the basic variable that is furthest out of bounds, and by how much it is above them.
    fn leaving(&mut self) -> Option<(usize, f64)> {
        self.work += 3 * self.basis.len();
        let excesses = self
            .basis
            .iter()
            .map(|&basic| &self.variables[basic])
            .map(|x| x.value - x.value.max(x.low).min(x.high));
        let score = |&(place, excess): &(usize, f64)| excess * excess / self.norms[place];
        excesses
            .enumerate()
            .filter(|entry| entry.1.abs() > TOLERANCE)
            .max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// Computes how fast the basic variable at `place` falls as each other variable rises.
    fn price(&mut self, place: usize) {
        self.touched.drain(..).for_each(|index| self.alphas[index] = 0.0);
        self.alphas.resize(self.alphas.len().max(self.variables.len()), 0.0);
        for (row, &factor) in self.inverse[place].iter().enumerate().filter(|entry| entry.1.abs() > 1e-11) {
            let entries = &self.rows[row][..self.working_counts[row]];
            self.work += 5 + 3 * entries.len();
            for &(index, weight) in entries.iter().chain(&[(self.costs.len() + row, -1.0)]) {
                let alpha = &mut self.alphas[index];
                if *alpha == 0.0 {
                    self.touched.push(index);
                }
                *alpha += factor * weight;
                if *alpha == 0.0 {
                    // Zero means untouched, and would list it twice.
                    *alpha = 1e-100;
                }
            }
        }
    }

    /// The ratio test. It passes over the variables whose flip to the other bound is not enough.
    fn entering(&mut self, excess: f64) -> Option<usize> {
        let mut candidates: Vec<_> = (self.touched.iter())
            .filter_map(|&index| {
                let (variable, alpha) = (&self.variables[index], self.alphas[index]);
                variable.helps(alpha, excess).then(|| ((variable.reduced_cost / alpha).abs(), index))
            })
            .collect();
        self.work += 6 * self.touched.len() + 10 * candidates.len();
        let (mut left, mut sorted) = (excess.abs(), 0);
        for place in 0..candidates.len() {
            if place == sorted {
                // Mostly only the first few are needed.
                let rest = &mut candidates[place..];
                let count = rest.len().min(8 + 4 * place);
                rest.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
                rest[..count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                sorted += count;
            }
            let (ratio, index) = candidates[place];
            left -= self.alphas[index].abs() * (self.variables[index].high - self.variables[index].low);
            if left <= TOLERANCE {
                let ties = candidates[place..sorted]
                    .iter()
                    .take_while(|other| other.0 <= ratio + 1e-10)
                    .map(|other| other.1);
                return ties.max_by(|&a, &b| self.alphas[a].abs().total_cmp(&self.alphas[b].abs()));
            }
        }
        None
    }

    fn pivot(&mut self, place: usize, entering: usize, excess: f64) {
        let mut entries = Vec::new();
        self.for_each_entry(entering, |row, weight| entries.push((row, weight)));
        let along = |line: &Vec<f64>| entries.iter().map(|&(row, weight)| line[row] * weight).sum();
        let direction: Vec<f64> = self.inverse.iter().map(along).collect();
        self.work += self.basis.len() * (2 + 2 * entries.len()) + 3 * self.touched.len();
        let (leaving, alpha) = (self.basis[place], direction[place]);
        if !(..1e12).contains(&self.norms[place]) || alpha.abs() < MIN_PIVOT / 2.0 {
            return self.reset();
        }
        let (dual_step, step) = (self.variables[entering].reduced_cost / alpha, excess / alpha);
        self.cost += step * self.variables[entering].reduced_cost;
        for &index in &self.touched {
            let variable = &mut self.variables[index];
            if variable.place == NONBASIC {
                variable.reduced_cost -= dual_step * self.alphas[index];
            }
        }
        let mut line = std::mem::take(&mut self.inverse[place]);
        line.iter_mut().for_each(|entry| *entry = if entry.abs() > 1e-13 { *entry / alpha } else { 0.0 });
        let nonzeros: Vec<_> = line.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        for (other, &rate) in direction.iter().enumerate().filter(|entry| entry.1.abs() > 1e-12) {
            self.variables[self.basis[other]].value -= rate * step;
            if other == place {
                continue;
            }
            if nonzeros.len() * 3 < line.len() {
                let growth = add_sparse_multiple(&mut self.inverse[other], &nonzeros, -rate);
                self.norms[other] = (self.norms[other] + growth).max(1e-6);
                self.work += nonzeros.len() + 8;
            } else {
                self.norms[other] = add_multiple(&mut self.inverse[other], &line, -rate);
                self.work += line.len() / 3 + 10;
            }
        }
        self.norms[place] = squared_norm(&line);
        self.inverse[place] = line;
        self.basis[place] = entering;
        let value = self.variables[entering].value + step;
        self.variables[entering] = Variable { value, reduced_cost: 0.0, place, ..self.variables[entering] };
        let Variable { low, high, .. } = self.variables[leaving];
        let value = if excess > 0.0 { high } else { low };
        self.variables[leaving] =
            Variable { value, reduced_cost: -dual_step, place: NONBASIC, ..self.variables[leaving] };
        let touched = std::mem::take(&mut self.touched);
        self.move_to_bounds(touched.iter().copied());
        self.touched = touched;
    }
}

/// Returns by how much the squared norm of the sum grew.
#[inline]
fn add_sparse_multiple(sum: &mut [f64], entries: &[(usize, f64)], factor: f64) -> f64 {
    let add = |&(place, entry): &(usize, f64)| {
        let (old, step) = (sum[place], factor * entry);
        sum[place] += step;
        step * (2.0 * old + step)
    };
    entries.iter().map(add).sum()
}
