//! Sums of a few rows that are worth rounding (Marchand and Wolsey, 2001). Each starts with a tight row;
//! each next row cancels the wide column that is furthest from its bounds.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::super::solver::Solver;

const MAX_ROWS: usize = 6;
const LONGEST_ROW: usize = 1000;

pub struct Paths<'a> {
    solver: &'a Solver,
    /// The tight rows with a column between its bounds, each with its largest weight.
    pub starts: Vec<(usize, f64)>,
    /// For each wide column between its bounds, its rows, each with its weight and how slack it is.
    rows_of: FxHashMap<usize, Vec<(usize, f64, f64)>>,
}

impl<'a> Paths<'a> {
    pub fn new(solver: &'a Solver, work: &mut usize) -> Self {
        let mut paths = Self { solver, starts: Vec::new(), rows_of: FxHashMap::default() };
        for (index, row, scale) in solver.own_rows().filter(|row| row.1.entries.len() <= LONGEST_ROW) {
            let (slack, mut has_inner) = (-row.excess(&solver.values), false);
            for &(column, weight) in &row.entries {
                let (low, high) = solver.program.bounds[column];
                if paths.depth(column) > 1e-4 {
                    has_inner = true;
                    if high - low > 1 {
                        paths.rows_of.entry(column).or_default().push((index, weight as f64, slack));
                    }
                }
            }
            paths.starts.extend((has_inner && slack < 1e-4 * scale).then_some((index, scale)));
            *work += 10 + 5 * row.entries.len();
        }
        paths
    }

    /// How far the value of a column is from its nearer bound.
    fn depth(&self, column: usize) -> f64 {
        let ((low, high), value) = (self.solver.program.bounds[column], self.solver.values[column]);
        (value - low as f64).min(high as f64 - value)
    }

    /// The multipliers along one path. Any first part of them is a sum to try.
    pub fn from(&self, (start, scale): (usize, f64), rng: &mut Rng) -> Vec<(usize, f64)> {
        let (mut path, mut sum) = (vec![(start, 1.0 / scale)], FxHashMap::<usize, f64>::default());
        while let Some(&(row, multiplier)) = path.last().filter(|_| path.len() < MAX_ROWS) {
            for &(column, weight) in &self.solver.program.rows[row].entries {
                if self.rows_of.contains_key(&column) {
                    *sum.entry(column).or_default() += multiplier * weight as f64;
                }
            }
            sum.retain(|_, weight| weight.abs() > 1e-9);
            // A slack row is used if it leaves less to round away than the column would.
            let steps = sum.iter().flat_map(|(column, &total)| {
                let rows =
                    self.rows_of[column].iter().filter(|next| path.iter().all(|used| used.0 != next.0));
                rows.map(move |&(next, weight, slack)| {
                    (total.abs() * (self.depth(*column) - slack / weight.abs()), (next, -total / weight))
                })
            });
            let steps = steps.filter(|step| step.0 > 0.0).map(|(gain, step)| {
                let length = self.solver.program.rows[step.0].entries.len() as f64;
                (gain * (0.5 + rng.f64()) / length, step)
            });
            let Some((_, step)) = steps.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            path.push(step);
        }
        path
    }
}
