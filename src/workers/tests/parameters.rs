//! The ends of each parameter's range are safe.

use fastrand::Rng;

use super::{AMPLE_TICKS, models, posted, run_alone};
use crate::flat::flatten::{Freedom, flatten};
use crate::params::Params;
use crate::testing::{best_cost, random_linear_model, rounds, solutions};
use crate::workers::{BranchAndCut, Cores, Lcg, Lns, Mac};

const GROUPS: [&str; 9] =
    ["mac.", "lcg.", "guidance.", "cores.", "lns.", "branch_and_cut.", "rins.", "lp.", "cuts."];

/// Each parameter of these workers at its default, its least or its greatest value.
fn extreme_params(rng: &mut Rng) -> Params {
    let mut params = Params::default();
    for line in params.to_string().lines().filter(|line| GROUPS.iter().any(|group| line.starts_with(group))) {
        let cells: Vec<_> = line.split_whitespace().collect();
        let (name, default, (min, max)) = (cells[0], cells[1], cells[2].split_once("..").unwrap());
        params.set(name, [default, min, max][rng.usize(..3)]).unwrap();
    }
    params
}

#[test]
fn extreme_parameters_give_no_wrong_answer() {
    for seed in 0..rounds(60) {
        let params = extreme_params(&mut Rng::with_seed(seed));
        let (model, optimum, start) = if seed % 4 == 0 {
            let problem = models::cycle_cover(4, 5);
            (problem.model, Some(problem.optimum), problem.poor_solution)
        } else {
            let model = random_linear_model(seed, 12);
            let (optimum, start) = (best_cost(&model), solutions(&model).remove(0));
            (model, optimum, start)
        };
        let flat = flatten(&model, Freedom::KeepSolutions, &params).unwrap();
        let (objective, start) = (flat.objective.as_ref().unwrap(), Some(&start[..]));
        let complete = [
            run_alone(&model, Mac::new(&flat, posted(&flat, false), seed), start, AMPLE_TICKS),
            run_alone(&model, Lcg::new(&flat, posted(&flat, true), seed, false), start, AMPLE_TICKS),
            run_alone(&model, Cores::new(&flat, objective, posted(&flat, true), seed), start, AMPLE_TICKS),
        ];
        for (run, name) in complete.iter().zip(["mac", "lcg", "cores"]) {
            assert_eq!((run.cost, run.is_proved), (optimum, true), "seed {seed}, {name}:\n{params}");
        }
        // These two may give up.
        let lns = Lns::new(&model, &flat, posted(&flat, true), seed)
            .map(|worker| run_alone(&model, worker, start, 50_000));
        let branch_and_cut = BranchAndCut::new(&flat, posted(&flat, true), seed)
            .map(|worker| run_alone(&model, worker, start, 200_000));
        for run in branch_and_cut.into_iter().chain(lns) {
            assert!(run.bound <= optimum, "seed {seed}: {run:?}");
        }
    }
}
