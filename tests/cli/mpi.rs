//! `--mpi` under Open MPI's `mpirun`, with all ranks on this machine.

use std::process::Child;

use crate::harness::*;

fn launch(args: &[&str], input: &str) -> Child {
    let mut command = piped("mpirun");
    command.args("-n 4 --host localhost:4 --oversubscribe --bind-to none".split(' '));
    command.args("--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo".split(' '));
    // Open MPI wants this of root, as in a container, and ignores it otherwise.
    command.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    feed(command.args([SOLVE, "--mpi"]).args(args), input)
}

#[test]
fn rank_0_alone_answers() {
    assert_eq!(finish(launch(&[], COP)).answer(), ("OPTIMUM FOUND", 0));
    let run = finish(launch(&[], UNSAT));
    assert_eq!((run.status(), run.code), ("UNSATISFIABLE", Some(20)));
    let run = finish(launch(&["--threads", "2"], &generated("golomb 8")));
    assert_eq!((run.answer(), run.lines("o ").pop()), (("OPTIMUM FOUND", 0), Some("34")));
}

#[test]
fn a_listing_has_each_solution_once() {
    let run = finish(launch(&["--all"], &generated("queens 11")));
    assert_eq!(run.lines("d "), ["FOUND SOLUTIONS 2680", "COMPLETE EXPLORATION"]);
    let distinct: std::collections::HashSet<_> = run.lines("v ").into_iter().collect();
    assert_eq!((run.lines("v ").len(), distinct.len()), (2680, 2680));
}

#[test]
fn a_limit_or_an_error_ends_all_ranks() {
    let run = finish(launch(&["--time-limit", "2", "--count", "--alg", "mac"], "p cnf 100 0\n"));
    assert_eq!((run.lines("c stopped: "), run.lines("s ").len()), (vec!["time limit"], 1));
    let run = finish(launch(&[], "p cnf 1 1\nx 0\n"));
    assert_eq!((run.status(), run.code, run.stderr.matches("error: ").count()), ("UNKNOWN", Some(1), 1));
}

#[test]
fn a_killed_job_resumes() {
    let scratch = Scratch::new();
    let (queens, state) = (scratch.write("queens.xml", &generated("queens 12")), scratch.path("state"));
    let args = [&queens, "--count", "--checkpoint", &state];
    let mut job = launch(&args, "");
    await_checkpoint(&state, &mut job, |state| state["count"].as_u64() > Some(0));
    piped("pkill").args(["-KILL", "-P", &job.id().to_string()]).status().unwrap();
    finish(job);
    assert_eq!(finish(launch(&args, "")).lines("d "), ["FOUND SOLUTIONS 14200", "COMPLETE EXPLORATION"]);
}
