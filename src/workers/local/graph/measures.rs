//! The functions that are computed afresh from all of their arguments.

use std::sync::Arc;

use super::build::MAGNITUDE;
use super::tables::RowSets;
use crate::model::{Automaton, Constraint, Domain, Model, Relation};
use crate::workers::local::values::nearest;

/// Distinct values in increasing order.
#[derive(Clone)]
pub struct Ranked(pub Arc<[i64]>);

impl Ranked {
    pub fn new(values: &[i64]) -> Self {
        Self(Domain::from_values(values.iter().copied()).values().collect())
    }

    pub fn len(&self) -> i64 {
        self.0.len() as i64
    }

    /// The place of `value`, or the number of values if it is none of them.
    pub fn rank(&self, value: i64) -> i64 {
        self.0.binary_search(&value).map_or(self.len(), |rank| rank as i64)
    }
}

pub enum Measure<'a> {
    /// 1 if the constraint's definition fails.
    Broken(&'a Constraint),
    /// 1 if an objective is undefined.
    NoCost(&'a Model),
    /// The cost, by the objective's definition, clamped.
    Cost(&'a Model),
    /// The distance from the argument to the set.
    Distance(Domain),
    /// The rank of the argument.
    Rank(Ranked),
    /// 1 unless the first half of the arguments is lexicographically so related to the second.
    Lex(Relation),
    /// For supports, the arguments that differ from the closest row, counted up to 3. For
    /// conflicts, 1 if a row matches.
    Table { rows: Arc<RowSets>, supports: bool },
    /// The arguments that the automaton must read as something else, found greedily.
    Misreads(&'a Automaton),
    /// The area above a capacity. The arguments are the capacity, which is not negative, and then
    /// each task's origin, length and height.
    Overload,
    /// The nodes that are neither their own successor nor on the longest cycle, and 1 if there is
    /// no cycle. The arguments are the successors, from this number on.
    Detours(i64),
}

impl Measure<'_> {
    /// The value on `count` arguments. `values` begins with those of the model's variables.
    pub fn compute(&self, count: usize, arg: impl Fn(usize) -> i64, values: &[i64]) -> i64 {
        match self {
            Self::Broken(constraint) => (!constraint.holds(values)).into(),
            Self::NoCost(model) => {
                model.objectives.iter().any(|objective| objective.value(values).is_none()).into()
            }
            Self::Cost(model) => model.cost(values).unwrap_or(i64::MAX).clamp(-MAGNITUDE / 2, MAGNITUDE / 2),
            Self::Distance(set) => (nearest(set, arg(0)) - arg(0)).abs().min(MAGNITUDE),
            Self::Rank(values) => values.rank(arg(0)),
            Self::Lex(relation) => {
                let mut pairs = (0..count / 2).map(|i| (arg(i), arg(count / 2 + i)));
                let (left, right) = pairs.find(|pair| pair.0 != pair.1).unwrap_or((0, 0));
                (!relation.holds(left, right)).into()
            }
            Self::Table { rows, supports: true } => rows.distance(arg),
            Self::Table { rows, supports: false } => (rows.distance(arg) == 0).into(),
            Self::Misreads(automaton) => misreads(automaton, (0..count).map(arg)),
            Self::Overload => {
                overload(arg(0), (1..count).step_by(3).map(|i| [arg(i), arg(i + 1), arg(i + 2)]))
            }
            Self::Detours(start) => {
                detours(count, |node| usize::try_from(arg(node).checked_sub(*start)?).ok())
            }
        }
    }
}

fn misreads(automaton: &Automaton, word: impl Iterator<Item = i64>) -> i64 {
    let (mut reached, mut next, mut misreads) = (vec![automaton.start], Vec::new(), 0);
    for value in word {
        let arcs = || reached.iter().flat_map(|&state| automaton.leaving(state));
        next.clear();
        next.extend(arcs().filter(|arc| arc.value == value).map(|arc| arc.to));
        if next.is_empty() {
            misreads += 1;
            next.extend(arcs().map(|arc| arc.to));
        }
        next.sort_unstable();
        next.dedup();
        std::mem::swap(&mut reached, &mut next);
    }
    misreads + i64::from(!reached.iter().any(|state| automaton.finals.contains(state)))
}

fn overload(capacity: i64, tasks: impl Iterator<Item = [i64; 3]>) -> i64 {
    let mut changes = Vec::with_capacity(2 * tasks.size_hint().0);
    for [origin, length, height] in tasks.filter(|task| task[1] > 0 && task[2] != 0) {
        changes.extend([(origin, height), (origin + length, -height)]);
    }
    changes.sort_unstable_by_key(|change| change.0);
    let (mut excess, mut area) = (-i128::from(capacity), 0i128);
    for pair in changes.windows(2) {
        excess += i128::from(pair[0].1);
        area += excess.clamp(0, MAGNITUDE.into()) * i128::from(pair[1].0 - pair[0].0);
    }
    area.min(MAGNITUDE.into()) as i64
}

fn detours(count: usize, successor: impl Fn(usize) -> Option<usize>) -> i64 {
    // When each node was first reached, from 1.
    let mut times = vec![0; count];
    let (mut now, mut longest, mut loops) = (0, 0, 0);
    for first in 0..count {
        let (departure, mut next) = (now, Some(first));
        while let Some(node) = next.filter(|&node| node < count) {
            if times[node] != 0 {
                match now + 1 - times[node] {
                    _ if times[node] <= departure => {}
                    1 => loops += 1,
                    length => longest = length.max(longest),
                }
                break;
            }
            now += 1;
            times[node] = now;
            next = successor(node);
        }
    }
    count as i64 - loops - longest + i64::from(longest == 0)
}
