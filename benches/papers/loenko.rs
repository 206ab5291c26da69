//! Loenko's tables. The model is built in this process, as his largest were.

use std::time::Instant;

use nogood::generate::{self, Distinct};
use nogood::model::Problem;
use nogood::{Algorithm, NrsOptions, Options};

use crate::{beside, counter, header, row};

struct Search {
    is_solved: bool,
    steps_per_variable: f64,
    /// With the check of the solution.
    seconds: f64,
}

fn search(problem: &Problem, nrs: &NrsOptions, seed: u64) -> Search {
    let mut options = Options::default();
    (options.algorithm, options.nrs, options.seed) = (Algorithm::Nrs, nrs.clone(), seed);
    let started = Instant::now();
    let outcome = nogood::solve(problem, &options).expect("the options are valid");
    Search {
        is_solved: outcome.solution.is_some(),
        steps_per_variable: counter(&outcome, "nodes") as f64 / problem.summary().variables as f64,
        seconds: started.elapsed().as_secs_f64(),
    }
}

fn queens(columns: usize, rows: usize) -> Problem {
    generate::queens(columns, rows, Distinct::AllDifferent).expect("the size is valid").into()
}

fn map(n: usize) -> Problem {
    generate::map_colouring(n, Distinct::AllDifferent).expect("the size is valid").into()
}

pub fn times() {
    header("Times", &["problem", "steps for each variable", "seconds"]);
    let print = |name: String, problem: Problem, published: f64| {
        let search = search(&problem, &NrsOptions::default(), 0);
        assert!(search.is_solved, "{name} was not solved");
        row([
            name,
            format!("{:.2}", search.steps_per_variable),
            beside(format!("{:.3}", search.seconds), published),
        ]);
    };
    for (n, published) in [(1000, 0.21), (100_000, 0.07), (1_000_000, 1.78), (3_000_000, 8.86)] {
        print(format!("{n} queens"), queens(n, n), published);
    }
    for (n, published) in [(41, 0.03), (201, 0.0), (401, 0.0), (801, 0.0), (1499, 0.0)] {
        print(format!("Map-{n}"), map(n), published);
    }
}

pub fn steps() {
    header("N queens on N - 1 rows: steps for each queen before it gives up", &["N", "steps"]);
    let mut options = NrsOptions::default();
    (options.max, options.amnesties) = (1e50, 0);
    for (n, published) in [(4, 98), (16, 152), (64, 162), (256, 165), (1024, 166)] {
        let search = search(&queens(n, n - 1), &options, 0);
        row([n.to_string(), beside(search.steps_per_variable.round(), published)]);
    }
}

pub fn amnesties() {
    const SEEDS: u64 = 10;
    header(
        &format!("Map-N: the runs of {SEEDS} that find a solution"),
        &["N", "with amnesties", "without", "without, and a cost for each pair"],
    );
    for n in [21, 41] {
        let (problem, amnesties) = (map(n), NrsOptions::default().amnesties);
        let cells = [(amnesties, 1), (0, 1), (0, n - 1)].map(|(amnesties, initial)| {
            let mut options = NrsOptions::default();
            (options.amnesties, options.initial) = (amnesties, initial as f64);
            (0..SEEDS).filter(|&seed| search(&problem, &options, seed).is_solved).count().to_string()
        });
        row([n.to_string()].into_iter().chain(cells));
    }
}
