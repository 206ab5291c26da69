//! Merges the congruences on one variable by the Chinese remainder theorem.

use std::collections::BTreeMap;

use super::MAX_NUMBER;
use super::rows::{Nonlinear, Row};
use crate::flat::Flat;
use crate::model::{Domain, Expr, Op, Relation, VarId};

/// An equation with more terms seldom has a divisor common to all but one.
const MAX_TERMS: usize = 4;

/// A variable is `residue` plus a multiple of `modulus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Congruence {
    pub residue: i128,
    pub modulus: i128,
}

impl Congruence {
    const TRIVIAL: Self = Self { residue: 0, modulus: 1 };

    /// The solutions of `weight * x = value` modulo `modulus`, which is positive and small. `None` if there are none.
    fn solving(weight: i128, value: i128, modulus: i128) -> Option<Self> {
        // Euclid's algorithm. Each remainder is congruent to its factor times the weight.
        let (mut last, mut next) = ((modulus, 0), (weight.rem_euclid(modulus), 1));
        while next.0 != 0 {
            let quotient = last.0 / next.0;
            (last, next) = (next, (last.0 - quotient * next.0, last.1 - quotient * next.1));
        }
        let ((divisor, factor), value) = (last, value.rem_euclid(modulus));
        let modulus = modulus / divisor;
        (value % divisor == 0)
            .then(|| Self { residue: (value / divisor * factor).rem_euclid(modulus), modulus })
    }

    /// The numbers that satisfy this and `other`, whose modulus is small.
    fn and(self, other: Self) -> Option<Self> {
        let steps = Self::solving(self.modulus, other.residue - self.residue, other.modulus)?;
        Some(Self {
            residue: self.residue + self.modulus * steps.residue,
            modulus: self.modulus * steps.modulus,
        })
    }

    /// The least and the greatest of its numbers within a domain's bounds. An unbounded side stays so.
    fn align(self, domain: &Domain) -> Domain {
        let [min, max, infinity] = [domain.min(), domain.max(), Domain::INFINITY].map(i128::from);
        let low = if min <= -infinity { min } else { min + (self.residue - min).rem_euclid(self.modulus) };
        let high = if max >= infinity { max } else { max - (max - self.residue).rem_euclid(self.modulus) };
        Domain::range(low.min(infinity) as i64, high.max(-infinity) as i64)
    }
}

/// Moves the bounds of wide variables to values that their congruences allow. Returns the merged
/// congruences that say more than any one constraint does.
pub(super) fn merge(rows: &[Row], others: &[Nonlinear], flat: &mut Flat) -> Vec<(VarId, Congruence)> {
    let mut by_var = BTreeMap::<VarId, Vec<Option<Congruence>>>::new();
    for (var, congruence) in rows.iter().flat_map(of_equation).chain(others.iter().filter_map(of_remainder)) {
        if flat.domain(flat.inputs[var.index()].var).size() > flat.params.reduce.min_wide_domain {
            by_var.entry(var).or_default().push(congruence);
        }
    }
    let mut merged = Vec::new();
    for (var, parts) in by_var {
        // Past this modulus a finite domain has at most one value left.
        let add = |all: Congruence, part: &Option<Congruence>| {
            if all.modulus > 2 * i128::from(Domain::INFINITY) { Some(all) } else { all.and((*part)?) }
        };
        let (all, view) = (parts.iter().try_fold(Congruence::TRIVIAL, add), flat.inputs[var.index()]);
        flat.restrict(view, &all.map_or(Domain::from_values([]), |all| all.align(&flat.view_domain(view))));
        let is_new = |all: &Congruence| parts.iter().flatten().all(|part| part.modulus < all.modulus);
        merged.extend(all.filter(is_new).map(|all| (var, all)));
    }
    merged
}

/// Each term of an equation is determined modulo the common divisor of the others' weights.
fn of_equation(row: &Row) -> impl Iterator<Item = (VarId, Option<Congruence>)> {
    let is_short = row.relation == Relation::Eq && row.terms.len() <= MAX_TERMS;
    row.terms.iter().enumerate().filter(move |_| is_short).filter_map(|(place, &(weight, var))| {
        let others = row.terms.iter().enumerate().filter(|other| other.0 != place);
        let modulus = others.fold(0, |divisor, (_, term)| crate::flat::gcd(divisor, term.0 as i64));
        (modulus > 1).then(|| (var, Congruence::solving(weight, -row.constant, modulus.into())))
    })
}

/// `mod(a * x + b, m) = r` makes `a * x + b` congruent to `r`, whatever the signs.
fn of_remainder(&(left, relation, right): &Nonlinear) -> Option<(VarId, Option<Congruence>)> {
    let (operands, remainder) = match (left, relation, right) {
        (Expr::Apply(Op::Mod, operands), Relation::Eq, other @ Expr::Const(_))
        | (other @ Expr::Const(_), Relation::Eq, Expr::Apply(Op::Mod, operands)) => (operands, other),
        _ => return None,
    };
    let modulus = i128::from(operands[1].as_const()?).abs();
    let row = Row::of([(1, &operands[0])], Relation::Eq, remainder)?;
    let &[(weight, var)] = &row.terms[..] else { return None };
    (2..MAX_NUMBER).contains(&modulus).then(|| (var, Congruence::solving(weight, -row.constant, modulus)))
}
