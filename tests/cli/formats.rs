//! The protocols of FlatZinc, WCNF and OPB.

use crate::harness::{Scratch, solve};

const PAIRS: &str = "array [1..2] of var 1..3: x :: output_array([1..2]); constraint int_lt(x[1],x[2]);";

fn flatzinc(flags: &str, text: &str) -> String {
    let run = solve(&["flatzinc"].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>(), text);
    assert_eq!(run.code, Some(0), "{run:?}");
    run.stdout
}

/// The number of solutions, and what follows the last.
fn outline(output: &str) -> (usize, &str) {
    (output.matches("----------\n").count(), output.rsplit("----------\n").next().unwrap())
}

#[test]
fn the_standard_flags_choose_which_solutions_are_printed() {
    let satisfy = format!("{PAIRS} solve satisfy;");
    for (flags, expected) in [
        ("", (1, "")),
        ("-i -f -r 3 -t 0", (1, "")),
        ("-a -p 2", (3, "==========\n")),
        ("-a --alg cfgac", (3, "==========\n")),
        ("-n 2", (2, "")),
        ("-a -n 5", (3, "==========\n")),
    ] {
        assert_eq!(outline(&flatzinc(flags, &satisfy)), expected, "{flags}");
    }
    let best = "x = array1d(1..2, [2, 3]);\n----------\n==========\n";
    let maximize = format!("{PAIRS} solve :: int_search(x,input_order,indomain_min,complete) maximize x[1];");
    assert_eq!([flatzinc("", &maximize), solve(&[], &maximize).stdout], [best; 2]);
    for flags in ["-a --alg bt", "-i --alg bt"] {
        let output = flatzinc(flags, &maximize);
        assert!(output.ends_with(best) && outline(&output).0 > 1, "{output}");
    }
    let refuted = format!("{PAIRS} constraint int_lt(x[2],2); solve satisfy;");
    assert_eq!(flatzinc("-a", &refuted), "=====UNSATISFIABLE=====\n");
    assert!(flatzinc("--work-limit 0", &satisfy).starts_with("=====UNKNOWN=====\n"));

    let output = flatzinc("-s", &maximize);
    assert!(output.contains("%%%mzn-stat: objective=2\n") && output.contains("%%%mzn-stat: solveTime="));
    assert!(output.ends_with("%%%mzn-stat-end\n"));
}

#[test]
fn the_first_solution_follows_the_search_annotation() {
    let problem = "var 2..6: a; var {0,7,8}: b; var {1,2,3,4,5,9}: c; array [1..3] of var int: x :: output_array([1..3]) = [a,b,c];
        constraint int_lin_le([1,1,1],x,17);";
    for (rules, expected) in [
        ("input_order,indomain_max", "[6, 8, 3]"),
        ("first_fail,indomain_max", "[6, 8, 3]"),
        ("anti_first_fail,indomain_max", "[6, 0, 9]"),
        ("largest,indomain_max", "[6, 0, 9]"),
        ("smallest,indomain_max", "[4, 8, 5]"),
        ("input_order,indomain_median", "[4, 7, 3]"),
        ("max_regret,indomain_middle", "[4, 7, 3]"),
    ] {
        let text = format!("{problem} solve :: int_search(x,{rules},complete) satisfy;");
        assert_eq!(
            flatzinc("--alg mac", &text),
            format!("x = array1d(1..3, {expected});\n----------\n"),
            "{rules}"
        );
    }
}

#[test]
fn a_search_within_cut_domains_proves_only_what_holds_beyond_them() {
    let least = "var int: x :: output_var; constraint int_le(3,x); solve minimize x;";
    assert_eq!(flatzinc("", least), "x = 3;\n----------\n==========\n");
    // The solutions are the multiples of 2,000,000,000 other than 0.
    let far = "var int: x; var int: y; constraint int_lin_eq([1,-2000000],[x,y],0); constraint int_ne(y,0);
        var int: z; constraint int_lin_eq([1,-1000],[y,z],0); solve satisfy;";
    let run = solve(&[], far);
    assert_eq!(run.stdout, "=====UNKNOWN=====\n");
    assert!(run.stderr.contains("x is unbounded, and was searched within"), "{run:?}");
    assert_eq!(solve(&["explain"], far).code, Some(1));
}

#[test]
fn a_warm_start_is_the_first_solution_unless_the_search_is_free() {
    let text =
        "var 0..99: x :: output_var; constraint int_ne(x,5); solve :: warm_start([x],[41]) minimize x;";
    assert!(flatzinc("-i", text).starts_with("x = 41;\n"));
    assert!(!flatzinc("-i -f", text).contains("41"));
    assert_eq!(outline(&flatzinc("-a", &text.replace("minimize x", "satisfy"))), (99, "==========\n"));
}

#[test]
fn floats_are_refused_without_an_answer() {
    let run = solve(&["flatzinc"], "var float: x; solve satisfy;");
    assert_eq!((run.code, &*run.stdout), (Some(1), ""));
    assert!(run.stderr.contains("floating-point arithmetic is not supported"));
}

#[test]
fn wcnf_and_opb_have_their_competitions_lines_and_exit_codes() {
    let scratch = Scratch::new();
    for (text, answer, values) in [
        ("h 1 2 0\n3 -1 0\n5 -2 0\n", ("OPTIMUM FOUND", 30), &["10"][..]),
        ("p wcnf 1 2 9\n9 1 0\n9 -1 0\n", ("UNSATISFIABLE", 20), &[]),
        ("min: 3 x1 +5 x2;\n1 x1 +1 x2 >= 1;", ("OPTIMUM FOUND", 30), &["x1 -x2"]),
        ("1 ~x1 x2 >= 1;", ("SATISFIABLE", 10), &["-x1 x2"]),
    ] {
        let run = solve(&[], text);
        assert_eq!((run.answer(), &run.lines("v ")[..]), (answer, values));
        assert_eq!(run.lines("o ").last(), (answer.1 == 30).then_some(&"3"));
        let check = solve(&["check", &scratch.write("problem", text), "-"], &run.stdout);
        assert_eq!(check.stdout.starts_with("OK"), !values.is_empty());
    }
    assert_eq!(solve(&["--format", "wcnf"], "2 1 0\n1 -1 0\n").answer(), ("OPTIMUM FOUND", 30));
}

#[test]
fn the_configuration_names_this_binary_and_its_options() {
    let scratch = Scratch::new();
    assert_eq!(solve(&["register-minizinc", &scratch.path("solvers")], "").code, Some(0));
    let configuration: serde_json::Value = serde_json::from_str(&scratch.read("solvers/nogood.msc")).unwrap();
    assert_eq!(configuration["executable"][1], "flatzinc");
    assert!(configuration["extraFlags"].as_array().unwrap().iter().any(|flag| flag[0] == "--alg"));
    assert!(scratch.read("solvers/nogood/fzn_circuit.mzn").contains("nogood_circuit(x"));
}
