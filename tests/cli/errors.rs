//! Bad input, bad usage and failed writes.

use crate::harness::*;

#[test]
fn bad_input_exits_1_and_names_the_place() {
    let scratch = Scratch::new();
    let run = solve(&[&scratch.write("bad.cnf", "p cnf 2 1\n1 x 0\n")], "");
    assert_eq!((run.status(), run.code), ("UNKNOWN", Some(1)));
    assert!(run.stderr.starts_with("error: ") && run.stderr.contains("bad.cnf:2"), "{run:?}");

    let run = solve(&[&scratch.path("missing.xml")], "");
    assert!(run.code == Some(1) && run.stderr.contains("missing.xml"), "{run:?}");

    let run = solve(&[], &COP.replace("intension", "permutation"));
    assert_eq!((run.status(), run.code), ("UNSUPPORTED", Some(1)));
    assert!(run.stderr.contains("permutation"), "{run:?}");
}

#[test]
fn warnings_can_be_silenced_or_made_errors() {
    let miscounted = "p cnf 1 5\n1 0\n";
    let run = solve(&[], miscounted);
    assert!(run.code == Some(10) && run.stderr.starts_with("warning: "), "{run:?}");
    assert_eq!(solve(&["-q"], miscounted).answer(), ("SATISFIABLE", 10));
    assert_eq!(solve(&["--strict"], miscounted).code, Some(1));
    assert_ne!(solve(&["-v"], SAT).stderr, "");
}

#[test]
fn bad_usage_exits_2_with_the_reason() {
    let scratch = Scratch::new();
    let proof = scratch.path("proof");
    let cases: [(&[&str], _, _); 14] = [
        (&["a.xml", "b.xml"], SAT, "one file"),
        (&["--alg", "minconflict"], SAT, "minconflicts"),
        (&["--time-limt", "1"], SAT, "--time-limit"),
        (&["chek", "a", "b"], SAT, "check"),
        (&["--time-limit", "-1"], SAT, "seconds"),
        (&["--time-limit", "nan"], SAT, "seconds"),
        (&["--threads", "0"], SAT, "auto"),
        (&["--count", "--all"], SAT, "--all"),
        (&["--proof-format", "text"], SAT, "--proof"),
        (&["--alg", "cdcl"], COP, "--alg sat"),
        (&["--alg", "nrs", "--count"], COP, "incomplete"),
        (&["--proof", &proof, "--alg", "mac"], SAT, "cdcl"),
        (&["--proof", &proof, "--count"], SAT, "counting"),
        (&["gen", "queens", "99999999999"], "", "over"),
    ];
    for (args, input, hint) in cases {
        let run = solve(args, input);
        assert!(
            run.code == Some(2) && run.stdout.is_empty() && run.stderr.contains(hint),
            "{args:?}: {run:?}"
        );
    }
    assert_eq!(scratch.file_count(), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_is_an_error() {
    for args in [&[][..], &["--all"], &["--json"], &["info"], &["gen", "queens", "4"]] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let run = finish(feed(piped(SOLVE).args(args).stdout(full), SAT));
        assert!(run.code == Some(1) && run.stderr.contains("cannot write standard output"), "{run:?}");
    }
}

#[test]
fn what_is_too_large_to_encode_is_named_with_its_line() {
    let instance = r#"<instance format="XCSP3" type="CSP">
      <variables> <array id="x" size="[9]"> 0..99 </array> </variables>
      <constraints> <intension> lt(x[0],x[1]) </intension>
        <not id="tours"> <circuit> x[] </circuit> </not>
      </constraints> </instance>"#;
    for args in [&["--alg", "sat"][..], &["convert", "--to", "cnf"]] {
        let run = solve(args, instance);
        let message = "<stdin>:4: the constraint not #tours is too large to encode";
        assert!(run.code == Some(1) && run.stderr.contains(message), "{run:?}");
    }
}
