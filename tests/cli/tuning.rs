//! `--work-limit`, `--param` and `solve params`.

use serde_json::Value;

use crate::harness::*;

/// The answer and the ticks of all workers, without the times.
fn work_limited(args: &str, input: &str) -> (Value, u64) {
    let args: Vec<_> = args.split(' ').chain(["--json", "--stats"]).collect();
    let mut answer = solve(&args, input).json();
    let workers = answer["workers"].take();
    answer["stats"].as_object_mut().unwrap().retain(|name, _| !name.ends_with("_ms"));
    (answer, workers.as_array().unwrap().iter().map(|worker| worker["ticks"].as_u64().unwrap()).sum())
}

#[test]
fn the_work_limit_stops_every_algorithm_at_the_same_point_each_time() {
    let (ruler, formula) = (generated("golomb 11"), generated("3sat 300 1350"));
    let short_board = generated("queens 20 --rows 19 --pairwise");
    let two_stages =
        ruler.replace("<objectives>", r#"<objectives combination="lexico"> <minimize> x[1] </minimize>"#);
    assert_ne!(two_stages, ruler);
    let cases = [
        ("--alg auto", &ruler),
        ("--alg mac", &two_stages),
        ("--alg lcg", &ruler),
        ("--alg sat", &ruler),
        ("--alg violation", &ruler),
        ("--alg minconflicts", &short_board),
        ("--alg annealing", &short_board),
        ("--alg nrs", &short_board),
        ("--alg cbj", &short_board),
        ("--count", &ruler),
        ("--alg cdcl", &formula),
        ("--alg chr-cbj", &formula),
        ("--count", &formula),
    ];
    for (args, input) in cases {
        let args = format!("{args} --work-limit 0.3");
        let (answer, ticks) = work_limited(&args, input);
        assert_eq!(answer["stopped"], "work limit", "{args}");
        assert!((250_000..600_000).contains(&ticks), "{args}: {ticks}");
        assert_eq!(work_limited(&args, input), (answer, ticks), "{args}");
    }
}

#[test]
fn the_work_limit_is_named_only_if_it_cut_the_search_short() {
    let run = solve(&["--work-limit", "0"], COP);
    assert_eq!((run.answer(), run.lines("c stopped: ")), (("UNKNOWN", 0), vec!["work limit"]));
    for input in [COP, SAT, UNSAT] {
        assert_eq!(solve(&["--work-limit", "0.01"], input).stdout, solve(&[], input).stdout);
    }
    let run = solve(&["--work-limit", "0.3", "--all", "--threads", "2"], &generated("queens 14"));
    let found = format!("FOUND SOLUTIONS {}", run.lines("v ").len());
    assert_eq!(run.lines("d "), [found.as_str(), "INCOMPLETE EXPLORATION"]);
}

#[test]
fn a_listed_parameter_changes_the_search() {
    assert!(solve(&["params"], "").stdout.lines().any(|line| line.starts_with("share.lcg_first ")));
    let ruler = generated("golomb 11");
    let runs_lcg = |params: &[&str]| {
        let run = solve(&[params, &["--stats", "--work-limit", "0.5"]].concat(), &ruler);
        !run.lines("c worker.lcg.").is_empty()
    };
    assert!(runs_lcg(&[]));
    assert!(!runs_lcg(&["--param", "share.lcg_first=0", "--param=share.lcg_improve=0"]));
}

#[test]
fn a_bad_parameter_or_limit_is_a_usage_error() {
    let cases = [
        ("--param=share.lcg_frist=1", "share.lcg_first"),
        ("--param=share.mac_csp=0", "takes a value in"),
        ("--param=share.mac_csp=nan", "takes a value in"),
        ("--param=share.mac_csp", "NAME=VALUE"),
        ("--work-limit=-1", "million ticks"),
    ];
    for (arg, hint) in cases {
        let run = solve(&[arg], COP);
        assert!(run.code == Some(2) && run.stdout.is_empty() && run.stderr.contains(hint), "{run:?}");
    }
}
