//! Each option does what its name says.

use super::*;
use crate::generate::{self, Distinct, Golomb, GolombModel};
use crate::model::Relation;

fn options(algorithm: Algorithm, search: SearchOptions) -> Options {
    Options { algorithm, search, wanted: Wanted::Count, ..Options::default() }
}

/// The number of solutions, and some counters.
fn counts<const N: usize>(model: &Model, options: &Options, names: [&str; N]) -> (u64, [u64; N]) {
    let outcome = crate::solve(&model.clone().into(), options).unwrap();
    (outcome.found, names.map(|name| outcome.counters.iter().find(|counter| counter.0 == name).unwrap().1))
}

/// With one constraint, arc consistency leaves no value that could fail.
fn assert_no_backtrack(model: &Model, options: &Options, seed: u64) {
    let expected = (solutions(model).len() as u64, [0]);
    assert_eq!(counts(model, options, ["backtracks"]), expected, "seed {seed}, {:?}", model.constraints);
}

#[test]
fn gac_never_backtracks_on_one_long_sum() {
    for seed in 0..rounds(200) {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
        let step = [1, 1, 5, 90][rng.usize(..4)];
        let mut domain = || Domain::from_values((0..3).map(|_| step * rng.i64(-2..=2) + rng.i64(0..2)));
        let mut list: Vec<Expr> = (0..5).map(|_| model.add_var("x", domain()).into()).collect();
        list.push(list[rng.usize(..5)].clone());
        let most = rng.i64(1..=4);
        let coeffs = (0..6).map(|_| rng.i64(-most..=most)).collect();
        let set = Domain::from_ranges([rng.i64(-6..0), rng.i64(0..6)].map(|min| (min, min + rng.i64(-1..3))));
        let condition = match rng.u8(..5) {
            0 => Condition::In(set),
            1 => Condition::NotIn(set),
            2 => Condition::Compare(Relation::Lt, rng.i64(-3..=3).into()),
            _ => Condition::equals(rng.i64(-3..=3)),
        };
        model.post(Constraint::Sum { list, coeffs, condition });
        let mut options =
            options([Algorithm::Gac, Algorithm::Cfgac][rng.usize(..2)], SearchOptions::default());
        // The search for supports would hide a failure of the sum's own propagator.
        options.params.classical.max_tuples_of_large = 1;
        assert_no_backtrack(&model, &options, seed);
    }
}

#[test]
fn each_kind_of_propagator_is_arc_consistent_on_any_small_constraint() {
    for seed in 0..rounds(400) {
        let mut model = random_csp(seed);
        model.constraints.truncate(1);
        model.origins.truncate(1);
        let propagators = Some(Propagators::value_variants()[seed as usize % 3]);
        let search = SearchOptions { propagators, ..SearchOptions::default() };
        assert_no_backtrack(&model, &options(Algorithm::Gac, search), seed);
    }
}

fn ruler(marks: usize, length: u32) -> Model {
    let (model, length) = (GolombModel::Quaternary, Some(length));
    Golomb { model, length, break_symmetry: true, ..Golomb::new(marks) }.build().unwrap()
}

#[test]
fn the_kinds_of_propagator_search_one_tree_which_conjoining_makes_smaller() {
    let model = ruler(6, 17);
    let work = |algorithm, propagators, conjoin, mib| {
        let (var, propagators) = (Some(VarOrder::Lex), Some(propagators));
        let mut options =
            options(algorithm, SearchOptions { var, propagators, conjoin, ..Default::default() });
        options.params.classical.tabulation_mib = mib;
        let (found, counters) = counts(&model, &options, ["nodes", "checks"]);
        assert!(found == 4 && counters[1] > 0);
        counters
    };
    for (algorithm, conjoin) in [(Algorithm::Gac, None), (Algorithm::Gac, Some(0)), (Algorithm::Fc, Some(0))]
    {
        let [dedicated, tabulated, ac3] = [Propagators::Dedicated, Propagators::Tabulated, Propagators::Ac3]
            .map(|propagators| work(algorithm, propagators, conjoin, 256));
        assert!(dedicated[0] == ac3[0] && tabulated[0] == ac3[0] && tabulated[1] != ac3[1], "{algorithm}");
        // With little memory the tables are forgotten again and again, and with none there are residues.
        assert!([1, 0].iter().all(|&mib| work(algorithm, Propagators::Tabulated, conjoin, mib)[0] == ac3[0]));
    }
    let [apart, conjoined] =
        [None, Some(0)].map(|conjoin| work(Algorithm::Gac, Propagators::Dedicated, conjoin, 256));
    assert!(conjoined[0] < apart[0]);
}

#[test]
fn a_conjunction_of_disequalities_is_arc_consistent() {
    for seed in 0..rounds(300) {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
        let mut domain = || Domain::from_values((0..rng.usize(1..6)).map(|_| rng.i64(-2..=2)));
        let x: Vec<_> = (0..4).map(|_| model.add_var("x", domain())).collect();
        let count = rng.usize(1..5);
        let differ = |_| {
            let terms = x.iter().map(|&var| Expr::binary(Op::Mul, var, rng.i64(-1..=1)));
            Expr::binary(Op::Ne, Expr::apply(Op::Add, terms), 0)
        };
        model.post(Constraint::Intension(Expr::apply(Op::And, (0..count).map(differ))));
        let search = SearchOptions { propagators: Some(Propagators::Tabulated), ..SearchOptions::default() };
        assert_no_backtrack(&model, &options(Algorithm::Gac, search), seed);
    }
}

#[test]
fn a_table_has_room_for_more_than_a_word_of_values() {
    let search = SearchOptions { propagators: Some(Propagators::Tabulated), ..SearchOptions::default() };
    for size in [64, 65, 128, 129] {
        let mut model = Model::new();
        let (x, y) = (model.add_var("x", -3..=size - 4), model.add_var("y", 1..=size));
        model.post(Constraint::Intension(Expr::binary(
            Op::Eq,
            Expr::binary(Op::Mod, Expr::binary(Op::Mul, x, y), 62),
            59,
        )));
        assert_no_backtrack(&model, &options(Algorithm::Cfgac, search.clone()), size as u64);
    }
}

#[test]
fn lds_departs_early_before_it_departs_late() {
    let mut model = Model { counts_unused: true, ..Model::new() };
    model.add_array("x", &[3], 0..=1);
    let found = Mutex::new(Vec::new());
    let listener =
        |solution: &Solution| found.lock().push(solution.values().iter().fold(0, |n, bit| 2 * n + bit));
    let options = Options { algorithm: Algorithm::Lds, wanted: Wanted::All(None), ..Options::default() };
    Solver::new(&model.into(), &options).listener(&listener).run().unwrap();
    assert_eq!(found.into_inner(), [0b000, 0b100, 0b010, 0b001, 0b110, 0b101, 0b011, 0b111]);
}

#[test]
fn a_binary_form_is_binary_and_has_each_solution_once() {
    for seed in 0..rounds(200) {
        let model = if seed % 4 == 0 { random_network(seed) } else { random_csp(seed) };
        let count = solutions(&model).len() as u64;
        for &transform in Transform::value_variants() {
            let binary = crate::to_binary(&model.clone().into(), transform).unwrap();
            assert!(binary.constraints.iter().all(|constraint| constraint.scope().len() <= 2), "seed {seed}");
            assert_eq!(
                counts(&binary, &options(Algorithm::Mac, Default::default()), []).0,
                count,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_transformed_search_assigns_the_variables_of_the_binary_form() {
    let mut model = Model::new();
    let x = model.add_array("x", &[4], 0..=1);
    for scope in x.windows(3) {
        model.post(Constraint::Intension(Expr::apply(Op::Xor, scope.iter().copied())));
    }
    for (transform, nodes) in [(None, 4), (Some(Transform::Dual), 2), (Some(Transform::Hidden), 6)] {
        let options = options(Algorithm::Gac, SearchOptions { transform, ..SearchOptions::default() });
        assert_eq!(counts(&model, &Options { wanted: Wanted::Best, ..options }, ["nodes"]).1, [nodes]);
    }
}

#[test]
fn a_binary_form_that_is_too_large_is_refused() {
    let problem = generate::queens(5, 5, Distinct::AllDifferent).unwrap().into();
    for (name, value) in [("classical.max_relation_tuples", "119"), ("classical.max_binary_size", "500")] {
        let search = SearchOptions { transform: Some(Transform::Dual), ..SearchOptions::default() };
        let mut options = options(Algorithm::Fc, search);
        options.params.set(name, value).unwrap();
        let refusal = crate::solve(&problem, &options).unwrap_err();
        assert!(matches!(&refusal, Error::Unsupported { cause, .. } if cause.contains(value)), "{refusal}");
    }
}
