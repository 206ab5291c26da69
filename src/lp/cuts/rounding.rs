//! Mixed-integer rounding of a sum of rows, in the form of Gomory (1960).
//!
//! The sum is an equation on the columns and on the rows' activities, which are integers too. Measure each
//! from one of its bounds, so that `sum of a * y = b` with `y >= 0`. For any divisor `d`, let `r` be the
//! remainder of `b`, and `m` that of an `a`. Then `sum of min(m / r, (d - m) / (d - r)) * y >= 1`.
//!
//! Floating point picks the multipliers, the bounds and the divisor. Any choice gives a valid cut,
//! which is derived in exact integers.

use crate::lp::form::{Bounds, Form, Row};
use crate::lp::program::Program;
use crate::params::lp::Cuts;

/// What the integer multipliers make of a weight of 1, and what stands for 1 in the cut.
const ONE: i128 = 1 << 40;
/// No multiplier or divisor is above this.
const MAX_FACTOR: i128 = 1 << 60;
/// The largest weight of a cut on narrow columns. It has many divisors, so simple ratios stay exact.
const MAX_WEIGHT: i128 = 55_440;

#[derive(Clone, Copy)]
enum Unknown {
    Column(usize),
    Activity(usize),
}

/// `weight * unknown` in the equation.
struct Term {
    unknown: Unknown,
    weight: i128,
    /// The bound from which it is measured, and the other one.
    near: i64,
    far: i64,
    /// Its distance from `near` at the optimum.
    distance: f64,
    /// The norm of the unknown as a sum of columns.
    norm: f64,
}

impl Term {
    fn new(unknown: Unknown, weight: i128, (low, high): Bounds, value: f64, norm: f64) -> Self {
        let (near, far) = if value - low as f64 <= high as f64 - value { (low, high) } else { (high, low) };
        Self { unknown, weight, near, far, distance: (value - near as f64).abs(), norm }
    }

    /// 1 if it is measured upwards, -1 if downwards, 0 if it is fixed.
    fn direction(&self) -> i128 {
        (self.far - self.near).signum().into()
    }

    fn is_inside(&self) -> bool {
        matches!(self.unknown, Unknown::Column(_)) && self.distance > 1e-4
    }
}

/// The terms add up to 0.
pub struct Equation {
    terms: Vec<Term>,
    /// The right-hand side `b`, with each term measured from its near bound.
    rest: i128,
}

impl Equation {
    /// The multipliers should leave weights of about 1 on the columns that matter.
    pub fn new(program: &Program, multipliers: &[(usize, f64)], values: &[f64], work: &mut usize) -> Self {
        let (mut sum, mut terms) = (Form::default(), Vec::new());
        for &(index, multiplier) in multipliers {
            let (row, unknown) = (&program.rows[index], Unknown::Activity(index));
            let factor = ((multiplier * ONE as f64).round() as i128).clamp(-MAX_FACTOR, MAX_FACTOR);
            sum.add_row(factor, row);
            terms.push(Term::new(unknown, -factor, (row.low, row.high), row.activity(values), row.norm()));
            *work += 20 + 10 * row.entries.len();
        }
        terms.extend(sum.merged().entries.into_iter().map(|(column, weight)| {
            Term::new(Unknown::Column(column), weight, program.bounds[column], values[column], 1.0)
        }));
        let rest = -terms.iter().map(|term| term.weight * i128::from(term.near)).sum::<i128>();
        terms.retain(|term| term.direction() != 0);
        *work += 200 + 25 * terms.len();
        Self { terms, rest }
    }

    /// An estimate of the distance by which the cut would pass the optimum.
    fn efficacy(&self, divisor: i128, params: &Cuts, work: &mut usize) -> f64 {
        let part = |number: f64| number / divisor as f64 - (number / divisor as f64).floor();
        let remainder = part(self.rest as f64);
        if !(params.min_remainder..1.0 - params.min_remainder).contains(&remainder) {
            return 0.0;
        }
        let (mut violation, mut squares) = (1.0, 1e-9);
        for term in &self.terms {
            let part = part((term.weight * term.direction()) as f64);
            let weight = (part / remainder).min((1.0 - part) / (1.0 - remainder));
            violation -= weight * term.distance;
            squares += (weight * term.norm).powi(2);
        }
        *work += 15 * self.terms.len();
        violation / squares.sqrt()
    }

    /// Measures a term from its other bound.
    fn flip(&mut self, place: usize) {
        let term = &mut self.terms[place];
        self.rest += term.weight * i128::from(term.near - term.far);
        (term.near, term.far) = (term.far, term.near);
        term.distance = (term.far - term.near).abs() as f64 - term.distance;
    }

    /// The best cut that a few divisors and choices of bounds give (Marchand and Wolsey, 2001).
    pub fn round(
        mut self,
        program: &Program,
        values: &[f64],
        params: &Cuts,
        work: &mut usize,
    ) -> Option<Row> {
        let mut inside: Vec<_> =
            (0..self.terms.len()).filter(|&place| self.terms[place].is_inside()).collect();
        inside.retain(|&place| (ONE >> 12..MAX_FACTOR).contains(&self.terms[place].weight.abs()));
        inside.sort_by_key(|&place| -self.terms[place].weight.abs());
        inside.truncate(params.max_divisors);
        let mut best_of = |divisors: Vec<i128>| {
            let rated = divisors.into_iter().map(|divisor| (self.efficacy(divisor, params, work), divisor));
            rated.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 1e-4)
        };
        let (_, whole) = best_of(inside.iter().map(|&place| self.terms[place].weight.abs()).collect())?;
        let (mut best, divisor) = best_of([8, 4, 2, 1].map(|parts| whole / parts).into())?;
        for place in inside {
            self.flip(place);
            match self.efficacy(divisor, params, work) {
                better if better > 1.001 * best => best = better,
                _ => self.flip(place),
            }
        }
        let cut = self.cut(divisor, program)?;
        *work += 60 * self.terms.len() + 15 * cut.entries.len();
        coarsen(cut.merged(), &program.bounds, values)
    }

    /// A form that is never negative.
    fn cut(&self, divisor: i128, program: &Program) -> Option<Form> {
        let remainder = Some(self.rest.rem_euclid(divisor)).filter(|&remainder| remainder > 0)?;
        let mut cut = Form { entries: Vec::new(), constant: -ONE };
        for term in &self.terms {
            let own = (term.weight * term.direction()).rem_euclid(divisor);
            let (above, below) =
                if own <= remainder { (own, remainder) } else { (divisor - own, divisor - remainder) };
            let weight = (ONE * above + below - 1) / below * term.direction();
            cut.constant -= weight * i128::from(term.near);
            match term.unknown {
                Unknown::Column(column) => cut.entries.push((column, weight)),
                Unknown::Activity(row) => cut.add_row(weight, &program.rows[row]),
            }
        }
        Some(cut)
    }
}

/// `form >= 0` with small weights. The constant makes up for what rounding a weight could take away.
fn coarsen(mut form: Form, bounds: &[Bounds], values: &[f64]) -> Option<Row> {
    let range = |column: usize| i128::from(bounds[column].1 - bounds[column].0);
    let open = || form.entries.iter().filter(|entry| range(entry.0) > 0);
    let widest = open().map(|entry| range(entry.0)).max()?;
    let unit = (open().map(|entry| entry.1.abs()).max()? / (MAX_WEIGHT * (widest / 64).max(1))).max(1);
    for (column, weight) in &mut form.entries {
        let ((low, high), (down, over)) =
            (bounds[*column], (weight.div_euclid(unit), weight.rem_euclid(unit)));
        // Rounding up costs nothing at the lower bound, and down nothing at the upper.
        let rounded = match values[*column] {
            _ if low == high => 0,
            _ if 1000 * over * range(*column) <= unit => down,
            _ if 1000 * (unit - over) * range(*column) <= unit => down + 1,
            value => down + i128::from(value - low as f64 <= high as f64 - value),
        };
        let lost = *weight - rounded * unit;
        form.constant += lost * i128::from(if lost > 0 { high } else { low });
        *weight = rounded;
    }
    form.constant = form.constant.div_euclid(unit);
    form.between(Some(0), None, bounds)
}
