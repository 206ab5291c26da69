//! The dual simplex method in floating point, with steepest-edge pricing and bound flipping.
//!
//! Every variable has two finite bounds, so any basis is dual feasible once each other variable sits
//! at the bound that its reduced cost favours. Rows come and go, which keeps the basis small enough
//! for an explicit inverse. Nothing here is trusted: it only proposes multipliers.

const TOLERANCE: f64 = 1e-6;
const SMALLEST_PIVOT: f64 = 1e-7;
const NONBASIC: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solved {
    Optimal,
    /// The multipliers combine the rows into a contradiction.
    Infeasible,
    /// The multipliers are valid, but better ones may exist.
    Stopped,
}

#[derive(Clone, Copy)]
struct Variable {
    low: f64,
    high: f64,
    value: f64,
    reduced_cost: f64,
    /// Its place in the basis.
    place: usize,
}

/// The columns come first among the variables, then the activity of each row.
pub struct Simplex {
    costs: Vec<f64>,
    variables: Vec<Variable>,
    rows: Vec<Vec<(usize, f64)>>,
    columns: Vec<Vec<(usize, f64)>>,
    basis: Vec<usize>,
    /// For each place of the basis, its row of the inverse, and the squared norm of that.
    inverse: Vec<Vec<f64>>,
    norms: Vec<f64>,
    /// The pivot row, and where it is not zero.
    alphas: Vec<f64>,
    touched: Vec<usize>,
    ray: Vec<f64>,
    /// In steps of about a nanosecond.
    pub work: usize,
}

impl Simplex {
    pub fn new(costs: Vec<f64>) -> Self {
        let variable =
            |&cost: &f64| Variable { low: 0.0, high: 0.0, value: 0.0, reduced_cost: cost, place: NONBASIC };
        Self {
            variables: costs.iter().map(variable).collect(),
            columns: vec![Vec::new(); costs.len()],
            costs,
            rows: Vec::new(),
            basis: Vec::new(),
            inverse: Vec::new(),
            norms: Vec::new(),
            alphas: Vec::new(),
            touched: Vec::new(),
            ray: Vec::new(),
            work: 0,
        }
    }

    pub fn value(&self, column: usize) -> f64 {
        self.variables[column].value
    }

    pub fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        (self.variables[column].low, self.variables[column].high) = (low, high);
    }

    /// A row's multiplier: positive where its lower side binds.
    pub fn multiplier(&self, row: usize, solved: Solved) -> f64 {
        if solved == Solved::Infeasible {
            self.ray[row]
        } else {
            self.variables[self.costs.len() + row].reduced_cost
        }
    }

    pub fn is_slack(&self, row: usize) -> bool {
        self.variables[self.costs.len() + row].place != NONBASIC
    }

    pub fn add_row(&mut self, entries: Vec<(usize, f64)>, low: f64, high: f64) {
        let row = self.rows.len();
        let mut line = vec![0.0; row];
        for &(column, weight) in &entries {
            self.columns[column].push((row, weight));
            if let Some(other) = self.inverse.get(self.variables[column].place) {
                add_multiple(&mut line, other, weight);
                self.work += row / 2;
            }
        }
        line.push(-1.0);
        self.work += 3 * row + 10 * entries.len();
        self.inverse.iter_mut().for_each(|other| other.push(0.0));
        self.norms.push(squared_norm(&line));
        self.inverse.push(line);
        self.basis.push(self.variables.len());
        let value = entries.iter().map(|&(column, weight)| weight * self.value(column)).sum();
        self.variables.push(Variable { low, high, value, reduced_cost: 0.0, place: row });
        self.rows.push(entries);
    }

    /// Drops a slack row. The last row takes its number.
    pub fn remove_row(&mut self, row: usize) {
        let (last, activity) = (self.rows.len() - 1, self.costs.len() + row);
        let place = self.variables[activity].place;
        self.basis.swap_remove(place);
        self.norms.swap_remove(place);
        self.inverse.swap_remove(place);
        if let Some(&moved) = self.basis.get(place) {
            self.variables[moved].place = place;
        }
        self.inverse.iter_mut().for_each(|line| _ = line.swap_remove(row));
        self.variables.swap_remove(activity);
        for (column, _) in self.rows.swap_remove(row) {
            self.columns[column].retain(|entry| entry.0 != row);
        }
        if row < last {
            if let Some(variable) = self.basis.get_mut(self.variables[activity].place) {
                *variable = activity;
            }
            for &(column, _) in &self.rows[row] {
                self.columns[column]
                    .iter_mut()
                    .filter(|entry| entry.0 == last)
                    .for_each(|entry| entry.0 = row);
            }
        }
        self.work += 4 * last;
    }

    /// Pivots until the optimum, until the cost passes `cutoff`, or until `work` passes `work_limit`.
    pub fn solve(&mut self, cutoff: f64, work_limit: usize) -> Solved {
        self.settle(0..self.variables.len());
        for pivots in 1.. {
            let Some((place, excess)) = self.leaving() else { return Solved::Optimal };
            if self.work > work_limit || (pivots % 4 == 1 && self.cost() > cutoff) {
                break;
            }
            self.price(place);
            let Some(entering) = self.entering(excess) else {
                self.ray = self.inverse[place].iter().map(|entry| entry * excess.signum()).collect();
                return Solved::Infeasible;
            };
            self.pivot(place, entering, excess);
        }
        Solved::Stopped
    }

    fn cost(&mut self) -> f64 {
        self.work += self.costs.len();
        self.costs.iter().zip(&self.variables).map(|(cost, variable)| cost * variable.value).sum()
    }

    /// Moves these variables, unless basic, to the bounds that they favour, and the basic ones along.
    fn settle(&mut self, variables: impl Iterator<Item = usize>) {
        let mut shift = Vec::new();
        for index in variables {
            self.work += 2;
            let Variable { low, high, value, reduced_cost, place } = self.variables[index];
            let stays_high = reduced_cost.abs() < 1e-11 && value >= high;
            let target = if reduced_cost <= -1e-11 || stays_high { high } else { low };
            if place == NONBASIC && target != value {
                self.variables[index].value = target;
                shift.resize(self.rows.len(), 0.0);
                self.for_each_entry(index, |row, weight| shift[row] += weight * (target - value));
            }
        }
        let shift: Vec<_> = shift.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect();
        self.work += shift.len() * self.basis.len();
        for (line, &basic) in self.inverse.iter().zip(&self.basis).filter(|_| !shift.is_empty()) {
            self.variables[basic].value -= shift.iter().map(|&(row, amount)| line[row] * amount).sum::<f64>();
        }
    }

    fn for_each_entry(&self, variable: usize, mut visit: impl FnMut(usize, f64)) {
        match self.columns.get(variable) {
            Some(column) => column.iter().for_each(|&(row, weight)| visit(row, weight)),
            None => visit(variable - self.costs.len(), -1.0),
        }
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
            self.work += 3 * self.rows[row].len();
            for &(index, weight) in self.rows[row].iter().chain(&[(self.costs.len() + row, -1.0)]) {
                let alpha = &mut self.alphas[index];
                if *alpha == 0.0 {
                    self.touched.push(index);
                }
                *alpha += factor * weight;
                if *alpha == 0.0 {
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
                let is_movable = variable.place == NONBASIC
                    && variable.low < variable.high
                    && alpha.abs() > SMALLEST_PIVOT;
                let helps = (alpha * excess > 0.0) == (variable.value <= variable.low);
                (is_movable && helps).then(|| ((variable.reduced_cost / alpha).abs(), index))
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
        if !(..1e12).contains(&self.norms[place]) || alpha.abs() < SMALLEST_PIVOT / 2.0 {
            return self.reset();
        }
        let (dual_step, step) = (self.variables[entering].reduced_cost / alpha, excess / alpha);
        for &index in &self.touched {
            let variable = &mut self.variables[index];
            if variable.place == NONBASIC {
                variable.reduced_cost -= dual_step * self.alphas[index];
            }
        }
        let mut line = std::mem::take(&mut self.inverse[place]);
        line.iter_mut().for_each(|entry| *entry = if entry.abs() > 1e-13 { *entry / alpha } else { 0.0 });
        for (other, &rate) in direction.iter().enumerate().filter(|entry| entry.1.abs() > 1e-12) {
            self.variables[self.basis[other]].value -= rate * step;
            add_multiple(&mut self.inverse[other], &line, -rate);
            self.norms[other] = squared_norm(&self.inverse[other]);
            self.work += line.len() / 2 + 10;
        }
        self.norms[place] = squared_norm(&line);
        self.inverse[place] = line;
        self.basis[place] = entering;
        let value = self.variables[entering].value + step;
        self.variables[entering] = Variable { value, reduced_cost: 0.0, place, ..self.variables[entering] };
        let Variable { low, high, .. } = self.variables[leaving];
        let value = if excess > 0.0 { high } else { low };
        self.variables[leaving] = Variable { low, high, value, reduced_cost: -dual_step, place: NONBASIC };
        let touched = std::mem::take(&mut self.touched);
        self.settle(touched.iter().copied());
        self.touched = touched;
    }

    /// Returns to the basis of all activities, which sheds the rounding errors that have built up.
    pub fn reset(&mut self) {
        let activities = self.variables.split_off(self.costs.len());
        for (variable, &cost) in self.variables.iter_mut().zip(&self.costs) {
            (variable.reduced_cost, variable.place) = (cost, NONBASIC);
        }
        let rows = std::mem::take(&mut self.rows);
        self.columns.iter_mut().for_each(Vec::clear);
        (self.basis, self.inverse, self.norms) = Default::default();
        self.settle(0..self.costs.len());
        rows.into_iter()
            .zip(activities)
            .for_each(|(row, activity)| self.add_row(row, activity.low, activity.high));
    }
}

#[inline]
fn add_multiple(sum: &mut [f64], line: &[f64], factor: f64) {
    sum.iter_mut().zip(line).for_each(|(sum, entry)| *sum += factor * entry);
}

/// Summed in lanes, which the compiler may keep in vector registers.
#[inline]
fn squared_norm(line: &[f64]) -> f64 {
    let (chunks, rest) = line.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    chunks
        .iter()
        .for_each(|chunk| lanes.iter_mut().zip(chunk).for_each(|(lane, entry)| *lane += entry * entry));
    lanes.iter().sum::<f64>() + rest.iter().map(|entry| entry * entry).sum::<f64>()
}
