//! Factorising the basis, and computing from it the multipliers and the values.

use super::sparse::dot;
use super::{NONBASIC, Simplex};

impl Simplex {
    /// Brings the factors up to date with the matrix.
    pub(super) fn prepare(&mut self) {
        if !self.is_factorised {
            self.columns.transpose(&self.rows, self.costs.len());
            self.by_column.grow(self.costs.len());
            self.work += 2 * self.costs.len() + 3 * self.rows.entries.len();
            self.is_factorised = true;
            self.refactorise();
        }
    }

    /// Whether the updates have cost more than new factors would.
    pub(super) fn is_worn(&self) -> bool {
        self.lu.update_work > self.factorisation_work || self.lu.updates() >= self.params.max_updates
    }

    /// Computes all anew, which sheds the rounding errors that have built up.
    pub(super) fn refactorise(&mut self) {
        self.collect_work();
        let started = self.work;
        self.factorise();
        self.compute_reduced_costs();
        self.compute_values();
        self.collect_work();
        self.factorisation_work = self.work - started;
    }

    /// Returns to the basis of all activities.
    pub(super) fn reset(&mut self) {
        for (index, variable) in self.variables.all.iter_mut().enumerate() {
            variable.slot = if index < self.costs.len() { NONBASIC } else { 0 };
            variable.weight = 1.0;
        }
        self.is_factorised = false;
        self.prepare();
    }

    pub(super) fn collect_work(&mut self) {
        self.work += std::mem::take(&mut self.lu.work);
    }

    /// If the basis is singular, activities take the places of some columns.
    fn factorise(&mut self) {
        let (columns, activities) = self.variables.all.split_at_mut(self.costs.len());
        self.elimination.begin(activities.iter().map(|activity| activity.is_basic()));
        let mut basic = Vec::new();
        for (index, column) in columns.iter_mut().enumerate().filter(|entry| entry.1.is_basic()) {
            self.elimination.add_column(self.columns.get(index));
            basic.push(index);
            column.slot = NONBASIC;
        }
        self.elimination.run();
        self.lu.load(&self.elimination);
        self.basis.clear();
        for (slot, &(row, column)) in (0..).zip(&self.elimination.pivots) {
            let index = column.map_or(self.costs.len() + row as usize, |column| basic[column as usize]);
            self.variables.all[index].slot = slot;
            self.basis.push(index);
        }
        self.suspects.fill(self.basis.len());
        self.work += self.costs.len() + 6 * self.basis.len();
    }

    fn compute_reduced_costs(&mut self) {
        self.rhs.clear();
        let costs = (0..).zip(&self.basis).filter_map(|(slot, &index)| Some((slot, *self.costs.get(index)?)));
        self.rhs.extend(costs);
        self.lu.solve_transposed(&self.rhs, &mut self.solution);
        let mut duals = vec![0.0; self.rows.count()];
        self.solution.iter().for_each(|&(row, dual)| duals[row as usize] = dual);
        for (index, variable) in self.variables.all.iter_mut().enumerate() {
            if variable.is_basic() {
                variable.reduced_cost = 0.0;
            } else if index >= self.costs.len() {
                variable.reduced_cost = duals[index - self.costs.len()];
            } else if variable.is_working {
                variable.reduced_cost = self.costs[index] - dot(self.columns.get(index), &duals);
                self.work += 3 + self.columns.get(index).len();
            }
        }
        self.work += 2 * self.variables.all.len();
    }

    fn compute_values(&mut self) {
        let mut sums = vec![0.0; self.rows.count()];
        for (index, variable) in self.variables.all.iter_mut().enumerate() {
            variable.value = if variable.is_basic() { 0.0 } else { variable.favoured_bound() };
            if index >= self.costs.len() {
                sums[index - self.costs.len()] += variable.value;
            } else if variable.value != 0.0 {
                let entries = self.columns.get(index);
                entries.iter().for_each(|&(row, weight)| sums[row as usize] -= weight * variable.value);
                self.work += 3 + entries.len();
            }
        }
        self.rhs.clear();
        self.rhs.extend((0..).zip(sums).filter(|entry| entry.1 != 0.0));
        self.lu.solve(&self.rhs, false, &mut self.solution);
        for &(slot, value) in &self.solution {
            self.variables.all[self.basis[slot as usize]].value = value;
        }
        self.work += 3 * self.variables.all.len();
        self.add_up_cost();
    }

    pub(super) fn add_up_cost(&mut self) {
        self.cost = self.costs.iter().zip(self.values()).map(|(cost, value)| cost * value).sum();
        self.work += self.costs.len();
    }

    /// Adds `factor` times a variable's column to the right-hand side.
    pub(super) fn add_to_rhs(&mut self, index: usize, factor: f64) {
        match index.checked_sub(self.costs.len()) {
            Some(row) => self.rhs.push((row as u32, -factor)),
            None => {
                self.rhs.extend(self.columns.get(index).iter().map(|&(row, weight)| (row, factor * weight)))
            }
        }
    }

    /// Moves a variable that is not basic. [`Self::follow_moves`] must come after.
    pub(super) fn move_to(&mut self, index: usize, value: f64) {
        let variable = self.variables.edit(index);
        let step = value - std::mem::replace(&mut variable.value, value);
        self.cost += step * variable.reduced_cost;
        self.add_to_rhs(index, step);
    }

    /// Moves the basic variables so that they make up for the right-hand side, and empties that.
    pub(super) fn follow_moves(&mut self) {
        if !self.rhs.is_empty() {
            self.lu.solve(&self.rhs, false, &mut self.solution);
            for &(slot, step) in &self.solution {
                self.variables.edit(self.basis[slot as usize]).value -= step;
                self.suspects.insert(slot as usize);
            }
            self.work += 2 * self.rhs.len() + 3 * self.solution.len();
            self.rhs.clear();
        }
    }

    /// Moves these variables, unless basic, to the bounds that they favour, and the basic ones along.
    pub(super) fn move_to_bounds(&mut self, indices: impl ExactSizeIterator<Item = usize>) {
        self.work += 3 * indices.len();
        self.rhs.clear();
        for index in indices {
            let variable = &self.variables.all[index];
            if variable.is_basic() {
                self.suspects.insert(variable.slot as usize);
            } else if variable.value != variable.favoured_bound() {
                self.move_to(index, variable.favoured_bound());
            }
        }
        self.follow_moves();
    }
}
