//! What each constraint means, as a test on a full assignment.
//!
//! Every answer passes these tests before it is reported, so they share no code with any worker.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::expr::evaluate;
use super::{Condition, Constraint, Expr, Extreme, Loads, Rank};

/// The place of the first constraint that does not hold.
pub(super) fn first_broken(constraints: &[Constraint], values: &[i64]) -> Option<usize> {
    let mut defined_lists = FxHashSet::default();
    constraints.iter().position(|constraint| {
        let new_list = constraint.shared_list().filter(|list| defined_lists.insert(list.as_ptr()));
        !new_list.is_none_or(|list| is_defined(list, values)) || constraint.truth(values) != Some(true)
    })
}

fn is_defined(list: &[Expr], values: &[i64]) -> bool {
    list.iter().all(|item| item.value(values).is_some())
}

impl Constraint {
    /// Whether the constraint holds when each variable takes its entry of `values`.
    pub(crate) fn holds(&self, values: &[i64]) -> bool {
        self.shared_list().is_none_or(|list| is_defined(list, values)) && self.truth(values) == Some(true)
    }

    /// `None` when an item is undefined. The caller tests that of a shared list.
    fn truth(&self, values: &[i64]) -> Option<bool> {
        use Constraint::*;
        let all = |list: &[Expr]| list.iter().map(|item| item.value(values)).collect::<Option<Vec<_>>>();
        let rows = |lists: &[Vec<Expr>]| lists.iter().map(|list| all(list)).collect::<Option<Vec<_>>>();
        let counted = |count: usize, condition: &Condition| condition.holds(count as i64, values);
        Some(match self {
            Intension(expr) => expr.value(values)? != 0,
            Unary { item, condition } => condition.holds(item.value(values)?, values),
            Extension { list, table, supports } => table.matches(&all(list)?) == *supports,
            Regular { list, automaton } => automaton.accepts(&all(list)?),
            AllDifferent { list, except } => repeats_only(all(list)?, except),
            AllDifferentLists { lists, except } => repeats_only(rows(lists)?, except),
            AllEqual { list, except } => distinct(all(list)?, except) <= 1,
            Ordered { list, lengths, relation } => {
                all(list)?.windows(2).zip(all(lengths)?).all(|(pair, length)| {
                    relation.holds(i128::from(pair[0]) + i128::from(length), pair[1].into())
                })
            }
            Lex { lists, relation } => rows(lists)?.windows(2).all(|pair| relation.holds(&pair[0], &pair[1])),
            Precedence { list, values: order, covered } => precedence(&all(list)?, order, *covered),
            Sum { list, coeffs, condition } => {
                let mut terms = list.iter().zip(coeffs);
                let sum = terms.try_fold(0i128, |sum, (item, &coeff)| {
                    sum.checked_add(i128::from(coeff) * i128::from(item.value(values)?))
                })?;
                condition.holds(sum, values)
            }
            Count { list, values: wanted, condition } => {
                let wanted = all(wanted)?;
                counted(all(list)?.iter().filter(|item| wanted.contains(item)).count(), condition)
            }
            NValues { list, except, condition } => counted(distinct(all(list)?, except), condition),
            Cardinality { list, values: wanted, occurs, closed } => {
                let (list, wanted) = (all(list)?, all(wanted)?);
                let count = |value: &i64| list.iter().filter(|&item| item == value).count();
                wanted.iter().zip(occurs).all(|(value, condition)| counted(count(value), condition))
                    && (!closed || list.iter().all(|item| wanted.contains(item)))
            }
            Extremum { extreme, list, condition } => {
                condition.holds(extremum(*extreme, &all(list)?)?, values)
            }
            ExtremumArg { extreme, list, start, rank, condition } => {
                let list = all(list)?;
                let best = extremum(*extreme, &list)?;
                let positions = ranked(&list, *rank, |item| item == best);
                positions
                    .iter()
                    .any(|&position| condition.holds(position as i128 + i128::from(*start), values))
            }
            Element { list, start, index, rank, condition } => {
                let index = position(index.value(values)?, *start, list.len())?;
                match rank {
                    Rank::Any => condition.holds(list[index].value(values)?, values),
                    _ => ranked(&all(list)?, *rank, |item| condition.holds(item, values)).contains(&index),
                }
            }
            ElementMatrix { cells, columns, start, index, condition } => {
                let row = position(index[0].value(values)?, start[0], cells.len().checked_div(*columns)?)?;
                let column = position(index[1].value(values)?, start[1], *columns)?;
                condition.holds(cells[row * columns + column].value(values)?, values)
            }
            Channel { list, start, inverse, inverse_start } => {
                let inverse = all(inverse)?;
                all(list)?.into_iter().zip(*start..).all(|(item, own)| {
                    position(item, *inverse_start, inverse.len()).is_some_and(|there| inverse[there] == own)
                })
            }
            ChannelValue { list, start, value } => {
                let one = position(value.value(values)?, *start, list.len())?;
                all(list)?.into_iter().enumerate().all(|(i, item)| item == i64::from(i == one))
            }
            NoOverlap { origins, lengths, zero_ignored } => {
                no_overlap(&rows(origins)?, &rows(lengths)?, *zero_ignored)
            }
            Cumulative { origins, lengths, heights, condition } => {
                let loads = cumulative_loads(&all(origins)?, &all(lengths)?, &all(heights)?);
                loads.into_iter().all(|load| condition.holds(load, values))
            }
            BinPacking { list, sizes, loads } => bin_packing(&all(list)?, sizes, loads, values),
            Circuit { list, start, size } => {
                let successors = all(list)?.into_iter().map(|item| position(item, *start, list.len()));
                let length = cycle_length(&successors.collect::<Option<Vec<_>>>()?)?;
                size.as_ref().is_none_or(|size| size.value(values) == Some(length as i64))
            }
            Clause(literals) => literals.iter().any(|&(var, sign)| (values[var.index()] != 0) == sign),
            Logic(op, parts) => evaluate(*op, parts.len(), |i| Some(parts[i].holds(values).into()))? != 0,
            Custom { scope, predicate } => {
                predicate.holds(&scope.iter().map(|var| values[var.index()]).collect::<Vec<_>>())
            }
        })
    }
}

/// The place, from 0, of the position numbered `index` in a list of `length`.
fn position(index: i64, start: i64, length: usize) -> Option<usize> {
    usize::try_from(index.checked_sub(start)?).ok().filter(|&position| position < length)
}

fn repeats_only<T: Ord>(mut items: Vec<T>, allowed: &[T]) -> bool {
    items.sort_unstable();
    items.windows(2).all(|pair| pair[0] != pair[1] || allowed.contains(&pair[0]))
}

pub(super) fn distinct(mut items: Vec<i64>, except: &[i64]) -> usize {
    items.sort_unstable();
    items.dedup();
    items.iter().filter(|item| !except.contains(item)).count()
}

fn extremum(extreme: Extreme, items: &[i64]) -> Option<i64> {
    match extreme {
        Extreme::Min => items.iter().copied().min(),
        Extreme::Max => items.iter().copied().max(),
    }
}

/// The matching positions that `rank` admits.
fn ranked(items: &[i64], rank: Rank, matches: impl Fn(i64) -> bool) -> Vec<usize> {
    let positions = (0..items.len()).filter(|&i| matches(items[i]));
    match rank {
        Rank::Any => positions.collect(),
        Rank::First => positions.take(1).collect(),
        Rank::Last => positions.rev().take(1).collect(),
    }
}

fn precedence(list: &[i64], order: &[i64], covered: bool) -> bool {
    let firsts: Vec<_> = order.iter().map(|value| list.iter().position(|item| item == value)).collect();
    let in_order =
        |pair: &[Option<usize>]| pair[1].is_none_or(|later| pair[0].is_some_and(|earlier| earlier < later));
    firsts.windows(2).all(in_order) && (!covered || firsts.iter().all(Option::is_some))
}

fn no_overlap(origins: &[Vec<i64>], lengths: &[Vec<i64>], zero_ignored: bool) -> bool {
    let boxes: Vec<_> = (0..origins.len()).filter(|&i| !(zero_ignored && lengths[i].contains(&0))).collect();
    let before = |i: usize, j: usize, axis: usize| {
        i128::from(origins[i][axis]) + i128::from(lengths[i][axis]) <= origins[j][axis].into()
    };
    let apart =
        |i: usize, j: usize| (0..origins[i].len()).any(|axis| before(i, j, axis) || before(j, i, axis));
    boxes.iter().enumerate().all(|(rank, &i)| boxes[..rank].iter().all(|&j| apart(i, j)))
}

/// The load at each time when it may change, the last end included.
fn cumulative_loads(origins: &[i64], lengths: &[i64], heights: &[i64]) -> Vec<i128> {
    let mut changes = BTreeMap::<i128, i128>::new();
    for ((&origin, &length), &height) in origins.iter().zip(lengths).zip(heights) {
        let height = if length > 0 { height.into() } else { 0 };
        *changes.entry(origin.into()).or_default() += height;
        *changes.entry(i128::from(origin) + i128::from(length.max(0))).or_default() -= height;
    }
    let running_total = |load: &mut i128, change| {
        *load += change;
        Some(*load)
    };
    changes.into_values().scan(0, running_total).collect()
}

fn bin_packing(bins: &[i64], sizes: &[i64], loads: &Loads, values: &[i64]) -> bool {
    let mut load = BTreeMap::<i64, i128>::new();
    for (&bin, &size) in bins.iter().zip(sizes) {
        *load.entry(bin).or_default() += i128::from(size);
    }
    match loads {
        Loads::Used(condition) => load.values().all(|&load| condition.holds(load, values)),
        Loads::Listed { start, conditions } => (conditions.iter().zip(*start..))
            .all(|(condition, bin)| condition.holds(load.get(&bin).copied().unwrap_or(0), values)),
    }
}

/// The number of nodes that are not their own successor, if they form one cycle.
fn cycle_length(successors: &[usize]) -> Option<usize> {
    let visited = || (0..successors.len()).filter(|&node| successors[node] != node);
    let (first, length) = (visited().next()?, visited().count());
    let tour = std::iter::successors(Some(successors[first]), |&node| Some(successors[node]));
    (tour.take(length).position(|node| node == first)? + 1 == length).then_some(length)
}
