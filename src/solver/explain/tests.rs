//! Conflicts and relaxations against brute force.

use fastrand::Rng;

use super::{Explainer, Explanation, Relaxation};
use crate::format::{ReadOptions, read};
use crate::model::{Cnf, Model, Problem};
use crate::portfolio::options::Options;
use crate::testing::{enumerate, random_csp, rounds};

/// A formula, or a model with further constraints from models that have no more variables.
fn overconstrained(seed: u64, rng: &mut Rng) -> Problem {
    if seed.is_multiple_of(3) {
        let mut cnf = Cnf::new(4);
        for _ in 0..16 {
            let clause = (0..rng.usize(1..4)).map(|_| rng.i32(1..=4) * if rng.bool() { 1 } else { -1 });
            cnf.add_clause(&clause.collect::<Vec<_>>());
        }
        return cnf.into();
    }
    let mut model = random_csp(seed);
    for other in (1..=3).map(|step| random_csp(1000 * step + seed)) {
        let count = model.variable_count();
        let fitting =
            other.constraints.into_iter().filter(|it| it.scope().iter().all(|var| var.index() < count));
        fitting.take(2).for_each(|constraint| model.post(constraint));
    }
    model.into()
}

/// The sets of constraints that some assignment violates.
fn violations(model: &Model) -> Vec<Vec<usize>> {
    let violated = |values: &Vec<i64>| {
        (0..model.constraints.len()).filter(|&place| !model.constraints[place].holds(values)).collect()
    };
    let mut sets: Vec<Vec<usize>> = enumerate(&model.domains, |_| true).iter().map(violated).collect();
    sets.sort_unstable();
    sets.dedup();
    sets
}

/// In turn as by default, with the portfolio alone, and with hitting sets alone for the proof.
fn options(seed: u64) -> Options {
    let mut options = Options::default();
    if seed % 2 == 1 {
        (options.params.explain.incremental_credit, options.params.explain.incremental_divisor) =
            (0, u64::MAX);
    }
    if seed % 4 < 2 {
        options.params.explain.max_reified_scope = 0;
    }
    options
}

#[test]
fn conflicts_are_minimal_and_relaxations_are_smallest() {
    let (mut conflicts, mut larger_relaxations) = (0, 0);
    for seed in 0..rounds(120) {
        let (mut rng, options) = (Rng::with_seed(seed), options(seed));
        let problem = overconstrained(seed, &mut rng);
        let model = problem.as_model();
        let kept: Vec<_> = (0..model.constraints.len()).filter(|_| rng.u8(..6) == 0).collect();
        let mut sets = violations(&model);
        sets.retain(|set| !set.iter().any(|place| kept.contains(place)));
        let has_solution =
            |places: &[usize]| sets.iter().any(|set| !set.iter().any(|place| places.contains(place)));
        let (fewest, explainer) =
            (sets.iter().map(Vec::len).min(), || Explainer::new(&problem, &options).keep(&kept));

        match explainer().conflict(|places| assert!(!has_solution(places), "seed {seed}")).unwrap() {
            Explanation::Conflict { constraints, is_minimal } => {
                assert!(is_minimal && !has_solution(&constraints), "seed {seed}");
                for place in 0..constraints.len() {
                    assert!(
                        has_solution(&[&constraints[..place], &constraints[place + 1..]].concat()),
                        "seed {seed}"
                    );
                }
                conflicts += 1;
            }
            other => assert_eq!((other, fewest), (Explanation::Satisfiable, Some(0)), "seed {seed}"),
        }
        match explainer().relax(|_| {}).unwrap() {
            Relaxation::Found { dropped, solution, at_least } => {
                assert_eq!((Some(dropped.len()), at_least), (fewest, dropped.len()), "seed {seed}");
                assert!(sets.contains(&dropped), "seed {seed}");
                assert!(crate::check(&problem.without(&dropped), solution.values()).is_ok(), "seed {seed}");
                larger_relaxations += u32::from(dropped.len() > 1);
            }
            other => assert_eq!((other, fewest), (Relaxation::Impossible, None), "seed {seed}"),
        }
    }
    assert!(conflicts > 40 && larger_relaxations > 15, "{conflicts} {larger_relaxations}");
}

fn load(variables: &str, constraints: &str) -> Problem {
    let text = format!(
        "<instance><variables>{variables}</variables><constraints>{constraints}</constraints></instance>"
    );
    read(text.as_bytes(), "in", &ReadOptions::default()).unwrap().problem
}

fn conflict(problem: &Problem, options: &Options) -> (Vec<usize>, bool) {
    match Explainer::new(problem, options).conflict(|_| {}).unwrap() {
        Explanation::Conflict { constraints, is_minimal } => (constraints, is_minimal),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_conflict_that_only_presolve_sees_is_found() {
    let problem = load(
        r#"<array id="x" size="[40]"> 0..4 </array>"#,
        "<intension> ne(x[38],x[39]) </intension>
         <cardinality><list> x[] </list><values> 1 2 3 4 </values><occurs> 6..9 6..9 6..9 6..9 </occurs></cardinality>
         <instantiation><list> x[0..16] </list><values> 0x17 </values></instantiation>",
    );
    assert_eq!(conflict(&problem, &Options::default()), (vec![1, 2], true));
}

#[test]
fn whole_rules_go_first_and_are_found_by_name() {
    // Deleting members from the end would blame the first two, of different rules.
    let problem = load(
        r#"<var id="x"> 0..9 </var>"#,
        r#"<block note="Early"><intension> lt(x,2) </intension></block>
           <intension id="late"> gt(x,7) </intension>
           <block note="Early"><group note="odd"><intension> eq(x,%0) </intension><args> 1 </args></group></block>
           <block note="Early"><intension note="Early"> gt(x,3) </intension></block>"#,
    );
    assert_eq!(conflict(&problem, &options(1)), (vec![0, 3], true));
    assert_eq!(problem.provenance(2).note, Some("Early / odd"));
    let named = ["early", "e*odd", "late", "odd*early"].map(|pattern| problem.constraints_named(pattern));
    assert_eq!(named, [vec![0, 2, 3], vec![2], vec![1], vec![]]);
}

#[test]
fn a_set_that_cannot_be_decided_is_not_called_minimal() {
    let problem = load(
        r#"<var id="x"> 0..+infinity </var> <var id="y"> 0..1 </var>"#,
        "<intension> le(x,5) </intension> <intension> eq(mod(mul(x,x),4),add(y,2)) </intension>",
    );
    assert_eq!(conflict(&problem, &Options::default()), (vec![0, 1], false));
}
