//! Finite domains for the unbounded variables of a model that allows it.
//!
//! Where the constraints imply no bound, a domain is *cut*. Exhausting the cut domains then proves
//! nothing, unless the solutions in question are all inside them.

use super::narrowing::Bounds;
use super::{of_domain, with_bounds};
use crate::model::{Condition, Constraint, Domain, Measure, Model, Objective, Problem, Relation, Sense};

/// How far a cut domain reaches beyond 0, or beyond its one bound. The product of two such values is below 2^60.
const REACH: i64 = 1_000_000_000;

impl Problem {
    /// The problem with finite domains. `None` if it has those, must not be cut, or clearly has no solution.
    pub(crate) fn with_cut_domains(&self) -> Option<Problem> {
        let is_unbounded = |domain: &Domain| of_domain(domain) >= Domain::INFINITY;
        let Problem::Model(model @ Model { may_cut_domains: true, .. }) = self else { return None };
        model.domains.iter().find(|domain| is_unbounded(domain))?;
        let mut cut = with_bounds(model, &Bounds::of(model).ok()?)?;
        for (var, domain) in model.vars().zip(&mut cut.domains).filter(|(_, domain)| is_unbounded(domain)) {
            let (min, max) = (domain.min(), domain.max());
            let low = if min > -Domain::INFINITY { min } else { max.min(0) - REACH };
            let high = if max < Domain::INFINITY { max } else { min.max(0) + REACH };
            let finite = Domain::range(low.max(1 - Domain::INFINITY), high.min(Domain::INFINITY - 1));
            cut.cut_domains.push((var, domain.clone()));
            *domain = domain.intersection(&finite);
        }
        Some(cut.into())
    }

    pub(crate) fn is_cut(&self) -> bool {
        matches!(self, Problem::Model(model) if !model.cut_domains.is_empty())
    }

    /// Describes a cut that may have lost a solution, or one that is better than `best`.
    pub(crate) fn lossy_cut(&self, best: Option<&[i64]>) -> Option<String> {
        let (Problem::Model(model), true) = (self, self.is_cut()) else { return None };
        let mut whole = model.clone();
        model.cut_domains.iter().for_each(|(var, domain)| whole.domains[var.index()] = domain.clone());
        if let [Objective { sense, measure: Measure::Expr(item) }] = &model.objectives[..]
            && let Some(value) = best.and_then(|best| item.value(best))
        {
            let better = if *sense == Sense::Minimize { Relation::Lt } else { Relation::Gt };
            whole.post(Constraint::Unary {
                item: item.clone(),
                condition: Condition::Compare(better, value.into()),
            });
        }
        let bounds = Bounds::of(&whole).ok()?;
        model.cut_domains.iter().find_map(|&(var, _)| {
            let (needed, searched) = (bounds.vars[var.index()], model.domain(var));
            let (min, max) = (searched.min(), searched.max());
            (needed.min < min || needed.max > max)
                .then(|| format!("{} is unbounded, and was searched within {min}..{max}", model.name(var)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Expr, Op};

    #[test]
    fn a_cut_loses_better_solutions_only_on_its_open_side() {
        for sense in [Sense::Minimize, Sense::Maximize] {
            let mut model = Model::new();
            let vars = model.add_array("x", &[2], -Domain::INFINITY..=Domain::INFINITY);
            model.post(Constraint::Intension(Expr::binary(Op::Le, 3, vars[0])));
            model.post(Constraint::Intension(Expr::binary(Op::Le, vars[0], vars[1])));
            model.optimize(sense, vars[1]);
            assert!(Problem::from(model.clone()).with_cut_domains().is_none());

            let cut = Problem::from(Model { may_cut_domains: true, ..model }).with_cut_domains().unwrap();
            assert!(cut.with_cut_domains().is_none());
            assert_eq!(
                cut.lossy_cut(None).unwrap(),
                "x[0] is unbounded, and was searched within 3..1000000003"
            );
            assert_eq!(cut.lossy_cut(Some(&[3, 9])).is_none(), sense == Sense::Minimize);
            assert!(cut.lossy_cut(Some(&[3, 5 + REACH])).is_some());
        }
    }
}
