//! Predicates that say "`x` is not in one set, or `y` is not in another", as binary clauses.
//!
//! `x % 3 != 0 or y % 3 != 0` is such an *exclusion*. Each membership gets one literal, which all
//! exclusions share, so that presolve can merge their clauses into at-most-one cliques. An exclusion
//! whose sets lie within those of another on the same pair is dropped.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::logic::{disjuncts, is_simple};
use super::tables::Shape;
use crate::flat::term::{Lit, Var};
use crate::model::{Domain, Expr, Table};

/// A place in [`Exclusions::sets`].
type SetId = u32;

/// An expression, and the truth that is wanted of it.
type Test<'a> = (&'a Expr, bool);

#[derive(Default)]
pub(super) struct Exclusions<'a> {
    sets: Vec<Domain>,
    /// For a test on one variable, the values that fail it.
    of_test: FxHashMap<Test<'a>, (Var, SetId)>,
    of_shape: FxHashMap<(Shape, bool), SetId>,
    /// For the exclusions of a pair, those that no other implies.
    essential: FxHashMap<Vec<[SetId; 2]>, Vec<[SetId; 2]>>,
    literals: FxHashMap<(Var, SetId), Lit>,
    /// For a domain and a set, each value with whether it is a member.
    tables: FxHashMap<(Domain, SetId), Arc<Table>>,
}

impl<'a> Exclusions<'a> {
    /// Posts the exclusions among predicates on one pair of variables, if they are many. Tells which it posted.
    pub fn post(&mut self, builder: &mut Builder, predicates: impl Iterator<Item = &'a Expr>) -> Vec<bool> {
        let least = builder.flat.params.presolve.min_exclusions;
        let tests: Vec<_> = predicates.map(two_tests).collect();
        if tests.iter().flatten().count() < least {
            return vec![false; tests.len()];
        }
        let (mut pair, mut all) = (None, Vec::new());
        let mut add = |[first, second]: [Test<'a>; 2]| {
            let mut sides = [self.failing(builder, first)?, self.failing(builder, second)?];
            sides.sort_unstable();
            let vars = sides.map(|side| side.0);
            (vars[0] != vars[1] && *pair.get_or_insert(vars) == vars)
                .then(|| all.push(sides.map(|side| side.1)))
        };
        let are_posted = tests.into_iter().map(|tests| tests.and_then(&mut add).is_some()).collect();
        if let Some(vars) = pair {
            let essential = self.essential.entry(all).or_insert_with_key(|all| essential(all, &self.sets));
            for sets in essential.clone() {
                let members = [0, 1].map(|side| self.membership(builder, vars[side], sets[side]));
                builder.clause(members.map(|member| !member));
            }
        }
        are_posted
    }

    /// The variable of a test and the values that fail it, if it has one variable with few values.
    fn failing(&mut self, builder: &mut Builder, test @ (expr, sign): Test<'a>) -> Option<(Var, SetId)> {
        if let Some(&known) = self.of_test.get(&test) {
            return Some(known);
        }
        let ((shape, views), params) = (builder.shape_of(expr)?, builder.flat.params.flatten);
        let ([view], true) = (&views[..], shape.is_small_function(&params)) else { return None };
        let key = (shape, sign);
        if !self.of_shape.contains_key(&key) {
            let shape = builder.tables.try_spend(&key.0, &params).then_some(&key.0)?;
            let fails = |&value: &i64| shape.expr.value(&[value]).is_none_or(|truth| (truth != 0) != sign);
            self.sets.push(Domain::from_values(shape.domains[0].values().filter(fails)));
        }
        let set = *self.of_shape.entry(key).or_insert(self.sets.len() as SetId - 1);
        self.of_test.insert(test, (view.var, set));
        Some((view.var, set))
    }

    /// The literal that `var` is in a set.
    fn membership(&mut self, builder: &mut Builder, var: Var, id: SetId) -> Lit {
        let set = &self.sets[id as usize];
        if let Some(value) = set.single() {
            return var.is(value);
        }
        *self.literals.entry((var, id)).or_insert_with(|| {
            let table = self.tables.entry((builder.flat.domain(var).clone(), id)).or_insert_with_key(
                |(domain, _)| {
                    Arc::new(Table::new(
                        2,
                        domain.values().flat_map(|value| [value, set.contains(value).into()]).collect(),
                    ))
                },
            );
            let member = builder.boolean();
            builder.table(&[var.into(), member.var.into()], table, true);
            member
        })
    }
}

/// The parts of a disjunction of two, unless both are linear: those are as good as they stand.
fn two_tests(predicate: &Expr) -> Option<[Test<'_>; 2]> {
    let mut parts = Vec::new();
    disjuncts(predicate, true, &mut parts);
    <[Test; 2]>::try_from(parts).ok().filter(|tests| !tests.iter().all(|test| is_simple(test.0)))
}

/// The exclusions that forbid something, and that no other implies.
fn essential(all: &[[SetId; 2]], sets: &[Domain]) -> Vec<[SetId; 2]> {
    /// Only so many are tried as the implying one, which bounds the time.
    const MAX_COMPARED: usize = 256;
    let size = |pair: &[SetId; 2]| pair.iter().map(|&set| sets[set as usize].size()).product::<u64>();
    let is_subset =
        |(&a, &b): (&SetId, &SetId)| sets[a as usize].values().all(|value| sets[b as usize].contains(value));
    let mut largest_first: Vec<_> = all.iter().filter(|pair| size(pair) > 0).collect();
    largest_first.sort_by_cached_key(|pair| std::cmp::Reverse(size(pair)));
    let mut kept = Vec::<[SetId; 2]>::new();
    for pair in largest_first {
        if !kept.iter().take(MAX_COMPARED).any(|other| pair.iter().zip(other).all(is_subset)) {
            kept.push(*pair);
        }
    }
    kept
}
