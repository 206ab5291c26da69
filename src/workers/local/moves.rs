//! Completes a change of one variable to a move that keeps its implicit constraint true.

use fastrand::Rng;

use super::evaluator::Evaluator;
use super::graph::{Buckets, Graph, Implicit, NodeId, Shape};
use super::{Change, values};

/// How many partners or rows are drawn before a move is given up.
const TRIES: usize = 8;

/// One move in the making, within one implicit constraint. Variables are named by their places in it.
pub struct Completion<'s, 'a> {
    pub graph: &'s Graph<'a>,
    pub implicit: &'s Implicit<'a>,
    pub evaluator: &'s Evaluator,
    pub rng: &'s mut Rng,
    pub changes: &'s mut Vec<Change>,
}

impl Completion<'_, '_> {
    /// Adds changes that give `value`, which it does not have, to the variable at `place`.
    pub fn complete(&mut self, place: usize, value: i64) -> Option<()> {
        let (vacated, count) = (self.value(place), self.implicit.vars.len());
        match &self.implicit.shape {
            &Shape::Distinct { holders } => self.displace(holders, place, value),
            &Shape::Circuit { holders, start } => {
                self.relink(holders, start, place, (value - start) as usize)
            }
            Shape::Counts => {
                let other =
                    self.find(|this, other| this.value(other) == value && this.allows(other, vacated))?;
                self.put(place, value)?;
                self.put(other, vacated)
            }
            &Shape::ExactlyOne { place: one } => {
                let other = match value {
                    1 => self.evaluator.value(one) as usize,
                    _ => self.find(|this, other| other != place && this.allows(other, 1))?,
                };
                self.put(place, value)?;
                self.put(other, vacated)
            }
            Shape::Total => {
                let step = (value - vacated).signum();
                let other =
                    self.find(|this, other| other != place && this.allows(other, this.value(other) - step))?;
                let domain = &self.graph.domains[self.implicit.vars[other] as usize];
                let rest = values::nearest(domain, self.value(other) - (value - vacated));
                self.put(place, vacated + self.value(other) - rest)?;
                self.put(other, rest)
            }
            &Shape::Distance(distance) => {
                let (other, step) = (1 - place, if self.rng.bool() { distance } else { -distance });
                self.put(place, value)?;
                if (self.value(other) - value).abs() == distance {
                    return Some(());
                }
                self.put(other, value + step).or_else(|| self.put(other, value - step))
            }
            Shape::Rows { table, rows } => {
                let rows = rows.get(&(place, value))?;
                let mut tuple: Vec<_> = (0..count).map(|column| self.value(column)).collect();
                tuple[place] = value;
                if table.is_sorted() && table.matches(&tuple) {
                    return self.put(place, value);
                }
                let drawn = (0..TRIES).map(|_| table.row(rows[self.rng.usize(..rows.len())] as usize));
                let nearest =
                    drawn.min_by_key(|row| row.iter().zip(&tuple).filter(|(a, b)| a != b).count())?;
                nearest.iter().enumerate().try_for_each(|(column, &cell)| self.put(column, cell))
            }
        }
    }

    fn value(&self, place: usize) -> i64 {
        self.evaluator.value(self.implicit.vars[place])
    }

    fn allows(&self, place: usize, value: i64) -> bool {
        self.graph.domains[self.implicit.vars[place] as usize].contains(value)
    }

    fn put(&mut self, place: usize, value: i64) -> Option<()> {
        let var: NodeId = self.implicit.vars[place];
        self.allows(place, value).then(|| self.changes.push((var, value)))
    }

    /// A random place that `suits`.
    fn find(&mut self, suits: impl Fn(&Self, usize) -> bool) -> Option<usize> {
        let (count, mut rng) = (self.implicit.vars.len(), self.rng.fork());
        let first = rng.usize(..count);
        (0..TRIES)
            .map(|_| rng.usize(..count))
            .chain(first..count)
            .chain(0..first)
            .find(|&place| suits(self, place))
    }

    fn holder(&self, holders: Buckets, value: i64) -> Option<usize> {
        (self.evaluator.value(holders.at(value)) as usize).checked_sub(1)
    }

    /// The holder of the value takes the one that is vacated, or else displaces another in turn.
    fn displace(&mut self, holders: Buckets, mut place: usize, mut value: i64) -> Option<()> {
        let vacated = self.value(place);
        for _ in 0..TRIES {
            if self.changes.iter().any(|change| change.1 == value) {
                return None;
            }
            self.put(place, value)?;
            let Some(holder) = self.holder(holders, value).filter(|_| value != vacated) else {
                return Some(());
            };
            let domain = &self.graph.domains[self.implicit.vars[holder] as usize];
            value = if domain.contains(vacated) { vacated } else { values::other(domain, value, self.rng) };
            place = holder;
        }
        None
    }

    /// Makes `to` the successor of `from`, by 2-opt (Croes, 1958), or-opt (Or, 1976), or by adding or
    /// dropping a node.
    fn relink(&mut self, holders: Buckets, start: i64, from: usize, to: usize) -> Option<()> {
        let (evaluator, vars) = (self.evaluator, &self.implicit.vars);
        let next = |node: usize| (evaluator.value(vars[node]) - start) as usize;
        let previous = |node: usize| evaluator.value(holders.at(start + node as i64)) as usize - 1;
        let (after, choice, length) = (next(from), self.rng.u8(..4), 1 << self.rng.u32(..10));
        let short = self.rng.usize(1..=3);
        let mut link = |tail: usize, head: usize| self.put(tail, start + head as i64);
        link(from, to)?;
        match (after == from, next(to) == to) {
            _ if from == to => (previous(from) != after).then(|| link(previous(from), after))?,
            (true, true) => None,
            (true, false) => link(previous(to), from),
            (false, true) => link(to, after),
            // The path that begins at `to` moves.
            _ if choice < 2 => {
                let path = std::iter::successors(Some(to), |&node| Some(next(node)));
                let last = path
                    .take(if choice == 0 { short } else { length })
                    .take_while(|&node| node != from)
                    .last()?;
                link(previous(to), next(last))?;
                link(last, after)
            }
            // The path that ends at `to` is reversed. It moves too, unless it begins at `after`.
            _ => {
                let mut first = to;
                for _ in 1..if choice == 2 { short } else { length } {
                    if first != after {
                        link(first, previous(first))?;
                        first = previous(first);
                    }
                }
                if first == after {
                    return link(after, next(to));
                }
                link(previous(first), next(to)).filter(|()| choice == 2)?;
                link(first, after)
            }
        }
    }
}
