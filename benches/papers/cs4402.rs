//! The report on a binary solver for the St Andrews module CS4402 (2023), tables A.1 to A.3.

use crate::experiment::generate;
use crate::replica::Replica;
use crate::{header, measure, row};

/// The puzzles that the module calls after their sources: Inkala's of 2012, and Simonis's of 2005.
const FINNISH: &str = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..";
const SIMONIS: &str = ".26...81.3..7.8..64...5...7.5.1.7.9...39.51...4.3.2.5.1...3...25..2.4..9.38...46.";

/// For each instance, its name, the arguments that generate it, and the published nodes and revisions.
type Rows = Vec<(String, String, [u64; 2])>;

/// `queue` is the report's order, and `usual` is the same without the queue.
fn table(title: &str, [queue, usual]: [&str; 2], rows: Rows) {
    header(
        &format!("{title}: nodes, arc revisions"),
        &["instance", "the report", &format!("lazy-step, {queue}"), "replica", &format!("step, {usual}")],
    );
    for (name, instance, published) in rows {
        let instance = format!("{instance} --to csp");
        let search = |branching: &str, var: &str| {
            let work =
                measure(&instance, &format!("--alg gac --propagators ac3 --branch {branching} --var {var}"));
            [work.nodes, work.revisions]
        };
        let replica = Replica::run(&generate(&instance), usual == "dom");
        let counts = [
            published,
            search("lazy-step", queue),
            [replica.nodes, replica.revisions],
            search("step", usual),
        ];
        row([name].into_iter().chain(counts.map(|[nodes, revisions]| format!("{nodes}, {revisions}"))));
    }
}

fn queens(published: &[(usize, u64, u64)]) -> Rows {
    let entry = |&(n, nodes, revisions)| (format!("{n} queens"), format!("queens {n}"), [nodes, revisions]);
    published.iter().map(entry).collect()
}

pub fn tables() {
    let sudoku =
        |name, grid, published| (format!("{name} Sudoku"), format!("sudoku --grid {grid}"), published);
    let langford = |k, n, published| (format!("Langford {k}, {n}"), format!("langford {k} {n}"), published);
    let mut rows = vec![
        sudoku("Finnish", FINNISH, [7682, 659_000]),
        sudoku("Simonis's", SIMONIS, [81, 5053]),
        langford(2, 3, [6, 105]),
        langford(2, 4, [8, 260]),
        langford(3, 9, [1348, 206_000]),
        langford(3, 10, [4606, 768_000]),
    ];
    rows.extend(queens(&[
        (4, 6, 45),
        (5, 5, 68),
        (6, 26, 326),
        (8, 34, 862),
        (10, 24, 910),
        (12, 93, 3539),
        (15, 17, 1780),
        (20, 98, 8602),
        (25, 175, 22618),
    ]));
    table("Tables A.1 and A.2, smallest domain first", ["dom+queue", "dom"], rows);
    let rows = queens(&[
        (4, 6, 45),
        (5, 5, 66),
        (6, 51, 292),
        (7, 7, 166),
        (8, 182, 1352),
        (10, 226, 3286),
        (12, 1010, 13903),
        (15, 6646, 129_000),
        (17, 11255, 311_000),
    ]);
    table("Table A.3, ascending order", ["queue", "lex"], rows);
}
