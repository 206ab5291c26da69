//! Sifting (Bixby, Gregory, Lustig, Marsten and Shanno, 1992). Most columns are fixed or far too dear,
//! so pivots see only a *working set*. The others stay at a bound, and are priced before an answer.

use super::sparse::dot;
use super::{DUAL_TOLERANCE, LpStatus, Simplex};

impl Simplex {
    /// Solves with the current bounds. Stops early if the cost passes `cutoff`, or `work` passes `work_limit`.
    pub fn solve(&mut self, cutoff: f64, work_limit: usize) -> LpStatus {
        self.prepare();
        let columns = &self.variables.all[..self.costs.len()];
        let outside = columns.iter().filter(|column| !column.is_working && column.low < column.high).count();
        // A step back in the search opens columns whose prices are out of date.
        let is_stale = outside > self.open_outside + self.params.min_working_set / 10;
        if is_stale || self.work > self.last_sift + self.params.sifting_interval * self.costs.len() {
            self.sift();
        }
        self.move_to_bounds(0..self.variables.all.len());
        loop {
            self.add_up_cost();
            let status = self.iterate(cutoff, work_limit);
            self.collect_work();
            if self.work > work_limit {
                return LpStatus::Stopped;
            } else if !self.admit(status) {
                return status;
            }
        }
    }

    /// Brings the reduced costs of the open columns outside the working set up to date, and lists those.
    fn price_outside(&mut self) -> Vec<usize> {
        let (columns, activities) = self.variables.all.split_at_mut(self.costs.len());
        let duals: Vec<_> = activities.iter().map(|activity| activity.reduced_cost).collect();
        let mut outside = Vec::new();
        self.work += 2 * columns.len() + duals.len();
        for (index, column) in columns.iter_mut().enumerate() {
            if !column.is_working && column.low < column.high {
                column.reduced_cost = self.costs[index] - dot(self.columns.get(index), &duals);
                self.work += 3 + 2 * self.columns.get(index).len();
                outside.push(index);
            }
        }
        outside
    }

    /// Makes the working set the basic columns and the cheapest of those that are open.
    fn sift(&mut self) {
        self.price_outside();
        let mut open = Vec::new();
        for (index, column) in self.variables.all[..self.costs.len()].iter_mut().enumerate() {
            column.is_working = column.is_basic();
            open.extend((!column.is_working && column.low < column.high).then(|| (column.saving(), index)));
        }
        let kept = self.params.min_working_set + self.params.working_set_per_row * self.rows.count();
        self.work += 10 * open.len();
        self.open_outside = 0;
        if open.len() > 2 * kept {
            open.select_nth_unstable_by(kept, |a, b| b.0.total_cmp(&a.0));
            self.open_outside = open.drain(kept..).len();
        }
        open.into_iter().for_each(|(_, index)| self.variables.all[index].is_working = true);
        (0..self.rows.count()).for_each(|row| self.put_working_first(row));
        self.last_sift = self.work;
    }

    /// Adds to the working set the columns that could change the answer. Tells whether there were any.
    fn admit(&mut self, status: LpStatus) -> bool {
        let mut admitted = self.price_outside();
        let (outside, mut is_changed) = (admitted.len(), vec![false; self.rows.count()]);
        admitted.retain(|&index| {
            let column = &self.variables.all[index];
            column.saving() > DUAL_TOLERANCE
                || (status == LpStatus::Infeasible
                    && column.helps(dot(self.columns.get(index), &self.ray), 1.0))
        });
        self.open_outside = outside - admitted.len();
        for &index in &admitted {
            self.variables.all[index].is_working = true;
            self.columns.get(index).iter().for_each(|entry| is_changed[entry.0 as usize] = true);
        }
        (0..self.rows.count()).filter(|&row| is_changed[row]).for_each(|row| self.put_working_first(row));
        self.move_to_bounds(admitted.iter().copied());
        !admitted.is_empty()
    }

    pub(super) fn put_working_first(&mut self, row: usize) {
        let (entries, mut working) = (self.rows.get_mut(row), 0);
        for place in 0..entries.len() {
            if self.variables.all[entries[place].0 as usize].is_working {
                entries.swap(working, place);
                working += 1;
            }
        }
        self.working_counts[row] = working;
        self.work += 2 * entries.len();
    }
}
