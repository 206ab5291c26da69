//! What users of SAT solvers and model counters expect.

use serde_json::json;

use crate::harness::*;

fn count(args: &[&str], formula: &str) -> String {
    let run = solve(&[&["--count"], args].concat(), formula);
    assert_eq!((run.code, run.lines("d ").pop()), (Some(10), Some("COMPLETE EXPLORATION")), "{run:?}");
    run.lines("d FOUND SOLUTIONS ")[0].to_owned()
}

#[test]
fn counts_are_multiplied_beyond_64_bits() {
    let (scratch, formula) = (Scratch::new(), "p cnf 120 2\n1 0\n2 3 0\n");
    let (expected, state) = ((3u128 << 117).to_string(), scratch.path("state"));
    for args in [&[][..], &["--threads", "3"], &["--checkpoint", &state], &["--checkpoint", &state]] {
        assert_eq!(count(args, formula), expected);
    }
    assert!(solve(&["--count", "--json"], formula).stdout.contains(&format!(r#""count":{expected}"#)));
    for _ in 0..2 {
        assert_eq!(
            count(&["--checkpoint", &scratch.path("small")], "p cnf 60 0\n"),
            (1u64 << 60).to_string()
        );
    }
}

#[test]
fn a_projection_is_counted_and_listed() {
    for formula in ["c t pmc\np cnf 3 1\nc p show 1 0\n1 2 3 0\n", "c ind 2 0\np cnf 3 1\n1 2 3 0\n"] {
        assert_eq!(count(&["--strict"], formula), "2");
        assert_eq!(solve(&["--all"], formula).lines("v ").len(), 2);
        assert_eq!(solve(&["--count", "--alg", "mac"], formula).code, Some(2));
        assert_eq!(count(&[], &solve(&["convert", "--to", "cnf"], formula).stdout), "2");
    }
    assert_eq!(count(&[], "p cnf 3 0\nc p show 3 1 0\nc p show 1 2\n"), "8");
    assert_eq!(count(&["--strict"], "c ind and other words\np cnf 2 0\n"), "4");
    let run = solve(&[], "p cnf 3 0\nc p show 1 -2 0\n");
    assert!(run.code == Some(1) && run.stderr.contains(":2:12"), "{run:?}");
}

#[test]
fn what_is_odd_in_a_formula_is_read_with_a_warning() {
    for (formula, expected, warning) in [
        ("p cnf\n1 -2 0\n2 3 0\n", "4", "no numbers"),
        ("c t pmc\np cnf 2 0\n", "1", "0 or 1"),
        ("p cnf 2 0\nc p weight 1 0.4 0\n", "4", "weights"),
        ("p cnf 2 0\nc ind 1 of 2\n", "4", "no list"),
    ] {
        assert_eq!(count(&[], formula), expected);
        assert!(solve(&[], formula).stderr.contains(warning), "{formula}");
    }
}

#[test]
fn xor_lines_are_constraints_on_the_input_variables() {
    let (scratch, formula) = (Scratch::new(), "p cnf 8 3\nx1 2 3 4 5 6 -7 0\n1 0\nx 1 2 0\n");
    let (path, run) = (scratch.write("f", formula), solve(&["--all", "--json", "--strict"], formula).json());
    let models = run["solutions"].as_array().unwrap();
    assert_eq!(models.len(), 32);
    for model in models {
        let model: Vec<i64> = model.as_array().unwrap().iter().map(|lit| lit.as_i64().unwrap()).collect();
        assert_eq!((model.len(), &model[..2]), (8, &[1, -2][..]));
        assert_eq!([1, 2, 3, 4, 5, 6, -7].iter().filter(|literal| model.contains(literal)).count() % 2, 1);
    }
    assert_eq!(solve(&["check", &path, "-"], &solve(&[], formula).stdout).code, Some(0));
    assert_eq!(solve(&["check", &path, "-"], "v 1 -2 -3 -4 -5 -6 -7 8 0").code, Some(1));
    for wrong in ["x 0", "x 1 2", "x 1 y 0", "x 1 0 2", "a 1 0"] {
        assert_eq!(solve(&[], &format!("p cnf 2 1\n{wrong}\n")).code, Some(1), "{wrong}");
    }
}

#[test]
fn assumptions_give_a_model_or_those_that_fail() {
    let run = solve(&["--assume", "3 -2"], SAT);
    assert_eq!((run.answer(), run.lines("c failed ")), (("UNSATISFIABLE", 20), vec!["-2 0"]));
    assert_eq!(solve(&["--assume", "-3", "--threads", "2"], SAT).lines("v "), ["-1 2 -3 0"]);
    assert_eq!(count(&["--assume", "-3 0"], SAT), "1");
    for (args, input) in [(&["4"][..], SAT), (&["x"], SAT), (&["1"], COP), (&["1", "--alg", "mac"], SAT)] {
        assert_eq!(solve(&[&["--assume"], args].concat(), input).code, Some(2), "{args:?}");
    }
}

#[test]
fn queries_are_answered_in_order_until_one_has_a_model() {
    let formula = "p inccnf\n1 2 0\na -1 -2 0\n-1 0\na 1 0\na 3 0\n-2 0\na 0\n";
    let run = solve(&["--json", "--threads", "2"], formula).json();
    assert_eq!((&run["failed"], &run["solution"]), (&json!([[-1, -2], [1]]), &json!([-1, 2, 3])));
    assert_eq!(solve(&["convert", "--to", "cnf"], formula).stdout, formula);
    assert_eq!(solve(&[], &formula.replace("a 3 0\n", "")).answer(), ("UNSATISFIABLE", 20));
    assert_eq!(solve(&["--count"], formula).code, Some(2));
}

#[test]
fn the_flags_of_kissat_are_taken() {
    let run = solve(&["-n", "-q", "--sat", "--time=100", "--seed=3", "--no-binary"], SAT);
    assert_eq!((run.stdout.as_str(), run.code), ("s SATISFIABLE\n", Some(10)));
    let run = solve(&["--unsat", "--conflicts=50", "--stats"], &generated("3sat 300 1400"));
    assert_eq!(run.answer(), ("UNKNOWN", 0));
    assert!((50..60).contains(&run.lines("c conflicts ")[0].parse().unwrap()), "{run:?}");
}

#[test]
fn a_second_file_takes_the_proof_and_is_never_an_instance() {
    let scratch = Scratch::new();
    let formula = scratch.write("formula", UNSAT);
    for (name, flag) in [("p", "-q"), ("p", "-q"), ("p.drat", "--no-binary"), ("p.drat", "--no-binary")] {
        assert_eq!(solve(&[flag, &formula, &scratch.path(name)], "").answer(), ("UNSATISFIABLE", 20));
    }
    assert!(scratch.read("p.drat").ends_with("\n0\n"));
    for (name, text) in [("formula", UNSAT), ("b.cnf", ""), ("c", SAT), ("d", "1 2 0\n"), ("e.drat", SAT)] {
        assert_eq!(solve(&[&formula, &scratch.write(name, text)], "").code, Some(2), "{name}");
        assert_eq!(scratch.read(name), text);
    }
    for args in [&[&formula, "--proof", &formula][..], &[&formula, "info"], &["chek", "a"]] {
        assert_eq!(solve(args, "").code, Some(2), "{args:?}");
    }
}
