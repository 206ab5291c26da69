//! Linear expressions over columns, in exact integers, and the rows that are made of them.

use crate::flat::gcd;

/// No row can reach this in magnitude, even if its terms never cancel. Sums of rows with multipliers
/// of up to 60 bits then stay within 128.
pub const MAX_MAGNITUDE: i128 = 1 << 40;

/// The least and the greatest value of a column.
pub type Bounds = (i64, i64);

/// `low <= sum of weight * column <= high`, on distinct columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub entries: Vec<(usize, i64)>,
    pub low: i64,
    pub high: i64,
}

impl Row {
    pub fn activity(&self, values: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, weight)| weight as f64 * values[column]).sum()
    }

    /// How far `values` are outside the row; negative inside.
    pub fn excess(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        (activity - self.high as f64).max(self.low as f64 - activity)
    }

    /// The least and the greatest activity within `bounds`.
    pub fn range(&self, bounds: &[Bounds]) -> Bounds {
        self.entries.iter().fold((0, 0), |(low, high), &(column, weight)| {
            let (a, b) = (weight * bounds[column].0, weight * bounds[column].1);
            (low + a.min(b), high + a.max(b))
        })
    }

    pub fn norm(&self) -> f64 {
        self.entries.iter().map(|entry| (entry.1 as f64).powi(2)).sum::<f64>().sqrt()
    }
}

/// A sum of weighted columns, which may repeat, and a constant.
#[derive(Clone, Debug, Default)]
pub struct Form {
    pub entries: Vec<(usize, i128)>,
    pub constant: i128,
}

impl Form {
    pub fn add(&mut self, factor: i128, other: &Self) {
        self.entries.extend(other.entries.iter().map(|&(column, weight)| (column, factor * weight)));
        self.constant += factor * other.constant;
    }

    pub fn add_row(&mut self, factor: i128, row: &Row) {
        self.entries
            .extend(row.entries.iter().map(|&(column, weight)| (column, factor * i128::from(weight))));
    }

    /// The same sum with each column once, in order, and no weight of 0.
    pub fn merged(mut self) -> Self {
        let width = self.entries.iter().map(|entry| entry.0 + 1).max().unwrap_or(0);
        if width < 8 * self.entries.len() && self.entries.len() > 20 {
            // Adding up in a full vector is faster than sorting.
            let mut weights = vec![0; width];
            self.entries.drain(..).for_each(|(column, weight)| weights[column] += weight);
            self.entries.extend(weights.into_iter().enumerate().filter(|entry| entry.1 != 0));
            return self;
        }
        self.entries.sort_unstable_by_key(|entry| entry.0);
        self.entries.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        self.entries.retain(|entry| entry.1 != 0);
        self
    }

    pub fn range(&self, bounds: &[Bounds]) -> (i128, i128) {
        self.entries.iter().fold((self.constant, self.constant), |(low, high), &(column, weight)| {
            let (min, max) = bounds[column];
            let (a, b) = (weight.saturating_mul(min.into()), weight.saturating_mul(max.into()));
            (low.saturating_add(a.min(b)), high.saturating_add(a.max(b)))
        })
    }

    /// Above the size of each weight, and of each partial sum of the terms.
    pub fn magnitude(&self, bounds: &[Bounds]) -> i128 {
        let term = |&(column, weight): &(usize, i128)| {
            weight.abs().saturating_mul(bounds[column].0.abs().max(bounds[column].1.abs()).max(1).into())
        };
        self.entries.iter().map(term).fold(0, i128::saturating_add)
    }

    /// The row `low <= self <= high` in lowest terms, unless it always holds, never does, or is too large.
    pub fn between(self, low: Option<i128>, high: Option<i128>, bounds: &[Bounds]) -> Option<Row> {
        let (constant, mut form) = (self.constant, Self { constant: 0, ..self }.merged());
        if form.entries.is_empty() || form.magnitude(bounds) >= MAX_MAGNITUDE {
            return None;
        }
        let unit = i128::from(form.entries.iter().fold(0, |unit, entry| gcd(unit, entry.1 as i64)));
        form.entries.iter_mut().for_each(|entry| entry.1 /= unit);
        let (least, most) = form.range(bounds);
        let low = low.map_or(least, |low| least.max(-(constant - low).div_euclid(unit)));
        let high = high.map_or(most, |high| most.min((high - constant).div_euclid(unit)));
        ((low, high) != (least, most) && low <= high).then(|| Row {
            entries: form.entries.into_iter().map(|(column, weight)| (column, weight as i64)).collect(),
            low: low as i64,
            high: high as i64,
        })
    }
}
