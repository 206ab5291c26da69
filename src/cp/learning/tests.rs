//! Glue restarts, vivification and probing lose no solution, and each of them does something.

use std::collections::BTreeMap;

use super::{BranchOn, Learner, SearchEnd};
use crate::cp::post::{Settings, post};
use crate::flat::flatten::{Freedom, flatten};
use crate::model::{Constraint, Expr, Model, Op};
use crate::params::workers::Lcg;
use crate::testing::{Draw, flat_solutions, rounds};

/// Disjunctions of three comparisons, so many that few solutions are left.
fn random_disjunctions(seed: u64) -> Model {
    let (mut model, mut draw) = (Model::new(), Draw::new(seed));
    let vars = model.add_array("x", &[9], -1..=2);
    for _ in 0..85 {
        let test = |var: i64| {
            let op = draw.pick(&[Op::Le, Op::Gt, Op::Eq, Op::Ne]);
            Expr::binary(op, vars[var as usize], draw.rng.i64(-1..=1))
        };
        let members = Draw::new(seed << 8 | model.constraints.len() as u64).distinct(3, 0..=8);
        model.post(Constraint::Intension(Expr::apply(Op::Or, members.into_iter().map(test))));
    }
    model
}

#[test]
fn a_thorough_search_finds_every_solution() {
    let mut totals = BTreeMap::<_, u64>::new();
    for seed in 0..rounds(40) {
        let flat = flatten(&random_disjunctions(seed), Freedom::None, &Default::default()).unwrap();
        let params = Lcg {
            reduce_interval: 4,
            reduce_growth: 0,
            vivify_share: 1.0,
            probe_share: 1.0,
            glue_margin: 0.8,
            min_glue_run: 1,
            reuse_trail: seed % 2 == 0,
            ..Lcg::default()
        };
        let network = post(&flat, Settings { explaining: true, ..Settings::default() }).network;
        let mut learner = Learner::new(network, flat.input_vars(), vec![false; flat.domains.len()], params);
        (learner.is_thorough, learner.brancher.branch_on) = (true, BranchOn::Literals);
        let mut found = Vec::new();
        while learner.propagate_root(&|_| false).is_ok() {
            learner.conflict_budget = 5;
            match learner.search(&[], &[], &|_| false) {
                SearchEnd::Refuted => break,
                SearchEnd::Solution => {
                    let values: Vec<_> = flat.vars().map(|var| learner.network.min(var)).collect();
                    learner.backtrack(0);
                    learner.network.add_clause(flat.vars().map(|var| var.is_not(values[var.index()])));
                    found.push(values);
                }
                _ => {}
            }
        }
        found.sort();
        assert_eq!(found, flat_solutions(&flat), "seed {seed}");
        learner.counters().into_iter().for_each(|(name, count)| *totals.entry(name).or_default() += count);
    }
    assert!(["glue_restarts", "vivified", "failed_probes"].iter().all(|name| totals[name] > 0), "{totals:?}");
}
