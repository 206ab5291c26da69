//! Many predicates on one pair of variables, as one table: it prunes more, and wakes once.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::exclusions::Exclusions;
use super::logic::is_simple;
use crate::model::{Constraint, Expr, Op, VarId};

/// The variables of an expression, in order, if it has exactly two.
fn pair_of(expr: &Expr) -> Option<[VarId; 2]> {
    let (mut first, mut second, mut has_third) = (None, None, false);
    expr.for_each_var(&mut |var| {
        has_third |= *first.get_or_insert(var) != var && *second.get_or_insert(var) != var
    });
    first.zip(second).filter(|_| !has_third).map(|(x, y)| [x.min(y), x.max(y)])
}

impl Builder {
    /// Posts the conjunctions that are exclusions or make small tables, and tells which constraints they cover.
    pub fn conjoin_pairs(&mut self, constraints: &[Constraint]) -> Vec<bool> {
        let mut groups = FxHashMap::<_, Vec<_>>::default();
        for (source, constraint) in constraints.iter().enumerate() {
            if let Constraint::Intension(expr) = constraint
                && !is_simple(expr)
                && let Some(pair) = pair_of(expr)
            {
                groups.entry(pair).or_default().push((source, expr));
            }
        }
        let mut groups: Vec<_> = groups
            .into_values()
            .filter(|group| group.len() >= self.flat.params.presolve.min_pair_predicates)
            .collect();
        groups.sort_by_key(|group| group[0].0);
        let (mut is_posted, mut exclusions) = (vec![false; constraints.len()], Exclusions::default());
        for mut group in groups {
            self.begin(group[0].0 as u32);
            let are_posted = exclusions.post(self, group.iter().map(|member| member.1));
            group.iter().zip(are_posted).for_each(|(member, is_done)| is_posted[member.0] = is_done);
            group.retain(|member| !is_posted[member.0]);
            if group.len() >= self.flat.params.presolve.min_pair_predicates
                && self.tabulate_predicate(&Expr::apply(Op::And, group.iter().map(|member| member.1.clone())))
            {
                group.iter().for_each(|member| is_posted[member.0] = true);
            }
        }
        is_posted
    }
}
