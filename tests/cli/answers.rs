//! What a search that runs to its end prints.

use std::collections::BTreeSet;

use serde_json::json;

use crate::harness::*;

#[test]
fn cnf_follows_the_sat_competition() {
    let run = solve(&[], SAT);
    assert_eq!(run.answer(), ("SATISFIABLE", 10));
    assert!(["-1 2 3 0", "-1 2 -3 0"].contains(&run.lines("v ").join(" ").as_str()), "{run:?}");
    let run = solve(&["-"], UNSAT);
    assert_eq!((run.answer(), run.lines("v ").len()), (("UNSATISFIABLE", 20), 0));
}

#[test]
fn cnf_goes_through_the_other_algorithms_too() {
    for algorithm in ["cdcl", "sat", "mac", "lcg"] {
        assert_eq!(solve(&["--alg", algorithm], UNSAT).answer(), ("UNSATISFIABLE", 20));
        assert_eq!(solve(&["--alg", algorithm, "--count"], SAT).lines("d FOUND SOLUTIONS "), ["2"]);
    }
}

#[test]
fn an_optimum_comes_after_improving_costs() {
    for threads in ["1", "2", "auto"] {
        let run = solve(&["--threads", threads], COP);
        assert_eq!(run.answer(), ("OPTIMUM FOUND", 0));
        let costs: Vec<i64> = run.lines("o ").iter().map(|cost| cost.parse().unwrap()).collect();
        assert!(costs.is_sorted_by(|a, b| a < b) && costs.last() == Some(&7), "{run:?}");
        assert!(matches!(run.lines("v ")[..], [line] if line.contains(r#"cost="7""#)), "{run:?}");
    }
}

#[test]
fn solutions_are_counted_and_listed() {
    let queens = generated("queens 6");
    let cases: [(&[&str], _, _); 4] = [
        (&["--count"], 0, ["FOUND SOLUTIONS 4", "COMPLETE EXPLORATION"]),
        (&["--all"], 4, ["FOUND SOLUTIONS 4", "COMPLETE EXPLORATION"]),
        (&["--solutions", "3"], 3, ["FOUND SOLUTIONS 3", "INCOMPLETE EXPLORATION"]),
        (&["--solutions", "9"], 4, ["FOUND SOLUTIONS 4", "COMPLETE EXPLORATION"]),
    ];
    for (args, printed, summary) in cases {
        let run = solve(args, &queens);
        assert_eq!(run.answer(), ("SATISFIABLE", 0));
        assert_eq!((run.lines("v ").len(), BTreeSet::from_iter(run.lines("v ")).len()), (printed, printed));
        assert_eq!(run.lines("d "), summary);
    }
    let run = solve(&["--count"], UNSAT);
    assert_eq!(run.answer(), ("UNSATISFIABLE", 20));
    assert_eq!(run.lines("d "), ["FOUND SOLUTIONS 0", "COMPLETE EXPLORATION"]);
    let run = solve(&["--all"], COP);
    assert_eq!((run.answer(), run.lines("v ").len(), run.lines("o ").len()), (("SATISFIABLE", 0), 10, 0));
}

#[test]
fn stats_have_the_standard_counters_and_repeat_with_the_seed() {
    for input in [generated("3sat 100 426"), generated("golomb 6")] {
        let search = || {
            let run = solve(&["--stats", "--seed", "5"], &input);
            for name in ["nodes", "backtracks", "checks", "revisions", "total_ms"] {
                assert!(
                    matches!(run.lines(&format!("c {name} "))[..], [count] if count.parse::<u64>().is_ok())
                );
            }
            let is_timed = |line: &&str| line.contains("_ms ") || line.starts_with("c bound");
            run.stdout.lines().filter(|line| !is_timed(line)).map(str::to_owned).collect::<Vec<_>>()
        };
        assert_eq!(search(), search());
    }
}

#[test]
fn json_replaces_the_protocol() {
    let best = json!({"version": 1, "status": "OPTIMUM FOUND", "objective": [7], "bound": 7, "solution": {"x": 3, "y": 4}});
    assert_eq!(solve(&["--json"], COP).json(), best);

    let run = solve(&["--json", "--all", "--stats"], SAT);
    let listed = run.json();
    assert_eq!((run.code, &listed["count"], &listed["complete"]), (Some(10), &json!(2), &json!(true)));
    assert!(listed["solutions"].as_array().unwrap().contains(&json!([-1, 2, -3])));
    assert!(listed["stats"]["nodes"].is_u64());

    assert_eq!(solve(&["--json", "--all"], UNSAT).json()["solutions"], json!([]));
    assert!(solve(&["--json"], "p cnf 1 1\n1 x 0\n").json()["error"].is_string());
    let ruler = solve(&["--json"], &generated("golomb 2")).json();
    assert_eq!(ruler["solution"], json!({"x": [0, 1], "d": [[null, 1], [null, null]]}));
}

#[test]
fn a_proof_is_written_to_a_file_or_a_device() {
    let scratch = Scratch::new();
    let proof = scratch.write("proof", "an older file");
    assert_eq!(solve(&["--proof", &proof, "--proof-format", "text"], UNSAT).answer(), ("UNSATISFIABLE", 20));
    assert!(scratch.read("proof").lines().any(|line| line == "0"));
    assert_eq!(scratch.file_count(), 1);
    if cfg!(target_os = "linux") {
        assert_eq!(
            solve(&["--proof", "/dev/stderr", "--proof-format", "text"], UNSAT).stderr,
            scratch.read("proof")
        );
        let run = solve(&["--proof", "/dev/full"], UNSAT);
        assert!(run.code == Some(1) && run.stderr.contains("cannot write the proof"), "{run:?}");
    }
}

#[test]
fn a_file_may_be_named_like_a_command() {
    let scratch = Scratch::new();
    scratch.write("check", UNSAT);
    let run = finish(feed(piped(SOLVE).current_dir(scratch.0.path()).arg("./check"), ""));
    assert_eq!(run.answer(), ("UNSATISFIABLE", 20));
}

#[test]
fn non_return_search_gives_up_sooner_at_a_lower_cost() {
    let short_board = generated("queens 12 --rows 11");
    let steps = |max| {
        let run = solve(&["--alg", "nrs", "--nrs-max", max, "--stats"], &short_board);
        assert_eq!(run.answer(), ("UNKNOWN", 0));
        run.lines("c nodes ")[0].parse::<u64>().unwrap()
    };
    assert!(steps("1e10") < steps("1e200"));
    assert_eq!(solve(&["--alg", "nrs", "--nrs-max", "nan"], &short_board).code, Some(2));
}
