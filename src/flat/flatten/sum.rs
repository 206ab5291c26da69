//! Linear forms, and comparisons of them.

use super::builder::Builder;
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Linear, Primitive, gcd, merge};
use crate::model::{Condition, Domain, Relation};

/// `constant`, weighted variables, and the weights of the flags that are true.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    pub terms: Vec<(i64, Var)>,
    pub flags: Vec<(i64, Lit)>,
    pub constant: i64,
}

impl Sum {
    pub fn constant(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    /// The number of true literals.
    pub fn count(literals: impl IntoIterator<Item = Lit>) -> Self {
        Self { flags: literals.into_iter().map(|lit| (1, lit)).collect(), ..Self::default() }
    }

    pub fn plus(mut self, factor: i64, other: Sum) -> Self {
        self.terms.extend(other.terms.into_iter().map(|(weight, var)| (factor * weight, var)));
        self.flags.extend(other.flags.into_iter().map(|(weight, flag)| (factor * weight, flag)));
        self.constant += factor * other.constant;
        self
    }
}

impl From<View> for Sum {
    fn from(view: View) -> Self {
        let terms = if view.var == Var::ZERO {
            Vec::new()
        } else {
            vec![(if view.negated { -1 } else { 1 }, view.var)]
        };
        Self { terms, flags: Vec::new(), constant: view.offset }
    }
}

/// A comparison at its simplest.
pub(super) enum Simplified {
    /// Some of these literals is true.
    Any(Vec<Lit>),
    Linear(Linear),
}

impl Builder {
    /// Without what is fixed or repeated, and with a flag on a 0/1 variable as a term.
    pub fn normalised(&self, mut sum: Sum) -> Sum {
        for (weight, flag) in std::mem::take(&mut sum.flags) {
            let flag = self.simplified(flag);
            let (min, max) = self.bounds(flag.var.into());
            match (min, max) {
                _ if flag.var == Var::ZERO => sum.constant += weight * i64::from(flag == Lit::TRUE),
                (0, 1) if flag.holds(1) => sum.terms.push((weight, flag.var)),
                (0, 1) => sum = sum.plus(weight, (-View::from(flag.var)).plus(1).into()),
                _ => sum.flags.push((weight, flag)),
            }
        }
        sum.terms.retain(|&(weight, var)| {
            self.value(var.into()).inspect(|value| sum.constant += weight * value).is_none()
        });
        merge(&mut sum.terms);
        merge(&mut sum.flags);
        sum
    }

    pub fn range(&self, sum: &Sum) -> (i64, i64) {
        let (low, high) = self.flat.range_of(&sum.terms, &sum.flags);
        (low + sum.constant, high + sum.constant)
    }

    pub fn view_of(&mut self, sum: Sum) -> View {
        let sum = self.normalised(sum);
        let (constant, sum) = (sum.constant, Sum { constant: 0, ..sum });
        let view = match (&sum.terms[..], &sum.flags[..], self.known.sums.get(&sum)) {
            ([], [], _) => View::constant(0),
            (&[(weight @ (1 | -1), var)], [], _) => View { var, negated: weight < 0, offset: 0 },
            (.., Some(&known)) => known,
            (terms, flags, None) => {
                let (low, high) = self.range(&sum);
                let view = match (terms, flags) {
                    (&[(weight, var)], []) if self.size(var.into()) <= 1024 => self.new_var(
                        Domain::from_values(self.flat.domain(var).values().map(|value| weight * value)),
                    ),
                    ([], [_]) => self.new_var(Domain::from_values([low, high])),
                    _ => self.new_var(Domain::range(low, high)),
                };
                self.compare(sum.clone().plus(-1, view.into()), Relation::Eq, Lit::TRUE);
                self.known.sums.insert(sum, view);
                view
            }
        };
        view.plus(constant)
    }

    /// `sum` in `relation` to 0.
    pub fn simplify(&self, sum: Sum, relation: Relation) -> Simplified {
        let (mut sum, comparison) = match relation {
            Relation::Le | Relation::Lt => {
                (Sum { constant: sum.constant + i64::from(relation == Relation::Lt), ..sum }, Comparison::Le)
            }
            Relation::Ge | Relation::Gt => {
                (Sum::constant((relation == Relation::Gt).into()).plus(-1, sum), Comparison::Le)
            }
            Relation::Eq => (sum, Comparison::Eq),
            Relation::Ne => (sum, Comparison::Ne),
        };
        sum = self.normalised(sum);
        let (low, high) = self.range(&sum);
        let weights = || sum.terms.iter().map(|term| term.0).chain(sum.flags.iter().map(|flag| flag.0));
        let mut divisor = weights().fold(0, gcd).max(1);
        let decided = match comparison {
            Comparison::Le => (low > 0 || high <= 0).then_some(high <= 0),
            _ if low > 0 || high < 0 || sum.constant % divisor != 0 => Some(comparison == Comparison::Ne),
            _ => (low == high).then_some(comparison == Comparison::Eq),
        };
        if let Some(holds) = decided {
            return Simplified::Any(vec![Lit::constant(holds)]);
        }
        if comparison != Comparison::Le && weights().next() < Some(0) {
            divisor = -divisor;
        }
        let rhs = if divisor < 0 { sum.constant / -divisor } else { (-sum.constant).div_euclid(divisor) };
        // If it fails only with every term at its extreme, it is the clause that some term is not.
        let is_clause = match comparison {
            Comparison::Le => weights().all(|weight| weight.abs() >= high),
            Comparison::Ne => high == 0 || low == 0,
            Comparison::Eq => false,
        };
        let Sum { mut terms, mut flags, .. } = sum;
        if is_clause {
            let sign = if comparison == Comparison::Ne && high != 0 { -1 } else { 1 };
            let short = terms
                .iter()
                .map(|&(weight, var)| View { var, negated: sign * weight < 0, offset: 0 })
                .map(|view| view.at_most(self.bounds(view).1 - 1));
            return Simplified::Any(
                short
                    .chain(flags.iter().map(|&(weight, flag)| if sign * weight > 0 { !flag } else { flag }))
                    .collect(),
            );
        }
        terms.iter_mut().for_each(|term| term.0 /= divisor);
        flags.iter_mut().for_each(|flag| flag.0 /= divisor);
        match (&terms[..], &flags[..], comparison) {
            (&[(weight, var)], [], _) => {
                let view = View { var, negated: weight < 0, offset: 0 };
                Simplified::Any(vec![match comparison {
                    Comparison::Le => view.at_most(rhs),
                    Comparison::Eq => view.is(rhs),
                    Comparison::Ne => view.is_not(rhs),
                }])
            }
            ([], &[(_, flag)], Comparison::Eq) => Simplified::Any(vec![if rhs == 0 { !flag } else { flag }]),
            _ => Simplified::Linear(Linear { guard: Lit::TRUE, terms, flags, comparison, rhs }),
        }
    }

    /// Posts that `guard` implies that `sum` is in `relation` to 0.
    pub fn compare(&mut self, sum: Sum, relation: Relation, guard: Lit) {
        match (self.simplify(sum, relation), self.simplified(guard)) {
            (_, Lit::FALSE) => {}
            (Simplified::Any(literals), guard) => self.clause(literals.into_iter().chain([!guard])),
            (Simplified::Linear(linear), guard) => {
                let linear = Linear { guard, ..linear };
                // Only short sums are at all likely to come twice.
                if linear.terms.len() + linear.flags.len() > 4 || self.known.posted.insert(linear.clone()) {
                    self.post(Primitive::Linear(linear));
                }
            }
        }
    }

    /// The literal that `sum` is in `relation` to 0. It is `target`, if that is given and a new one
    /// is needed.
    pub fn comparison(&mut self, sum: Sum, relation: Relation, target: Option<Lit>) -> Lit {
        match (self.simplify(sum.clone(), relation), self.simplify(sum.clone(), relation.negation())) {
            (Simplified::Any(literals), _) => self.any(literals, target),
            (_, Simplified::Any(literals)) => !self.any(literals, target.map(|target| !target)),
            (Simplified::Linear(linear), Simplified::Linear(negation)) => {
                self.known.comparisons.get(&linear).copied().unwrap_or_else(|| {
                    let lit = target.unwrap_or_else(|| self.boolean());
                    self.known.comparisons.extend([(linear, lit), (negation, !lit)]);
                    self.compare(sum.clone(), relation, lit);
                    self.compare(sum, relation.negation(), !lit);
                    lit
                })
            }
        }
    }

    /// Posts that `guard` implies that `sum` satisfies `condition`.
    pub fn satisfy(&mut self, sum: Sum, condition: &Condition, guard: Lit) {
        let sum = self.normalised(sum);
        let (low, high) = self.range(&sum);
        let allowed = match condition {
            Condition::Compare(relation, operand) => {
                let difference = sum.plus(-1, self.sum(operand));
                return self.compare(difference, *relation, guard);
            }
            Condition::In(set) => Domain::range(low, high).intersection(set),
            Condition::NotIn(set) => Domain::range(low, high).difference(set),
        };
        match *allowed.ranges() {
            [(min, max)] if min == max => self.compare(sum.plus(-1, Sum::constant(min)), Relation::Eq, guard),
            [(min, max)] => {
                self.compare(sum.clone().plus(-1, Sum::constant(min)), Relation::Ge, guard);
                self.compare(sum.plus(-1, Sum::constant(max)), Relation::Le, guard);
            }
            _ => {
                let view = self.view_of(sum);
                if guard == Lit::TRUE {
                    return self.restrict(view, &allowed);
                }
                for &(min, max) in self.domain(view).difference(&allowed).ranges() {
                    self.clause([!guard, view.at_most(min - 1), view.at_least(max + 1)]);
                }
            }
        }
    }

    /// A view within `domain` for a constraint to put its result in. Under `guard` it satisfies `condition`.
    pub fn result(&mut self, condition: &Condition, domain: Domain, guard: Lit) -> View {
        if let (Condition::Compare(Relation::Eq, operand), Lit::TRUE) = (condition, guard) {
            let view = self.view(operand);
            if self.is_presolving {
                self.restrict(view, &domain);
            }
            return view;
        }
        let view = self.new_var(domain);
        self.satisfy(view.into(), condition, guard);
        view
    }
}
