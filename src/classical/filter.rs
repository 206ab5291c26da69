//! The constraint-filtered union of conflict sets (Bacchus, 2000; Katsirelos, 2001, section 2.3).
//!
//! At a dead end, each value of a variable has a conflict set, and the search must jump to the
//! deepest level among them. A value that a constraint forbids together with that level's
//! assignment needs no other reason, so its set stays out of the union.

use smallvec::SmallVec;

use super::levels::Levels;
use super::path::Path;
use crate::flat::term::Var;

/// The sets of a larger domain are united as they are.
const MAX_FILTERED: i64 = 4096;

impl Path<'_> {
    /// The conflict set of a dead end at `var`. The values in `failed` have their own sets, any other
    /// remaining value has the set `rest`, and the sets of removed values come from their reasons.
    pub fn filtered_union(&mut self, var: Var, rest: Levels, failed: &[(i64, Levels)]) -> Levels {
        let mut union = rest.clone();
        failed.iter().for_each(|(_, levels)| union.unite(levels));
        let union = self.domain_conflict_set(var, union);
        let (min, max) = (self.network.root_min(var), self.network.root_max(var));
        let Some(jump) = union.deepest().filter(|_| max - min < MAX_FILTERED) else { return union };
        let target = self.decision(jump).var;
        let is_link = |&group: &usize| {
            let scope = &self.groups.all[group].scope;
            let is_past = |other: &Var| *other == var || (1..=jump).contains(&self.level_of[other.index()]);
            self.groups.all[group].unassigned == 1
                && self.groups.is_constraint(group)
                && scope.contains(&target)
                && scope.iter().all(is_past)
        };
        let mut links: Vec<_> =
            self.groups.of_var[var.index()].iter().map(|&group| group as usize).filter(is_link).collect();
        if links.is_empty() {
            return union;
        }
        links.sort_by_key(|&group| self.groups.all[group].scope.len());
        let (mut filtered, mut failed) = (Levels::range(jump, jump), failed.iter().collect::<Vec<_>>());
        failed.sort_unstable_by_key(|failed| failed.0);
        for value in min..=max {
            if filtered.includes(&union) {
                return union;
            }
            let mut own = filtered.clone();
            match failed.binary_search_by_key(&value, |failed| failed.0) {
                Ok(place) => own.unite(&failed[place].1),
                Err(_) if self.network.contains(var, value) => own.unite(&rest),
                Err(_) => {
                    self.premises.push(var.is_not(value));
                    own = self.resolve(own);
                }
            }
            // A check can only help if the value's own set would add something.
            if filtered.includes(&own) {
                continue;
            }
            let Some(group) = self.forbidding(&links, var, value) else {
                filtered = own;
                continue;
            };
            let others = self.groups.all[group].scope.iter().filter(|&&other| other != var);
            others.for_each(|other| filtered.insert(self.level_of[other.index()]));
            // The value's own set is better if it adds no more than the constraint's scope.
            if filtered.includes(&own) {
                filtered = own;
            }
        }
        filtered
    }

    /// The first of `groups` that forbids `var = value` under the assignments of its other variables.
    fn forbidding(&mut self, groups: &[usize], var: Var, value: i64) -> Option<usize> {
        let mut tuple = SmallVec::<[i64; 8]>::new();
        groups.iter().copied().find(|&group| {
            let scope = self.groups.all[group].scope.iter();
            tuple.clear();
            tuple.extend(scope.map(|&other| if other == var { value } else { self.network.min(other) }));
            self.checks += 1;
            self.network.spend(30 + 5 * tuple.len());
            !self.groups.definition(group).predicate.holds(&tuple)
        })
    }
}
