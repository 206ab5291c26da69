//! The formats other than XCSP3.

use super::{COL, CSP, XCSP2, load, model};
use crate::format::{Format, ReadOptions, read};
use crate::model::{Cnf, Problem};
use crate::testing::{best_cost, rounds, solutions};

fn cnf(text: &str) -> Cnf {
    let Problem::Cnf(cnf) = load(text).problem else { panic!("{text} is no formula") };
    cnf
}

#[test]
fn the_quirks_of_cnf_change_nothing() {
    for text in [
        "p cnf 3 2\n1 -3 0\n2 0\n%\n0\n\n",
        "\n\nc p cnf 9 9\ncomment\nP  CNF\t3 2 \n\n  1\t-3\n0\nc between\n+2 0 c after",
        "p cnf 3 2\n1 -3 0 2",
        "+1 -3 0\n00000000000002 0",
    ] {
        assert_eq!((cnf(text).variables, cnf(text).literals), (3, vec![1, -3, 0, 2, 0]), "{text}");
        assert_eq!(load(text).warnings, [""; 0], "{text}");
    }
    assert_eq!(cnf("p cnf 0 0"), Cnf::new(0));
    assert_eq!(cnf("p cnf 1 1\n0\n").literals, [0]);
}

#[test]
fn what_is_odd_is_a_warning_or_strictly_an_error() {
    for (text, warning) in [
        ("c\np cnf 1 1\n1 2 0", "in:2:1: the header declares 1 variables, but the clauses use 2"),
        ("p cnf 2 3\n1 2 0", "in:1:1: the header declares 3 clauses, but there are 1"),
        ("p cnf 2 1\n1 0\n%\n2 0", "in:4:1: the text after `%` is ignored"),
        ("p edge 2 2\ne 1 1\ne 2 2", "in:2:1: loops, such as this one at vertex 1, are ignored"),
        ("p col 2 5\ne 1 2", "in:1:1: the header declares 5 edges, but there are 1"),
    ] {
        assert_eq!(load(text).warnings, [warning]);
        assert_eq!(
            read(text.as_bytes(), "in", &ReadOptions { strict: true, ..ReadOptions::default() })
                .unwrap_err()
                .to_string(),
            warning
        );
    }
}

/// The texts span many chunks, so that words, comments and line ends are cut at every place.
#[test]
fn long_formulas_keep_their_literals_and_lines() {
    for seed in 0..rounds(4) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut text, mut line, mut starts, mut expected) =
            ("p cnf 99999 60000\n".to_owned(), 2, Vec::new(), Cnf::new(99_999));
        for _ in 0..60_000 {
            let clause: Vec<_> =
                (0..random.usize(..4)).map(|_| random.i32(1..99_999) * [1, -1][random.usize(..2)]).collect();
            starts.push(line);
            for literal in clause.iter().chain(&[0]) {
                let gap = [" ", "\u{A0}", "\r\n", "\r", "\n", " c é €\n"][random.usize(..6)];
                line += u32::from(gap.contains(['\r', '\n']));
                text += &format!("{literal}{gap}");
            }
            expected.add_clause(&clause);
        }
        let cnf = cnf(&text);
        assert!(cnf.literals == expected.literals, "seed {seed}");
        assert!((0..starts.len()).all(|clause| cnf.line(clause) == starts[clause]), "seed {seed}");
    }
}

#[test]
fn binary_csp_lists_allowed_pairs() {
    assert_eq!(load(CSP).format, Format::BinaryCsp);
    assert_eq!(solutions(&model(CSP)), [[0, 1, 4], [0, 1, 5], [2, -1, 4], [2, -1, 5]]);
}

#[test]
fn xcsp2_has_relations_predicates_and_globals() {
    type Meaning = fn(i64, i64, i64) -> bool;
    let globals: [(&str, &str, Meaning); 5] = [
        ("weightedSum", "[{1 A}] <ne/> 1", |a, _, _| a != 1),
        ("allDifferent", "", |a, b, _| a != b),
        ("alldifferent", "[ B C ]", |_, b, c| b != c),
        ("element", "A [ B 2 ] C", |a, b, c| (a == 1 && b == c) || (a == 2 && c == 2)),
        ("cumulative", "[ { A 2 <nil/> 1 } { <nil/> 1 B 1 } { 9 <nil/> 10 1 } ] 1", |a, b, _| {
            b <= a || b > a + 2
        }),
    ];
    for (name, parameters, meaning) in globals {
        let global = format!(
            r#"<constraint name="G" scope="A B" reference="global:{name}"><parameters>{parameters}</parameters></constraint></constraints>"#
        );
        let all = (0..64).map(|rank| [rank / 16, rank / 4 % 4, rank % 4].map(|place| [0i64, 1, 2, 4][place]));
        let holds = |&[a, b, c]: &[i64; 3]| {
            ![(0, 1), (4, 2)].contains(&(a, b)) && (b - c).abs() != 1 && 2 * a - c >= -2 && meaning(a, b, c)
        };
        assert_eq!(
            solutions(&model(&XCSP2.replace("</constraints>", &global))),
            all.filter(holds).collect::<Vec<_>>(),
            "{name}"
        );
    }
}

#[test]
fn a_graph_costs_its_chromatic_number() {
    assert_eq!((load(COL).format, best_cost(&model(COL))), (Format::Col, Some(3)));
    for seed in 0..rounds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        let vertices = random.u32(1..=6);
        let edges: Vec<_> =
            (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| random.bool()).collect();
        let is_proper = |colours: u32, code: u32| {
            edges.iter().all(|&(a, b)| code / colours.pow(a) % colours != code / colours.pow(b) % colours)
        };
        let fewest =
            (1..).find(|&colours: &u32| (0..colours.pow(vertices)).any(|code| is_proper(colours, code)));
        let lines: String = edges.iter().map(|(a, b)| format!("e {} {}\n", a + 1, b + 1)).collect();
        assert_eq!(
            best_cost(&model(&format!("p edge {vertices} {}\n{lines}", edges.len()))),
            fewest.map(i64::from),
            "seed {seed}"
        );
    }
}
