//! No cut removes a solution.

use fastrand::Rng;

use super::{Budget, cliques, covers, energy, knapsack, zero_half};
use crate::cp::kernel::Network;
use crate::flat::term::{Var, View};
use crate::flat::{Primitive, Task};
use crate::lp::lazy::LazyLp;
use crate::lp::simplex::LpStatus;
use crate::lp::{Arc, Bounds, Column, Form, Program, Resource, Row, Tour};
use crate::model::Domain;
use crate::params::lp::Cuts;
use crate::testing::{enumerate, holds, rounds};

/// A program with a solution, and the domains of its columns. Weights and bounds are large now and then.
fn random_program(rng: &mut Rng) -> (Program, Network) {
    let (heaviest, furthest) = [(3, 2), (20, 2), (20, 100_000), (1_000_000, 2), (1 << 32, 2)][rng.usize(..5)];
    let range = |width: i64| Some(rng.i64(-furthest..=furthest)).map(|low| (low, low + width));
    let bounds: Vec<_> = [1, 1, 1, 1, 1, 0, 2, 7].into_iter().filter_map(range).collect();
    let planted: Vec<_> = bounds.iter().map(|&(low, high)| rng.i64(low..=high)).collect();
    let row = |_| {
        let entries: Vec<_> = (0..rng.usize(2..=6))
            .map(|_| (rng.usize(..bounds.len()), i128::from(rng.i64(-heaviest..=heaviest))))
            .collect();
        let value: i128 = entries.iter().map(|&(column, weight)| weight * i128::from(planted[column])).sum();
        let low = (rng.u8(..4) == 0).then_some(value);
        Form { entries, constant: 0 }.between(low, Some(value + i128::from(rng.i64(0..heaviest))), &bounds)
    };
    let mut rows: Vec<_> = (0..4).filter_map(row).collect();
    if rng.bool() {
        // Pairs of two-valued columns that are not both off their planted values.
        rows.truncate(1);
        let sign = |column: usize| if planted[column] == bounds[column].0 { 1 } else { -1 };
        for (a, b) in (0..5).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| rng.bool()) {
            let limit = sign(a) * i128::from(planted[a]) + sign(b) * i128::from(planted[b]) + 1;
            let form = Form { entries: vec![(a, sign(a)), (b, sign(b))], constant: 0 };
            rows.extend(form.between(None, Some(limit), &bounds));
        }
    }
    let costs = bounds.iter().map(|_| rng.i64(-9..=9)).collect();
    program(bounds, rows, costs)
}

/// A program with a variable for each column, and a network with those.
fn program(bounds: Vec<Bounds>, rows: Vec<Row>, costs: Vec<i64>) -> (Program, Network) {
    let mut network = Network::new(false);
    network.add_var(&Domain::range(0, 0));
    let columns = bounds.iter().map(|&(low, high)| Column::Var(network.add_var(&Domain::range(low, high))));
    let (columns, tours, resources) = (columns.collect(), Vec::new(), Vec::new());
    (Program { columns, bounds, rows, tours, resources, costs, cost: Var::ZERO.into() }, network)
}

/// The cuts that each kind finds at the optimum.
fn cuts_by_kind(lp: &mut LazyLp, rng: &mut Rng) -> [Vec<Row>; 6] {
    let (params, budget) = (Default::default(), || Budget::new(1_000_000));
    let (knapsacks, bounds) = (knapsack::knapsacks(lp, rng, &mut 0), &lp.program.bounds);
    [
        cliques::separate(&knapsacks, bounds, &lp.values, &mut budget()),
        covers::separate(&knapsacks, bounds, &mut budget()),
        knapsack::implied_bounds(&knapsacks, bounds, &mut budget()),
        zero_half::separate(lp, &params, &mut budget()),
        super::round_sums(lp, &params, rng, &mut budget()),
        super::round_tableau(lp, &params, rng, &mut budget()),
    ]
}

#[test]
fn each_kind_of_cut_cuts_off_optima_and_keeps_every_solution() {
    let mut counts = [0; 6];
    for seed in 0..rounds(600) {
        let mut rng = Rng::with_seed(seed);
        let (program, network) = random_program(&mut rng);
        let domains: Vec<_> = program.bounds.iter().map(|&(low, high)| Domain::range(low, high)).collect();
        let points = enumerate(&domains, |_| true);
        let mut solutions: Vec<Vec<_>> =
            points.iter().map(|point| point.iter().map(|&value| value as f64).collect()).collect();
        // The sums stay below 2^53, so they are exact.
        solutions.retain(|point| program.rows.iter().all(|row| row.excess(point) <= 0.0));
        let mut lp = LazyLp::new(program, Default::default());
        lp.load_bounds(&network, true);
        for _ in 0..3 {
            if lp.optimise(f64::INFINITY, lp.simplex.work + 1_000_000) == LpStatus::Optimal {
                let found = cuts_by_kind(&mut lp, &mut rng);
                for (kind, cuts) in found.iter().enumerate() {
                    let is_valid = |point: &Vec<f64>| cuts.iter().all(|cut| cut.excess(point) <= 0.0);
                    assert!(solutions.iter().all(is_valid), "seed {seed}, kind {kind}");
                    counts[kind] += cuts.iter().filter(|cut| cut.excess(&lp.values) > 1e-3).count() as u64;
                }
                lp.add_cuts(super::select(found.concat(), &lp, &Default::default(), &mut 0), 0);
            }
        }
    }
    assert!(counts.iter().all(|&count| count > rounds(20)), "{counts:?}");
}

/// A demand of 25 is met by flows of up to 10, each with a fixed charge. It takes three of them.
#[test]
fn a_flow_cover_counts_the_arcs_that_a_demand_needs() {
    const ARCS: usize = 12;
    let bounds = [[(0, 10); ARCS], [(0, 1); ARCS]].concat();
    let capacity = |arc| Row { entries: vec![(arc, 1), (ARCS + arc, -10)], low: -10, high: 0 };
    let demand = Row { entries: (0..ARCS).map(|arc| (arc, 1)).collect(), low: 25, high: 25 };
    let costs =
        (0..2 * ARCS as i64).map(|column| if column < ARCS as i64 { 0 } else { 100 + column }).collect();
    let (program, network) = program(bounds, (0..ARCS).map(capacity).chain([demand]).collect(), costs);
    let mut lp = LazyLp::new(program, Default::default());
    lp.load_bounds(&network, true);
    for _ in 0..ARCS {
        lp.optimise(f64::INFINITY, usize::MAX);
        // Without sums of rows, only the substitution can bring in the capacities.
        let params = Cuts { max_aggregated: 1, ..Cuts::default() };
        lp.add_cuts(super::round_sums(&lp, &params, &mut Rng::with_seed(0), &mut Budget::new(1_000_000)), 0);
    }
    assert!(lp.cost() > 338.0, "{}", lp.cost());
}

#[test]
fn energy_cuts_keep_every_schedule() {
    let mut counts = [0; 2];
    for seed in 0..rounds(150) {
        let mut rng = Rng::with_seed(seed);
        // Three starts, a length, a height and the capacity.
        let shapes = [(-2, 3), (-2, 3), (-2, 3), (0, 2), (0, 2), (1, 1)];
        let bounds =
            shapes.map(|(low, width)| Some(low + rng.i64(0..=1)).map(|low| (low, low + width)).unwrap());
        let (mut program, network) = program(bounds.into(), Vec::new(), vec![0; 6]);
        let mut side = |var| if rng.bool() { Var(var).into() } else { View::constant(rng.i64(1..=2)) };
        let tasks =
            [1, 2, 3].map(|start| Task { start: Var(start).into(), length: side(4), height: side(5) });
        program.resources.push(Resource { tasks: tasks.into(), capacity: Var(6).into() });
        let constraint = Primitive::Cumulative { tasks: tasks.into(), capacity: Var(6).into() };
        let domains: Vec<_> =
            [(0, 0)].iter().chain(&bounds).map(|&(low, high)| Domain::range(low, high)).collect();
        let mut schedules = enumerate(&domains, |_| true);
        schedules.retain(|values| holds(&constraint, values));
        for _ in 0..5 {
            let point = bounds.map(|(low, high)| low as f64 + (high - low) as f64 * rng.f64());
            for cut in energy::separate(&program, &point, &network, &mut Budget::new(1_000_000)) {
                let excess = |values: &Vec<i64>| {
                    cut.excess(&values[1..].iter().map(|&x| x as f64).collect::<Vec<_>>())
                };
                assert!(
                    cut.excess(&point) > 0.0 && schedules.iter().all(|one| excess(one) <= 0.0),
                    "seed {seed}"
                );
                counts[usize::from(cut.entries[0].0 < 3)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > rounds(10)), "{counts:?}");
}

#[test]
fn subtour_rows_keep_every_circuit() {
    const NODES: usize = 6;
    let arc = |tail, head| Arc { head, entry: Some((tail * NODES + head, 1)), constant: 0 };
    let tour: Tour = (0..NODES).map(|tail| (0..NODES).map(|head| arc(tail, head)).collect()).collect();
    let point = |next: &Vec<i64>| -> Vec<f64> {
        (0..NODES * NODES).map(|arc| f64::from(next[arc / NODES] as usize == arc % NODES)).collect()
    };
    let mut permutations = enumerate(&vec![Domain::range(0, NODES as i64 - 1); NODES], |_| true);
    permutations.retain(|next| (0..NODES as i64).all(|node| next.contains(&node)));
    let is_circuit = |next: &&Vec<i64>| {
        let visited: Vec<_> = (0..NODES).filter(|&node| next[node] as usize != node).collect();
        let walk = std::iter::successors(visited.first().copied(), |&node| Some(next[node] as usize));
        let reached: Vec<_> = walk.take(NODES).collect();
        visited.iter().all(|node| reached.contains(node))
    };
    let circuits: Vec<_> = permutations.iter().filter(is_circuit).map(point).collect();
    let (mut rng, mut count) = (Rng::with_seed(0), 0);
    for _ in 0..rounds(500) {
        let ([a, b], part) = ([(); 2].map(|()| point(rng.choice(&permutations).unwrap())), rng.f64().powi(3));
        let mixture: Vec<_> = a.iter().zip(&b).map(|(a, b)| part * a + (1.0 - part) * b).collect();
        for row in
            super::subtours::separate(&tour, &[(0, 1); NODES * NODES], &mixture, &Default::default(), &mut 0)
        {
            assert!(row.excess(&mixture) > 0.0 && circuits.iter().all(|circuit| row.excess(circuit) <= 0.0));
            count += 1;
        }
    }
    assert!(count > rounds(50));
}
