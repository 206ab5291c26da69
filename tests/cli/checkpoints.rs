//! `--checkpoint` and `--threads`.

use crate::harness::*;

#[test]
fn a_killed_count_resumes_on_more_threads() {
    let scratch = Scratch::new();
    let (queens, state) = (scratch.write("queens.xml", &generated("queens 12")), scratch.path("state"));
    let args = [&queens, "--count", "--checkpoint", &state];
    let mut child = feed(piped(SOLVE).args(args), "");
    await_checkpoint(&state, &mut child, |state| state["count"].as_u64() > Some(0));
    child.kill().and_then(|()| child.wait()).unwrap();
    for threads in ["3", "1"] {
        let run = solve(&[&args[..], &["--threads", threads]].concat(), "");
        assert_eq!(run.answer(), ("SATISFIABLE", 0));
        assert_eq!(run.lines("d "), ["FOUND SOLUTIONS 14200", "COMPLETE EXPLORATION"]);
    }
}

#[test]
fn a_signal_saves_the_best_solution() {
    let (scratch, ruler) = (Scratch::new(), generated("golomb 14"));
    let start = || feed(piped(SOLVE).args(["--checkpoint", &scratch.path("state")]), &ruler);
    let mut child = start();
    await_checkpoint(&scratch.path("state"), &mut child, |state| state["solution"].is_array());
    send("TERM", &child);
    assert_eq!(finish(child).answer(), ("SATISFIABLE", 0));
    let saved: serde_json::Value = serde_json::from_str(&scratch.read("state")).unwrap();
    let resumed = signal_after("o ", "TERM", start());
    assert_eq!(resumed.lines("o ")[0], saved["state"]["solution"][13].to_string());
}

/// Files as they were first released. Each claims more than its instance gives, so it is seen to be used.
#[test]
fn version_1_opens() {
    let scratch = Scratch::new();
    let state = scratch.write("count", include_str!("checkpoints/count-v1.json"));
    let run = solve(&["--all", "--json", "--checkpoint", &state], SAT).json();
    assert_eq!((&run["count"], &run["solutions"]), (&41.into(), &serde_json::json!([[-1, 2, 3]])));

    let state = scratch.write("best", include_str!("checkpoints/best-v1.json"));
    let run = solve(&["--checkpoint", &state], COP);
    assert_eq!((run.answer(), run.lines("o ")), (("OPTIMUM FOUND", 0), vec!["5"]));
}

#[test]
fn a_checkpoint_that_does_not_belong_is_refused_and_left_alone() {
    let (scratch, good) = (Scratch::new(), include_str!("checkpoints/count-v1.json"));
    for (text, option, input, cause) in [
        (good, "--all", UNSAT, "another instance"),
        (good, "--count", SAT, "listed solutions"),
        (&good.replace(":40", ":41"), "--all", SAT, "checksum"),
        (&good.replace(r#""version":1"#, r#""version":2"#), "--all", SAT, "version 2"),
        (&good[..100], "--all", SAT, "damaged"),
        ("", "--all", SAT, "damaged"),
        ("[1]", "--all", SAT, "no checkpoint"),
    ] {
        let state = scratch.write("state", text);
        let run = solve(&[option, "--checkpoint", &state], input);
        assert_eq!((run.status(), run.code), ("UNKNOWN", Some(1)));
        assert!(run.stderr.contains(cause) && run.stderr.contains(&state), "{run:?}");
        assert_eq!(scratch.read("state"), text);
    }
}

#[test]
fn what_cannot_resume_is_refused() {
    let scratch = Scratch::new();
    for options in ["--solutions 2", "--count --alg lcg", "--count --alg cfgac", "--proof /dev/null"] {
        let mut command = piped(SOLVE);
        command.args(options.split(' ')).args(["--checkpoint", &scratch.path("state")]);
        assert_eq!(finish(feed(&mut command, SAT)).code, Some(2), "{options}");
    }
    let run = solve(&["--checkpoint", &scratch.path("no/folder")], SAT);
    assert!(run.code == Some(1) && run.stderr.contains("cannot write"), "{run:?}");
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_how_to_get_it() {
    let run = solve(&["--mpi"], SAT);
    assert!(run.code == Some(2) && run.stderr.contains("--features mpi"), "{run:?}");
}
