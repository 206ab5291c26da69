//! Every encoding against brute force.

use fastrand::Rng;

use super::encoder::Encoder;
use super::integer::Coding;
use super::plan::{Plan, Policy};
use super::sum::layout::Shape;
use super::{estimate, legend, to_cnf};
use crate::flat::flatten::{Freedom, flatten};
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive};
use crate::model::Domain;
use crate::params::sat::Encode;
use crate::sat::{self, Answer, Solver};
use crate::testing::{flat_solutions, random_csp, random_primitive, rounds, solutions};

const CODINGS: [Coding; 4] = [Coding::Direct, Coding::Order, Coding::Both, Coding::Log];

/// Balanced trees, chains, and the compact encoding of everything.
const POLICIES: [Policy; 3] = [
    Policy { max_values: 1 << 10, max_size_ratio: 1 << 20, shapes: &[Shape::Balanced] },
    Policy { max_values: 1 << 10, max_size_ratio: 1 << 20, shapes: &[Shape::Chain] },
    Policy::new(3, 0),
];

/// The plan for a seed: each policy in turn with each coding, with a mix, and with its own choice.
pub fn forced_plan(flat: &Flat, seed: u64) -> Plan {
    let policy = POLICIES[seed as usize % POLICIES.len()];
    let mut plan = Plan::with_policy(flat, &flat.domains, policy).unwrap();
    let mut rng = Rng::with_seed(seed);
    let listable = plan.codings.iter_mut().zip(&flat.domains).filter(|pair| pair.1.size() <= 1 << 10);
    for (coding, _) in listable {
        *coding = match seed as usize / POLICIES.len() % 6 {
            4 => CODINGS[rng.usize(..CODINGS.len())],
            5 => *coding,
            forced => CODINGS[forced],
        };
    }
    plan
}

/// Moves the new clauses to the solver.
fn load(solver: &mut Solver, encoder: &mut Encoder) {
    encoder.formula.take_clauses(|clause| {
        solver.add_clause(&clause.iter().copied().map(sat::Lit::from_dimacs).collect::<Vec<_>>());
    });
}

/// The values of the inputs in the models of the formula, sorted.
fn enumerate(flat: &Flat, seed: u64) -> Vec<Vec<i64>> {
    let mut encoder = Encoder::new(flat, forced_plan(flat, seed));
    while encoder.step() {}
    let (mut solver, mut found) = (Solver::with_seed(seed), Vec::new());
    (0..encoder.formula.variables()).for_each(|_| _ = solver.new_lit());
    load(&mut solver, &mut encoder);
    while solver.solve(&[], u64::MAX, &|| false) == Answer::Satisfiable {
        let value = |var| encoder.integer(var).value(|bit| solver.value(bit.literal()));
        found.push(flat.decode(value));
        let cubes = flat.input_vars().into_iter().flat_map(|var| encoder.integer(var).cube(value(var)));
        let blocking: Vec<_> = cubes.map(|bit| !bit).collect();
        encoder.formula.clause(blocking);
        load(&mut solver, &mut encoder);
    }
    found.sort_unstable();
    found
}

fn brute_force(flat: &Flat) -> Vec<Vec<i64>> {
    let mut found: Vec<_> =
        flat_solutions(flat).iter().map(|values| flat.decode(|var| values[var.index()])).collect();
    found.sort_unstable();
    found
}

/// One primitive over variables that are all inputs. They are numbered from 1.
fn problem(domains: Vec<Domain>, primitive: Primitive) -> Flat {
    let inputs = (1..=domains.len() as u32).map(|var| Var(var).into()).collect();
    let domains = [vec![Domain::range(0, 0)], domains].concat();
    Flat {
        domains,
        primitives: vec![primitive],
        sources: vec![0],
        inputs,
        objective: None,
        symmetries: Vec::new(),
        ordered: Default::default(),
        params: Default::default(),
    }
}

fn assert_exact(flat: &Flat, plans: impl IntoIterator<Item = u64>) {
    let expected = brute_force(flat);
    for plan in plans {
        assert_eq!(enumerate(flat, plan), expected, "plan {plan} for {flat:?}");
    }
}

#[test]
fn primitives_keep_their_solutions() {
    for seed in 0..rounds(3000) {
        let first = Rng::with_seed(seed).u64(..1 << 32);
        assert_exact(&random_primitive(seed), (0..3).map(|i| first + 7 * i));
    }
}

#[test]
fn models_keep_their_solutions() {
    for seed in 0..rounds(1500) {
        let model = random_csp(seed);
        let flat = flatten(&model, Freedom::KeepSolutions, &Default::default()).unwrap();
        assert_eq!(enumerate(&flat, seed), solutions(&model), "seed {seed}");
    }
}

#[test]
fn long_sums_keep_their_solutions() {
    for seed in 0..rounds(400) {
        let mut rng = Rng::with_seed(seed);
        let domains: Vec<_> = (0..rng.u32(4..8))
            .map(|_| Domain::from_values((0..rng.u32(2..4)).map(|_| rng.i64(-3..6))))
            .collect();
        // Huge weights leave the range that trees can handle.
        let scale = [1, 1, 9, 1000, 1 << 54][rng.usize(..5)];
        let (mut terms, mut flags, mut rhs) = (Vec::new(), Vec::new(), 0);
        for (var, domain) in (1..).map(Var).zip(&domains) {
            let weight = rng.i64(1..=scale) * if rng.bool() { 1 } else { -1 };
            if rng.bool() {
                terms.push((weight, var));
                rhs += weight * domain.max();
            } else {
                flags.extend([(weight, var.is(domain.min())), (rng.i64(1..=scale), var.at_least(1))]);
            }
        }
        let comparison = [Comparison::Le, Comparison::Eq, Comparison::Ne][rng.usize(..3)];
        let guard = if rng.bool() { Lit::TRUE } else { Var(1).at_most(1) };
        let linear = Linear { guard, terms, flags, comparison, rhs };
        assert_exact(&problem(domains, Primitive::Linear(linear)), [rng.u64(..18)]);
    }
}

#[test]
fn at_most_one_of_any_size_is_exact() {
    for count in 2..60 {
        let terms = (1..=count).map(|var| (1, Var(var))).collect();
        let linear =
            Linear { guard: Lit::TRUE, terms, flags: Vec::new(), comparison: Comparison::Le, rhs: 1 };
        let flat = problem(vec![Domain::range(0, 1); count as usize], Primitive::Linear(linear));
        let found = enumerate(&flat, 0);
        assert_eq!(found.len(), count as usize + 1);
        assert!(found.iter().all(|values| values.iter().sum::<i64>() <= 1));
    }
}

#[test]
fn the_least_parameters_keep_the_solutions() {
    for seed in 0..rounds(300) {
        let mut flat = random_primitive(seed);
        flat.params.encode = Encode {
            max_direct_values: 0,
            amo_max_pairwise: 3,
            amo_max_split: seed as usize % 8,
            all_different_max_slack: 0,
            max_value_pairs: 0,
            max_values_per_flag: 0,
            max_listed_sums: 0,
            ..Encode::default()
        };
        assert_exact(&flat, [seed]);
    }
}

#[test]
fn circuits_and_near_permutations_are_exact() {
    let items: Vec<View> = (1..=6).map(|var| Var(var).into()).collect();
    let circuit = Primitive::Circuit { successors: items.clone() };
    assert_exact(&problem(vec![Domain::range(0, 5); 6], circuit), [0, 2, 11]);
    let windows = (0..6).map(|first| Domain::range(first, first + 2)).collect();
    assert_exact(&problem(windows, Primitive::AllDifferent { items, except: Vec::new() }), [0, 2, 4]);
}

#[test]
fn wide_domains_factor_a_number() {
    let (left, right) = (Var(1).into(), -View::from(Var(2)));
    let product = Primitive::Product { left, right, result: View::constant(-1009 * 2003) };
    let domains = vec![Domain::range(2, 1_000_000_000); 2];
    let flat = problem(domains, product);
    assert_eq!(enumerate(&flat, 0), [[1009, 2003], [2003, 1009]]);
    assert!(estimate(&flat).unwrap() < 100_000);
}

#[test]
fn the_legend_reads_a_solution_from_the_formula() {
    for seed in 0..rounds(500) {
        let flat = random_primitive(seed);
        let (cnf, expected) = (to_cnf(&flat).unwrap(), brute_force(&flat));
        let mut solver = Solver::new();
        (0..cnf.variable_count()).for_each(|_| _ = solver.new_lit());
        for clause in cnf.clauses() {
            solver
                .add_clause(&clause.iter().map(|&number| sat::Lit::from_dimacs(number)).collect::<Vec<_>>());
        }
        if solver.solve(&[], u64::MAX, &|| false) == Answer::Unsatisfiable {
            assert!(expected.is_empty(), "seed {seed}");
            continue;
        }
        let read = |reading: super::export::Reading| {
            let held = reading.weights.iter().filter(|term| solver.value(sat::Lit::from_dimacs(term.1)));
            reading.constant + held.map(|term| term.0).sum::<i64>()
        };
        assert!(expected.contains(&legend(&flat).unwrap().into_iter().map(read).collect()), "seed {seed}");
    }
}
