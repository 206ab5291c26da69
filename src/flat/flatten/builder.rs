//! The flat problem in the making: its variables, their domains, and clauses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::element::List;
use super::sum::Sum;
use super::tables::Tables;
use super::{Freedom, magnitude};
use crate::flat::term::{Lit, Test, Var, View};
use crate::flat::{Flat, Linear, Primitive};
use crate::model::{Domain, Expr, Model, Relation, VarId};
use crate::params::Params;

/// Common subexpressions: what already has a variable or a literal, so that equal parts share one.
#[derive(Default)]
pub(super) struct Subexpressions {
    pub views: FxHashMap<Expr, View>,
    pub sums: FxHashMap<Sum, View>,
    pub literals: FxHashMap<Expr, Lit>,
    pub comparisons: FxHashMap<Linear, Lit>,
    pub disjunctions: FxHashMap<Vec<Lit>, Lit>,
    /// By the address of a model's list.
    pub lists: FxHashMap<usize, List>,
    /// The sums that have been posted.
    pub posted: FxHashSet<Linear>,
}

pub(super) struct Builder {
    pub flat: Flat,
    /// Whether constraints may share parts, and narrow the model's variables.
    pub is_presolving: bool,
    pub known: Subexpressions,
    pub tables: Tables,
    source: u32,
    input_count: usize,
}

impl Builder {
    pub fn new(model: &Model, freedom: Freedom, params: &Params) -> Self {
        let mut flat = Flat {
            domains: vec![Domain::range(0, 0)],
            primitives: Vec::new(),
            sources: Vec::new(),
            inputs: Vec::new(),
            objective: None,
            symmetries: Vec::new(),
            ordered: Default::default(),
            params: *params,
        };
        for (domain, is_counted) in model.domains.iter().zip(model.counted_vars()) {
            let nearest =
                if domain.min() == -Domain::INFINITY { domain.ranges()[0].1.min(0) } else { domain.min() };
            let is_open = is_counted && !domain.is_empty();
            flat.inputs.push(if is_open {
                Var(flat.domains.len() as u32).into()
            } else {
                View::constant(nearest)
            });
            flat.domains.push(if is_open { domain.clone() } else { flat.domains[0].clone() });
        }
        let (known, tables) = Default::default();
        let mut builder = Self {
            flat,
            is_presolving: freedom != Freedom::None,
            known,
            tables,
            source: Flat::NO_SOURCE,
            input_count: model.variable_count(),
        };
        if model.domains.iter().any(Domain::is_empty) {
            builder.fail();
        }
        builder
    }

    /// What follows comes from this constraint.
    pub fn begin(&mut self, source: u32) {
        self.source = source;
        if !self.is_presolving {
            self.known = Subexpressions::default();
        }
    }

    pub fn post(&mut self, primitive: Primitive) {
        self.flat.primitives.push(primitive);
        self.flat.sources.push(self.source);
    }

    pub fn fail(&mut self) {
        self.post(Primitive::Clause(Vec::new()));
    }

    pub fn input(&self, var: VarId) -> View {
        self.flat.inputs[var.index()]
    }

    pub fn magnitude(&self, var: VarId) -> i64 {
        magnitude::of_domain(self.flat.domain(self.input(var).var))
            .saturating_add(self.input(var).offset.saturating_abs())
    }

    pub fn new_var(&mut self, domain: Domain) -> View {
        if domain.is_empty() {
            self.fail();
        }
        if domain.min() >= domain.max() {
            return View::constant(domain.max());
        }
        self.flat.domains.push(domain);
        Var(self.flat.domains.len() as u32 - 1).into()
    }

    pub fn boolean(&mut self) -> Lit {
        self.new_var(Domain::range(0, 1)).is(1)
    }

    pub fn bounds(&self, view: View) -> (i64, i64) {
        self.flat.bounds(view)
    }

    pub fn value(&self, view: View) -> Option<i64> {
        self.flat.domain(view.var).single().map(|value| view.outer(value))
    }

    pub fn size(&self, view: View) -> u64 {
        self.flat.domain(view.var).size()
    }

    pub fn domain(&self, view: View) -> Domain {
        self.flat.view_domain(view)
    }

    pub fn contains(&self, view: View, value: i64) -> bool {
        self.flat.domain(view.var).contains(view.inner(value))
    }

    fn may_narrow(&self, var: Var) -> bool {
        self.is_presolving || var.index() > self.input_count
    }

    /// Requires the view to be in `allowed`.
    pub fn restrict(&mut self, view: View, allowed: &Domain) {
        let Some(kept) = self.flat.restricted(view, allowed) else { return };
        let var = view.var;
        if kept.is_empty() {
            self.fail();
        } else if self.may_narrow(var) {
            self.flat.domains[var.index()] = kept;
        } else {
            for &(low, high) in self.flat.domain(var).difference(&kept).ranges() {
                let outside = if low == high {
                    vec![var.is_not(low)]
                } else {
                    vec![var.at_most(low - 1), var.at_least(high + 1)]
                };
                let outside =
                    outside.into_iter().map(|lit| self.simplified(lit)).filter(|&lit| lit != Lit::FALSE);
                self.post(Primitive::Clause(outside.collect()));
            }
        }
    }

    /// Requires the view to be within `min..=max`, and returns an equal one that has no other value.
    pub fn confined(&mut self, view: View, min: i64, max: i64) -> View {
        let kept = self.domain(view).intersection(&Domain::range(min, max));
        if kept.is_empty() {
            self.fail();
            return View::constant(min);
        }
        if self.may_narrow(view.var) || kept.size() == self.size(view) {
            self.restrict(view, &kept);
            return view;
        }
        let copy = self.new_var(kept);
        self.compare(Sum::from(copy).plus(-1, view.into()), Relation::Eq, Lit::TRUE);
        copy
    }

    /// Distinct variables that equal the views.
    pub fn distinct_vars(&mut self, views: &[View]) -> Vec<Var> {
        let mut seen = FxHashSet::from_iter([Var::ZERO]);
        let mut distinct = |view: View| {
            if view == view.var.into() && seen.insert(view.var) {
                return view.var;
            }
            let copy = Var(self.flat.domains.len() as u32);
            self.flat.domains.push(self.domain(view));
            self.compare(Sum::from(View::from(copy)).plus(-1, view.into()), Relation::Eq, Lit::TRUE);
            copy
        };
        views.iter().map(|&view| distinct(view)).collect()
    }

    pub fn simplified(&self, lit: Lit) -> Lit {
        self.flat.simplified(lit)
    }

    /// The open literals of a disjunction, or `None` if it is sure to hold.
    fn open_literals(&self, literals: impl IntoIterator<Item = Lit>) -> Option<Vec<Lit>> {
        let mut open: Vec<_> =
            literals.into_iter().map(|lit| self.simplified(lit)).filter(|&lit| lit != Lit::FALSE).collect();
        open.sort_unstable();
        open.dedup();
        (!open.iter().any(|&lit| lit == Lit::TRUE || open.binary_search(&!lit).is_ok())).then_some(open)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let Some(open) = self.open_literals(literals) else { return };
        match open
            .first()
            .filter(|first| self.may_narrow(first.var) && open.iter().all(|lit| lit.var == first.var))
        {
            Some(first) => self.restrict(
                first.var.into(),
                &Domain::from_ranges(open.iter().flat_map(|&lit| satisfying(lit))),
            ),
            None => self.post(Primitive::Clause(open)),
        }
    }

    /// The literal that some of `literals` is true. It is `target`, if that is given and a new one is needed.
    pub fn any(&mut self, literals: impl IntoIterator<Item = Lit>, target: Option<Lit>) -> Lit {
        let Some(open) = self.open_literals(literals) else { return Lit::TRUE };
        match (&open[..], self.known.disjunctions.get(&open)) {
            ([], _) => return Lit::FALSE,
            (&[known], _) | (_, Some(&known)) => return known,
            _ => {}
        }
        let result = target.unwrap_or_else(|| self.boolean());
        open.iter().for_each(|&lit| self.clause([!lit, result]));
        self.clause(open.iter().copied().chain([!result]));
        self.known.disjunctions.insert(open, result);
        result
    }

    pub fn all(&mut self, literals: impl IntoIterator<Item = Lit>, target: Option<Lit>) -> Lit {
        !self.any(literals.into_iter().map(|lit| !lit), target.map(|target| !target))
    }

    pub fn equivalent(&mut self, a: Lit, b: Lit) {
        self.clause([!a, b]);
        self.clause([a, !b]);
    }
}

/// The values that make a literal true, as two ranges that may coincide.
fn satisfying(lit: Lit) -> [(i64, i64); 2] {
    let (below, above, value) =
        ((i64::MIN, lit.value - 1), (lit.value + 1, i64::MAX), (lit.value, lit.value));
    match lit.test {
        Test::Ge => [value, above],
        Test::Le => [below, value],
        Test::Eq => [value, value],
        Test::Ne => [below, above],
    }
}
