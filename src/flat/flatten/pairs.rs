//! Many predicates on one pair of variables, as one table: it prunes more, and wakes once.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::logic::is_simple;
use crate::model::{Constraint, Expr, Op};

impl Builder {
    /// Posts the conjunctions that make small tables, and tells which constraints they cover.
    pub fn conjoin_pairs(&mut self, constraints: &[Constraint]) -> Vec<bool> {
        let mut groups = FxHashMap::<_, Vec<_>>::default();
        for (source, constraint) in constraints.iter().enumerate() {
            if let Constraint::Intension(expr) = constraint
                && !is_simple(expr)
                && let [x, y] = constraint.scope()[..]
            {
                groups.entry((x.min(y), x.max(y))).or_default().push((source, expr));
            }
        }
        let mut groups: Vec<_> = groups
            .into_values()
            .filter(|group| group.len() >= self.flat.params.presolve.min_pair_predicates)
            .collect();
        groups.sort_by_key(|group| group[0].0);
        let mut is_posted = vec![false; constraints.len()];
        for group in groups {
            self.begin(group[0].0 as u32);
            if self.tabulate_predicate(&Expr::apply(Op::And, group.iter().map(|member| member.1.clone()))) {
                group.iter().for_each(|member| is_posted[member.0] = true);
            }
        }
        is_posted
    }
}
