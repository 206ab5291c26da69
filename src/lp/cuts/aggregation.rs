//! Sums of a few rows that are worth rounding (Marchand and Wolsey, 2001). Each starts with a tight row;
//! each next row cancels the wide column that is furthest from its bounds.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::lp::lazy::LazyLp;
use crate::params::lp::Cuts;

pub struct Aggregator<'a> {
    lp: &'a LazyLp,
    /// The tight rows with a column between its bounds, each with its largest weight.
    pub starts: Vec<(usize, f64)>,
    /// For each wide column between its bounds, its rows, each with its weight and how slack it is.
    rows_of: FxHashMap<usize, Vec<(usize, f64, f64)>>,
}

impl<'a> Aggregator<'a> {
    pub fn new(lp: &'a LazyLp, params: &Cuts, work: &mut usize) -> Self {
        let mut aggregator = Self { lp, starts: Vec::new(), rows_of: FxHashMap::default() };
        for (index, row, scale) in
            lp.original_rows().filter(|row| row.1.entries.len() <= params.max_aggregated_length)
        {
            let (slack, mut has_inner) = (-row.excess(&lp.values), false);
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
        aggregator
    }

    /// How far the value of a column is from its nearer bound.
    fn depth(&self, column: usize) -> f64 {
        let ((low, high), value) = (self.lp.program.bounds[column], self.lp.values[column]);
        (value - low as f64).min(high as f64 - value)
    }

    /// The multipliers along one path. Any first part of them is a sum to try.
    pub fn path(&self, (start, scale): (usize, f64), max_rows: usize, rng: &mut Rng) -> Vec<(usize, f64)> {
        let (mut path, mut sum) = (vec![(start, 1.0 / scale)], FxHashMap::<usize, f64>::default());
        while let Some(&(row, multiplier)) = path.last().filter(|_| path.len() < max_rows) {
            for &(column, weight) in &self.lp.program.rows[row].entries {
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
                let length = self.lp.program.rows[step.0].entries.len() as f64;
                (gain * (0.5 + rng.f64()) / length, step)
            });
            let Some((_, step)) = steps.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            path.push(step);
        }
        path
    }
}
