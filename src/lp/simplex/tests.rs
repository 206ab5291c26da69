//! The simplex method against exact vertex enumeration in three columns, and against duality in many.

use fastrand::Rng;

use super::{Entry, LpStatus, Simplex};
use crate::params::lp::Lp;
use crate::testing::rounds;

const COLUMNS: usize = 3;
const TOLERANCE: f64 = 1e-5;

type Vector = [i64; COLUMNS];

/// `low <= weights * x <= high`.
#[derive(Clone, Copy, Debug)]
struct Slab {
    weights: Vector,
    low: i64,
    high: i64,
}

fn dot(a: Vector, b: Vector) -> i64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Where three planes meet, by Cramer's rule: the numerators and their positive denominator.
fn intersection([(a, p), (b, q), (c, r)]: [(Vector, i64); 3]) -> Option<(Vector, i64)> {
    let (bc, ca, ab) = (cross(b, c), cross(c, a), cross(a, b));
    let determinant = dot(a, bc);
    let point = [0, 1, 2].map(|axis| determinant.signum() * (p * bc[axis] + q * ca[axis] + r * ab[axis]));
    (determinant != 0).then_some((point, determinant.abs()))
}

/// A program in integers, and a simplex that is kept in step with it.
struct Case {
    costs: Vector,
    /// The bounds of the columns, then the rows.
    slabs: Vec<Slab>,
    simplex: Simplex,
    rng: Rng,
    seed: u64,
}

impl Case {
    /// Every other case has a working set of one column, so that sifting matters.
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let costs = [(); COLUMNS].map(|()| rng.i64(-5..=5));
        let sifting = Lp { min_working_set: 1, working_set_per_row: 0, sifting_interval: 1, ..Lp::default() };
        let params = if seed.is_multiple_of(2) { sifting } else { Lp::default() };
        let simplex = Simplex::new(costs.map(|cost| cost as f64).into(), params);
        let slabs = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|weights| Slab { weights, low: 0, high: 0 }).into();
        let mut case = Self { costs, slabs, simplex, rng, seed };
        (0..COLUMNS).for_each(|column| case.change_bounds(column));
        case
    }

    fn change_bounds(&mut self, column: usize) {
        let low = self.rng.i64(-4..=1);
        let high = low + self.rng.i64(0..=8);
        (self.slabs[column].low, self.slabs[column].high) = (low, high);
        self.simplex.set_bounds(column, low as f64, high as f64);
    }

    fn add_row(&mut self) {
        let (weights, low) = ([(); COLUMNS].map(|()| self.rng.i64(-4..=4)), self.rng.i64(-10..=3));
        let high = low + [0, 5, 15, 100][self.rng.usize(..4)];
        self.slabs.push(Slab { weights, low, high });
        let entries = (0..).zip(weights.map(|weight| weight as f64));
        self.simplex.add_row(entries.filter(|entry| entry.1 != 0.0), low as f64, high as f64);
    }

    fn remove_slack_row(&mut self) {
        let slack: Vec<_> =
            (0..self.slabs.len() - COLUMNS).filter(|&row| self.simplex.is_slack(row)).collect();
        if let Some(row) = self.rng.choice(slack) {
            let is_kept: Vec<_> = (0..self.slabs.len() - COLUMNS).map(|other| other != row).collect();
            self.slabs.remove(COLUMNS + row);
            self.simplex.retain_rows(&is_kept);
        }
    }

    /// The least cost of a vertex; `None` if there is none.
    fn exact_optimum(&self) -> Option<f64> {
        let planes: Vec<_> = self
            .slabs
            .iter()
            .flat_map(|slab| [(slab.weights, slab.low), (slab.weights, slab.high)])
            .collect();
        let triples =
            (0..planes.len()).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
        let is_feasible = |&(point, scale): &(Vector, i64)| {
            self.slabs
                .iter()
                .all(|slab| (slab.low * scale..=slab.high * scale).contains(&dot(slab.weights, point)))
        };
        let vertices = triples.filter_map(|triple| intersection(triple.map(|plane| planes[plane])));
        let cost = |(point, scale)| dot(self.costs, point) as f64 / scale as f64;
        vertices.filter(is_feasible).map(cost).min_by(f64::total_cmp)
    }

    /// The Lagrangian bound that the simplex's multipliers give on a sum with these weights.
    fn dual_bound(&self, weights: Vector, status: LpStatus) -> f64 {
        let least = |slab: &Slab, factor: f64| (factor * slab.low as f64).min(factor * slab.high as f64);
        let (mut reduced, mut bound) = (weights.map(|weight| weight as f64), 0.0);
        for (row, slab) in self.slabs[COLUMNS..].iter().enumerate() {
            let multiplier = self.simplex.multiplier(row, status);
            bound += least(slab, multiplier);
            (0..COLUMNS).for_each(|column| reduced[column] -= multiplier * slab.weights[column] as f64);
        }
        bound + self.slabs.iter().zip(reduced).map(|(slab, factor)| least(slab, factor)).sum::<f64>()
    }

    /// Solves, and checks the status, the cost, the point and the multipliers. Gives the optimum.
    fn check(&mut self) -> Option<f64> {
        let (status, seed) = (self.simplex.solve(f64::INFINITY, self.simplex.work + 1_000_000), self.seed);
        let Some(optimum) = self.exact_optimum() else {
            assert_eq!(status, LpStatus::Infeasible, "seed {seed}");
            assert!(self.dual_bound([0; COLUMNS], status) > TOLERANCE, "seed {seed}: no contradiction");
            return None;
        };
        assert_eq!(status, LpStatus::Optimal, "seed {seed}");
        assert!((self.simplex.cost() - optimum).abs() < TOLERANCE, "seed {seed}");
        assert!((self.dual_bound(self.costs, status) - optimum).abs() < TOLERANCE, "seed {seed}");
        for Slab { weights, low, high } in &self.slabs {
            let activity: f64 =
                self.simplex.values().zip(weights).map(|(x, &weight)| x * weight as f64).sum();
            assert!((*low as f64 - TOLERANCE..*high as f64 + TOLERANCE).contains(&activity), "seed {seed}");
        }
        Some(optimum)
    }
}

#[test]
fn a_first_solve_finds_the_best_vertex_or_a_contradiction() {
    let mut feasible = 0;
    for seed in 0..rounds(1000) {
        let mut case = Case::new(seed);
        (0..seed % 5).for_each(|_| case.add_row());
        feasible += u64::from(case.check().is_some());
    }
    assert!((rounds(300)..rounds(900)).contains(&feasible), "{feasible}");
}

#[test]
fn it_solves_again_after_any_change() {
    for seed in 0..rounds(200) {
        let mut case = Case::new(seed);
        for _ in 0..15 {
            match case.rng.usize(..8) {
                column @ 0..COLUMNS => case.change_bounds(column),
                3 => case.simplex.reset(),
                4..=6 if case.slabs.len() < COLUMNS + 4 => case.add_row(),
                _ => case.remove_slack_row(),
            }
            case.check();
        }
    }
}

#[test]
fn a_solve_that_is_cut_off_has_a_valid_bound_and_can_go_on() {
    let mut stopped = 0;
    for seed in 0..rounds(500) {
        let mut case = Case::new(seed);
        (0..3).for_each(|_| case.add_row());
        let Some(optimum) = case.exact_optimum() else { continue };
        let status = case.simplex.solve(optimum - 3.0, usize::MAX);
        let bound = case.dual_bound(case.costs, status);
        assert!((optimum - 3.0 - TOLERANCE..optimum + TOLERANCE).contains(&bound), "seed {seed}");
        stopped += u64::from(status == LpStatus::Stopped);
        case.check();
    }
    assert!(stopped > rounds(20), "{stopped}");
}

#[test]
fn strong_branching_gives_the_cost_of_a_child_and_changes_nothing() {
    const CUTOFF: f64 = 1000.0;
    let mut checked = 0;
    // With a small working set it is only an estimate, so those seeds are left out.
    for seed in (1..rounds(1000)).step_by(2) {
        let mut case = Case::new(seed);
        (0..2).for_each(|_| case.add_row());
        let column = case.check().and_then(|_| (0..COLUMNS).find(|&column| case.simplex.is_basic(column)));
        let Some(column) = column else { continue };
        let (parent, values) = (case.slabs[column], case.simplex.values().collect::<Vec<_>>());
        let high = (values[column].floor() as i64).max(parent.low);
        let cost = case.simplex.strong_branch(column, parent.low as f64, high as f64, CUTOFF, 1_000_000);
        case.slabs[column].high = high;
        assert!((cost - case.exact_optimum().unwrap_or(CUTOFF)).abs() < TOLERANCE, "seed {seed}");
        case.slabs[column] = parent;
        assert!(case.simplex.values().eq(values), "seed {seed}");
        case.check();
        checked += 1;
    }
    assert!(checked > rounds(100), "{checked}");
}

/// A program in many columns, each between 0 and its `highs`.
struct Sparse {
    costs: Vec<f64>,
    highs: Vec<f64>,
    rows: Vec<(Vec<Entry>, f64, f64)>,
}

impl Sparse {
    /// It has a solution. Small integers make it degenerate, and make some rows depend on others.
    fn random(columns: usize, rows: usize, rng: &mut Rng) -> Self {
        let highs: Vec<_> = (0..columns).map(|_| [1.0, 1.0, 9.0][rng.usize(..3)]).collect();
        let planted: Vec<_> = highs.iter().map(|high| (high * rng.f64()).round()).collect();
        let row = |_| {
            let (length, mut entries) = (rng.usize(2..8), Vec::new());
            for column in rng.choose_multiple(0..columns as u32, length) {
                entries.push((column, [-3.0, -1.0, 1.0, 1.0, 2.0][rng.usize(..5)]));
            }
            let activity = super::sparse::dot(&entries, &planted);
            let room = [0.0, 1.0, 50.0][rng.usize(..3)];
            (entries, activity - room, activity + room.min(1.0))
        };
        let rows = (0..rows).map(row).collect();
        Self { costs: (0..columns).map(|_| f64::from(rng.i32(-3..=9))).collect(), highs, rows }
    }

    fn simplex(&self, params: Lp) -> Simplex {
        let mut simplex = Simplex::new(self.costs.clone(), params);
        self.highs.iter().enumerate().for_each(|(column, &high)| simplex.set_bounds(column, 0.0, high));
        self.rows
            .iter()
            .for_each(|(entries, low, high)| simplex.add_row(entries.iter().copied(), *low, *high));
        simplex
    }

    /// Checks that the point is feasible, and that the multipliers give a bound equal to its cost.
    fn check_optimum(&self, simplex: &Simplex) {
        let values: Vec<_> = simplex.values().collect();
        let is_within =
            |value: f64, low: f64, high: f64| (low - TOLERANCE..high + TOLERANCE).contains(&value);
        assert!(values.iter().zip(&self.highs).all(|(&value, &high)| is_within(value, 0.0, high)));
        let (mut reduced, mut bound) = (self.costs.clone(), 0.0);
        for (row, (entries, low, high)) in self.rows.iter().enumerate() {
            assert!(is_within(super::sparse::dot(entries, &values), *low, *high));
            let multiplier = simplex.multiplier(row, LpStatus::Optimal);
            bound += (multiplier * low).min(multiplier * high);
            entries.iter().for_each(|&(column, weight)| reduced[column as usize] -= multiplier * weight);
        }
        bound += reduced.iter().zip(&self.highs).map(|(cost, high)| cost.min(0.0) * high).sum::<f64>();
        let cost: f64 = self.costs.iter().zip(&values).map(|(cost, value)| cost * value).sum();
        assert!((cost - bound).abs() < 1e-4 && (cost - simplex.cost()).abs() < 1e-4, "{cost} {bound}");
    }
}

#[test]
fn a_sparse_program_is_solved_in_slices_whatever_the_updates() {
    let mut slices = 0;
    for seed in 0..rounds(40) {
        let mut rng = Rng::with_seed(seed);
        let program = Sparse::random(rng.usize(10..120), rng.usize(10..100), &mut rng);
        let (max_updates, pricing_window) = ([1, 5, 1000][rng.usize(..3)], [3, 1000][rng.usize(..2)]);
        let mut simplex = program.simplex(Lp { max_updates, pricing_window, ..Lp::default() });
        while simplex.solve(f64::INFINITY, simplex.work + 30_000) != LpStatus::Optimal {
            assert!(simplex.pivots < 3000, "seed {seed}");
            slices += 1;
        }
        program.check_optimum(&simplex);
    }
    assert!(slices > rounds(40), "{slices}");
}

#[test]
fn a_probe_agrees_with_a_solve_and_leaves_the_factors_usable() {
    const CUTOFF: f64 = 1e6;
    for seed in 0..rounds(10) {
        let mut program = Sparse::random(60, 40, &mut Rng::with_seed(seed));
        let mut simplex = program.simplex(Lp::default());
        simplex.solve(CUTOFF, usize::MAX);
        for column in 0..program.costs.len() {
            if simplex.is_basic(column) {
                let estimate = simplex.strong_branch(column, 0.0, 0.0, CUTOFF, 10_000_000);
                program.check_optimum(&simplex);
                let mut child = simplex.clone();
                child.set_bounds(column, 0.0, 0.0);
                if child.solve(CUTOFF, usize::MAX) == LpStatus::Optimal {
                    assert!((estimate - child.cost()).abs() < 1e-4, "seed {seed}");
                    (simplex, program.highs[column]) = (child, 0.0);
                    program.check_optimum(&simplex);
                } else {
                    assert_eq!(estimate, CUTOFF, "seed {seed}");
                }
            }
        }
    }
}

#[test]
fn a_singular_basis_is_repaired() {
    for seed in 0..rounds(30) {
        let mut rng = Rng::with_seed(seed);
        let program = Sparse::random(40, 30, &mut rng);
        let mut simplex = program.simplex(Lp::default());
        let basic = rng.choose_multiple(0..70, 30);
        for (index, variable) in simplex.variables.all.iter_mut().enumerate() {
            variable.slot = if basic.contains(&index) { 0 } else { super::NONBASIC };
        }
        assert_eq!(simplex.solve(f64::INFINITY, 100_000_000), LpStatus::Optimal, "seed {seed}");
        program.check_optimum(&simplex);
    }
}

/// Covers the edges of many short cycles. A pivot touches one cycle, and must not cost all rows.
#[test]
fn the_work_of_a_pivot_is_far_below_the_number_of_rows() {
    const SIZE: u32 = 100_000;
    let edge = |node: u32| (vec![(node, 1.0), (node - node % 5 + (node + 1) % 5, 1.0)], 1.0, 2.0);
    let ones = vec![1.0; SIZE as usize];
    let program = Sparse { costs: ones.clone(), highs: ones, rows: (0..SIZE).map(edge).collect() };
    let mut simplex = program.simplex(Lp { pricing_window: 10, ..Lp::default() });
    assert_eq!(simplex.solve(f64::INFINITY, 100_000_000), LpStatus::Stopped);
    assert!(simplex.work / simplex.pivots < SIZE as usize / 2, "{} pivots", simplex.pivots);
}
