//! WCNF and OPB.

use std::convert::identity;

use fastrand::Rng;

use super::errors::assert_refused;
use super::fuzz::fuzz;
use super::{load, model};
use crate::format::{Format, ReadOptions, read, read_solution, write_solution};
use crate::model::{Domain, Problem};
use crate::testing::{best_cost, enumerate, rounds, solutions};

const OLD: &str = "c a note\np wcnf 4 4 20\n20 1 2 0\n20 -1 -2 0\n3 -1 0\n5 -2 3 0\n";
const NEW: &str = "c a note\n3 -1 0\n5 -2 3 0\nh 1 2 0\nh -1 -2 0\n";
const OPB: &str = "* #variable= 4 #constraint= 2\nmin: 2 x1 -3 x2 ~x3;\n+1 x1 +2 ~x2 >= 1 ;\n* a note\n1 x1 x3 -1 x2 = 0;\n";

fn assignments(count: usize) -> Vec<Vec<i64>> {
    enumerate(&vec![Domain::range(0, 1); count], |_| true)
}

fn literals(random: &mut Rng, least: usize) -> Vec<i64> {
    (0..random.usize(least..4)).map(|_| random.i64(1..=4) * [1, -1][random.usize(..2)]).collect()
}

fn is_true(literal: i64, values: &[i64]) -> bool {
    (values[literal.unsigned_abs() as usize - 1] == 1) == (literal > 0)
}

#[test]
fn the_cost_is_the_weight_of_the_false_soft_clauses_in_both_forms() {
    for seed in 0..rounds(200) {
        let mut random = Rng::with_seed(seed);
        let mut clauses = vec![(None, vec![4, -4])];
        for _ in 0..6 {
            let weight = (random.u8(..4) > 0).then(|| random.i64(0..9));
            clauses.insert(0, (weight, literals(&mut random, usize::from(weight.is_none()))));
        }
        let text = |hard: &str| -> String {
            let line = |(weight, clause): &(Option<i64>, Vec<i64>)| {
                let clause: String = clause.iter().map(|literal| format!(" {literal}")).collect();
                format!("{}{clause} 0\n", weight.map_or(hard.to_owned(), |weight| weight.to_string()))
            };
            clauses.iter().map(line).collect()
        };
        let top = u64::MAX.to_string();
        for model in [model(&text("h")), model(&format!("p wcnf 4 7 {top}\n{}", text(&top)))] {
            for values in assignments(4) {
                let falsified =
                    clauses.iter().filter(|clause| !clause.1.iter().any(|&l| is_true(l, &values)));
                let cost = model.cost(&values).filter(|_| model.first_violation(&values).is_none());
                assert_eq!(cost, falsified.map(|clause| clause.0).sum(), "seed {seed}");
            }
        }
    }
}

#[test]
fn the_content_tells_wcnf_from_cnf_or_else_the_name_or_the_option() {
    let late = "7 1 0\n".repeat(30_000) + "h 1 0\n";
    for (text, name, wanted, format, warnings) in [
        ("2 1 0\n1 -1 0", "a.cnf", None, Format::Cnf, 1),
        ("2 1 0\n1 -1 0", "a.wcnf/b", None, Format::Cnf, 1),
        ("2 1 0\n1 -1 0", "a.WCNF.xz", None, Format::Wcnf, 1),
        ("2 1 0\n1 -1 0", "a.cnf", Some(Format::Wcnf), Format::Wcnf, 0),
        ("2 1 0\n1 -1 0", "a.wcnf", Some(Format::Cnf), Format::Cnf, 0),
        ("2 1 0\n-1 0", "a", None, Format::Cnf, 0),
        ("p cnf 1 1\n1 0", "a.wcnf", None, Format::Cnf, 0),
        ("c nothing\n", "a.wcnf", None, Format::Wcnf, 0),
        (&late, "a.cnf", None, Format::Wcnf, 0),
    ] {
        let instance =
            read(text.as_bytes(), name, &ReadOptions { format: wanted, ..Default::default() }).unwrap();
        assert_eq!((instance.format, instance.warnings.len()), (format, warnings), "{name} {wanted:?}");
    }
    let as_wcnf = |text: &str| {
        read(text.as_bytes(), "in", &ReadOptions { format: Some(Format::Wcnf), ..Default::default() })
    };
    let Problem::Model(unweighted) = as_wcnf("p cnf 1 3\n1 0 -1 0 0").unwrap().problem else { panic!() };
    assert_eq!(best_cost(&unweighted), Some(2));
    assert_eq!(as_wcnf(OPB).unwrap_err().to_string(), "in:1:1: this is OPB, not WCNF");
}

#[test]
fn pseudo_boolean_constraints_keep_their_solutions_even_with_huge_coefficients() {
    let mut huge = 0;
    for seed in 0..rounds(600) {
        let mut random = Rng::with_seed(seed);
        let relation = [">=", "<=", "="][random.usize(..3)];
        let mut terms: Vec<_> =
            (0..random.usize(..5)).map(|_| (random.i128(-4..=4), literals(&mut random, 1))).collect();
        if let Some(term) = terms.first_mut().filter(|_| relation != "=" && random.bool()) {
            term.0 = if relation == ">=" { 1 << 70 } else { -1 << 70 };
            huge += 1;
        }
        let (rhs, mut text) = (random.i128(-4..=4), "* #variable= 4\n".to_owned());
        for (coeff, product) in &terms {
            text += &format!("{coeff:+} ");
            text.extend(product.iter().map(|l| format!("{}x{} ", if *l < 0 { "~" } else { "" }, l.abs())));
        }
        let mut expected = assignments(4);
        expected.retain(|values| {
            let true_terms = terms.iter().filter(|term| term.1.iter().all(|&l| is_true(l, values)));
            let sum: i128 = true_terms.map(|term| term.0).sum();
            sum == rhs || relation == if sum > rhs { ">=" } else { "<=" }
        });
        assert_eq!(solutions(&model(&format!("{text}{relation} {rhs};"))), expected, "seed {seed}");
    }
    assert!(huge > 50);
    assert_eq!(best_cost(&model(OPB)), Some(0));
    assert_eq!(best_cost(&model("max: 2 x1 -3 x2 +1 ~x1 x2;")), Some(-2));
}

#[test]
fn solutions_are_written_as_each_competition_wants_and_read_back() {
    for (text, line) in [(OLD, "v 0110\n"), (OPB, "v -x1 x2 x3 -x4\n")] {
        let (instance, mut output) = (load(text), Vec::new());
        write_solution(&mut output, &instance, &[0, 1, 1, 0], &[0], true).unwrap();
        assert_eq!(String::from_utf8(output).unwrap(), line);
        let values =
            |output: &str| read_solution(output.as_bytes(), "out", &instance).map(|claim| claim.values);
        assert_eq!(values(line).unwrap(), [0, 1, 1, 0]);
        assert_eq!(values("v -1 2\nv 3 -4 0").unwrap(), [0, 1, 1, 0]);
        assert!(values("v 011").is_err() && values("v 1 2 3").is_err());
    }
}

#[test]
fn faults_and_oddities_are_located() {
    for (text, expected) in [
        ("p wcnf 2 1 9\n9 1 2", "in:2:1: the text ends before the 0"),
        ("p wcnf 2 1 9\nh 1 0", "in:2:1: expected a weight, found `h`"),
        ("h 1 0\n-3 1 0", "in:2:1: expected a weight"),
        ("h 1 0\n1.5 1 0", "in:2:2: expected a blank"),
        ("h 1 0 h 1 -0", "in:1:11: expected a literal"),
        (
            "h 1 0\n2305843009213693952 1 0",
            "in:2:1: a soft clause whose weight is beyond 2^61 is not supported",
        ),
        ("h 10000001 0", "in:1:3: the limit of 10000000 variables"),
        ("p wcnf 2000000000 1", "the limit of 10000000 variables"),
        ("* #variable= 2000000000", "the limit of 10000000 variables"),
        ("+1 x1 >= 1;\n+1 x0 >= 1;", "in:2:4: expected a literal"),
        ("+1 x1 > 1;", "in:1:7: expected a term, `>=`, `<=` or `=`"),
        ("+1 x1 >= 1", "expected `;`, found the end"),
        ("+1 x1 >= 1;\nmin: 1 x1;", "in:2:1: expected a term"),
        ("*\n1 x1 +4611686018427387904 x2 = 1;", "in:2:1: a coefficient beyond 2^61 is not supported"),
        (&format!("1 x1 >= {};", "9".repeat(50)), "in:1:9: an integer beyond 2^100 is not supported"),
        ("*\nsoft: 6;", "in:2:1: WBO"),
    ] {
        assert_refused(text, expected);
    }
    assert_eq!(load("p wcnf 1 2\n1 2 0").warnings.len(), 2);
    let above_top = load("p wcnf 1 3 2\n2 1 0\n3 -1 0\n4 1 0");
    assert!(matches!(&above_top.problem, Problem::Model(model) if model.constraints.len() == 3));
    assert_eq!(above_top.warnings.len(), 1);
    assert_eq!(load("* #variable= 1 #constraint= 2\n1 x2 >= 1;").warnings.len(), 2);
    assert!([OLD, NEW, OPB].iter().all(|text| load(text).warnings.is_empty()));
}

#[test]
fn mutated_wcnf_is_read_or_refused() {
    fuzz(&[OLD.into(), NEW.into()], 2000, identity);
}

#[test]
fn mutated_opb_is_read_or_refused() {
    fuzz(&[OPB.into()], 2000, identity);
}
