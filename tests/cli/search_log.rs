//! The log of `-v`, and the figures by worker in `--stats` and `--json`.

use crate::harness::*;

/// The words of each row of the log's tables whose heading has the word `column`.
fn table<'a>(run: &'a Run, column: &str) -> Vec<Vec<&'a str>> {
    let words = |line: &'a str| line.split_whitespace().collect::<Vec<_>>();
    // Presolve reports when it runs, which may be between two rows.
    let rows = |table: &'a str| table.lines().filter(|line| !line.starts_with("presolve")).map(words);
    let tables = run.stderr.split("\n\n").skip(1).map(|table| rows(table).collect::<Vec<_>>());
    tables.filter(|rows| rows[0].contains(&column)).flat_map(|rows| rows.into_iter().skip(1)).collect()
}

#[test]
fn the_log_and_the_statistics_agree_on_who_found_what() {
    let ruler = generated("golomb 7");
    for threads in ["1", "3"] {
        let run = solve(&["-v", "--stats", "--threads", threads], &ruler);
        assert_eq!(run.status(), "OPTIMUM FOUND");
        assert!(
            run.stderr.contains("\nmodel: 28 variables") && run.stderr.contains("\npresolved: "),
            "{run:?}"
        );
        let (rows, workers, costs) = (table(&run, "gap"), table(&run, "share"), run.lines("o "));
        let stat = |name: &str, figure| {
            run.lines(&format!("c worker.{name}.{figure} "))[0].parse::<usize>().unwrap()
        };
        for row in &rows {
            let finder = row.last().unwrap();
            if row[1] == "solution" {
                assert_eq!(row[3], costs[row[2].parse::<usize>().unwrap() - 1], "{run:?}");
            }
            assert!(stat(finder, if row[1] == "solution" { "solutions" } else { "bounds" }) > 0, "{run:?}");
        }
        let last = rows.last().unwrap();
        assert_eq!(last[last.len() - 4..][..3], ["25", "25", "0.00%"], "{run:?}");
        assert_eq!(workers.iter().map(|row| row[5].parse::<usize>().unwrap()).sum::<usize>(), costs.len());
        assert!(stat("mac", "ticks") > 0 && stat("mac", "memory_mib") > 0 && stat("mac", "decisions") > 0);
    }
}

#[test]
fn a_maximised_objective_is_logged_in_its_own_sense() {
    let run = solve(&["-v", "--alg", "lcg"], COP);
    let last = table(&run, "gap").pop().unwrap();
    assert_eq!(last[last.len() - 4..], ["7", "7", "0.00%", "lcg"], "{run:?}");
}

#[test]
fn a_formula_has_a_table_of_counters() {
    let run = solve(&["-v", "--work-limit", "2"], &generated("3sat 400 1900"));
    assert!(run.stderr.contains("formula: 400 variables, 1900 clauses"), "{run:?}");
    assert!(table(&run, "conflicts")[0][1].parse::<u64>().unwrap() > 0, "{run:?}");
    assert_eq!(table(&run, "share")[0][0], "cdcl");
    assert_eq!(table(&solve(&["-v"], UNSAT), "gap")[0][1], "unsatisfiable");
}

#[test]
#[cfg(unix)]
fn the_table_of_workers_follows_a_signal() {
    let run = signal_after("o ", "TERM", feed(piped(SOLVE).arg("-v"), &generated("golomb 14")));
    assert_eq!(run.status(), "SATISFIABLE");
    assert!(table(&run, "share").iter().any(|row| row[5] != "0"), "{run:?}");
}

#[test]
fn json_has_the_workers_of_each_thread() {
    let answer = solve(&["--json", "--stats", "--count", "--threads", "2"], &generated("queens 8")).json();
    let workers = answer["workers"].as_array().unwrap();
    let total = |figure: &str| workers.iter().filter_map(|worker| worker[figure].as_u64()).sum::<u64>();
    assert!(
        workers.iter().zip(0..).all(|(worker, thread)| worker["name"] == "mac" && worker["thread"] == thread)
    );
    assert_eq!((workers.len(), total("solutions")), (2, 92));
    for name in ["ticks", "conflicts", "decisions", "propagations"] {
        assert!(total(name) > 0 && answer["stats"][name] == total(name), "{name}: {answer}");
    }
}
