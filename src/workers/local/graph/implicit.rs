//! Chooses the constraints that moves keep true (Björdal, Monette, Flener and Pearson, 2015), and
//! finds values that satisfy each.

use std::cmp::Reverse;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{Builder, MAGNITUDE};
use super::constraints::constants;
use super::{Buckets, Kind, NodeId};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Relation, Table};
use crate::workers::local::values;

/// A variable in more equations than this is left to the violations: a move that keeps one of them
/// would break the others.
const MAX_EQUATIONS: u8 = 2;
/// The search for first values may look at so many for each variable.
const TRIES_PER_VARIABLE: usize = 200;

/// A constraint on inputs, and what a move needs to know to keep it.
pub enum Shape<'a> {
    /// The values differ. Each value's bucket is 0, or 1 more than the place of its holder.
    Distinct { holders: Buckets },
    /// The variables are successors, numbered from `start`. Holders are thus predecessors.
    Circuit { holders: Buckets, start: i64 },
    /// Each value keeps its number of occurrences.
    Counts,
    /// One Boolean is 1. The node has its place.
    ExactlyOne { place: NodeId },
    /// The values keep their total.
    Total,
    /// Two values are so far apart.
    Distance(i64),
    /// The values are a row of the table. `rows` lists the rows within the domains, by column and value.
    Rows { table: &'a Table, rows: FxHashMap<(usize, i64), Vec<u32>> },
}

pub struct Implicit<'a> {
    pub vars: Vec<NodeId>,
    pub shape: Shape<'a>,
    /// Values of `vars` that satisfy it.
    pub initial: Vec<i64>,
}

impl Implicit<'_> {
    /// The nodes that moves read.
    pub fn watched(&self) -> Vec<NodeId> {
        match self.shape {
            Shape::Distinct { holders } | Shape::Circuit { holders, .. } => {
                (holders.min..=holders.max).map(|value| holders.at(value)).collect()
            }
            Shape::ExactlyOne { place } => vec![place],
            _ => Vec::new(),
        }
    }
}

/// The items of a sum of plain items that equals a constant, and that constant. The items of a
/// count are such a sum only if they are Boolean.
fn unit_equation(constraint: &Constraint) -> Option<(&[Expr], i64)> {
    let (list, condition) = match constraint {
        Constraint::Sum { list, coeffs, condition } if coeffs.iter().all(|&coeff| coeff == 1) => {
            (list, condition)
        }
        Constraint::Count { list, values, condition } if values[..] == [Expr::Const(1)] => (list, condition),
        _ => return None,
    };
    match condition {
        Condition::Compare(Relation::Eq, Expr::Const(total)) => Some((list, *total)),
        _ => None,
    }
}

/// The two items and the constant of `|x - y| = distance`.
fn fixed_distance(constraint: &Constraint) -> Option<(&[Expr], i64)> {
    let Constraint::Intension(Expr::Apply(Op::Eq, sides)) = constraint else { return None };
    let ([Expr::Const(distance), expr] | [expr, Expr::Const(distance)]) = &sides[..] else { return None };
    let pair = match expr {
        Expr::Apply(Op::Dist, pair) => pair,
        Expr::Apply(Op::Abs, operand) => match &operand[..] {
            [Expr::Apply(Op::Sub, pair)] => pair,
            _ => return None,
        },
        _ => return None,
    };
    (1..=MAGNITUDE).contains(distance).then_some((pair, *distance))
}

/// The items of a constraint that might be implicit, and its rank: the harder to repair, the lower.
fn candidate(constraint: &Constraint, is_permutation: bool) -> Option<(u8, &[Expr])> {
    match constraint {
        Constraint::Circuit { list, size: None, .. } => Some((0, list)),
        Constraint::Channel { list, .. } if is_permutation => Some((1, list)),
        Constraint::AllDifferent { list, except } if except.is_empty() => Some((1, list)),
        Constraint::Cardinality { list, .. } => Some((2, list)),
        Constraint::Extension { list, table, supports: true } if list.len() > 2 && !table.has_stars() => {
            Some((4, list))
        }
        Constraint::Intension(_) => fixed_distance(constraint).map(|(pair, _)| (3, pair)),
        _ => unit_equation(constraint).map(|(list, _)| (3, list)),
    }
}

impl<'a> Builder<'a> {
    /// Makes constraints implicit, and marks them as posted. Of `channels`, only the permutation is left.
    pub fn choose_implicit(
        &mut self,
        model: &'a Model,
        channels: &[usize],
        is_posted: &mut [bool],
        rng: &mut Rng,
    ) {
        let channels: FxHashSet<_> = channels.iter().collect();
        let open = model.constraints.iter().enumerate().filter(|&(id, _)| !is_posted[id]);
        let mut candidates: Vec<_> = open
            .filter_map(|(id, constraint)| {
                candidate(constraint, channels.contains(&id)).map(|found| (id, found))
            })
            .collect();
        candidates.sort_by_key(|&(_, (rank, list))| (rank, Reverse(list.len())));
        let mut equations = vec![0u8; self.var_nodes.len()];
        for (list, _) in model.constraints.iter().filter_map(unit_equation) {
            for var in list.iter().filter_map(Expr::as_var) {
                equations[var.index()] = equations[var.index()].saturating_add(1);
            }
        }
        let mut is_taken = vec![false; self.var_nodes.len()];
        for (id, (_, list)) in candidates {
            let constraint = &model.constraints[id];
            let is_equation = unit_equation(constraint).is_some();
            let is_free = |&var: &NodeId| {
                matches!(self.graph.node(var).kind, Kind::Input)
                    && !is_taken[var as usize]
                    && !(is_equation && equations[var as usize] > MAX_EQUATIONS)
            };
            let vars = list.iter().map(|item| item.as_var().map(|var| var.0).filter(is_free));
            let vars = vars.collect::<Option<Vec<_>>>();
            let vars = vars
                .filter(|vars| vars.len() > 1 && vars.iter().collect::<FxHashSet<_>>().len() == vars.len());
            if let Some((implicit, is_whole)) = vars.and_then(|vars| self.implicit(constraint, vars, rng)) {
                implicit.vars.iter().for_each(|&var| is_taken[var as usize] = true);
                self.graph.implicit.push(implicit);
                is_posted[id] = is_whole;
            }
        }
    }

    /// Also tells whether it stands for the whole of `constraint`.
    fn implicit(
        &mut self,
        constraint: &'a Constraint,
        vars: Vec<NodeId>,
        rng: &mut Rng,
    ) -> Option<(Implicit<'a>, bool)> {
        let domains: Vec<_> = vars.iter().map(|&var| self.domain(var)).collect();
        let numbered: Vec<_> = vars.iter().copied().zip(1..).collect();
        let mut is_whole = true;
        let (shape, initial) = match constraint {
            Constraint::Circuit { start, .. } => {
                let (holders, start) = (self.histogram(&numbered)?, *start);
                let is_within = holders.min >= start && holders.max - start < vars.len() as i64;
                match is_within.then(|| self.tour(&vars, start, rng)).flatten() {
                    Some(tour) => (Shape::Circuit { holders, start }, tour),
                    None => {
                        is_whole = false;
                        (Shape::Distinct { holders }, matching(&domains, |_| 1, rng)?)
                    }
                }
            }
            Constraint::AllDifferent { .. } | Constraint::Channel { .. } => {
                (Shape::Distinct { holders: self.histogram(&numbered)? }, matching(&domains, |_| 1, rng)?)
            }
            Constraint::Cardinality { values, occurs, .. } => {
                let count = |condition: &Condition| match condition {
                    Condition::Compare(Relation::Eq, Expr::Const(count)) => usize::try_from(*count).ok(),
                    _ => None,
                };
                let counts = occurs.iter().map(count).collect::<Option<Vec<_>>>()?;
                let counts: FxHashMap<_, _> = constants(values)?.into_iter().zip(counts).collect();
                let total = counts.values().fold(0, |total: usize, &count| total.saturating_add(count));
                if counts.len() < values.len() || total != vars.len() {
                    return None;
                }
                (Shape::Counts, matching(&domains, |value| counts.get(&value).copied().unwrap_or(0), rng)?)
            }
            Constraint::Extension { table, .. } => {
                self.reserve(16 * table.len() * table.arity())?;
                let fits = |row: &usize| {
                    table.row(*row).iter().zip(&domains).all(|(&cell, domain)| domain.contains(cell))
                };
                let fitting: Vec<_> = (0..table.len()).filter(fits).collect();
                let mut rows = FxHashMap::<_, Vec<_>>::default();
                for &row in &fitting {
                    table
                        .row(row)
                        .iter()
                        .copied()
                        .enumerate()
                        .for_each(|key| rows.entry(key).or_default().push(row as u32));
                }
                (Shape::Rows { table, rows }, table.row(rng.choice(fitting)?).to_vec())
            }
            Constraint::Intension(_) => {
                let (_, distance) = fixed_distance(constraint)?;
                let firsts = values::cycle_from(&domains[0], values::random(&domains[0], rng));
                let mut pairs = firsts
                    .take(2 * TRIES_PER_VARIABLE)
                    .flat_map(|first| [[first, first + distance], [first, first - distance]]);
                (Shape::Distance(distance), pairs.find(|pair| domains[1].contains(pair[1]))?.to_vec())
            }
            _ => {
                let (_, total) = unit_equation(constraint)?;
                let are_booleans = domains.iter().all(|domain| domain.min() >= 0 && domain.max() <= 1);
                if !are_booleans && matches!(constraint, Constraint::Count { .. }) {
                    return None;
                }
                let initial = share_out(total, &domains, rng)?;
                if are_booleans && total == 1 {
                    (Shape::ExactlyOne { place: self.sum(&numbered, -1)? }, initial)
                } else {
                    (Shape::Total, initial)
                }
            }
        };
        Some((Implicit { vars, shape, initial }, is_whole))
    }

    /// A tour of all nodes that need one, each going on to its cheapest successor that is left.
    fn tour(&self, vars: &[NodeId], start: i64, rng: &mut Rng) -> Option<Vec<i64>> {
        let domain = |node: usize| &self.graph.domains[vars[node] as usize];
        let is_absent = |node: usize| domain(node).single() == Some(start + node as i64);
        let mut left: Vec<_> = (0..vars.len()).filter(|&node| !is_absent(node)).collect();
        rng.shuffle(&mut left);
        let mut is_left: Vec<_> = (0..vars.len()).map(|node| !is_absent(node)).collect();
        let mut tour = vec![left.pop()?];
        is_left[tour[0]] = false;
        while let (Some(&last), false) = (tour.last(), left.is_empty()) {
            let ranked = self.graph.prices.ranked.get(&vars[last]).into_iter().flatten();
            let mut choices =
                ranked.map(|&value| (i64::from(value) - start) as usize).chain(left.iter().rev().copied());
            let Some(next) =
                choices.find(|&next| is_left[next] && domain(last).contains(start + next as i64))
            else {
                break;
            };
            is_left[next] = false;
            tour.push(next);
            while left.last().is_some_and(|&node| !is_left[node]) {
                left.pop();
            }
        }
        let mut successors: Vec<_> = (start..).take(vars.len()).collect();
        for (place, &node) in tour.iter().enumerate() {
            successors[node] = start + tour[(place + 1) % tour.len()] as i64;
        }
        let fits = (0..vars.len()).all(|node| domain(node).contains(successors[node]));
        (fits && tour.len() > 1).then_some(successors)
    }
}

/// A value from each domain, none more often than its `capacity`. A variable that finds no free
/// value takes one from another, which then looks again.
fn matching(domains: &[Domain], capacity: impl Fn(i64) -> usize, rng: &mut Rng) -> Option<Vec<i64>> {
    let mut holders = FxHashMap::<i64, Vec<usize>>::default();
    let mut chosen = vec![0; domains.len()];
    let mut open: Vec<_> = (0..domains.len()).collect();
    rng.shuffle(&mut open);
    open.sort_by_key(|&var| Reverse(domains[var].size()));
    let mut budget = (TRIES_PER_VARIABLE + domains.len().isqrt()) * domains.len();
    while let Some(var) = open.pop() {
        let first = values::random(&domains[var], rng);
        let is_free = |value: &i64| {
            budget = budget.saturating_sub(1);
            budget == 0 || holders.get(value).map_or(0, Vec::len) < capacity(*value)
        };
        chosen[var] = values::cycle_from(&domains[var], first).find(is_free).unwrap_or(first);
        if budget == 0 {
            return None;
        }
        let holders = holders.entry(chosen[var]).or_default();
        holders.push(var);
        if holders.len() > capacity(chosen[var]) {
            open.push(holders.swap_remove(rng.usize(..(holders.len() - 1).max(1))));
        }
    }
    Some(chosen)
}

/// Values from intervals that add up to `total`.
fn share_out(total: i64, domains: &[Domain], rng: &mut Rng) -> Option<Vec<i64>> {
    let mut values: Vec<_> = domains.iter().map(Domain::min).collect();
    let mut lacking = values.iter().try_fold(total, |lacking, &value| lacking.checked_sub(value))?;
    let mut order: Vec<_> = (0..domains.len()).collect();
    rng.shuffle(&mut order);
    for place in order {
        let &[(min, max)] = domains[place].ranges() else { return None };
        let share = lacking.clamp(0, max - min);
        (values[place], lacking) = (min + share, lacking - share);
    }
    (lacking == 0).then_some(values)
}
