//! Linear constraints over integers and literals.

mod adder;
mod groups;
pub mod layout;
mod tree;

pub use adder::WeightedBits;
pub use groups::Groups;
pub use tree::Forest;

use super::encoder::Encoder;
use super::formula::Bit;
use crate::flat::Comparison;
use crate::flat::term::{Lit, Var, View};
use crate::model::Domain;
use layout::{Method, TermSummary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Operand {
    Var(Var),
    Flag(Bit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Term {
    weight: i64,
    operand: Operand,
}

/// A linear expression, to be compared with 0.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    terms: Vec<Term>,
    constant: i128,
}

impl Sum {
    /// `left - right`
    pub fn difference(left: View, right: View) -> Self {
        Self::default().plus(1, left).plus(-1, right)
    }

    pub fn plus(mut self, weight: i64, view: View) -> Self {
        self.constant += i128::from(weight) * i128::from(view.offset);
        let weight = if view.negated { -weight } else { weight };
        self.terms.push(Term { weight, operand: Operand::Var(view.var) });
        self
    }

    pub fn plus_flag(mut self, weight: i64, bit: Bit) -> Self {
        let (constant, weight) = if bit.is_negative() { (weight, -weight) } else { (0, weight) };
        self.terms.push(Term { weight, operand: Operand::Flag(bit.equal_to(!bit.is_negative())) });
        self.plus_constant(constant)
    }

    pub fn plus_constant(mut self, constant: i64) -> Self {
        self.constant += i128::from(constant);
        self
    }

    /// The number of true `bits`.
    pub fn count(bits: impl IntoIterator<Item = Bit>) -> Self {
        bits.into_iter().fold(Self::default(), |sum, bit| sum.plus_flag(1, bit))
    }
}

/// A sum without repeated or constant operands, to be compared with `rhs`.
struct Normal {
    terms: Vec<Term>,
    summaries: Vec<TermSummary>,
    rhs: i128,
}

impl Encoder<'_> {
    /// The sum of a linear constraint. Several flags on one variable become one term.
    pub fn sum(&mut self, terms: &[(i64, Var)], flags: &[(i64, Lit)]) -> Sum {
        let listed = |var: Var| Some(&self.integer(var).domain).filter(|_| !self.is_log(var.into()));
        let groups = Groups::new(terms, flags, listed, self.params);
        let mut sum =
            groups.terms.iter().fold(Sum::default(), |sum, &(weight, var)| sum.plus(weight, var.into()));
        for (weight, lit) in groups.flags {
            sum = sum.plus_flag(weight, self.bit(lit));
        }
        for function in groups.functions {
            sum = sum.plus(1, self.image(function).into());
        }
        sum
    }

    /// The variable that has `images[rank]` when `var` has its value of that rank.
    fn image(&mut self, function: (Var, Vec<i64>)) -> Var {
        if let Some(&image) = self.images.get(&function) {
            return image;
        }
        let (var, images) = &function;
        let image = self.declare_summand(Domain::from_values(images.iter().copied()));
        let graph = self.values((*var).into()).into_iter().zip(images.iter().copied()).collect();
        self.post_function((*var).into(), image.into(), graph);
        self.images.insert(function, image);
        image
    }

    fn normalise(&self, Sum { mut terms, mut constant }: Sum) -> Normal {
        terms.sort_by_key(|term| term.operand);
        terms.dedup_by(|next, kept| {
            let repeated = next.operand == kept.operand;
            kept.weight += if repeated { next.weight } else { 0 };
            repeated
        });
        let mut summarised = Vec::with_capacity(terms.len());
        for term in terms.into_iter().filter(|term| term.weight != 0) {
            let summary = match term.operand {
                Operand::Flag(Bit::TRUE) => {
                    constant += i128::from(term.weight);
                    continue;
                }
                Operand::Flag(_) => TermSummary::flag(term.weight),
                Operand::Var(var) => {
                    TermSummary::new(term.weight, &self.integer(var).domain, self.is_log(var.into()))
                }
            };
            if summary.min == summary.max {
                constant += summary.min;
            } else {
                summarised.push((term, summary));
            }
        }
        summarised.sort_by_key(|(_, summary)| summary.order());
        let (terms, summaries) = summarised.into_iter().unzip();
        Normal { terms, summaries, rhs: -constant }
    }

    /// `sum` is in the relation `comparison` to 0, unless one of `unless` is true.
    pub fn post_sum(&mut self, unless: &[Bit], sum: Sum, comparison: Comparison) {
        if unless.contains(&Bit::TRUE) {
            return;
        }
        let unless: Vec<_> = unless.iter().copied().filter(|&bit| bit != Bit::FALSE).collect();
        let sum = self.normalise(sum);
        let (min, max) =
            sum.summaries.iter().fold((0, 0), |(min, max), term| (min + term.min, max + term.max));
        let decided = match comparison {
            Comparison::Le => (sum.rhs < min || max <= sum.rhs).then_some(max <= sum.rhs),
            _ if sum.rhs < min || max < sum.rhs => Some(comparison == Comparison::Ne),
            _ => (min == max).then_some(comparison == Comparison::Eq),
        };
        if let Some(holds) = decided {
            return self.formula.clause_unless(&unless, [Bit::from(holds)]);
        }
        if let [term] = sum.terms[..] {
            let holds = self.compare_term(term, comparison, sum.rhs);
            return self.formula.clause_unless(&unless, [holds]);
        }
        if self.post_by_values(&unless, &sum, comparison) {
            return;
        }
        match (layout::choose(&sum.summaries, comparison, sum.rhs, &self.policy).0, comparison) {
            (Method::Adders, _) => self.weighted_bits(&sum).post(&mut self.formula, &unless, comparison),
            (Method::Tree(shape), Comparison::Ne) => {
                let (root, below) =
                    (self.build_tree(&sum.terms, &sum.summaries, shape), self.formula.fresh());
                self.bound_tree(&[&unless[..], &[!below]].concat(), -root, 1 - sum.rhs as i64);
                self.bound_tree(&[&unless[..], &[below]].concat(), root, 1 + sum.rhs as i64);
            }
            (Method::Tree(shape), _) => {
                let signs: &[i64] = if comparison == Comparison::Le { &[1] } else { &[1, -1] };
                for &sign in signs {
                    let slack = if sign > 0 { sum.rhs - min } else { max - sum.rhs };
                    if !self.post_boolean(&unless, &sum, sign, slack) {
                        let root = self.build_tree(&sum.terms, &sum.summaries, shape);
                        self.bound_tree(&unless, if sign > 0 { -root } else { root }, -sign * sum.rhs as i64);
                    }
                }
            }
        }
    }

    /// `sum <= 0` as a tree, if that takes at most `limit` literals.
    pub fn post_small_tree(&mut self, sum: Sum, limit: u64) {
        let sum = self.normalise(sum);
        let tree =
            (sum.terms.len() > 1).then(|| layout::smallest_tree(&sum.summaries, sum.rhs, &self.policy));
        let Some((shape, _)) = tree.flatten().filter(|tree| tree.1 <= limit) else { return };
        let root = self.build_tree(&sum.terms, &sum.summaries, shape);
        self.bound_tree(&[], -root, -sum.rhs as i64);
    }

    /// The literal of `term` compared with `rhs`.
    fn compare_term(&mut self, Term { weight, operand }: Term, comparison: Comparison, rhs: i128) -> Bit {
        let weight = i128::from(weight);
        let clamp = |value: i128| value.clamp((i64::MIN / 2).into(), (i64::MAX / 2).into()) as i64;
        match (operand, comparison) {
            (_, Comparison::Ne) => {
                !self.compare_term(Term { weight: weight as i64, operand }, Comparison::Eq, rhs)
            }
            (Operand::Flag(bit), _) => {
                let holds = |value| if comparison == Comparison::Le { value <= rhs } else { value == rhs };
                if holds(0) == holds(weight) { holds(0).into() } else { bit.equal_to(holds(weight)) }
            }
            (Operand::Var(var), Comparison::Le) if weight > 0 => {
                self.bit(var.at_most(clamp(rhs.div_euclid(weight))))
            }
            (Operand::Var(var), Comparison::Le) => self.bit(var.at_least(clamp(-rhs.div_euclid(-weight)))),
            (Operand::Var(var), Comparison::Eq) if weight.abs() == 1 => self.bit(var.is(clamp(rhs * weight))),
            (Operand::Var(var), Comparison::Eq) if rhs % weight == 0 => self.bit(var.is(clamp(rhs / weight))),
            (Operand::Var(_), Comparison::Eq) => Bit::FALSE,
        }
    }

    /// Posts a bound on two-valued terms that is a clause or an at-most-one, and tells if it was.
    /// `sign` times the sum may exceed its least value by `slack`.
    fn post_boolean(&mut self, unless: &[Bit], sum: &Normal, sign: i64, slack: i128) -> bool {
        if sum.summaries.iter().any(|term| term.span().count > 2) {
            return false;
        }
        // Two-valued terms are sorted by their rise: the difference between their two values.
        let rises: Vec<_> = sum.summaries.iter().map(|term| term.max - term.min).collect();
        let total: i128 = rises.iter().sum();
        let is_clause = total > slack && total - rises[0] <= slack;
        let is_exclusive = unless.is_empty() && rises[0] + rises[1] > slack;
        if !is_clause && !is_exclusive && slack > 0 {
            return false;
        }
        let mut raised = Vec::with_capacity(rises.len());
        for (&term, summary) in sum.terms.iter().zip(&sum.summaries) {
            raised.push(self.compare_term(term, Comparison::Le, summary.min).equal_to(sign < 0));
        }
        let (allowed, forbidden) = raised.split_at(rises.partition_point(|&rise| rise <= slack));
        if is_clause {
            self.formula.clause_unless(unless, raised.iter().map(|&bit| !bit));
        } else {
            forbidden.iter().for_each(|&bit| self.formula.clause_unless(unless, [!bit]));
            self.formula.at_most_one(allowed);
        }
        true
    }

    /// Relates the values of two or three terms, where those matter. True if that is all it takes.
    fn post_by_values(&mut self, unless: &[Bit], sum: &Normal, comparison: Comparison) -> bool {
        if comparison == Comparison::Le || sum.terms.len() > 3 {
            return false;
        }
        let integers = sum.terms.iter().filter_map(|term| match term.operand {
            Operand::Var(var) => Some(self.integer(var)),
            Operand::Flag(_) => None,
        });
        if integers.clone().any(|integer| integer.values().is_empty()) {
            return false;
        }
        let by_bounds = integers.clone().all(|integer| integer.favours_bounds());
        let without_values = integers.filter(|integer| !integer.favours_values()).count();
        let sizes: Vec<_> = sum.summaries.iter().map(|term| term.span().count).collect();
        let (wanted, suffices) = match (&sizes[..], comparison) {
            ([_, _], Comparison::Ne) => (true, true),
            ([_, _], _) => (!by_bounds || without_values == 0, !by_bounds),
            (&[a, b, c], Comparison::Eq) => {
                (without_values <= 1 && a > 2 && b * c <= self.params.max_value_pairs, false)
            }
            _ => (false, false),
        };
        if wanted {
            let last = sum.terms.len() - 1;
            let targets = if comparison == Comparison::Ne { last..=last } else { 0..=last };
            for target in targets {
                let mut others = sum.terms.clone();
                let target = others.remove(target);
                self.imply_remainder(&mut unless.to_vec(), &others, target, comparison, sum.rhs);
            }
        }
        suffices
    }

    /// For all values of `others`, `target` is compared with `rhs` minus their sum.
    fn imply_remainder(
        &mut self,
        unless: &mut Vec<Bit>,
        others: &[Term],
        target: Term,
        comparison: Comparison,
        rhs: i128,
    ) {
        let Some((term, others)) = others.split_first() else {
            let holds = self.compare_term(target, comparison, rhs);
            return self.formula.clause_unless(unless, [holds]);
        };
        let values = match term.operand {
            Operand::Var(var) => self.values(var.into()),
            Operand::Flag(_) => vec![0, 1],
        };
        for value in values {
            unless.push(match term.operand {
                Operand::Var(var) => self.bit(var.is_not(value)),
                Operand::Flag(bit) => bit.equal_to(value == 0),
            });
            self.imply_remainder(
                unless,
                others,
                target,
                comparison,
                rhs - i128::from(term.weight) * i128::from(value),
            );
            unless.pop();
        }
    }

    fn weighted_bits(&mut self, sum: &Normal) -> WeightedBits {
        let mut weighted = WeightedBits { constant: -sum.rhs, bits: Vec::new() };
        for &Term { weight, operand } in &sum.terms {
            match operand {
                Operand::Flag(bit) => weighted.bits.push((weight.into(), bit)),
                Operand::Var(var) => {
                    let binary = self.integers[var.index()].binary(&mut self.formula);
                    weighted.constant += i128::from(weight) * i128::from(binary.offset);
                    weighted.add_number(weight.into(), &binary.digits);
                }
            }
        }
        weighted
    }
}
