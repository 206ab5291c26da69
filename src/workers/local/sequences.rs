//! Moves that rearrange values within a list of variables: a permutation, or an array of the model.

use fastrand::Rng;

use super::Change;
use super::evaluator::Evaluator;
use super::graph::{Graph, NodeId, Shape};
use crate::model::Model;

/// A way to rearrange a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rearrangement {
    /// Two variables exchange their values.
    Swap,
    /// A stretch is reversed.
    Reverse,
    /// A stretch moves along the list.
    Rotate,
    /// Two rows exchange a stretch of columns.
    SwapRows,
    /// Two columns exchange their values.
    SwapColumns,
    /// All variables that hold one of two values take the other.
    SwapValues,
}

/// Variables of one kind, in the order of their declaration or of their constraint.
struct Sequence {
    vars: Vec<NodeId>,
    /// The length of a row; that of the whole list if it has no rows.
    width: usize,
}

pub struct Sequences {
    sequences: Vec<Sequence>,
    /// For each variable, the sequence of its array and its place there, and likewise for its permutation.
    in_array: Vec<Option<(u32, u32)>>,
    in_permutation: Vec<Option<(u32, u32)>>,
}

impl Sequences {
    pub fn new(model: &Model, graph: &Graph) -> Self {
        let mut sequences = Vec::new();
        let mut index = |lists: &mut dyn Iterator<Item = Sequence>| {
            let mut places = vec![None; model.variable_count()];
            for sequence in lists {
                (sequence.vars.iter().zip(0..))
                    .for_each(|(&var, place)| places[var as usize] = Some((sequences.len() as u32, place)));
                sequences.push(sequence);
            }
            places
        };
        let in_array =
            index(&mut model.declarations.iter().filter(|array| array.cells.len() > 1).map(|array| {
                let vars: Vec<_> = array.cells.iter().flatten().map(|var| var.0).collect();
                let has_rows = vars.len() == array.cells.len();
                Sequence {
                    width: array.shape.last().copied().filter(|_| has_rows).unwrap_or(vars.len()),
                    vars,
                }
            }));
        let permutations = graph
            .implicit
            .iter()
            .filter(|implicit| matches!(implicit.shape, Shape::Distinct { .. } | Shape::Counts));
        let in_permutation = index(
            &mut permutations
                .map(|implicit| Sequence { vars: implicit.vars.clone(), width: implicit.vars.len() }),
        );
        Self { sequences, in_array, in_permutation }
    }

    /// Adds the changes of a rearrangement around `var`. They may break domains and implicit constraints.
    pub fn rearrange(
        &self,
        how: Rearrangement,
        var: NodeId,
        evaluator: &mut Evaluator,
        rng: &mut Rng,
        changes: &mut Vec<Change>,
    ) -> Option<()> {
        let is_linear = matches!(how, Rearrangement::Swap | Rearrangement::Reverse | Rearrangement::Rotate);
        let own = self.in_permutation[var as usize].filter(|_| is_linear);
        let (sequence, place) = own.or(self.in_array[var as usize])?;
        let (Sequence { vars, width }, place) = (&self.sequences[sequence as usize], place as usize);
        evaluator.spend(if how == Rearrangement::SwapValues { vars.len() / 2 } else { 4 });
        let value = |place: usize| evaluator.last_value(vars[place]);
        let (row, rows) = (place - place % width, vars.len() / width);
        // Each order of magnitude of a stretch's length is as likely.
        let room = row + width - place;
        let magnitude = rng.u32(..=room.ilog2());
        let length = rng.usize(1..=2 << magnitude).min(room);
        let mut copy = |to: usize, from: usize| changes.push((vars[to], value(from)));
        match how {
            Rearrangement::Swap => {
                let mut draw = || match rng.u8(..3) {
                    0 => row + rng.usize(..*width),
                    1 if rows > 1 => place % width + width * rng.usize(..rows),
                    _ => rng.usize(..vars.len()),
                };
                let other = (0..8).map(|_| draw()).find(|&other| value(other) != value(place))?;
                copy(place, other);
                copy(other, place);
            }
            Rearrangement::Reverse => (0..length).for_each(|i| copy(place + i, place + length - 1 - i)),
            Rearrangement::Rotate => {
                let turn = rng.usize(1..=length.min(3));
                let turn = if rng.bool() { turn } else { length - turn };
                (0..length).for_each(|i| copy(place + i, place + (i + turn) % length));
            }
            Rearrangement::SwapRows => {
                let other = place % width + width * rng.usize(..rows);
                for i in 0..length {
                    copy(place + i, other + i);
                    copy(other + i, place + i);
                }
            }
            Rearrangement::SwapColumns => {
                let columns = [place % width, rng.usize(..*width)];
                for row in (0..vars.len()).step_by(*width).filter(|_| rows > 1) {
                    copy(row + columns[0], row + columns[1]);
                    copy(row + columns[1], row + columns[0]);
                }
            }
            Rearrangement::SwapValues => {
                let other = rng.usize(..vars.len());
                for holder in 0..vars.len() {
                    match value(holder) {
                        held if held == value(place) => copy(holder, other),
                        held if held == value(other) => copy(holder, place),
                        _ => {}
                    }
                }
            }
        }
        Some(())
    }
}
