//! The report on a binary solver for the St Andrews module CS4402 (2023), tables A.1 to A.3.

use crate::{Work, beside, header, measure, row};

/// The puzzles that the module calls after their sources: Inkala's of 2012, and Simonis's of 2005.
const FINNISH: &str = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..";
const SIMONIS: &str = ".26...81.3..7.8..64...5...7.5.1.7.9...39.51...4.3.2.5.1...3...25..2.4..9.38...46.";

fn first_solution(instance: String, var: &str) -> Work {
    measure(&format!("{instance} --pairwise"), &format!("--alg gac --var {var} --branch step"))
}

pub fn tables() {
    let queens = |n| format!("queens {n}");
    let langford = |copies, numbers| format!("langford {copies} {numbers}");
    let sudoku = |grid| format!("sudoku --grid {grid}");
    header("Table A.1: the first solution by gac, dom and step", &["instance", "nodes", "revisions"]);
    let instances = [
        ("Finnish Sudoku", sudoku(FINNISH), 7682, 659_000),
        ("Simonis's Sudoku", sudoku(SIMONIS), 81, 5053),
        ("Langford 2, 3", langford(2, 3), 6, 105),
        ("Langford 2, 4", langford(2, 4), 8, 260),
        ("Langford 3, 9", langford(3, 9), 1348, 206_000),
        ("Langford 3, 10", langford(3, 10), 4606, 768_000),
    ];
    for (name, instance, nodes, revisions) in instances {
        let work = first_solution(instance, "dom");
        row([name.to_owned(), beside(work.nodes, nodes), beside(work.revisions, revisions)]);
    }
    header("Tables A.2 and A.3: queens", &["queens", "nodes, dom", "revisions, dom", "nodes, lex"]);
    let published = [
        (4, 6, 45, 6),
        (6, 26, 326, 51),
        (8, 34, 862, 182),
        (10, 24, 910, 226),
        (12, 93, 3539, 1010),
        (15, 17, 1780, 6646),
        (18, 48, 4737, 59451),
        (20, 98, 8602, 120_000),
        (25, 175, 22618, 0),
    ];
    for (n, nodes, revisions, static_nodes) in published {
        let (dynamic, fixed) = (first_solution(queens(n), "dom"), first_solution(queens(n), "lex"));
        row([
            n.to_string(),
            beside(dynamic.nodes, nodes),
            beside(dynamic.revisions, revisions),
            beside(fixed.nodes, static_nodes),
        ]);
    }
}
