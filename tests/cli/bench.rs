//! `solve bench`, with shell scripts for the other solvers.

use std::collections::HashMap;

use crate::harness::*;

type Row = HashMap<String, String>;

fn start(scratch: &Scratch, args: &[&str]) -> std::process::Child {
    feed(piped(SOLVE).current_dir(scratch.0.path()).args(["bench", "-o", "out"]).args(args), "")
}

fn bench(scratch: &Scratch, args: &[&str]) -> (Run, Vec<Row>) {
    let run = finish(start(scratch, args));
    let table = csv::Reader::from_path(scratch.path("out/results.csv"));
    let rows = table.unwrap_or_else(|_| panic!("{run:?}")).deserialize().map(Result::unwrap).collect();
    (run, rows)
}

fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| &*row[name]).collect()
}

/// The value of `--solver` for one that runs `script`.
fn script(name: &str, script: &str) -> String {
    format!("--solver={name}=sh -c {}", shlex::try_quote(script).unwrap())
}

#[test]
fn every_combination_is_run_checked_and_reported() {
    let scratch = Scratch::new();
    for (name, text) in [("a <b> & c.xml", COP), ("sat.cnf", SAT), ("unsat.cnf", UNSAT), ("notes.txt", "")] {
        scratch.write(name, text);
    }
    let (run, rows) =
        bench(&scratch, &[".", "--config", "--alg gac", "--config", "<i>=", "--seeds", "2", "-j2"]);
    assert_eq!((run.code, &*run.stderr), (Some(0), ""));
    assert_eq!(column(&rows, "status"), [["OPTIMUM"; 4], ["SAT"; 4], ["UNSAT"; 4]].concat());
    assert_eq!(column(&rows, "verified"), [["true"; 4], ["true"; 4], ["false"; 4]].concat());
    assert_eq!(column(&rows, "closed"), ["true"; 12]);
    assert_eq!(column(&rows[..4], "seed"), ["0", "1", "0", "1"]);
    assert_eq!([&rows[0]["cost"], &rows[0]["sense"], &rows[0]["solver"]], ["7", "max", "--alg gac"]);
    assert!(rows[0]["nodes"].parse::<u64>().unwrap() > 0);
    let page = scratch.read("out/report.html");
    assert_eq!((page.matches("<svg").count(), page.matches("<table>").count()), (2, 2));
    assert!(page.contains("a &lt;b&gt; &amp; c.xml") && !page.contains("<i>") && !page.contains("src="));
}

#[test]
fn wrong_answers_are_flagged() {
    let scratch = Scratch::new();
    let claim = |cost, values| {
        let solution = format!("<instantiation><list>x y</list><values>{values}</values></instantiation>");
        format!("echo o {cost}; echo s OPTIMUM FOUND; echo 'v {solution}'")
    };
    let cases = [
        ("echo s UNSATISFIABLE".into(), "solve found a solution"),
        (claim(5, "2 3"), "solve found a solution of cost 7"),
        (claim(8, "4 4"), "wrong solution"),
        (claim(9, "3 4"), "the cost is 7, not 9"),
        ("echo s SATISFIABLE".into(), "no solution"),
        ("echo s UNKNOWN; echo s UNKNOWN".into(), "2 s lines"),
        ("echo broken >&2; exit 3".into(), "broken"),
    ];
    let mut args = vec![scratch.write("cop.xml", COP), "--config=".into()];
    args.extend(cases.iter().enumerate().map(|(number, case)| script(&format!("liar{number}"), &case.0)));
    let (run, rows) = bench(&scratch, &args.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!((run.code, &*rows[0]["fault"], rows.len()), (Some(1), "", 1 + cases.len()));
    rows[1..].iter().zip(&cases).for_each(|(row, case)| assert!(row["fault"].contains(case.1), "{row:?}"));

    let liar = script("liar", "echo s SATISFIABLE; echo d FOUND SOLUTIONS 3; echo d COMPLETE EXPLORATION");
    let (_, rows) = bench(&scratch, &[&scratch.write("sat.cnf", SAT), "--config=count=--count", &liar]);
    assert_eq!(column(&rows, "fault"), ["liar counted 3 solutions", "count counted 2 solutions"]);
}

#[test]
fn a_run_that_ignores_the_limit_is_killed_and_unsolved() {
    let scratch = Scratch::new();
    let stubborn = script("stubborn", "trap '' TERM; sleep 1000");
    let (run, rows) = bench(&scratch, &[&scratch.write("sat.cnf", SAT), &stubborn, "--time-limit", "0.1"]);
    assert_eq!((run.code, [&*rows[0]["closed"], &*rows[0]["stopped"]]), (Some(0), ["false", "time limit"]));
}

#[test]
fn an_interrupted_experiment_does_only_what_is_left() {
    let scratch = Scratch::new();
    let solver =
        script("s", "if [ {seed} = 1 -a ! -e go ]; then sleep 1000; fi; echo {seed} >>log; echo s UNKNOWN");
    let args = [&scratch.write("f.cnf", SAT), &*solver, "--seeds", "3"];
    let run = signal_after("[1/3]", "INT", start(&scratch, &args));
    assert!(run.code == Some(1) && run.stderr.contains("resumes"), "{run:?}");
    scratch.write("out/journal.csv", &(scratch.read("out/journal.csv") + "1,torn"));
    scratch.write("go", "");
    for _ in 0..2 {
        assert_eq!((bench(&scratch, &args).1.len(), &*scratch.read("log")), (3, "0\n1\n2\n"));
    }
    scratch.write("f.cnf", UNSAT);
    assert_eq!((bench(&scratch, &args).1.len(), scratch.read("log").lines().count()), (3, 6));
}

#[test]
fn a_bad_experiment_is_refused() {
    let scratch = Scratch::new();
    scratch.write("f.cnf", SAT);
    for (args, code, cause) in [
        (&["missing.cnf"][..], 1, "cannot read missing.cnf"),
        (&["f.cnf", "--solver", "no-such-program"], 1, "cannot run no-such-program"),
        (&["f.cnf", "--config", "a=", "--config", "a=--count"], 2, "two solvers are called a"),
        (&["f.cnf", "--solver", "a='open"], 2, "not closed"),
        (&["f.cnf", "--config", "--alg nothing"], 1, "invalid value"),
    ] {
        let run = finish(start(&scratch, args));
        assert!(run.code == Some(code) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn configurations_may_differ_in_a_parameter() {
    let scratch = Scratch::new();
    scratch.write("ruler.xml", &generated("golomb 7"));
    let (run, rows) =
        bench(&scratch, &[".", "--config", "plain=", "--config", "--param portfolio.min_slice=2000"]);
    assert_eq!((run.code, column(&rows, "cost")), (Some(0), vec!["25"; 2]));
    assert_ne!(rows[0]["nodes"], rows[1]["nodes"]);
}

#[test]
fn solvers_rank_by_the_measure_that_is_asked_for() {
    let scratch = Scratch::new();
    let solver = |name, nodes, ticks| {
        script(name, &format!("echo s UNSATISFIABLE; echo c nodes {nodes}; echo c ticks {ticks}"))
    };
    let (file, few_nodes, few_ticks) =
        (scratch.write("f.cnf", UNSAT), solver("A", 3, 900), solver("B", 70, 0));
    let silent = script("C", "echo s UNSATISFIABLE");
    for (measure, order) in [("nodes", "ABC"), ("ticks", "BAC")] {
        let (run, rows) = bench(&scratch, &[&file, &silent, &few_nodes, &few_ticks, "--by", measure]);
        let ranking = run.stdout.lines().skip_while(|line| !line.starts_with("Solver")).skip(1).take(3);
        assert_eq!(ranking.map(|line| &line[..1]).collect::<String>(), order, "{run:?}");
        assert_eq!(column(&rows, "ticks"), ["", "900", "0"]);
        let page = scratch.read("out/report.html");
        assert!(page.contains(&format!("A, {measure}")) && page.contains("echo c nodes 70"), "{page}");
        assert!(
            page.contains(concat!("solve ", env!("CARGO_PKG_VERSION")))
                && page.contains(std::env::consts::ARCH)
        );
    }
}

#[test]
fn announced_costs_are_kept_and_plotted() {
    let scratch = Scratch::new();
    let (_, rows) = bench(&scratch, &[&scratch.write("cop.xml", COP), &scratch.write("f.cnf", SAT)]);
    assert!(rows[0]["progress"].ends_with(":7") && rows[1]["progress"].is_empty(), "{rows:?}");
    assert!(scratch.read("out/report.html").contains("href=costs.html"));
    assert_eq!(scratch.read("out/costs.html").matches("<svg").count(), 1);
}

#[test]
fn text_that_looks_like_a_formula_stays_text() {
    let scratch = Scratch::new();
    scratch.write("=1+1.cnf", UNSAT);
    let names = ["@SUM(A1)", "+x", "+1", "'@y"];
    let mut args = names.map(|name| script(name, "echo run >>log; echo s UNKNOWN")).to_vec();
    args.push("=1+1.cnf".into());
    for _ in 0..2 {
        let (run, rows) = bench(&scratch, &args.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(column(&rows, "solver"), ["'@SUM(A1)", "'+x", "+1", "''@y"]);
        assert_eq!((&*rows[0]["instance"], scratch.read("log").lines().count()), ("'=1+1.cnf", 4));
        assert!(
            run.stdout.lines().any(|line| line.starts_with("@SUM(A1)  ") && line.contains(" 1 ")),
            "{run:?}"
        );
    }
}

#[test]
fn a_journal_without_the_newer_columns_resumes() {
    let scratch = Scratch::new();
    let (file, solver) = (scratch.write("f.cnf", UNSAT), script("s", "echo {seed} >>log; echo s UNKNOWN"));
    bench(&scratch, &[&file, &solver]);
    let older = scratch.read("out/journal.csv").replace(",ticks,progress\n", "\n").replace(",,\n", "\n");
    assert!(older.lines().next().unwrap().ends_with(",key"));
    scratch.write("out/journal.csv", &older);
    for _ in 0..2 {
        assert_eq!(bench(&scratch, &[&file, &solver, "--seeds", "2"]).1.len(), 2);
        assert_eq!(scratch.read("log"), "0\n1\n");
    }
}
