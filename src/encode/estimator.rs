//! A pass over the primitives that adds up their sizes and finds how each variable is used.

use super::constraint::{MAX_TUPLES, circuit_size, cumulative_size, product_size};
use super::encoder::bounds;
use super::integer::Coding;
use super::plan::Policy;
use super::sum::Groups;
use super::sum::layout::{self, ADDER, Method, TermSummary};
use crate::flat::term::{Lit, Test, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive, Side};
use crate::model::Domain;
use crate::params::sat::Encode;

/// The literals that a primitive needs of a variable. A wide variable gets the log encoding anyway.
#[derive(Clone, Copy)]
enum Need {
    /// A direct literal for each value.
    Values,
    /// An order literal for each value.
    Bounds,
    /// One or the other.
    Either,
    Digits,
}

#[derive(Clone, Copy, Default)]
struct Uses {
    needs: [bool; 4],
    /// The single literals that are asked for, by kind.
    equalities: u64,
    inequalities: u64,
}

impl Uses {
    fn add(&mut self, other: Self) {
        self.needs.iter_mut().zip(other.needs).for_each(|(need, other)| *need |= other);
        self.equalities += other.equalities;
        self.inequalities += other.inequalities;
    }

    fn coding(&self, size: u64, params: &Encode) -> Coding {
        let [values, bounds, either, digits] = self.needs;
        // Under the log encoding each single literal costs a gate, so few of them need no list of values.
        let worth_listing = 8 * (self.equalities + self.inequalities) + if digits { 0 } else { 64 };
        if !(values || bounds || either) && size > worth_listing {
            return Coding::Log;
        }
        let wants_direct = values || 4 * self.equalities >= size;
        let wants_order = bounds || self.inequalities > 0;
        match (wants_direct, wants_order) {
            (true, true) => Coding::Both,
            (true, false) => Coding::Direct,
            (false, false) if size <= params.max_direct_values => Coding::Direct,
            (false, _) => Coding::Order,
        }
    }
}

pub struct Estimator<'a> {
    domains: &'a [Domain],
    policy: Policy,
    params: &'a Encode,
    uses: Vec<Uses>,
}

impl<'a> Estimator<'a> {
    pub fn new(domains: &'a [Domain], policy: Policy, params: &'a Encode) -> Self {
        Self { domains, policy, params, uses: vec![Uses::default(); domains.len()] }
    }

    /// The coding of each variable and about how many literals there will be in all.
    pub fn run(mut self, flat: &Flat) -> Option<(Vec<Coding>, u64)> {
        let mut size = 0.0;
        for primitive in &flat.primitives {
            size += self.primitive(primitive)?;
        }
        if let Some(objective) = &flat.objective {
            // The search will ask for many bounds on the cost.
            self.uses[objective.cost.var.index()].inequalities += 16;
        }
        let mut codings = Vec::with_capacity(self.domains.len());
        for (uses, domain) in self.uses.iter().zip(self.domains) {
            let count = domain.size();
            let coding =
                if count > self.policy.max_values { Coding::Log } else { uses.coding(count, self.params) };
            let (count, digits) = (count as f64, ((domain.max() - domain.min()) as f64 + 1.0).log2());
            let channel = if uses.needs[Need::Digits as usize] { 6.0 } else { 0.0 };
            size += match coding {
                _ if count <= 2.0 => 0.0,
                Coding::Direct => (6.0 + channel * digits / 3.0) * count,
                Coding::Order => (2.0 + channel) * count,
                Coding::Both => (9.0 + channel) * count,
                Coding::Log => {
                    digits * (domain.ranges().len() as u64 + 7 * (uses.equalities + uses.inequalities)) as f64
                }
            };
            codings.push(coding);
        }
        Some((codings, size as u64))
    }

    fn domain(&self, view: impl Into<View>) -> &'a Domain {
        &self.domains[view.into().var.index()]
    }

    fn is_wide(&self, view: impl Into<View>) -> bool {
        self.domain(view).size() > self.policy.max_values
    }

    /// Notes `need` for each of `views`, and returns how many values they have together.
    fn need<V: Into<View> + Copy>(&mut self, need: Need, views: &[V]) -> f64 {
        views.iter().for_each(|&view| self.uses[view.into().var.index()].needs[need as usize] = true);
        views.iter().map(|&view| self.domain(view).size().min(self.policy.max_values) as f64).sum()
    }

    /// Adds up `size` over `views`. One that is like the view before it takes over that one's size and uses.
    fn each(&mut self, views: impl Iterator<Item = View>, size: impl Fn(&mut Self, View) -> f64) -> f64 {
        let (mut total, mut last) = (0.0, None::<(View, f64, Uses)>);
        for view in views {
            let index = view.var.index();
            let like = last.filter(|&(other, ..)| {
                View { var: view.var, ..other } == view && self.domain(other) == self.domain(view)
            });
            let (_, size, uses) = like.unwrap_or_else(|| {
                let before = std::mem::take(&mut self.uses[index]);
                (view, size(self, view), std::mem::replace(&mut self.uses[index], before))
            });
            self.uses[index].add(uses);
            (total, last) = (total + size, Some((view, size, uses)));
        }
        total
    }

    fn literal(&mut self, lit: Lit) {
        let uses = &mut self.uses[lit.var.index()];
        match lit.test {
            Test::Eq | Test::Ne => uses.equalities += 1,
            Test::Ge | Test::Le => uses.inequalities += 1,
        }
    }

    pub(super) fn primitive(&mut self, primitive: &Primitive) -> Option<f64> {
        Some(match primitive {
            Primitive::Clause(lits) => {
                lits.iter().for_each(|&lit| self.literal(lit));
                lits.len() as f64
            }
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Table { vars, table, supports } => self.table(vars, table.len() as f64, *supports),
            Primitive::Predicate { vars, .. } => {
                let tuples =
                    vars.iter().fold(1, |tuples: u64, &var| tuples.saturating_mul(self.domain(var).size()));
                (tuples <= MAX_TUPLES).then(|| self.table(vars, tuples as f64 / 4.0, false))?
            }
            Primitive::Regular { vars, automaton } => {
                // A state of a decision diagram is on one level only.
                let cyclic = automaton.states <= vars.len()
                    || automaton.transitions.iter().any(|arc| arc.from == arc.to);
                let copies = if cyclic { vars.len() } else { 1 };
                self.need(Need::Values, vars) + (8 * copies * automaton.transitions.len()) as f64
            }
            Primitive::AllDifferent { items, .. } => self.all_different(items),
            Primitive::Cardinality { items, values, counts } => {
                let takers = (self.need(Need::Values, items) as usize / values.len().max(1))
                    .clamp(1, items.len().max(1));
                let flags = vec![TermSummary::flag(1); takers];
                let term = |count: &View| (if count.negated { 1 } else { -1 }, count.var);
                self.each(counts.iter().copied(), |this, count| {
                    this.sum(&[term(&count)], flags.clone(), Comparison::Eq, count.offset)
                })
            }
            Primitive::NValues { is_implied: true, .. } | Primitive::BinPacking { is_implied: true, .. } => {
                0.0
            }
            Primitive::NValues { .. } | Primitive::BinPacking { .. } => return None,
            Primitive::Inverse { forward, backward } => {
                2.0 * (self.need(Need::Values, forward) + self.need(Need::Values, backward))
            }
            Primitive::Precedence { items, values } => {
                self.need(Need::Values, items) + (9 * items.len() * values.len()) as f64
            }
            Primitive::Maximum { items, result } => {
                items.iter().map(|&item| 1.5 * self.pair(item, *result, Comparison::Le)).sum()
            }
            Primitive::Abs { operand, result } => 2.0 * self.pair(*operand, *result, Comparison::Eq),
            Primitive::Product { left, right, result } => self.product(*left, *right, *result),
            Primitive::Element { items, index, result } => {
                let positions = self.domain(*index).values().map(|value| items[index.outer(value) as usize]);
                let size = self.each(positions, |this, item| this.pair(item, *result, Comparison::Eq));
                size + self.need(Need::Values, &[*index]) + self.need(Need::Either, &[*result])
            }
            Primitive::Lex { left, right, .. } => {
                left.iter().zip(right).map(|(&a, &b)| 2.0 * self.pair(a, b, Comparison::Le)).sum()
            }
            Primitive::Circuit { successors } => {
                let arcs = successors.iter().map(|&successor| self.domain(successor).size()).sum();
                self.all_different(successors)
                    + circuit_size(successors.len() as u64, arcs, &self.policy) as f64
            }
            Primitive::NoOverlap { boxes, .. } => {
                // Each side is compared with that of the next box, which stands for all the others.
                let neighbours = boxes.iter().zip(boxes.iter().cycle().skip(1));
                let sides = neighbours.flat_map(|(a, b)| a.iter().zip(b)).filter(|_| boxes.len() > 1);
                sides.map(|(a, b)| self.precedence(a, b)).sum::<f64>() * (boxes.len() as f64 - 1.0)
            }
            Primitive::Cumulative { tasks, capacity } => {
                tasks
                    .iter()
                    .for_each(|task| _ = self.need(Need::Bounds, &[task.start, task.length, task.height]));
                let size =
                    cumulative_size(tasks, *capacity, |view| bounds(self.domain(view), view), &self.policy).0;
                size as f64 + self.need(Need::Bounds, &[*capacity])
            }
        })
    }

    fn linear(&mut self, linear: &Linear) -> f64 {
        self.literal(linear.guard);
        let listed = |var: Var| Some(self.domain(var)).filter(|_| !self.is_wide(var));
        let groups = Groups::new(&linear.terms, &linear.flags, listed, self.params);
        groups.flags.iter().for_each(|flag| self.literal(flag.1));
        let mut summaries: Vec<_> = groups.flags.iter().map(|flag| TermSummary::flag(flag.0)).collect();
        let mut size = 0.0;
        for (var, images) in groups.functions {
            size += 4.0 * self.need(Need::Values, &[var]);
            let images = Domain::from_values(images);
            summaries.extend((images.size() > 1).then(|| TermSummary::new(1, &images, false)));
        }
        size + self.sum(&groups.terms, summaries, linear.comparison, linear.rhs)
    }

    /// The sum of `terms` and of what `summaries` stand for, compared with `rhs`.
    fn sum(
        &mut self,
        terms: &[(i64, Var)],
        mut summaries: Vec<TermSummary>,
        comparison: Comparison,
        rhs: i64,
    ) -> f64 {
        let (mut vars, mut rhs) = (Vec::with_capacity(terms.len()), i128::from(rhs));
        for &(weight, var) in terms {
            match self.domain(var).single() {
                Some(value) => rhs -= i128::from(weight) * i128::from(value),
                None => {
                    summaries.push(TermSummary::new(weight, self.domain(var), self.is_wide(var)));
                    vars.push(var);
                }
            }
        }
        let listed = !vars.iter().any(|&var| self.is_wide(var));
        match (summaries.len(), comparison) {
            (0 | 1, _) => {
                let test = if comparison == Comparison::Le { Test::Le } else { Test::Eq };
                vars.iter().for_each(|&var| self.literal(Lit { var, test, value: 0 }));
                return 3.0;
            }
            (2, Comparison::Ne) if listed => return self.need(Need::Values, &vars),
            (2, Comparison::Eq) if listed => return 3.0 * self.need(Need::Either, &vars),
            _ => {}
        }
        summaries.sort_by_cached_key(TermSummary::order);
        let (method, size) = layout::choose(&summaries, comparison, rhs, &self.policy);
        self.need(if method == Method::Adders { Need::Digits } else { Need::Bounds }, &vars);
        size as f64
    }

    fn difference(&mut self, added: &[View], subtracted: View, comparison: Comparison) -> f64 {
        let views = added.iter().copied().chain([-subtracted]);
        let terms: Vec<_> = views.clone().map(|view| (if view.negated { -1 } else { 1 }, view.var)).collect();
        self.sum(
            &terms,
            Vec::new(),
            comparison,
            views.fold(0, |rhs: i64, view| rhs.saturating_sub(view.offset)),
        )
    }

    fn pair(&mut self, left: View, right: View, comparison: Comparison) -> f64 {
        self.difference(&[left], right, comparison)
    }

    fn precedence(&mut self, before: &Side, after: &Side) -> f64 {
        if !self.is_wide(after.start) {
            self.need(Need::Bounds, &[before.start]);
        }
        self.difference(&[before.start, before.length], after.start, Comparison::Le)
    }

    fn table(&mut self, vars: &[Var], rows: f64, supports: bool) -> f64 {
        let values = self.need(Need::Values, vars);
        let per_row = if supports && vars.len() > 2 { 2.5 } else { 1.0 };
        values + per_row * rows * vars.len() as f64
    }

    fn all_different(&mut self, items: &[View]) -> f64 {
        let (wide, listed): (Vec<View>, Vec<View>) = items.iter().partition(|&&item| self.is_wide(item));
        let digits: u64 = wide.iter().map(|&item| u64::from(self.domain(item).size().ilog2())).sum();
        let pairwise = (digits * ADDER / 4) as f64 * (wide.len() as f64 / 2.0 + listed.len() as f64);
        pairwise + 6.0 * self.need(Need::Values, &listed)
    }

    fn product(&mut self, left: View, right: View, result: View) -> f64 {
        let views = [left, right, result];
        let [a, b, c] = views.map(|view| self.domain(view).size());
        let listed = !views.iter().any(|&view| self.is_wide(view));
        if listed && left.var == right.var {
            return 3.0 * self.need(Need::Either, &[left, result]);
        }
        if a.min(b) <= 2 {
            return 1.5 * self.pair(if a <= b { right } else { left }, result, Comparison::Eq)
                + (c.ilog2() as f64);
        }
        let policy = if listed { self.policy } else { Policy { max_size_ratio: 0, ..self.policy } };
        let (size, by_pairs) = product_size(a, b, &policy);
        let monotone = [left, right].iter().all(|&view| bounds(self.domain(view), view).0 >= 0);
        let need = match (by_pairs, monotone) {
            (true, true) => Need::Bounds,
            (true, false) => Need::Values,
            (false, _) => Need::Digits,
        };
        self.need(need, &views);
        size as f64
    }
}
