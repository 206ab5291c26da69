//! Integer expressions. Where one is undefined it takes some value, and [`Builder::defined`] tells.

use super::builder::Builder;
use super::logic::is_predicate;
use super::sum::Sum;
use crate::flat::Primitive;
use crate::flat::term::{Lit, View};
use crate::model::{Domain, Expr, Extreme, Op, Predicate, Relation, evaluate};

/// Whether the expression is a sum, a multiple, a predicate or a leaf: those become a [`Sum`], and
/// need no primitive of their own.
pub(super) fn is_summed(expr: &Expr) -> bool {
    match expr {
        Expr::Apply(Op::Mul, factors) => {
            factors.len() < 2 || factors.iter().any(|factor| factor.as_const().is_some())
        }
        Expr::Apply(op, _) => matches!(op, Op::Add | Op::Sub | Op::Neg) || is_predicate(expr),
        _ => true,
    }
}

/// Whether it is linear all the way down.
pub(super) fn is_linear(expr: &Expr) -> bool {
    match expr {
        Expr::Apply(Op::Add | Op::Sub | Op::Neg, operands) => operands.iter().all(is_linear),
        Expr::Apply(Op::Mul, factors) => {
            factors.iter().filter(|factor| factor.as_const().is_none()).count() < 2
                && factors.iter().all(is_linear)
        }
        Expr::Apply(..) => false,
        _ => true,
    }
}

impl Builder {
    pub fn sum(&mut self, expr: &Expr) -> Sum {
        match expr {
            Expr::Const(value) => Sum::constant(*value),
            Expr::Var(var) => self.input(*var).into(),
            _ if !is_summed(expr) => self.function(expr, None).into(),
            Expr::Apply(Op::Add, terms) => {
                terms.iter().fold(Sum::default(), |sum, term| sum.plus(1, self.sum(term)))
            }
            Expr::Apply(Op::Sub, pair) => self.difference(&pair[0], &pair[1]),
            Expr::Apply(Op::Neg, one) => Sum::default().plus(-1, self.sum(&one[0])),
            Expr::Apply(Op::Mul, factors) => {
                let rest =
                    match factors.iter().filter(|factor| factor.as_const().is_none()).collect::<Vec<_>>()[..]
                    {
                        [] => Sum::constant(1),
                        [only] => self.sum(only),
                        ref several => self.sum(&Expr::apply(Op::Mul, several.iter().copied().cloned())),
                    };
                Sum::default().plus(factors.iter().filter_map(Expr::as_const).product(), rest)
            }
            _ => Sum::count([self.literal(expr, None)]),
        }
    }

    pub fn difference(&mut self, left: &Expr, right: &Expr) -> Sum {
        self.sum(left).plus(-1, self.sum(right))
    }

    pub fn view(&mut self, expr: &Expr) -> View {
        if let Expr::Var(var) = expr {
            return self.input(*var);
        }
        let sum = self.sum(expr);
        self.view_of(sum)
    }

    pub fn views(&mut self, list: &[Expr]) -> Vec<View> {
        list.iter().map(|item| self.view(item)).collect()
    }

    /// The value of an expression that is not summed. It is `target`, if that is given and a new
    /// variable is needed.
    pub fn function(&mut self, expr: &Expr, target: Option<View>) -> View {
        let Expr::Apply(op, operands) = expr else { return self.view(expr) };
        if let Some(&known) = self.known.views.get(expr) {
            return known;
        }
        let view =
            self.tabulate_function(expr, target).unwrap_or_else(|| self.decompose(*op, operands, target));
        self.known.views.insert(expr.clone(), view);
        view
    }

    fn decompose(&mut self, op: Op, operands: &[Expr], target: Option<View>) -> View {
        if op == Op::Dist {
            let difference = self.difference(&operands[0], &operands[1]);
            let operand = self.view_of(difference);
            return self.abs(operand, target);
        }
        if op == Op::If {
            let (condition, branches) =
                (self.literal(&operands[0], None), [self.view(&operands[2]), self.view(&operands[1])]);
            return self.choice(condition, branches, target);
        }
        let views = self.views(operands);
        match op {
            Op::Abs => self.abs(views[0], target),
            Op::Min => self.extremum(Extreme::Min, views, target),
            Op::Max => self.extremum(Extreme::Max, views, target),
            Op::Sqr => self.product(views[0], views[0], target),
            Op::Div => match self.value(views[1]) {
                Some(divisor) if divisor != 0 => self.quotient(views[0], divisor),
                _ => self.divide(views[0], views[1]).0,
            },
            Op::Mod => self.divide(views[0], views[1]).1,
            Op::Pow => self.power(views[0], views[1]),
            _ => self.product_of(&views, target),
        }
    }

    /// `target` or a new variable, for a value within `min..=max`.
    fn result_var(&mut self, target: Option<View>, min: i64, max: i64) -> View {
        target
            .inspect(|&target| self.restrict_if_presolving(target, &Domain::range(min, max)))
            .unwrap_or_else(|| self.new_var(Domain::range(min, max)))
    }

    /// Tightens a domain by what a primitive will enforce anyway.
    pub fn restrict_if_presolving(&mut self, view: View, domain: &Domain) {
        if self.is_presolving {
            self.restrict(view, domain);
        }
    }

    fn abs(&mut self, operand: View, target: Option<View>) -> View {
        let (min, max) = self.bounds(operand);
        if min >= 0 || max <= 0 {
            return if min >= 0 { operand } else { -operand };
        }
        let result = self.result_var(target, 0, max.max(-min));
        self.post(Primitive::Abs { operand, result });
        result
    }

    pub fn extremum(&mut self, extreme: Extreme, mut items: Vec<View>, target: Option<View>) -> View {
        if extreme == Extreme::Min {
            return -self.extremum(
                Extreme::Max,
                items.into_iter().map(|item| -item).collect(),
                target.map(|target| -target),
            );
        }
        let (least, most) = items
            .iter()
            .map(|&item| self.bounds(item))
            .fold((i64::MIN, i64::MIN), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        items.sort_unstable();
        items.dedup();
        items.retain(|&item| self.bounds(item).1 >= least);
        if let [only] = items[..] {
            return only;
        }
        let result = self.result_var(target, least, most);
        self.post(Primitive::Maximum { items, result });
        result
    }

    /// `branches[1]` if the condition holds, else `branches[0]`.
    pub fn choice(&mut self, condition: Lit, branches: [View; 2], target: Option<View>) -> View {
        if let [Some(no), Some(yes)] = branches.map(|branch| self.value(branch)) {
            return self.view_of(Sum::constant(no).plus(yes - no, Sum::count([condition])));
        }
        let ([no, yes], index) =
            (branches.map(|branch| self.bounds(branch)), self.view_of(Sum::count([condition])));
        let result = self.result_var(target, no.0.min(yes.0), no.1.max(yes.1));
        self.post(Primitive::Element { items: branches.into(), index, result });
        result
    }

    /// The 0/1 factors become one conjunction.
    fn product_of(&mut self, factors: &[View], target: Option<View>) -> View {
        let (switches, mut rest): (Vec<_>, Vec<_>) =
            factors.iter().partition(|&&factor| self.bounds(factor) == (0, 1));
        if !switches.is_empty() {
            let target = target.filter(|&target| rest.is_empty() && self.bounds(target) == (0, 1));
            let all = self.all(
                switches.into_iter().map(|switch: View| switch.is(1)),
                target.map(|target| target.is(1)),
            );
            rest.push(self.view_of(Sum::count([all])));
        }
        let last = rest.pop().unwrap_or(View::constant(1));
        let front = rest.into_iter().reduce(|product, factor| self.product(product, factor, None));
        front.map_or(last, |front| self.product(front, last, target))
    }

    fn product(&mut self, left: View, right: View, target: Option<View>) -> View {
        for (factor, other) in [(left, right), (right, left)] {
            if let Some(value) = self.value(factor) {
                return self.view_of(Sum::default().plus(value, other.into()));
            }
        }
        let (a, b) = (self.bounds(left), self.bounds(right));
        let corners = [a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1];
        let (least, most) = corners
            .into_iter()
            .fold((i64::MAX, i64::MIN), |(least, most), corner| (least.min(corner), most.max(corner)));
        let result = self.result_var(target, if left == right { least.max(0) } else { least }, most);
        self.post(Primitive::Product { left, right, result });
        result
    }

    /// The quotient by a constant other than 0. The remainder gets no variable: with its small domain it
    /// would be decided early, and the bounds of the others would then creep to the next multiple.
    fn quotient(&mut self, dividend: View, divisor: i64) -> View {
        let (min, max) = self.bounds(dividend);
        let (a, b) = (min / divisor, max / divisor);
        let quotient = self.new_var(Domain::range(a.min(b), a.max(b)));
        for (sign, signed, least) in [(1, dividend, 0), (-1, -dividend, 1)] {
            let remainder = Sum::from(signed).plus(-sign * divisor, quotient.into());
            // The remainder has the sign of the dividend.
            self.compare(remainder.clone(), Relation::Ge, signed.at_least(least));
            if self.bounds(signed).1 >= least {
                self.compare(remainder.plus(-1, Sum::constant(divisor.abs())), Relation::Lt, Lit::TRUE);
            }
        }
        quotient
    }

    /// The quotient and the remainder. A divisor of 0 counts as 1.
    fn divide(&mut self, dividend: View, mut divisor: View) -> (View, View) {
        if self.contains(divisor, 0) {
            divisor = self.view_of(Sum::from(divisor).plus(1, Sum::count([divisor.is(0)])));
            self.restrict(divisor, &Domain::from_ranges([(i64::MIN, -1), (1, i64::MAX)]));
        }
        let ((min, max), (low, high)) = (self.bounds(dividend), self.bounds(divisor));
        let divisors =
            [low, high, -1, 1].into_iter().filter(|&divisor| divisor != 0 && (low..=high).contains(&divisor));
        let quotients: Vec<_> = divisors.flat_map(|divisor| [min / divisor, max / divisor]).collect();
        let quotient = self.new_var(Domain::range(
            quotients.iter().copied().min().unwrap_or(0),
            quotients.iter().copied().max().unwrap_or(0),
        ));
        let largest = high.max(-low) - 1;
        let remainder = self.new_var(Domain::range(min.min(0).max(-largest), max.max(0).min(largest)));
        let multiple = match self.value(divisor) {
            Some(value) => Sum::default().plus(value, quotient.into()),
            None => {
                let (result, size) =
                    (self.new_var(Domain::range(min.min(0), max.max(0))), self.abs(divisor, None));
                self.post(Primitive::Product { left: quotient, right: divisor, result });
                [remainder, -remainder].into_iter().for_each(|signed| {
                    self.compare(Sum::from(signed).plus(-1, size.into()), Relation::Lt, Lit::TRUE)
                });
                result.into()
            }
        };
        self.compare(multiple.plus(1, remainder.into()).plus(-1, dividend.into()), Relation::Eq, Lit::TRUE);
        self.clause([dividend.at_most(-1), remainder.at_least(0)]);
        self.clause([dividend.at_least(1), remainder.at_most(0)]);
        (quotient, remainder)
    }

    fn power(&mut self, base: View, exponent: View) -> View {
        if let Some(count @ 0..64) = self.value(exponent) {
            return self.product_of(&vec![base; count as usize], None);
        }
        let (min, max) = self.bounds(base);
        let largest = max.max(-min).max(1).pow(self.bounds(exponent).1.clamp(0, 64) as u32);
        let result = self.new_var(Domain::range(if min < 0 { -largest } else { 0 }, largest));
        let predicate =
            Predicate::new(|tuple| evaluate(Op::Pow, 2, |place| Some(tuple[place])).unwrap_or(0) == tuple[2]);
        let vars = self.distinct_vars(&[base, exponent, result]);
        self.post(Primitive::Predicate { vars, predicate });
        result
    }
}
