//! Signals, limits and closed pipes. No instance here can be finished, so each run ends by being stopped.

use std::io::{Read, Write};

use crate::harness::*;

/// 2^100 solutions.
const ENDLESS: &str = "p cnf 100 0\n";

fn hard_formula() -> String {
    generated("3sat 2000 10000")
}

#[test]
fn a_signal_brings_the_best_solution() {
    let scratch = Scratch::new();
    let ruler = scratch.write("ruler.xml", &generated("golomb 14"));
    for signal in ["TERM", "INT"] {
        let run = signal_after("o ", signal, feed(piped(SOLVE).arg(&ruler), ""));
        assert_eq!(run.answer(), ("SATISFIABLE", 0));
        let cost = format!(r#"cost="{}""#, run.lines("o ").last().unwrap());
        assert!(run.lines("v ")[0].contains(&cost), "{run:?}");
        assert_eq!(solve(&["check", &ruler, "-"], &run.stdout).code, Some(0));
    }
}

#[test]
fn a_signal_cuts_a_listing_between_solutions() {
    let run = signal_after("v ", "TERM", feed(piped(SOLVE).arg("--all"), ENDLESS));
    assert_eq!(run.answer(), ("SATISFIABLE", 10));
    let printed = run.lines("v").iter().filter(|line| line.ends_with(" 0")).count();
    assert_eq!(run.lines("d "), [format!("FOUND SOLUTIONS {printed}").as_str(), "INCOMPLETE EXPLORATION"]);

    let listed = signal_after(",", "TERM", feed(piped(SOLVE).args(["--all", "--json"]), ENDLESS)).json();
    assert_eq!(listed["count"], listed["solutions"].as_array().unwrap().len());
    assert_eq!(listed["stopped"], "signal");
}

#[test]
fn a_signal_is_heard_while_input_is_awaited() {
    let mut child = piped(SOLVE).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // More than a pipe holds, so the child is known to be reading.
    stdin.write_all("c waiting\n".repeat(200_000).as_bytes()).unwrap();
    send("TERM", &child);
    assert_eq!(finish(child).answer(), ("UNKNOWN", 0));
}

#[test]
fn a_signal_ends_a_run_whose_output_nobody_reads() {
    let mut child = feed(&mut piped(SOLVE), "p cnf 300000 0\n");
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    send("TERM", &child);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn the_time_limit_holds_in_every_phase() {
    let mut child = piped(SOLVE).args(["--time-limit", "0.05"]).spawn().unwrap();
    let _open = child.stdin.take();
    assert_eq!(finish(child).answer(), ("UNKNOWN", 0));

    let scratch = Scratch::new();
    let run = solve(&["--time-limit", "0.2", "--stats", "--proof", &scratch.path("proof")], &hard_formula());
    assert_eq!((run.answer(), run.lines("c stopped: ")), (("UNKNOWN", 0), vec!["time limit"]));
    assert_eq!(scratch.file_count(), 0, "half a proof was left behind");
}

#[test]
fn the_memory_limit_ends_the_run() {
    let run = solve(&["--mem-limit", "1"], &hard_formula());
    assert_eq!((run.answer(), run.lines("c stopped: ")), (("UNKNOWN", 0), vec!["memory limit"]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_address_space_still_gives_an_answer() {
    let limited =
        |input| finish(feed(piped("sh").args(["-c", r#"ulimit -v 200000 && exec "$0""#, SOLVE]), input));
    assert_eq!(limited(UNSAT).answer(), ("UNSATISFIABLE", 20));
    let run = limited("p cnf 30000000 1\n1 30000000 0\n");
    assert_eq!((run.answer(), run.lines("c stopped: ")), (("UNKNOWN", 0), vec!["out of memory"]));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for (args, input) in [(&["--all"][..], ENDLESS), (&["gen", "queens", "100000"], "")] {
        let mut child = feed(piped(SOLVE).args(args), input);
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let run = finish(child);
        assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
    }
}
