//! `solve chr` and the `chr-` searches.

use crate::harness::{COP, SAT, UNSAT, solve};

const LEQ: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/chr/handlers/leq.chr");

#[test]
fn goals_are_answered_up_to_the_first_error() {
    let run = solve(&["chr", LEQ], "add a: leq(2,X)\nadd b: X = 1\nexplain\ndelete c\nshow\n");
    assert_eq!((run.stdout.as_str(), run.code), ("consistent\ninconsistent\ninconsistent {a, b}\n", Some(1)));
    assert!(run.stderr.contains("<stdin>:4:8: nothing has the label `c`"), "{run:?}");
}

#[test]
fn the_searches_decide_and_count_cnf_only() {
    for name in ["chr-cbt", "chr-cbj", "chr-dbt", "chr-fbt"] {
        assert_eq!(solve(&["--alg", name], UNSAT).answer(), ("UNSATISFIABLE", 20));
        let run = solve(&["--alg", name, "--count", "--stats"], SAT);
        assert_eq!(run.lines("d "), ["FOUND SOLUTIONS 2", "COMPLETE EXPLORATION"]);
        assert_eq!(run.lines("c steps ").len(), 1);
        let run = solve(&["--alg", name], COP);
        assert!(run.code == Some(2) && run.stderr.contains("CNF only"), "{run:?}");
    }
}
