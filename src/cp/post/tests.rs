//! Every propagator against brute force: it keeps every solution, rejects every other full
//! assignment, and each explanation follows from the constraint's definition.

mod cycles;
mod globals;

use fastrand::Rng;

use super::{Distinctness, Settings, SharedTables, post, post_sharing};
use crate::cp::kernel::{Network, Reason};
use crate::flat::flatten::{Freedom, flatten};
use crate::flat::term::{Lit, Var};
use crate::flat::{Flat, Primitive};
use crate::model::{Constraint, Expr, Model, Op, Relation};
use crate::testing::{
    best_cost, extreme_params, flat_solutions, random_counting_primitive, random_linear_model,
    random_primitive, rounds,
};

struct Explorer<'a> {
    flat: &'a Flat,
    network: Network,
    solutions: Vec<Vec<i64>>,
    explaining: bool,
    /// Whether a propagator is suspended, so that violations may pass.
    is_relaxed: bool,
    rng: Rng,
    found: usize,
    context: String,
}

impl Explorer<'_> {
    /// Literals on variables that posting added are replaced by what made them true.
    fn ground(&self, mut pending: Vec<Lit>, before: usize) -> Vec<Lit> {
        let mut grounded = Vec::new();
        while let Some(lit) = pending.pop() {
            assert!(
                self.network.before(before).is_true(lit),
                "premise {lit:?} is not true: {}",
                self.context
            );
            match self.network.time_of(lit) {
                Some(time) if lit.var.index() >= self.flat.domains.len() => {
                    self.network.explain(lit, time, &mut pending)
                }
                Some(_) => grounded.push(lit),
                None => {}
            }
        }
        grounded
    }

    fn assert_nogood(&self, nogood: &[Lit]) {
        let witness =
            self.solutions.iter().find(|values| nogood.iter().all(|lit| lit.holds(values[lit.var.index()])));
        assert!(witness.is_none(), "{nogood:?} holds in {witness:?}: {}", self.context);
    }

    /// Checks the explanation of each literal that an event of the current level made true.
    fn check_events(&self) {
        let network = &self.network;
        for time in network.level_end(network.level() - 1)..network.events().len() {
            let event = network.events()[time];
            let var = event.var();
            if event.reason == Reason::DECISION || var.index() >= self.flat.domains.len() {
                continue;
            }
            let values = [
                event.old.0,
                event.old.0 + 1,
                event.new.0 - 1,
                event.new.0,
                event.lit.value,
                event.new.1,
                event.new.1 + 1,
                event.old.1,
            ];
            for lit in values
                .into_iter()
                .flat_map(|value| [var.at_least(value), var.at_most(value), var.is(value), var.is_not(value)])
            {
                if network.is_true(lit) && network.time_of(lit) == Some(time) {
                    let mut premises = Vec::new();
                    network.explain(lit, time, &mut premises);
                    self.assert_nogood(&[self.ground(premises, time), vec![!lit]].concat());
                }
            }
        }
    }

    /// Whether the propagators of the primitive promise to remove every value without a solution.
    fn is_domain_consistent(&self) -> bool {
        let promised = matches!(
            self.flat.primitives[..],
            [Primitive::Table { supports: true, .. } | Primitive::Regular { .. }]
        );
        promised && self.flat.vars().all(|var| !self.network.is_wide(var))
    }

    fn explore(&mut self) {
        let result = self.network.propagate();
        if self.explaining && self.network.level() > 0 {
            self.check_events();
            if result.is_err() {
                let mut nogood = Vec::new();
                self.network.explain_conflict(&mut nogood);
                self.assert_nogood(&self.ground(nogood, self.network.events().len()));
            }
        }
        if result.is_err() {
            return;
        }
        let open: Vec<_> = self.flat.vars().filter(|&var| !self.network.is_fixed(var)).collect();
        let fits =
            |values: &&Vec<i64>| self.flat.vars().all(|var| self.network.contains(var, values[var.index()]));
        let Some(&var) = self.rng.choice(&open) else {
            let is_solution = self.solutions.iter().any(|values| fits(&values));
            assert!(is_solution || self.is_relaxed, "a violation passed: {}", self.context);
            self.found += usize::from(is_solution);
            return;
        };
        if self.is_domain_consistent() {
            let is_supported =
                |value| self.solutions.iter().filter(fits).any(|values| values[var.index()] == value);
            assert!(
                self.network.values(var).all(is_supported),
                "a value without support stayed: {}",
                self.context
            );
        }
        let decision = self.random_decision(var);
        for lit in [decision, !decision] {
            let level = self.network.level();
            self.network.decide(lit);
            self.explore();
            self.network.backtrack(level);
        }
    }

    fn random_decision(&mut self, var: Var) -> Lit {
        let values: Vec<_> = self.network.values(var).collect();
        let value = values[self.rng.usize(1..values.len())];
        [var.is(value), var.is_not(value), var.is(values[0]), var.at_least(value), var.at_most(value - 1)]
            [self.rng.usize(..5)]
    }
}

fn check(flat: &Flat, seed: u64, settings: Settings) {
    check_sharing(flat, seed, settings, &SharedTables::default());
}

fn check_sharing(flat: &Flat, seed: u64, settings: Settings, tables: &SharedTables) {
    let mut posted = post_sharing(flat, settings, tables);
    if flat.objective.is_some() && posted.network.propagate().is_ok() {
        crate::lp::add_relaxation(flat, &mut posted.network);
    }
    check_network(flat, posted.network, seed, settings, false);
}

fn check_network(flat: &Flat, network: Network, seed: u64, settings: Settings, is_relaxed: bool) {
    let context = format!("seed {seed}, {settings:?}, {flat:?}");
    let (solutions, explaining) = (flat_solutions(flat), settings.explaining);
    let mut explorer = Explorer {
        flat,
        network,
        solutions,
        explaining,
        is_relaxed,
        rng: Rng::with_seed(seed),
        found: 0,
        context,
    };
    explorer.explore();
    assert_eq!(explorer.found, explorer.solutions.len(), "{}", explorer.context);
}

#[test]
fn propagators_and_explanations_agree_with_brute_force() {
    for seed in 0..rounds(3000) {
        let mut rng = Rng::with_seed(seed);
        let strengths =
            [None, Some(Distinctness::Value), Some(Distinctness::Bounds), Some(Distinctness::Gac)];
        let settings = Settings {
            explaining: rng.u8(..4) > 0,
            suspendable: rng.u8(..4) == 0,
            gac_sums: rng.bool(),
            distinctness: strengths[rng.usize(..4)],
        };
        let mut flat = if seed % 7 == 0 { random_counting_primitive(seed) } else { random_primitive(seed) };
        if seed % 4 == 0 {
            flat.params = extreme_params(seed, &["post", "propagation"]);
        }
        check(&flat, seed, settings);
    }
}

/// The cost is held near its optimum, where the relaxation prunes.
#[test]
fn the_relaxation_and_its_explanations_agree_with_brute_force() {
    for seed in 0..rounds(500) {
        let model = random_linear_model(seed, 12);
        let mut flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        let most = best_cost(&model).unwrap() + [-1, 0, 5, 20, 40][seed as usize % 5];
        flat.primitives.push(Primitive::Clause([flat.objective.as_ref().unwrap().cost.at_most(most)].into()));
        check(&flat, seed, Settings { explaining: true, ..Settings::default() });
    }
}

#[test]
fn a_chain_of_precedences_takes_one_pass() {
    let (mut model, length) = (Model::new(), 300);
    let mut list: Vec<_> = model.add_array("x", &[length], 0..=9999).into_iter().map(Expr::from).collect();
    Rng::with_seed(0).shuffle(&mut list);
    model.post(Constraint::Ordered { list, lengths: vec![0.into(); length - 1], relation: Relation::Lt });
    let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
    let mut network = post(&flat, Settings::default()).network;
    network.propagate().unwrap();
    assert_eq!(network.root_changes(), 2 * (length as u64 - 1));
}

#[test]
fn networks_that_share_their_tables_agree_with_brute_force() {
    for seed in 0..rounds(400) {
        let (flat, tables) = (random_primitive(seed), SharedTables::default());
        if matches!(flat.primitives[0], Primitive::Table { .. } | Primitive::Regular { .. }) {
            for explaining in [false, true, false] {
                check_sharing(&flat, seed, Settings { explaining, ..Settings::default() }, &tables);
            }
        }
    }
}

#[test]
fn boxes_that_other_constraints_order_get_no_booleans() {
    let mut model = Model::new();
    let (starts, machines) = (model.add_array("s", &[3], 0..=99), model.add_array("m", &[3], 0..=2));
    let origins = (0..3).map(|task| vec![starts[task].into(), machines[task].into()]).collect();
    model.post(Constraint::NoOverlap {
        origins,
        lengths: vec![vec![5.into(), 1.into()]; 3],
        zero_ignored: true,
    });
    let added_vars = |model: &Model| {
        let flat = flatten(model, Freedom::KeepSolutions, &Default::default()).unwrap();
        post(&flat, Settings::default()).network.var_count() - flat.domains.len()
    };
    assert!(added_vars(&model) > 0);
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        let before =
            |a: usize, b: usize| Expr::binary(Op::Le, Expr::binary(Op::Add, starts[a], 7), starts[b]);
        let apart = Expr::binary(Op::Ne, machines[a], machines[b]);
        model.post(Constraint::Intension(Expr::apply(Op::Or, [apart, before(a, b), before(b, a)])));
    }
    assert_eq!(added_vars(&model), 0);
}
