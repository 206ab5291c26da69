//! Sums of a few rows that are worth rounding (Marchand and Wolsey, 2001). Each starts with a tight row;
//! each next row cancels the wide column that is furthest from its bounds.

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::lp::lazy::LazyLp;
use crate::params::lp::Cuts;

pub struct Aggregator<'a> {
    lp: &'a LazyLp,
    /// The tight rows with a column between its bounds, each with its scale.
    pub starts: Vec<(usize, f64)>,
    /// For each wide column between its bounds, its rows, each with its weight and how slack it is.
    rows_of: FxHashMap<usize, Vec<(usize, f64, f64)>>,
    /// For each wide column that is no nearer to its own bounds, its tightest *variable bound*: a row with
    /// just one other column, a two-valued one. With the row come the column's weight and its distance.
    variable_bounds: FxHashMap<usize, (usize, f64, f64)>,
}

impl<'a> Aggregator<'a> {
    pub fn new(lp: &'a LazyLp, params: &Cuts, work: &mut usize) -> Self {
        let mut aggregator = Self {
            lp,
            starts: Vec::new(),
            rows_of: FxHashMap::default(),
            variable_bounds: FxHashMap::default(),
        };
        for (index, row, scale) in
            lp.original_rows().filter(|row| row.1.entries.len() <= params.max_aggregated_length)
        {
            let (slack, mut has_inner) = (-row.excess(&lp.values), false);
            aggregator.note_variable_bound(index, slack);
            for &(column, weight) in &row.entries {
                let (low, high) = lp.program.bounds[column];
                if aggregator.depth(column) > 1e-4 {
                    has_inner = true;
                    if high - low > 1 {
                        aggregator.rows_of.entry(column).or_default().push((index, weight as f64, slack));
                    }
                }
            }
            aggregator.starts.extend((has_inner && slack < 1e-4 * scale).then_some((index, scale)));
            *work += 10 + 5 * row.entries.len();
        }
        // Those are left to the substitution.
        for (column, bound) in &aggregator.variable_bounds {
            if bound.2 < 1e-4 {
                aggregator.rows_of.remove(column);
            }
        }
        aggregator
    }

    fn note_variable_bound(&mut self, index: usize, slack: f64) {
        let (bounds, entries) = (&self.lp.program.bounds, &self.lp.program.rows[index].entries);
        let range = |column: usize| bounds[column].1 - bounds[column].0;
        let [first, second] = entries[..] else { return };
        for ((column, weight), (switch, _)) in [(first, second), (second, first)] {
            let distance = slack / weight.abs() as f64;
            let nearest =
                self.variable_bounds.get(&column).map_or(self.depth(column) + 1e-6, |known| known.2);
            if range(column) > 1 && range(switch) == 1 && distance < nearest {
                self.variable_bounds.insert(column, (index, weight as f64, distance));
            }
        }
    }

    /// The sum with the variable bounds that cancel its wide columns, if there are any. Columns at their
    /// lower bounds stay as they are unless `takes_unused`.
    pub fn with_variable_bounds(
        &self,
        sum: &[(usize, f64)],
        takes_unused: bool,
    ) -> Option<Vec<(usize, f64)>> {
        let mut totals = BTreeMap::<usize, f64>::new();
        for &(row, multiplier) in sum {
            for &(column, weight) in &self.lp.program.rows[row].entries {
                let is_used = self.lp.values[column] > self.lp.program.bounds[column].0 as f64 + 1e-4;
                if (is_used || takes_unused) && self.variable_bounds.contains_key(&column) {
                    *totals.entry(column).or_default() += multiplier * weight as f64;
                }
            }
        }
        let added = totals.iter().filter_map(|(column, total)| {
            let (row, weight, _) = self.variable_bounds[column];
            (total.abs() > 1e-9 && sum.iter().all(|used| used.0 != row)).then_some((row, -total / weight))
        });
        Some(sum.iter().copied().chain(added).collect::<Vec<_>>()).filter(|all| all.len() > sum.len())
    }

    /// How far the value of a column is from its nearer bound.
    fn depth(&self, column: usize) -> f64 {
        let ((low, high), value) = (self.lp.program.bounds[column], self.lp.values[column]);
        (value - low as f64).min(high as f64 - value)
    }

    /// The multipliers along one path. Any first part of them is a sum to try.
    pub fn path(
        &self,
        (start, scale): (usize, f64),
        max_rows: usize,
        rng: &mut Rng,
        work: &mut usize,
    ) -> Vec<(usize, f64)> {
        let (mut path, mut sum) = (vec![(start, 1.0 / scale)], FxHashMap::<usize, f64>::default());
        while let Some(&(row, multiplier)) = path.last().filter(|_| path.len() < max_rows) {
            for &(column, weight) in &self.lp.program.rows[row].entries {
                if self.rows_of.contains_key(&column) {
                    *sum.entry(column).or_default() += multiplier * weight as f64;
                }
            }
            sum.retain(|_, weight| weight.abs() > 1e-9);
            *work += 100 + 5 * self.lp.program.rows[row].entries.len();
            *work += sum.keys().map(|column| 15 * self.rows_of[column].len()).sum::<usize>();
            // A slack row is used if it leaves less to round away than the column would.
            let steps = sum.iter().flat_map(|(column, &total)| {
                let rows =
                    self.rows_of[column].iter().filter(|next| path.iter().all(|used| used.0 != next.0));
                rows.map(move |&(next, weight, slack)| {
                    (total.abs() * (self.depth(*column) - slack / weight.abs()), (next, -total / weight))
                })
            });
            let steps = steps.filter(|step| step.0 > 0.0).map(|(gain, step)| {
                let length = self.lp.program.rows[step.0].entries.len() as f64;
                (gain * (0.5 + rng.f64()) / length, step)
            });
            let Some((_, step)) = steps.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            path.push(step);
        }
        path
    }
}
