//! Dense arrays of constants, with an axis for each argument.

use std::sync::Arc;

use crate::model::Domain;

/// Where the entries for each value of one argument begin.
#[derive(Clone)]
pub struct Axis {
    min: i64,
    /// For each value from `min` on. A hole of the domain has the offset of the value below it.
    offsets: Arc<[u32]>,
}

impl Axis {
    /// The axis on which successive members of `domain` are `stride` apart.
    pub fn new(domain: &Domain, stride: usize) -> Self {
        let mut offsets = Vec::new();
        for (rank, value) in domain.values().enumerate() {
            offsets.resize((value - domain.min()) as usize, offsets.last().copied().unwrap_or(0));
            offsets.push((rank * stride) as u32);
        }
        Self { min: domain.min(), offsets: offsets.into() }
    }

    /// A value beyond the ends counts as the nearer end.
    #[inline]
    pub fn offset(&self, value: i64) -> usize {
        self.offsets[(value - self.min).clamp(0, self.offsets.len() as i64 - 1) as usize] as usize
    }
}

/// Most entries are truth values or small costs, and take a byte.
enum Entries {
    Narrow(Box<[i8]>),
    Wide(Box<[i64]>),
}

pub struct Array {
    axes: Vec<Axis>,
    entries: Entries,
    /// The least and the greatest entry.
    pub bounds: (i64, i64),
}

impl Array {
    /// `entries` is not empty, and has one for each sum of offsets.
    pub fn new(axes: Vec<Axis>, entries: Vec<i64>) -> Arc<Self> {
        let bounds = entries.iter().fold((i64::MAX, i64::MIN), |(min, max), &x| (min.min(x), max.max(x)));
        let entries = if i8::try_from(bounds.0).and(i8::try_from(bounds.1)).is_ok() {
            Entries::Narrow(entries.iter().map(|&entry| entry as i8).collect())
        } else {
            Entries::Wide(entries.into())
        };
        Arc::new(Self { axes, entries, bounds })
    }

    #[inline]
    pub fn get(&self, arg: impl Fn(usize) -> i64) -> i64 {
        let place: usize = self.axes.iter().enumerate().map(|(i, axis)| axis.offset(arg(i))).sum();
        match &self.entries {
            Entries::Narrow(entries) => entries[place].into(),
            Entries::Wide(entries) => entries[place],
        }
    }
}
