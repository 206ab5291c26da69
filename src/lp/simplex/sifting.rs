//! Sifting (Bixby, Gregory, Lustig, Marsten and Shanno, 1992). Most columns are fixed or far too dear,
//! so pivots see only the *live* ones. The others stay at a bound, and are priced before an answer.

use super::{NONBASIC, Simplex, Solved};

/// The open columns that stay live, for each row and in any case.
const LIVE_PER_ROW: usize = 4;
const MIN_LIVE: usize = 200;
/// The steps between two sifts, for each column.
const SIFTING_INTERVAL: usize = 200;

impl Simplex {
    /// Solves with the current bounds. Stops early if the cost passes `cutoff`, or `work` passes `work_limit`.
    pub fn solve(&mut self, cutoff: f64, work_limit: usize) -> Solved {
        let columns = &self.variables[..self.costs.len()];
        let asleep = columns.iter().filter(|column| !column.is_live && column.low < column.high).count();
        // A step back in the search opens columns whose prices are out of date.
        let is_stale = asleep > self.open_asleep + MIN_LIVE / 10;
        if is_stale || self.work > self.last_sift + SIFTING_INTERVAL * self.costs.len() {
            self.sift();
        }
        self.settle(0..self.variables.len());
        loop {
            self.add_up_cost();
            let solved = self.iterate(cutoff, work_limit);
            if self.work > work_limit {
                return Solved::Stopped;
            } else if !self.recall(solved) {
                return solved;
            }
        }
    }

    /// Brings the reduced costs of the open columns that are not live up to date, and lists those.
    fn price_sleepers(&mut self) -> Vec<usize> {
        let (columns, activities) = self.variables.split_at_mut(self.costs.len());
        let duals: Vec<_> = activities.iter().map(|activity| activity.reduced_cost).collect();
        let mut sleepers = Vec::new();
        for (index, column) in columns.iter_mut().enumerate() {
            if !column.is_live && column.low < column.high {
                column.reduced_cost = self.costs[index] - dot(&self.columns[index], &duals);
                self.work += 3 + 2 * self.columns[index].len();
                sleepers.push(index);
            }
        }
        sleepers
    }

    /// Keeps live the basic columns, and the cheapest of those that are open.
    fn sift(&mut self) {
        self.price_sleepers();
        let mut open = Vec::new();
        for (index, column) in self.variables[..self.costs.len()].iter_mut().enumerate() {
            column.is_live = column.place != NONBASIC;
            open.extend((!column.is_live && column.low < column.high).then(|| (column.saving(), index)));
        }
        let kept = MIN_LIVE + LIVE_PER_ROW * self.rows.len();
        self.work += 10 * open.len();
        self.open_asleep = 0;
        if open.len() > 2 * kept {
            open.select_nth_unstable_by(kept, |a, b| b.0.total_cmp(&a.0));
            self.open_asleep = open.drain(kept..).len();
        }
        open.into_iter().for_each(|(_, index)| self.variables[index].is_live = true);
        (0..self.rows.len()).for_each(|row| self.put_live_first(row));
        self.last_sift = self.work;
    }

    /// Makes live the columns that could change the answer. Tells whether there were any.
    fn recall(&mut self, solved: Solved) -> bool {
        let mut recalled = self.price_sleepers();
        let (asleep, mut is_changed) = (recalled.len(), vec![false; self.rows.len()]);
        recalled.retain(|&index| {
            let column = &self.variables[index];
            column.saving() > 1e-11
                || (solved == Solved::Infeasible && column.helps(dot(&self.columns[index], &self.ray), 1.0))
        });
        self.open_asleep = asleep - recalled.len();
        for &index in &recalled {
            self.variables[index].is_live = true;
            self.columns[index].iter().for_each(|entry| is_changed[entry.0] = true);
        }
        (0..self.rows.len()).filter(|&row| is_changed[row]).for_each(|row| self.put_live_first(row));
        self.settle(recalled.iter().copied());
        !recalled.is_empty()
    }

    pub(super) fn put_live_first(&mut self, row: usize) {
        let (entries, mut live) = (&mut self.rows[row], 0);
        for place in 0..entries.len() {
            if self.variables[entries[place].0].is_live {
                entries.swap(live, place);
                live += 1;
            }
        }
        self.live_counts[row] = live;
        self.work += 2 * entries.len();
    }
}

fn dot(entries: &[(usize, f64)], factors: &[f64]) -> f64 {
    entries.iter().map(|&(row, weight)| weight * factors[row]).sum()
}
