//! A partial assignment that violates nothing, indexed so that conflicts are looked up.

use super::holders::{FIXED, Holders};
use super::shape::{Shape, View, recognise};
use crate::model::{Constraint, Model, VarId};
use crate::workers::local::lists::Lists;
use crate::workers::local::{check_ticks, objective_scope};

/// A variable plus `offset` is an item of a group, or differs from another variable.
#[derive(Clone, Copy)]
struct Link {
    /// The group or the other variable, which is [`FIXED`] for the constant 0.
    to: u32,
    offset: i64,
}

struct Group<'a> {
    holders: Holders,
    except: &'a [i64],
}

/// A constraint that is tested by its definition once all of its variables have values.
struct Test<'a> {
    /// `None` stands for the objective, which must be below the cutoff.
    constraint: Option<&'a Constraint>,
    scope: Vec<VarId>,
    unassigned: usize,
    ticks: u64,
}

pub struct Board<'a> {
    model: &'a Model,
    /// Meaningful where `assigned`.
    pub values: Vec<i64>,
    assigned: Vec<bool>,
    groups: Vec<Group<'a>>,
    tests: Vec<Test<'a>>,
    groups_of: Lists<Link>,
    rivals_of: Lists<Link>,
    tests_of: Lists<u32>,
    pub cutoff: Option<i64>,
    pub ticks: u64,
    pub checks: u64,
}

/// What stands in the way of the variable that is being placed, its groups apart.
#[derive(Default)]
pub struct Obstacles {
    var: u32,
    /// Sorted pairs of a value and a variable that rules it out.
    blocked: Vec<(i64, u32)>,
    /// The tests that lack only this variable, each with the variable to evict if it fails.
    tests: Vec<(u32, u32)>,
}

impl Obstacles {
    pub fn has_tests(&self) -> bool {
        !self.tests.is_empty()
    }
}

impl<'a> Board<'a> {
    /// An empty board, and the number of constraints on each variable.
    pub fn new(model: &'a Model) -> (Self, Vec<f64>) {
        let count = model.variable_count();
        let (mut groups, mut members, mut rivals, mut tests) = (vec![], vec![], vec![], vec![]);
        let mut degrees = vec![0.0; count];
        let mut shapes = Vec::new();
        for constraint in &model.constraints {
            if recognise(constraint, model, &mut shapes).is_none() {
                shapes.clear();
                tests.push((Some(constraint), constraint.scope(), check_ticks(constraint)));
            }
            for shape in shapes.drain(..) {
                match shape {
                    Shape::Pair(left, right) => {
                        for (own, other) in [(left, right), (right, left)] {
                            let Some(var) = own.var else { continue };
                            let to = other.var.map_or(FIXED, |other| other.0);
                            rivals.push((var.0, Link { to, offset: own.offset - other.offset }));
                            degrees[var.index()] += 1.0;
                        }
                    }
                    Shape::Group(views, except) => {
                        for &View { var, offset } in &views {
                            let Some(var) = var else { continue };
                            members.push((var.0, Link { to: groups.len() as u32, offset }));
                            degrees[var.index()] += 1.0;
                        }
                        groups.push(Group::new(&views, except, model));
                    }
                }
            }
        }
        if !model.objectives.is_empty() {
            let scope = objective_scope(model);
            let ticks = 2 * scope.len() as u64;
            tests.push((None, scope, ticks));
        }
        let tests: Vec<_> = (tests.into_iter())
            .map(|(constraint, scope, ticks)| Test { constraint, unassigned: scope.len(), scope, ticks })
            .collect();
        let tested =
            tests.iter().zip(0..).flat_map(|(test, id)| test.scope.iter().map(move |var| (var.0, id)));
        let tested: Vec<_> = tested.collect();
        tested.iter().for_each(|&(var, _)| degrees[var as usize] += 1.0);
        let board = Self {
            model,
            values: vec![0; count],
            assigned: vec![false; count],
            groups,
            tests,
            groups_of: Lists::new(count, &members),
            rivals_of: Lists::new(count, &rivals),
            tests_of: Lists::new(count, &tested),
            cutoff: None,
            ticks: 0,
            checks: 0,
        };
        (board, degrees)
    }

    /// Whether a constraint without variables is false.
    pub fn is_hopeless(&self) -> bool {
        self.tests.iter().any(|test| test.scope.is_empty() && !self.passes(test))
    }

    fn passes(&self, test: &Test) -> bool {
        let improves = || {
            self.model.cost(&self.values).is_some_and(|cost| self.cutoff.is_none_or(|cutoff| cost < cutoff))
                && self.model.objectives[1..].iter().all(|later| later.value(&self.values).is_some())
        };
        test.constraint.map_or_else(improves, |constraint| constraint.holds(&self.values))
    }

    /// Gives `var` a value that conflicts with nothing.
    pub fn assign(&mut self, var: u32, value: i64) {
        self.values[var as usize] = value;
        self.assigned[var as usize] = true;
        for link in &self.groups_of[var] {
            let group = &mut self.groups[link.to as usize];
            if !group.except.contains(&(value + link.offset)) {
                group.holders.claim(value + link.offset, var);
            }
        }
        self.tests_of[var].iter().for_each(|&test| self.tests[test as usize].unassigned -= 1);
        self.ticks += (6 * self.groups_of[var].len() + self.tests_of[var].len()) as u64;
    }

    pub fn unassign(&mut self, var: u32) {
        self.assigned[var as usize] = false;
        for link in &self.groups_of[var] {
            let (group, held) = (&mut self.groups[link.to as usize], self.values[var as usize] + link.offset);
            if !group.except.contains(&held) {
                group.holders.release(held);
            }
        }
        self.tests_of[var].iter().for_each(|&test| self.tests[test as usize].unassigned += 1);
    }

    /// Gathers the obstacles to the unassigned `var`. A failed test evicts its cheapest variable.
    pub fn survey(&mut self, var: u32, costs: &[f64], obstacles: &mut Obstacles) {
        obstacles.var = var;
        obstacles.blocked.clear();
        obstacles.blocked.extend(self.rivals_of[var].iter().filter_map(|&Link { to, offset }| match to {
            FIXED => Some((-offset, FIXED)),
            _ => self.assigned[to as usize].then(|| (self.values[to as usize] - offset, to)),
        }));
        obstacles.blocked.sort_unstable();
        obstacles.tests.clear();
        for &id in self.tests_of[var].iter().filter(|&&id| self.tests[id as usize].unassigned == 1) {
            let scope = &self.tests[id as usize].scope;
            let others = scope.iter().filter(|other| other.0 != var);
            let cheapest = others.min_by(|a, b| costs[a.index()].total_cmp(&costs[b.index()]));
            obstacles.tests.push((id, cheapest.map_or(FIXED, |other| other.0)));
            self.ticks += scope.len() as u64 / 4;
        }
        self.ticks += (2 * self.rivals_of[var].len() + self.tests_of[var].len()) as u64;
    }

    /// Calls `visit` on each variable that `value` would evict, perhaps repeatedly, while it
    /// returns true. Returns whether it always did.
    #[inline]
    pub fn each_conflict(
        &mut self,
        obstacles: &Obstacles,
        value: i64,
        mut visit: impl FnMut(u32) -> bool,
    ) -> bool {
        self.ticks += 1;
        for link in &self.groups_of[obstacles.var] {
            self.checks += 1;
            if self.groups[link.to as usize]
                .holders
                .get(value + link.offset)
                .is_some_and(|holder| !visit(holder))
            {
                return false;
            }
        }
        let blocked = &obstacles.blocked[obstacles.blocked.partition_point(|entry| entry.0 < value)..];
        self.checks += u64::from(!obstacles.blocked.is_empty());
        if !blocked.iter().take_while(|entry| entry.0 == value).all(|entry| visit(entry.1)) {
            return false;
        }
        obstacles.tests.iter().all(|&(id, victim)| {
            self.values[obstacles.var as usize] = value;
            self.checks += 1;
            self.ticks += self.tests[id as usize].ticks;
            self.passes(&self.tests[id as usize]) || visit(victim)
        })
    }

    /// Of the 64 values of `var` from `first` on, those that may be free in all its groups.
    #[inline]
    pub fn free_word(&mut self, var: u32, first: i64) -> u64 {
        self.ticks += 1;
        let free = |link: &Link| self.groups[link.to as usize].holders.free_word(first + link.offset);
        self.groups_of[var].iter().map(free).fold(!0, |word, free| word & free)
    }

    /// The values of `var` that are free in some group, if it has several and those are below `limit`.
    pub fn partly_free(&self, var: u32, limit: u64) -> Option<Vec<i64>> {
        let links = &self.groups_of[var];
        let free = |link: &Link| self.groups[link.to as usize].holders.free();
        let count: usize = links.iter().map(|link| Some(free(link)?.1.len())).sum::<Option<_>>()?;
        (links.len() > 1 && (count as u64) < limit).then(|| {
            let mut values = Vec::with_capacity(count);
            for (link, (base, cells)) in links.iter().filter_map(|link| Some((link, free(link)?))) {
                values.extend(cells.iter().map(|&cell| base + i64::from(cell) - link.offset));
            }
            values
        })
    }

    /// The group of `var` with the fewest free values, as the number of those and a function that
    /// gives, for each rank below it, the value that `var` would need.
    pub fn scarcest(&self, var: u32) -> Option<(usize, impl Fn(&Self, usize) -> i64 + use<'a>)> {
        let listed = |link: &Link| Some((self.groups[link.to as usize].holders.free()?.1.len(), *link));
        let (count, link) = self.groups_of[var].iter().filter_map(listed).min_by_key(|entry| entry.0)?;
        let value = move |board: &Self, rank: usize| {
            let (base, free) = board.groups[link.to as usize].holders.free().expect("the group is dense");
            base + i64::from(free[rank]) - link.offset
        };
        Some((count, value))
    }
}

impl<'a> Group<'a> {
    fn new(views: &[View], except: &'a [i64], model: &Model) -> Self {
        let bounds = views.iter().map(|view| view.bounds(model));
        let (min, max) = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0));
        let mut holders = Holders::new(views.len(), min, max);
        let constants = views.iter().filter(|view| view.var.is_none() && !except.contains(&view.offset));
        constants.for_each(|view| holders.claim(view.offset, FIXED));
        Self { holders, except }
    }
}
