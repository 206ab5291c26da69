//! The techniques that see structure: what they derive is true, and they decide what search cannot.

use fastrand::Rng;

use super::formulas::{self, Clause, holds};
use super::{Coverage, load, satisfies, seeds};
use crate::sat::{Answer, Breaker, Config, Lit};

/// Renames and negates the variables at random, and shuffles the clauses.
fn disguised(mut formula: Vec<Clause>, random: &mut Rng) -> Vec<Clause> {
    let names = renaming(variables(&formula), random);
    for clause in &mut formula {
        *clause = renamed(clause, &names);
        random.shuffle(clause);
    }
    random.shuffle(&mut formula);
    formula
}

fn renaming(variables: i32, random: &mut Rng) -> Vec<i32> {
    let mut names: Vec<i32> = (1..=variables).map(|name| if random.bool() { name } else { -name }).collect();
    random.shuffle(&mut names);
    names
}

fn renamed(clause: &[i32], names: &[i32]) -> Clause {
    clause.iter().map(|literal| literal.signum() * names[literal.unsigned_abs() as usize - 1]).collect()
}

fn variables(formula: &[Clause]) -> i32 {
    formula.iter().flatten().map(|literal| literal.abs()).max().unwrap_or(0)
}

/// A clause against each `bound + 1` of the literals.
fn at_most(bound: usize, literals: &[i32]) -> Vec<Clause> {
    let ending_with = |(place, &last): (usize, &i32)| {
        let starts = if bound == 0 { vec![Vec::new()] } else { at_most(bound - 1, &literals[..place]) };
        starts.into_iter().map(move |start| [start, vec![-last]].concat())
    };
    literals.iter().enumerate().flat_map(ending_with).collect()
}

/// At most one, by a sequential counter on the variables from `first`.
fn ladder(literals: &[i32], first: i32) -> Vec<Clause> {
    let rung = |(pair, sum): (&[i32], i32)| [vec![-pair[0], sum], vec![-sum, sum + 1], vec![-sum, -pair[1]]];
    literals.windows(2).zip(first..).flat_map(rung).collect()
}

/// Each pigeon is in a hole, and `limit` gives the clauses for the literals of each hole.
fn pigeons(pigeons: i32, holes: i32, mut limit: impl FnMut(i32, &[i32]) -> Vec<Clause>) -> Vec<Clause> {
    let sits = move |pigeon: i32, hole: i32| pigeon * holes + hole + 1;
    let rows = (0..pigeons).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect());
    let column = |hole| limit(hole, &(0..pigeons).map(|pigeon| sits(pigeon, hole)).collect::<Vec<_>>());
    rows.chain((0..holes).flat_map(column)).collect()
}

/// The edges at each node of a random graph in which all have an even `degree`.
fn regular_graph(nodes: usize, degree: usize, random: &mut Rng) -> Vec<Clause> {
    let (mut edges, mut order) = (vec![Vec::new(); nodes], (0..nodes).collect::<Vec<_>>());
    for cycle in 0..degree / 2 {
        random.shuffle(&mut order);
        for place in 0..nodes {
            [place, (place + 1) % nodes]
                .iter()
                .for_each(|&end| edges[order[end]].push((cycle * nodes + place + 1) as i32));
        }
    }
    edges
}

fn small_formula(random: &mut Rng) -> Vec<Clause> {
    let mut formula = Vec::new();
    match random.u32(..3) {
        0 => (0..random.u32(4..13))
            .for_each(|_| formula.extend(formulas::even(&formulas::clause(random, 11, 4)))),
        1 => {
            let (count, holes) = [(3, 3), (4, 3), (3, 4)][random.usize(..3)];
            formula =
                pigeons(count, holes, |_, hole| at_most(if random.u32(..4) == 0 { 2 } else { 1 }, hole));
            // A pigeon may stay away.
            formula.drain(..usize::from(count == 4 && random.u32(..4) > 0));
            formula.extend(at_most(1, &[1, 2, 3]).into_iter().filter(|_| count == 3));
        }
        _ => {
            for output in 4..12 {
                formula.extend(formulas::gate(
                    random.u32(..3),
                    output,
                    &formulas::clause(random, output - 1, 3),
                ));
            }
        }
    }
    if random.bool() {
        let place = random.usize(..formula.len());
        formula[place] = formulas::clause(random, 12, 3);
    }
    disguised(formula, random)
}

#[test]
fn what_is_derived_holds_in_every_model() {
    let mut on_satisfiable = Coverage::default();
    for seed in seeds(1500) {
        let formula = small_formula(&mut Rng::with_seed(seed));
        let models = formulas::models(12, &formula);
        let mut solver = load(Config::default(), &formula, None);
        solver.trade_clauses([]);
        solver.propagate_root();
        solver.probing_round(&|| false);
        for clause in solver.trade_clauses([]) {
            let is_true = |&model: &u32| clause.iter().any(|lit| holds(model, lit.to_dimacs()));
            assert!(models.iter().all(is_true), "seed {seed}: {clause:?}");
        }
        solver.solve(&[], u64::MAX, &|| false);
        assert_eq!(satisfies(&solver, &formula), !models.is_empty(), "seed {seed}");
        if !models.is_empty() {
            on_satisfiable.add(&solver);
        }
    }
    for name in ["parity_clauses", "cardinality_clauses", "swept_variables"] {
        assert!(on_satisfiable.0[name] >= 20, "{name}: {:?}", on_satisfiable.0);
    }
}

#[test]
fn counting_and_parity_need_no_search() {
    let random = &mut Rng::with_seed(0);
    let tseitin = |is_odd: bool, random: &mut Rng| {
        let mut nodes = regular_graph(100, 4, random);
        nodes[0][0] *= if is_odd { -1 } else { 1 };
        nodes.iter().flat_map(|edges| formulas::even(edges)).collect()
    };
    let exactly_one = |edges: Clause| [at_most(1, &edges), vec![edges]].concat();
    let dense_xors =
        (0..60).flat_map(|_| formulas::even(&renaming(70, random)[..7]).collect::<Vec<_>>()).collect();
    let cases: [(Vec<Clause>, bool); 7] = [
        (dense_xors, true),
        (pigeons(21, 20, |_, hole| at_most(1, hole)), false),
        (pigeons(21, 20, |number, hole| ladder(hole, 421 + 21 * number)), false),
        (pigeons(17, 8, |_, hole| at_most(2, hole)), false),
        (tseitin(true, random), false),
        (tseitin(false, random), true),
        (regular_graph(101, 6, random).into_iter().flat_map(exactly_one).collect(), false),
    ];
    for (case, (formula, has_model)) in cases.into_iter().enumerate() {
        let formula = disguised(formula, random);
        let mut solver = load(Config { max_conflicts: 200, ..Config::default() }, &formula, None);
        let expected = if has_model { Answer::Satisfiable } else { Answer::Unsatisfiable };
        assert_eq!(solver.solve(&[], u64::MAX, &|| false), expected, "case {case}");
    }
}

#[test]
fn sweeping_merges_chains_that_are_built_from_other_gates() {
    // Two parities of the inputs 1 to 40: one by XOR gates, and one by three AND gates for each.
    let (mut formula, mut sums) = (Vec::new(), [1, 1]);
    for (input, first) in (2..=40).zip((41..).step_by(4)) {
        formula.extend(formulas::gate(1, first, &[sums[0], input]));
        formula.extend(formulas::gate(2, first + 1, &[sums[1], input]));
        formula.extend(formulas::gate(2, first + 2, &[-sums[1], -input]));
        formula.extend(formulas::gate(2, first + 3, &[-(first + 1), -(first + 2)]));
        sums = [first, first + 3];
    }
    let mut solver = load(Config::default(), &formula, None);
    solver.probing_round(&|| false);
    assert!(solver.stats.substituted >= 39 && solver.stats.swept > 30, "{:?}", solver.counters());
}

/// The clauses of all rounds.
fn breaking_clauses(formula: &[Clause]) -> Vec<Clause> {
    let mut breaker = Breaker::new(variables(formula) as usize, formula.iter().map(Vec::as_slice));
    let rounds = std::iter::from_fn(|| breaker.round(1 << 40, &|| false).filter(|round| !round.is_empty()));
    rounds.flatten().map(|clause| clause.into_iter().map(Lit::to_dimacs).collect()).collect()
}

#[test]
fn breaking_symmetry_leaves_a_model() {
    let (mut pruned, mut with_binaries) = (0, 0);
    for seed in seeds(1500) {
        let random = &mut Rng::with_seed(seed);
        let count = random.i32(3..10);
        let mut formula = small_formula(random);
        if seed % 3 > 0 {
            // The images of a few clauses under a permutation.
            let mut names = renaming(count, random);
            names.iter_mut().filter(|_| seed % 3 == 1).for_each(|name| *name = name.abs());
            formula.clear();
            for _ in 0..random.u32(1..5) {
                let length = random.usize(2..5);
                let first = formulas::clause(random, count, length);
                let next = |clause: &Clause| Some(renamed(clause, &names)).filter(|image| *image != first);
                formula.extend(std::iter::successors(Some(first.clone()), next));
            }
        }
        let (models, added) = (formulas::models(variables(&formula), &formula), breaking_clauses(&formula));
        let is_left = |&&model: &&u32| added.iter().all(|clause| clause.iter().any(|&lit| holds(model, lit)));
        let left = models.iter().filter(is_left).count();
        assert_eq!(left > 0, !models.is_empty(), "seed {seed}");
        pruned += u32::from(left < models.len());
        with_binaries += u32::from(left > 0 && added.iter().any(|clause| clause.len() == 2));
    }
    assert!(pruned > 500 && with_binaries > 100, "{pruned}, {with_binaries}");
}

#[test]
fn symmetry_refutes_pigeons_whose_clauses_are_split() {
    let mut formula = pigeons(9, 8, |_, hole| at_most(1, hole));
    for (pigeon, link) in (0..9).zip(73..) {
        let rest = formula[pigeon].split_off(1 + pigeon % 6);
        formula[pigeon].push(link);
        formula.push([rest, vec![-link]].concat());
    }
    assert_eq!(breaking_clauses(&disguised(formula, &mut Rng::with_seed(0))).last(), Some(&Vec::new()));
}
