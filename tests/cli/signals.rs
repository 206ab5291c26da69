//! What schedulers and `ulimit` do to a run. Each signal goes to a child that the test has started.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::harness::*;

/// Starts `solve` from a shell that has run `setup`.
fn after(setup: &str, args: &[&str], input: &str) -> Child {
    feed(piped("sh").args(["-c", &format!(r#"{setup} && exec "$0" "$@""#), SOLVE]).args(args), input)
}

/// Starts a proof that will not be finished, and waits for its draft.
fn proving(scratch: &Scratch, formula: &str) -> Child {
    let names = || scratch.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let before: Vec<_> = names().collect();
    let mut child = feed(piped(SOLVE).args(["--proof", &scratch.path("proof")]), formula);
    while names().all(|name| before.contains(&name)) {
        assert!(child.try_wait().unwrap().is_none(), "the run ended without a draft");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child
}

fn hard_formula() -> String {
    generated("3sat 1000 5000")
}

#[test]
fn the_signals_of_schedulers_bring_the_best_solution() {
    let ruler = generated("golomb 14");
    for signal in ["HUP", "XCPU", "USR1", "USR2"] {
        let run = signal_after("o ", signal, feed(&mut piped(SOLVE), &ruler));
        assert_eq!(
            (run.answer(), run.lines("c stopped: ")),
            (("SATISFIABLE", 0), vec!["signal"]),
            "{signal}"
        );
        assert!(run.lines("v ")[0].contains(&format!(r#"cost="{}""#, run.lines("o ").last().unwrap())));
    }
}

#[test]
fn a_limit_on_cpu_time_is_heard_before_it_kills() {
    let run = finish(after("ulimit -t 2", &[], &hard_formula()));
    assert_eq!((run.answer(), run.lines("c stopped: ")), (("UNKNOWN", 0), vec!["signal"]));
}

#[test]
fn a_signal_that_is_inherited_as_ignored_stays_ignored() {
    let mut child = piped("sh").args(["-c", r#"trap "" HUP INT && exec "$0""#, SOLVE]).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // More than a pipe holds, so the child is known to be reading.
    stdin.write_all("c waiting\n".repeat(20_000).as_bytes()).unwrap();
    ["HUP", "INT"].into_iter().for_each(|signal| send(signal, &child));
    // Time for a signal that was caught to end the run.
    std::thread::sleep(std::time::Duration::from_millis(100));
    let _ = stdin.write_all(UNSAT.as_bytes());
    drop(stdin);
    assert_eq!(finish(child).answer(), ("UNSATISFIABLE", 20));
}

#[test]
fn a_limit_on_file_sizes_is_a_failed_write() {
    let scratch = Scratch::new();
    let path = scratch.write("out", "old");
    let run = finish(after("ulimit -f 1", &["gen", "3sat", "100", "1000", "-o", &path], ""));
    assert!(run.code == Some(1) && run.stderr.contains(&format!("cannot write {path}")), "{run:?}");
    assert_eq!((scratch.read("out").as_str(), scratch.file_count()), ("old", 1));
}

#[test]
fn no_signal_that_is_caught_leaves_a_draft() {
    let (scratch, formula) = (Scratch::new(), hard_formula());
    for signal in ["HUP", "INT", "QUIT", "TERM", "USR1", "USR2", "ALRM", "VTALRM", "PROF", "XCPU"] {
        let child = proving(&scratch, &formula);
        send(signal, &child);
        assert_eq!((finish(child).answer(), scratch.file_count()), (("UNKNOWN", 0), 0), "{signal}");
    }
}

#[test]
fn a_resumed_run_clears_the_drafts_of_its_file_that_are_not_in_use() {
    let (scratch, formula) = (Scratch::new(), hard_formula());
    let kill =
        |mut child: Child| assert_eq!(child.kill().and_then(|()| child.wait()).unwrap().signal(), Some(9));
    let resume = |name| assert_eq!(solve(&["--checkpoint", &scratch.path(name)], SAT).code, Some(10));
    resume("proof");
    let alive = proving(&scratch, &formula);
    kill(proving(&scratch, &formula));
    assert_eq!(scratch.file_count(), 3);
    resume("other");
    assert_eq!(scratch.file_count(), 4, "another file's draft was removed");
    resume("proof");
    assert_eq!(scratch.file_count(), 3, "only the killed run's draft goes");
    kill(alive);
    assert_eq!(solve(&["--proof", &scratch.path("proof")], UNSAT).code, Some(20));
    assert_eq!(scratch.file_count(), 2);
}
