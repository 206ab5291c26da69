//! The answers to the files of `instances/`. With NOGOOD_WRITE_INSTANCES set, the generated ones are
//! written anew first.

use std::path::Path;

use crate::harness::*;

enum Known {
    Solutions(u64),
    Optimum(i64),
}
use Known::*;

/// Each file, the arguments of `solve gen` that write it if any do, and its answer.
const INSTANCES: [(&str, Option<&str>, Known); 18] = [
    ("aim-50-100-no.cnf", Some("aim 50 100 --unsat"), Solutions(0)),
    ("aim-50-100-yes.cnf", Some("aim 50 100"), Solutions(1)),
    ("assignment-combined.xml", None, Solutions(4)),
    ("assignment-dual.xml", None, Solutions(4)),
    ("assignment-primal.xml", None, Solutions(4)),
    ("golomb-6-quaternary.xml", Some("golomb 6 --model quaternary --length 17"), Solutions(8)),
    ("golomb-7.xml", Some("golomb 7 --break-symmetry --implied-bounds"), Optimum(25)),
    ("knapsack-4.xml", None, Optimum(90)),
    ("langford-2-4.xml", Some("langford 2 4 --pairwise"), Solutions(2)),
    ("langford-3-9.xml", Some("langford 3 9"), Solutions(6)),
    ("map-5.xml", Some("map 5"), Solutions(720)),
    ("queens-6-on-5-rows.xml", Some("queens 6 --rows 5 --pairwise"), Solutions(0)),
    ("queens-8.xml", Some("queens 8"), Solutions(92)),
    ("random-3sat-20-80.cnf", Some("3sat 20 80"), Solutions(28)),
    ("random-binary-8-4.xml", Some("binary 8 4 0.5 0.4"), Solutions(150)),
    ("seesaw-global.xml", None, Solutions(6)),
    ("seesaw.xml", None, Solutions(6)),
    ("sudoku.xml", Some("sudoku"), Solutions(1)),
];

#[test]
fn each_instance_has_its_known_answer() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("instances");
    for (name, recipe, known) in INSTANCES {
        if let Some(recipe) = recipe.filter(|_| std::env::var_os("NOGOOD_WRITE_INSTANCES").is_some()) {
            std::fs::write(folder.join(name), generated(recipe)).unwrap();
        }
        let text = std::fs::read_to_string(folder.join(name)).unwrap();
        assert!(recipe.is_none_or(|recipe| generated(recipe) == text), "`solve gen` no longer writes {name}");
        match known {
            Solutions(count) => {
                let summary = [&format!("FOUND SOLUTIONS {count}"), "COMPLETE EXPLORATION"];
                assert_eq!(solve(&["--count"], &text).lines("d "), summary, "{name}");
            }
            Optimum(cost) => {
                let run = solve(&[], &text);
                assert_eq!(run.answer(), ("OPTIMUM FOUND", 0), "{name}");
                assert_eq!(run.lines("o ").last().unwrap().parse(), Ok(cost), "{name}");
            }
        }
    }
}
