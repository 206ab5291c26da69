//! Dual fixing (Achterberg and others, 2020): a variable that no constraint and no cost keeps from
//! moving one way may as well move.
//!
//! A variable that an equation or a maximum defines would lock its operands both ways. But where
//! nothing keeps that variable from following them, the definition locks nothing.

use rustc_hash::FxHashSet;

use crate::flat::term::{Lit, Test, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive};
use crate::model::Domain;

/// What keeps each variable from moving.
pub struct Locks {
    /// For each variable and for its negation, a value to which it can always be lowered from above.
    floors: Vec<[i64; 2]>,
    /// The tests for equality and disequality that must not become false.
    wanted: Vec<Lit>,
    /// Whether a variable is locked by more than such tests.
    is_ordered: Vec<bool>,
    /// For each 0/1 variable, its weights in the *rows*: sums that may fall, but not rise. They are
    /// all that locks it. `None` for any other variable.
    pub columns: Vec<Option<Vec<(u32, i64)>>>,
    pub rows: u32,
}

/// An equation or a maximum, and the bounds of its sum or of its greatest item.
struct Definition<'a> {
    primitive: &'a Primitive,
    range: (i64, i64),
    is_settled: bool,
}

impl Locks {
    pub fn new(flat: &Flat) -> Self {
        Self::apart_from(flat, &FxHashSet::default())
    }

    /// The locks of all primitives but those at `places`. No move makes a variable of those follow it.
    pub fn apart_from(flat: &Flat, places: &FxHashSet<usize>) -> Self {
        let is_binary = |domain: &Domain| domain.ranges() == [(0, 1)];
        let mut locks = Self {
            floors: flat.domains.iter().map(|domain| [domain.min(), -domain.max()]).collect(),
            wanted: Vec::new(),
            is_ordered: vec![false; flat.domains.len()],
            columns: flat.domains.iter().map(|domain| is_binary(domain).then(Vec::new)).collect(),
            rows: 0,
        };
        flat.objective.iter().for_each(|objective| locks.forbid_fall(flat, -objective.cost));
        let (mut definitions, mut may_follow) = (Vec::new(), vec![true; flat.domains.len()]);
        for (place, primitive) in flat.primitives.iter().enumerate() {
            let mut define = |range| definitions.push(Definition { primitive, range, is_settled: false });
            match primitive {
                _ if places.contains(&place) => primitive.for_each_var(|var| may_follow[var.index()] = false),
                Primitive::Clause(literals) => {
                    literals.iter().for_each(|&lit| locks.add_flag(flat, -1, lit));
                    locks.rows += 1;
                }
                Primitive::Linear(linear) if linear.comparison == Comparison::Le => {
                    locks.add_row(flat, linear, Some(flat.range(linear).1 - linear.rhs))
                }
                Primitive::Linear(linear) if primitive.as_equation().is_some() => define(flat.range(linear)),
                Primitive::Maximum { items, .. } => {
                    let bounds = items.iter().map(|&item| flat.bounds(item));
                    define(bounds.fold((i64::MIN, i64::MIN), |a, b| (a.0.max(b.0), a.1.max(b.1))))
                }
                Primitive::Cumulative { tasks, capacity } => {
                    for task in tasks {
                        locks.freeze(flat, task.start.var);
                        [task.length, task.height]
                            .into_iter()
                            .for_each(|size| locks.forbid_fall(flat, -size));
                    }
                    locks.forbid_fall(flat, *capacity);
                }
                _ => primitive.for_each_var(|var| locks.freeze(flat, var)),
            }
        }
        locks.add_definitions(flat, definitions, &may_follow);
        locks
    }

    /// Narrows each domain to values that are as good as the others. Returns how many have changed.
    pub fn fix(mut self, flat: &mut Flat) -> usize {
        self.wanted.sort_unstable();
        let (mut changes, mut rest) = (0, &self.wanted[..]);
        for var in flat.vars() {
            let wanted;
            (wanted, rest) = rest.split_at(rest.partition_point(|lit| lit.var == var));
            if flat.domain(var).size() == 1 {
                continue;
            }
            let best =
                if self.is_ordered[var.index()] { None } else { best_values(flat.domain(var), wanted) };
            let is_narrowed = best.is_some_and(|best| flat.restrict(var.into(), &best))
                || [View::from(var), -View::from(var)].into_iter().any(|view| {
                    let above = Domain::range(self.floor(view), Domain::INFINITY);
                    let least = flat.view_domain(view).intersection(&above).min();
                    flat.restrict(view, &Domain::range(-Domain::INFINITY, least))
                });
            changes += usize::from(is_narrowed);
        }
        changes
    }

    /// Whether every solution in which `var` is `from` stays one, and costs no more, if it becomes `to`.
    pub fn allows_move(&self, var: Var, from: i64, to: i64) -> bool {
        let view = View { var, negated: to > from, offset: 0 };
        view.outer(to) >= self.floor(view)
    }

    fn floor(&self, view: View) -> i64 {
        self.floors[view.var.index()][usize::from(view.negated)] + view.offset
    }

    /// Notes that it may hurt to lower `view` below `floor`.
    fn raise_floor(&mut self, flat: &Flat, view: View, floor: i64) {
        let known = &mut self.floors[view.var.index()][usize::from(view.negated)];
        *known = (*known).max(floor.min(flat.bounds(view).1) - view.offset);
    }

    fn forbid_fall(&mut self, flat: &Flat, view: View) {
        self.raise_floor(flat, view, i64::MAX);
        self.is_ordered[view.var.index()] = true;
        self.add_entry(view.var, if view.negated { 1 } else { -1 });
        self.rows += 1;
    }

    fn freeze(&mut self, flat: &Flat, var: Var) {
        self.floors[var.index()] = [flat.domain(var).max(), -flat.domain(var).min()];
        (self.is_ordered[var.index()], self.columns[var.index()]) = (true, None);
    }

    /// Adds to the weight of `var` in the current row.
    fn add_entry(&mut self, var: Var, weight: i64) {
        let Some(column) = &mut self.columns[var.index()] else { return };
        match column.last_mut() {
            Some(last) if last.0 == self.rows => last.1 += weight,
            _ => column.push((self.rows, weight)),
        }
    }

    /// Adds a flag to the current row. It must not change in the way that raises the sum.
    fn add_flag(&mut self, flat: &Flat, weight: i64, flag: Lit) {
        self.add_entry(flag.var, weight * (i64::from(flag.holds(1)) - i64::from(flag.holds(0))));
        let lit = flag.signed(weight < 0);
        for (view, at_least) in [(View::from(lit.var), Test::Ge), (-View::from(lit.var), Test::Le)] {
            let value = view.outer(lit.value);
            match lit.test {
                Test::Ne if value < flat.bounds(view).1 => self.raise_floor(flat, view, value + 1),
                test if test == Test::Eq || test == at_least => self.raise_floor(flat, view, value),
                _ => {}
            }
        }
        match lit.test {
            Test::Eq | Test::Ne => self.wanted.push(lit),
            Test::Ge | Test::Le => self.is_ordered[lit.var.index()] = true,
        }
    }

    /// Keeps the sum from rising, and the guard from becoming true. A sum that can pass its bound
    /// by at most `excess` is safe once any term is that far from its extreme.
    fn add_row(&mut self, flat: &Flat, linear: &Linear, excess: Option<i64>) {
        for &(weight, var) in &linear.terms {
            let view = View { var, negated: weight > 0, offset: 0 };
            let distance = excess.map(|excess| (excess.max(0) as u64).div_ceil(weight.unsigned_abs()) as i64);
            self.raise_floor(
                flat,
                view,
                distance.map_or(i64::MAX, |distance| flat.bounds(view).0 + distance),
            );
            self.is_ordered[var.index()] = true;
            self.add_entry(var, weight);
        }
        linear.flags.iter().for_each(|&(weight, flag)| self.add_flag(flat, weight, flag));
        self.rows += 1;
        if linear.guard != Lit::TRUE {
            self.add_flag(flat, 1, linear.guard);
            self.rows += 1;
        }
    }

    /// Settles a definition once some variable of it occurs in no other that is unsettled, so that
    /// all its locks are known. The variables then follow each other in the reverse of this order.
    fn add_definitions(&mut self, flat: &Flat, mut definitions: Vec<Definition>, may_follow: &[bool]) {
        // For each variable, the number of its unsettled occurrences and the sum of their places.
        let mut pending = vec![(0, 0); flat.domains.len()];
        for (place, definition) in definitions.iter().enumerate() {
            definition.primitive.for_each_var(|var| {
                let (count, places) = &mut pending[var.index()];
                (*count, *places) = (*count + 1, *places + place);
            });
        }
        let mut ready: Vec<_> = flat.vars().filter(|var| pending[var.index()].0 == 1).collect();
        while let Some(var) = ready.pop() {
            let (1, place) = pending[var.index()] else { continue };
            if may_follow[var.index()] && self.settle(flat, &definitions[place], var) {
                definitions[place].is_settled = true;
                definitions[place].primitive.for_each_var(|var| {
                    let (count, places) = &mut pending[var.index()];
                    (*count, *places) = (*count - 1, *places - place);
                    ready.extend((*count == 1).then_some(var));
                });
            }
        }
        for definition in definitions.iter().filter(|definition| !definition.is_settled) {
            match definition.primitive {
                Primitive::Linear(linear) => {
                    self.add_row(flat, linear, None);
                    self.add_row(flat, &linear.negated(), None);
                }
                other => other.for_each_var(|var| self.freeze(flat, var)),
            }
        }
    }

    /// Locks the operands in the ways in which `var` cannot follow them. False if it can follow in none.
    fn settle(&mut self, flat: &Flat, definition: &Definition, var: Var) -> bool {
        let ((low, high), (min, max)) = (definition.range, flat.bounds(var.into()));
        // The defined view, and the least and the greatest value that the operands can give it.
        let (result, least, greatest) = match definition.primitive {
            &Primitive::Maximum { result, .. } if result.var == var => (result, low, high),
            Primitive::Linear(linear) => {
                let place = linear.terms.binary_search_by_key(&var, |term| term.1);
                let Ok(sign @ (1 | -1)) = place.map(|place| linear.terms[place].0) else { return false };
                let (own_low, own_high) = if sign > 0 { (min, max) } else { (-max, -min) };
                let result = View { var, negated: sign > 0, offset: linear.rhs };
                (result, low - own_low, high - own_high)
            }
            _ => return false,
        };
        let (may_fall, may_rise) = (self.floor(result) <= least, self.floor(-result) <= -greatest);
        if flat.domain(var).ranges().len() > 1 || min == max || !(may_fall || may_rise) {
            return false;
        }
        match definition.primitive {
            Primitive::Linear(linear) if !may_rise => self.add_row(flat, linear, None),
            Primitive::Linear(linear) if !may_fall => self.add_row(flat, &linear.negated(), None),
            Primitive::Maximum { items, .. } if !may_rise => {
                items.iter().for_each(|&item| self.forbid_fall(flat, -item))
            }
            Primitive::Maximum { items, .. } if !may_fall => {
                items.iter().for_each(|&item| self.forbid_fall(flat, item))
            }
            _ => {}
        }
        self.freeze(flat, var);
        true
    }
}

/// Of a variable that is only tested for single values, those that a test wants, and one that none
/// is against. That one is as good as any value that no test wants.
fn best_values(domain: &Domain, wanted: &[Lit]) -> Option<Domain> {
    let named = |test| Domain::from_values(wanted.iter().filter(|lit| lit.test == test).map(|lit| lit.value));
    let (liked, harmless) = (named(Test::Eq), domain.difference(&named(Test::Ne)));
    let fallback = harmless.intersection(&liked).values().next().or(harmless.values().next())?;
    Some(Domain::from_values(liked.values().chain([fallback])))
}
