//! The bounds that a model's constraints imply, by HC4 (Benhamou, Goualard, Granvilliers and Puget, 1999):
//! intervals go up each expression, and what the constraint requires comes back down to the variables.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Condition, Constraint, Domain, Expr, Interval, Loads, Model, Op, Relation, Table, VarId};

/// Narrowing ends after as much work as so many passes over the model.
const MAX_PASSES: usize = 100;

/// The constraints have no solution.
pub(super) struct Empty;

type Narrowed<T = ()> = Result<T, Empty>;

/// What holds in every solution.
pub(super) struct Bounds<'a> {
    pub vars: Vec<Interval>,
    /// Products and powers that must have a value, each with its bounds and the constraint that says so.
    pub required: Vec<(&'a Expr, Interval, usize)>,
    /// The changes of the current revision, with the bounds before them.
    trail: Vec<(VarId, Interval)>,
    revised: usize,
    /// The bounds of the columns of each table that has been met.
    tables: FxHashMap<*const Table, Option<Vec<Interval>>>,
}

impl<'a> Bounds<'a> {
    pub fn of(model: &'a Model) -> Narrowed<Self> {
        let vars = model.domains.iter().map(Interval::of).collect::<Option<_>>().ok_or(Empty)?;
        let (required, trail, tables) = Default::default();
        let mut bounds = Self { vars, required, trail, revised: 0, tables };
        let (mut occurrences, mut sizes) = (vec![Vec::new(); model.variable_count()], Vec::new());
        for (place, constraint) in model.constraints.iter().enumerate() {
            let scope = constraint.scope();
            scope.iter().for_each(|var| occurrences[var.index()].push(place));
            sizes.push(scope.len() + 1);
        }
        // Short constraints go first, so that a long one is revised once after a chain of them.
        let mut queue: BinaryHeap<_> = sizes.iter().copied().zip(0..).map(Reverse).collect();
        let (mut is_queued, mut work_left) =
            (vec![true; sizes.len()], MAX_PASSES * sizes.iter().sum::<usize>());
        while let Some(Reverse((size, place))) = queue.pop().filter(|_| work_left > 0) {
            (is_queued[place], work_left) = (false, work_left.saturating_sub(size));
            bounds.revised = place;
            bounds.constraint(&model.constraints[place])?;
            for (var, before) in std::mem::take(&mut bounds.trail) {
                if scale(before) != scale(bounds.vars[var.index()]) {
                    let woken = occurrences[var.index()]
                        .iter()
                        .filter(|&&other| !std::mem::replace(&mut is_queued[other], true));
                    queue.extend(woken.map(|&other| Reverse((sizes[other], other))));
                }
            }
        }
        Ok(bounds)
    }

    pub fn value(&self, expr: &Expr) -> Interval {
        expr.bounds(&|var| self.vars[var.index()])
    }

    fn hull(&self, items: &[Expr]) -> Narrowed<Interval> {
        items.iter().map(|item| self.value(item)).reduce(Interval::hull).ok_or(Empty)
    }

    fn constraint(&mut self, constraint: &'a Constraint) -> Narrowed {
        use Constraint::*;
        let counts = |list: &[Expr]| Interval::new(0, list.len() as i64);
        let positions =
            |start: i64, length: usize| Interval::point(start) + Interval::new(0, length.max(1) as i64 - 1);
        match constraint {
            Logic(Op::And, parts) => parts.iter().try_for_each(|part| self.constraint(part)),
            Intension(predicate) => self.decide(predicate, true),
            Unary { item, condition } => {
                self.satisfy(self.value(item), condition).and_then(|allowed| self.require(item, allowed))
            }
            Sum { list, coeffs, condition } => {
                let terms: Vec<_> = coeffs.iter().copied().zip(list).collect();
                let sum = terms.iter().map(|&(coeff, item)| Interval::point(coeff) * self.value(item));
                let allowed =
                    self.satisfy(sum.fold(Interval::point(0), |sum, term| sum + term), condition)?;
                self.require_sum(&terms, allowed)
            }
            Extremum { extreme, list, condition } if !list.is_empty() => {
                let allowed =
                    self.satisfy(self.value(&Expr::apply(extreme.op(), list.clone())), condition)?;
                self.require_extremum(extreme.op(), list, allowed)
            }
            ExtremumArg { list, start, condition, .. } => {
                self.satisfy(positions(*start, list.len()), condition).map(drop)
            }
            Count { list, condition, .. } | NValues { list, condition, .. } => {
                self.satisfy(counts(list), condition).map(drop)
            }
            Cardinality { list, values, occurs, closed } => {
                occurs.iter().try_for_each(|occurs| self.satisfy(counts(list), occurs).map(drop))?;
                if *closed && !list.is_empty() { self.require_all(list, self.hull(values)?) } else { Ok(()) }
            }
            AllEqual { list, except } if except.is_empty() => self.compare_all(Relation::Eq, list),
            Ordered { list, lengths, relation } => {
                list.windows(2).zip(lengths).try_for_each(|(two, length)| {
                    let allowed =
                        self.relate(self.value(&two[0]) + self.value(length), *relation, &two[1])?;
                    self.require_sum(&[(1, &two[0]), (1, length)], allowed)
                })
            }
            Extension { list, table, supports: true } => {
                let columns = self.tables.entry(Arc::as_ptr(table)).or_insert_with(|| column_bounds(table));
                let columns = columns.clone().ok_or(Empty)?;
                list.iter().zip(columns).try_for_each(|(item, column)| self.require(item, column))
            }
            Regular { list, automaton } if !list.is_empty() => {
                let labels = automaton.transitions.iter().map(|arc| Interval::point(arc.value));
                self.require_all(list, labels.reduce(Interval::hull).ok_or(Empty)?)
            }
            Element { list, start, index, condition, .. } => {
                self.require(index, positions(*start, list.len()))?;
                self.satisfy(self.hull(list)?, condition).map(drop)
            }
            ElementMatrix { cells, columns, start, index, condition } => {
                self.require(&index[0], positions(start[0], cells.len() / columns))?;
                self.require(&index[1], positions(start[1], *columns))?;
                self.satisfy(self.hull(cells)?, condition).map(drop)
            }
            Channel { list, start, inverse, inverse_start } => {
                self.require_all(list, positions(*inverse_start, inverse.len()))?;
                let is_onto = list.len() == inverse.len();
                if is_onto { self.require_all(inverse, positions(*start, list.len())) } else { Ok(()) }
            }
            ChannelValue { list, start, value } => {
                self.require_all(list, Interval::BOOLEAN)?;
                self.require(value, positions(*start, list.len()))
            }
            Circuit { list, start, size } => {
                self.require_all(list, positions(*start, list.len()))?;
                self.require_all(size.as_slice(), counts(list))
            }
            BinPacking { sizes, loads: Loads::Listed { conditions, .. }, .. } => {
                let shares = sizes.iter().map(|&size| Interval::point(size) * Interval::BOOLEAN);
                let load = shares.fold(Interval::point(0), |load, share| load + share);
                conditions.iter().try_for_each(|condition| self.satisfy(load, condition).map(drop))
            }
            _ => Ok(()),
        }
    }

    /// Narrows the operand of `condition`, and returns the part of `left` that may satisfy it.
    fn satisfy(&mut self, left: Interval, condition: &'a Condition) -> Narrowed<Interval> {
        match condition {
            Condition::Compare(relation, right) => self.relate(left, *relation, right),
            Condition::In(set) => Interval::of(set).and_then(|set| set.intersection(left)).ok_or(Empty),
            Condition::NotIn(_) => Ok(left),
        }
    }

    /// Narrows `right`, and returns the part of `left` that may be in `relation` to it.
    fn relate(&mut self, left: Interval, relation: Relation, right: &'a Expr) -> Narrowed<Interval> {
        let excess = match relation {
            Relation::Lt => Interval::at_most(-1),
            Relation::Le => Interval::at_most(0),
            Relation::Eq => Interval::point(0),
            Relation::Ge => Interval::at_least(0),
            Relation::Gt => Interval::at_least(1),
            Relation::Ne => Interval::ALL,
        };
        self.require(right, left - excess)?;
        left.intersection(self.value(right) + excess).ok_or(Empty)
    }

    fn compare_all(&mut self, relation: Relation, items: &'a [Expr]) -> Narrowed {
        items.windows(2).try_for_each(|two| {
            self.relate(self.value(&two[0]), relation, &two[1])
                .and_then(|allowed| self.require(&two[0], allowed))
        })
    }

    /// `predicate` is defined, and has this truth.
    fn decide(&mut self, predicate: &'a Expr, truth: bool) -> Narrowed {
        let Expr::Apply(op, operands) = predicate else { return Ok(()) };
        match (op, truth, Relation::of(*op)) {
            (Op::Not, ..) => self.decide(&operands[0], !truth),
            (Op::And, true, _) | (Op::Or, false, _) => {
                operands.iter().try_for_each(|part| self.decide(part, truth))
            }
            (Op::Or, true, _) | (Op::And, false, _) => self.decide_some(operands, truth),
            (Op::In, true, _) => self.require(&operands[0], self.hull(&operands[1..])?),
            (_, true, Some(relation)) => self.compare_all(relation, operands),
            (_, false, Some(relation)) if operands.len() == 2 => {
                self.compare_all(relation.negation(), operands)
            }
            _ => Ok(()),
        }
    }

    /// Constructive disjunction: a variable that every possible case narrows lies in the hull of the cases.
    fn decide_some(&mut self, cases: &'a [Expr], truth: bool) -> Narrowed {
        let (trailed, required) = (self.trail.len(), self.required.len());
        let mut common = None::<FxHashMap<VarId, Interval>>;
        for case in cases {
            if self.decide(case, truth).is_ok() {
                let hull = |&(var, _): &(VarId, Interval)| {
                    let own = self.vars[var.index()];
                    Some((
                        var,
                        common.as_ref().map_or(Some(own), |common| Some(common.get(&var)?.hull(own)))?,
                    ))
                };
                common = Some(self.trail[trailed..].iter().filter_map(hull).collect());
            }
            self.trail.drain(trailed..).rev().for_each(|(var, before)| self.vars[var.index()] = before);
            self.required.truncate(required);
        }
        common.ok_or(Empty)?.into_iter().for_each(|(var, bounds)| self.set(var, bounds));
        Ok(())
    }

    fn set(&mut self, var: VarId, bounds: Interval) {
        let before = std::mem::replace(&mut self.vars[var.index()], bounds);
        self.trail.extend((before != bounds).then_some((var, before)));
    }

    fn require_all(&mut self, items: &'a [Expr], allowed: Interval) -> Narrowed {
        items.iter().try_for_each(|item| self.require(item, allowed))
    }

    /// `expr` is defined, and its value is in `allowed`.
    fn require(&mut self, expr: &'a Expr, allowed: Interval) -> Narrowed {
        let result = self.value(expr).intersection(allowed).ok_or(Empty)?;
        let Expr::Apply(op, operands) = expr else {
            expr.as_var().into_iter().for_each(|var| self.set(var, result));
            return Ok(());
        };
        if matches!(op, Op::Mul | Op::Pow) && result.is_bounded() {
            self.required.push((expr, result, self.revised));
        }
        let symmetric = Interval::around_zero(result.max);
        match (op, &operands[..]) {
            (Op::Neg, [a]) => self.require(a, -result),
            (Op::Abs, [a]) => self.require(a, symmetric),
            (Op::Sqr, [a]) => self.require(a, Interval::around_zero(root(result.max, 2))),
            (Op::Add, terms) => {
                self.require_sum(&terms.iter().map(|term| (1, term)).collect::<Vec<_>>(), result)
            }
            (Op::Sub, [a, b]) => self.require_sum(&[(1, a), (-1, b)], result),
            (Op::Dist, [a, b]) => self.require_sum(&[(1, a), (-1, b)], symmetric),
            (Op::Mul, factors) => {
                let bounds: Vec<_> = factors.iter().map(|factor| self.value(factor)).collect();
                let others = of_the_others(&bounds, Interval::point(1), |a, b| a * b);
                factors
                    .iter()
                    .zip(others)
                    .try_for_each(|(factor, others)| self.require(factor, cofactor(result, others)))
            }
            (Op::Div, [a, b]) => self.require(a, (result + Interval::around_zero(1)) * self.value(b)),
            (Op::Pow, [base, exponent]) => self.require_power(base, exponent, result),
            (Op::Min | Op::Max, items) => self.require_extremum(*op, items, result),
            _ if result.min == result.max => self.decide(expr, result.min != 0),
            _ => Ok(()),
        }
    }

    fn require_sum(&mut self, terms: &[(i64, &'a Expr)], sum: Interval) -> Narrowed {
        let bounds: Vec<_> =
            terms.iter().map(|&(coeff, item)| Interval::point(coeff) * self.value(item)).collect();
        let others = of_the_others(&bounds, Interval::point(0), |a, b| a + b);
        (terms.iter().zip(others)).try_for_each(|(&(coeff, item), others)| {
            self.require(item, cofactor(sum - others, Interval::point(coeff)))
        })
    }

    fn require_extremum(&mut self, op: Op, items: &'a [Expr], result: Interval) -> Narrowed {
        let allowed =
            if op == Op::Max { Interval::at_most(result.max) } else { Interval::at_least(result.min) };
        self.require_all(items, allowed)
    }

    fn require_power(&mut self, base: &'a Expr, exponent: &'a Expr, result: Interval) -> Narrowed {
        if !result.is_bounded() {
            return Ok(());
        }
        // Only a base beyond 1 in magnitude, to a positive power, gives a result beyond 1.
        let is_large = result.abs().min > 1;
        let least_base = self.value(base).abs().min.max(if is_large { 2 } else { 0 });
        if least_base > 1 {
            let most = result.magnitude().max(1).ilog(least_base);
            self.require(exponent, Interval::at_most(most.into()))?;
        }
        if is_large {
            self.require(exponent, Interval::at_least(1))?;
        }
        match self.value(exponent).min {
            least @ 1.. => {
                self.require(base, Interval::around_zero(root(result.magnitude(), least.min(64) as u32)))
            }
            _ => Ok(()),
        }
    }
}

/// The sign and the number of binary digits of each end. A bound that moves within its scale wakes nothing,
/// so a cycle of constraints cannot creep across a wide domain.
fn scale(bounds: Interval) -> [(i64, u32); 2] {
    [bounds.min, bounds.max].map(|end| (end.signum(), end.abs().leading_zeros()))
}

/// `None` if the table has no row.
fn column_bounds(table: &Table) -> Option<Vec<Interval>> {
    let bounds = |cell| if cell == Table::ANY { Interval::ALL } else { Interval::point(cell) };
    (0..table.arity())
        .map(|column| table.rows().map(|row| bounds(row[column])).reduce(Interval::hull))
        .collect()
}

/// The numbers that give a `product` when they are multiplied by a `factor`.
fn cofactor(product: Interval, factor: Interval) -> Interval {
    if product.contains(0) && factor.contains(0) { Interval::ALL } else { product.quotient(factor) }
}

/// For each item, the combination of all the others.
fn of_the_others(
    items: &[Interval],
    neutral: Interval,
    combine: fn(Interval, Interval) -> Interval,
) -> Vec<Interval> {
    let running =
        |total: &mut Interval, &item: &Interval| Some(std::mem::replace(total, combine(*total, item)));
    let later: Vec<_> = items.iter().rev().scan(neutral, running).collect();
    items.iter().scan(neutral, running).zip(later.into_iter().rev()).map(|(a, b)| combine(a, b)).collect()
}

/// The greatest number whose power of this `degree` is at most `value`, which may be infinite.
pub(super) fn root(value: i64, degree: u32) -> i64 {
    if value == Domain::INFINITY {
        return value;
    }
    let fits = |root: i64| root.checked_pow(degree).is_some_and(|power| power <= value);
    (0..61).rev().fold(0, |root, bit| if fits(root | 1 << bit) { root | 1 << bit } else { root })
}
