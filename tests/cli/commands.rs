//! The commands other than solving.

use crate::harness::*;

#[test]
fn check_accepts_a_solution_and_names_what_another_violates() {
    let scratch = Scratch::new();
    let (model, formula) = (scratch.write("model", COP), scratch.write("formula", SAT));
    let claim = |cost, values| {
        format!(
            "o {cost}\ns SATISFIABLE\nv <instantiation> <list> x y </list> <values> {values} </values> </instantiation>\n"
        )
    };
    let cases = [
        (&model, claim(3, "1 2"), 0, "OK 3"),
        (&model, claim(3, "2 1"), 1, "order"),
        (&model, claim(10, "1 9"), 1, "domain"),
        (&model, claim(5, "1 2"), 1, "claimed"),
        (&formula, "s SATISFIABLE\nv -1 2 3 0\n".into(), 0, "OK"),
        (&formula, "s SATISFIABLE\nv 1 2 3 0\n".into(), 1, "clause 2 (-1) on line 3"),
    ];
    for (file, claim, code, said) in cases {
        let run = solve(&["check", file, "-"], &claim);
        assert!(
            run.code == Some(code) && (run.stdout.clone() + &run.stderr).contains(said),
            "{claim}: {run:?}"
        );
    }
    assert_eq!(solve(&["check", "-", "-"], SAT).code, Some(2));
}

#[test]
fn convert_keeps_the_solutions() {
    let count = |input: &str| solve(&["--count"], input).lines("d FOUND SOLUTIONS ").concat();
    for (input, solutions) in [(SAT.to_owned(), "2"), (generated("queens 6"), "4")] {
        for format in ["xcsp3", "cnf"] {
            let run = solve(&["convert", "--to", format], &input);
            assert_eq!(run.stdout.starts_with('<'), format == "xcsp3", "{run:?}");
            assert_eq!(count(&run.stdout), solutions, "{format}");
        }
    }
}

#[test]
fn an_output_file_appears_whole_or_not_at_all() {
    let scratch = Scratch::new();
    let target = scratch.write("out", "an older file");
    assert_eq!(solve(&["convert", "--to", "xcsp3", "-o", &target], "p cnf x").code, Some(1));
    assert_eq!(scratch.read("out"), "an older file");
    assert_eq!(solve(&["gen", "aim", "20", "40", "-o", &target], "").code, Some(0));
    assert_eq!((scratch.read("out"), scratch.file_count()), (generated("aim 20 40"), 1));
    assert_eq!(solve(&["gen", "queens", "4", "-o", &scratch.path("no/folder")], "").code, Some(1));
}

#[test]
fn info_gives_sizes_and_kinds() {
    let expected = "format: XCSP3\nvariables: 2\ndomain sizes: 5..5\nconstraints: 1\n  intension: 1\n\
                    greatest arity: 2\nobjective: maximize\n";
    assert_eq!(solve(&["info"], COP).stdout, expected);
}

#[test]
fn help_completions_and_the_manual_know_the_options() {
    for args in [&["--help"][..], &["completions", "bash"], &["completions", "zsh"], &["man"]] {
        let run = solve(args, "");
        assert!(run.code == Some(0) && run.stdout.replace('\\', "").contains("--time-limit"), "{run:?}");
    }
}
