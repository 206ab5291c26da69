//! What shows the why of an answer: traces, trees and explanations.

use crate::harness::*;

const CONFLICT: &str = r#"<instance format="XCSP3" type="CSP">
  <variables> <array id="x" size="[3]"> 0..9 </array> </variables>
  <constraints>
    <intension id="rises"> lt(x[0],x[1]) </intension>
    <intension id="innocent"> ne(x[0],x[2]) </intension>
    <intension id="falls"> lt(x[1],x[0]) </intension>
  </constraints>
</instance>"#;

#[test]
fn a_trace_keeps_to_the_protocol_and_leaves_the_search_alone() {
    let queens = generated("queens 6 --pairwise");
    for algorithm in ["bt", "cbj", "fccbj", "cfgac", "dbt", "mac"] {
        let plain = solve(&["--alg", algorithm, "--stats"], &queens);
        let traced = solve(&["--alg", algorithm, "--stats", "--trace"], &queens);
        assert_eq!(traced.answer(), ("SATISFIABLE", 0));
        assert_eq!(traced.lines("v "), plain.lines("v "));
        assert_eq!(traced.lines("c nodes "), plain.lines("c nodes "));
        assert!(traced.lines("c ").len() > plain.lines("c ").len() + 6, "{algorithm}");
    }
}

#[test]
fn a_trace_of_mac_has_its_nodes_and_auto_says_that_it_gives_way() {
    let queens = generated("queens 6 --rows 5 --pairwise");
    for wanted in [&[][..], &["--count"]] {
        let run = |more: &[&str]| solve(&[&["--alg", "mac", "--stats"], wanted, more].concat(), &queens);
        let (plain, traced) = (run(&[]), run(&["--trace"]));
        assert_eq!(plain.lines("c nodes "), [traced.lines("c depth ").len().to_string()]);
        assert_eq!(plain.lines("c backtracks "), [traced.lines("c   fail: ").len().to_string()]);
        assert!(!traced.stdout.contains("gives way"));
    }
    assert!(solve(&["--trace"], &queens).stdout.starts_with("c auto gives way to the classical search"));
    assert!(solve(&["--alg", "mac", "--var", "lex", "-v"], &queens).stderr.contains("mac gives way"));
}

#[test]
fn binary_text_keeps_the_count() {
    let count = |text: &str| solve(&["--count"], text).lines("d FOUND SOLUTIONS ").concat();
    assert_eq!(count(&generated("queens 6 --to csp")), "4");
    let ruler = generated("golomb 4 --length 7 --model quaternary");
    let refusal = solve(&["convert", "--to", "csp"], &ruler);
    assert!(
        refusal.code == Some(1) && refusal.stdout.is_empty() && refusal.stderr.contains("line"),
        "{refusal:?}"
    );
    for (transform, format) in [("dual", "csp"), ("hidden", "csp"), ("dual", "xcsp3"), ("hidden", "xcsp3")] {
        let binary = solve(&["convert", "--to", format, "--transform", transform], &ruler).stdout;
        assert_eq!(count(&binary), count(&ruler), "{transform} as {format}");
    }
}

#[test]
fn a_tree_is_one_svg_document() {
    let scratch = Scratch::new();
    let run =
        solve(&["--alg", "cbj", "--tree", &scratch.path("tree.svg")], &generated("queens 6 --pairwise"));
    assert_eq!(run.answer(), ("SATISFIABLE", 0));
    let drawing = scratch.read("tree.svg");
    assert!(drawing.contains("<svg") && drawing.trim_end().ends_with("</svg>"), "{drawing}");
    assert_eq!(scratch.file_count(), 1);
}

#[test]
fn explain_names_the_constraints_to_blame_and_writes_them() {
    let scratch = Scratch::new();
    let run = solve(&["explain", "--output", &scratch.path("core")], CONFLICT);
    assert_eq!(run.answer(), ("UNSATISFIABLE", 0));
    assert!(run.stdout.contains("rises") && run.stdout.contains("falls"), "{run:?}");
    assert!(!run.stdout.contains("innocent"), "{run:?}");
    assert_eq!(solve(&[], &scratch.read("core")).status(), "UNSATISFIABLE");
}

#[test]
fn explain_writes_a_formula_for_a_formula() {
    let scratch = Scratch::new();
    let run = solve(&["explain", "--output", &scratch.path("core")], "p cnf 2 4\n1 0\n2 1 0\n-1 0\n2 0\n");
    assert_eq!(run.status(), "UNSATISFIABLE");
    let core = scratch.read("core");
    assert_eq!(core.lines().filter(|line| line.ends_with(" 0")).collect::<Vec<_>>(), ["1 0", "-1 0"]);
    assert_eq!(solve(&["explain"], SAT).status(), "SATISFIABLE");
}
