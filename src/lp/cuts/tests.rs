//! No cut removes a solution.

use fastrand::Rng;

use crate::cp::kernel::Network;
use crate::flat::term::Var;
use crate::lp::lazy::LazyLp;
use crate::lp::simplex::LpStatus;
use crate::lp::{Arc, Column, Form, Program, Tour};
use crate::model::Domain;
use crate::testing::{enumerate, rounds};

/// A program with a solution, and the domains of its columns. Weights and bounds are large now and then.
fn random_program(rng: &mut Rng) -> (Program, Network) {
    let (heaviest, furthest) = [(3, 2), (20, 2), (20, 100_000), (1_000_000, 2), (1 << 32, 2)][rng.usize(..5)];
    let range = |width: i64| Some(rng.i64(-furthest..=furthest)).map(|low| (low, low + width));
    let bounds: Vec<_> = [1, 1, 1, 1, 0, 2, 3, 7].into_iter().filter_map(range).collect();
    let planted: Vec<_> = bounds.iter().map(|&(low, high)| rng.i64(low..=high)).collect();
    let row = |_| {
        let entries: Vec<_> = (0..rng.usize(2..=6))
            .map(|_| (rng.usize(..bounds.len()), i128::from(rng.i64(-heaviest..=heaviest))))
            .collect();
        let value: i128 = entries.iter().map(|&(column, weight)| weight * i128::from(planted[column])).sum();
        let low = (rng.u8(..4) == 0).then_some(value);
        Form { entries, constant: 0 }.between(low, Some(value + i128::from(rng.i64(0..heaviest))), &bounds)
    };
    let rows = (0..4).filter_map(row).collect();
    let mut network = Network::new(false);
    network.add_var(&Domain::range(0, 0));
    let columns = bounds.iter().map(|&(low, high)| Column::Var(network.add_var(&Domain::range(low, high))));
    let (columns, costs) = (columns.collect(), bounds.iter().map(|_| rng.i64(-9..=9)).collect());
    (Program { columns, bounds, rows, tours: Vec::new(), costs, cost: Var::ZERO.into() }, network)
}

#[test]
fn rounding_keeps_every_solution() {
    let mut count = 0;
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
        lp.load_bounds(&network);
        for _ in 0..6 {
            if lp.optimise(f64::INFINITY, lp.simplex.work + 1_000_000) == LpStatus::Optimal {
                let cuts = super::mixed_integer_roundings(&lp, &Default::default(), &mut rng, &mut 0);
                let is_valid = |point: &Vec<f64>| cuts.iter().all(|cut| cut.excess(point) <= 0.0);
                assert!(solutions.iter().all(is_valid), "seed {seed}");
                count += cuts.len() as u64;
                lp.add_cuts(cuts, 0);
            }
        }
    }
    assert!(count > rounds(600));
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
