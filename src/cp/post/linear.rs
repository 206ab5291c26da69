//! Sums, by their shape.

use super::Poster;
use crate::cp::propagators::arithmetic::{
    Difference, DifferenceGroup, Equal, LinearLe, LinearNe, NotEqual, TernarySum,
};
use crate::flat::term::{Lit, View};
use crate::flat::{Comparison, Linear};

impl Poster<'_> {
    pub(super) fn linear(&mut self, linear: &Linear) {
        let &Linear { guard, comparison, rhs, .. } = linear;
        if let ([(a @ (1 | -1), x), (b @ (1 | -1), y)], []) = (&linear.terms[..], &linear.flags[..]) {
            let left = View { var: *x, negated: *a < 0, offset: 0 };
            let right = View { var: *y, negated: *b > 0, offset: rhs };
            return match comparison {
                Comparison::Le => self.difference(Difference { guard, low: left, high: right }),
                Comparison::Eq => self.add(|_| Equal::new(guard, [left, right])),
                Comparison::Ne => self.add(|_| NotEqual { guard, sides: [left, right] }),
            };
        }
        match comparison {
            Comparison::Le => self.at_most(linear, 1),
            Comparison::Eq => {
                self.at_most(linear, 1);
                self.at_most(linear, -1);
                let (is_gac, max_size) = (self.settings.gac_sums, self.params.max_ternary_sum_domain);
                if let (&[(a @ (1 | -1), x), (b @ (1 | -1), y), (c @ (1 | -1), z)], [], Lit::TRUE) =
                    (&linear.terms[..], &linear.flags[..], guard)
                    && [x, y, z].iter().all(|&var| is_gac || (3..=max_size).contains(&self.network.size(var)))
                {
                    let view = |weight: i64, var, offset| View { var, negated: weight < 0, offset };
                    let terms = [view(a, x, -rhs), view(b, y, 0), view(c, z, 0)];
                    self.add(|_| TernarySum { terms, is_gac });
                }
            }
            Comparison::Ne => {
                let mut terms = linear.terms.clone();
                terms.extend(linear.flags.iter().map(|&(weight, flag)| (weight, self.copy(flag).var)));
                self.add(|_| LinearNe { guard, terms, forbidden: rhs });
            }
        }
    }

    pub(super) fn difference(&mut self, difference: Difference) {
        match &mut self.differences {
            Some(differences) => differences.push(difference),
            None => self.add(|_| difference),
        }
    }

    /// Posts the differences that were set aside, as a group for each bound of a variable. They
    /// first run in the order of posting, so a chain of any length takes one pass.
    pub(super) fn post_difference_groups(&mut self) {
        let mirrored = |Difference { guard, low, high }| [(low, guard, high), (-high, guard, -low)];
        let arcs = self.differences.take().into_iter().flatten().flat_map(mirrored);
        let mut arcs: Vec<_> = arcs
            .map(|(low, guard, high)| (View { offset: 0, ..low }, guard, high.plus(-low.offset)))
            .collect();
        arcs.sort_by_key(|arc| arc.0);
        let groups: Vec<_> = arcs.chunk_by(|a, b| a.0 == b.0).collect();
        for group in topological_order(&groups).into_iter().map(|place| groups[place]) {
            self.add(|store| {
                DifferenceGroup::new(store, group[0].0, group.iter().map(|arc| (arc.1, arc.2)).collect())
            });
        }
    }

    /// Posts `sign * sum <= sign * rhs`.
    fn at_most(&mut self, linear: &Linear, sign: i64) {
        let terms = linear.terms.iter().map(|&(weight, var)| (sign * weight, var));
        let flags = linear.flags.iter().map(|&(weight, flag)| (sign * weight, flag));
        self.add(|store| LinearLe::new(store, linear.guard, terms, flags, sign * linear.rhs));
    }

    /// A literal on a new 0/1 variable, equivalent to `lit`.
    fn copy(&mut self, lit: Lit) -> Lit {
        let copy = self.boolean();
        self.clause([!copy, lit]);
        self.clause([copy, !lit]);
        copy
    }
}

/// `low`, `guard` and `high` of a difference, where `low` has no offset.
type GroupArc = (View, Lit, View);

/// The places of the groups, which are sorted by `low`, each before those that its unguarded arcs
/// lead to (Kahn, 1962). The groups on or behind a cycle come last.
fn topological_order(groups: &[&[GroupArc]]) -> Vec<usize> {
    let successors = |place: usize| {
        let unguarded = groups[place].iter().filter(|arc| arc.1 == Lit::TRUE);
        unguarded.filter_map(|arc| {
            groups.binary_search_by_key(&View { offset: 0, ..arc.2 }, |group| group[0].0).ok()
        })
    };
    let mut waiting = vec![0u32; groups.len()];
    (0..groups.len()).flat_map(successors).for_each(|next| waiting[next] += 1);
    let mut order: Vec<_> = (0..groups.len()).filter(|&place| waiting[place] == 0).collect();
    let mut done = 0;
    while let Some(&place) = order.get(done) {
        for next in successors(place) {
            waiting[next] -= 1;
            order.extend((waiting[next] == 0).then_some(next));
        }
        done += 1;
    }
    order.extend((0..groups.len()).filter(|&place| waiting[place] > 0));
    order
}
