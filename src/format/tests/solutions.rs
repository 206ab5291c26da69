//! Solutions, written and read.

use super::{CNF, COL, CSP, SAMPLES, XCSP3, load, model};
use crate::format::{read_solution, write_solution};
use crate::testing::solutions;

fn claim(sample: &str, output: &str) -> Result<(Vec<i64>, Option<i64>), String> {
    let claim = read_solution(output.as_bytes(), "out", &load(sample));
    claim.map(|claim| (claim.values, claim.cost)).map_err(|error| error.to_string())
}

fn printed(sample: &str, values: &[i64], objective: &[i64]) -> String {
    let mut text = Vec::new();
    write_solution(&mut text, &load(sample), values, objective, !objective.is_empty()).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn each_format_has_its_own_lines() {
    assert_eq!(printed(CNF, &[1, 0, 1], &[]), "v 1 -2 3 0\n");
    assert_eq!(printed(CSP, &[2, -1, 4], &[]), "v 2 -1 4\n");
    assert_eq!(
        printed(XCSP3, &[1, 2, 0, 1, 0, 5], &[3]),
        "v <instantiation type=\"optimum\" cost=\"3\"> <list> x[] s[] t idle </list> \
         <values> 1 * 2 red red-amber red 5 </values> </instantiation>\n"
    );
}

#[test]
fn every_solution_is_read_back() {
    for sample in SAMPLES {
        let solutions = solutions(&model(sample));
        assert!(!solutions.is_empty());
        for values in solutions {
            assert_eq!(claim(sample, &printed(sample, &values, &[])), Ok((values, None)));
        }
    }
}

#[test]
fn the_last_whole_solution_counts() {
    let first = printed(XCSP3, &[-1, 0, 0, 1, 0, 6], &[-1]);
    let last = "\x1B[92mv <instantiation id='sol2'>\x1B[0m\nlog <line>\nv <list> t s[] x[] </list>\n\
                v <values> red green red-amber 1 *x1 2 </values>\nv </instantiation>";
    let output =
        format!("c start\no -1\n{first}o 3  0.4s\n{last}\ns SATISFIABLE\nv <instantiation> <list> x[");
    assert_eq!(claim(XCSP3, &output), Ok((vec![1, 2, 2, 1, 0, 5], Some(3))));
    assert_eq!(claim(XCSP3, &first[2..]), Ok((vec![-1, 0, 0, 1, 0, 6], Some(-1))));
    assert_eq!(claim(CNF, "v -1 -2 -3 0\nv 1\nv -2 3 0\nv -1"), Ok((vec![1, 0, 1], None)));
    assert_eq!(claim("p cnf 3 1\n2 3 0", "SAT\n2 0"), Ok((vec![0, 1, 0], None)));
    assert_eq!(claim(CSP, "v 0 1 4\nv 2 -1 5\nv 0"), Ok((vec![2, -1, 5], None)));
    assert_eq!(claim(CSP, "2\n-1\n5"), Ok((vec![2, -1, 5], None)));
}

#[test]
fn colours_may_have_any_numbers() {
    let violation = |output| model(COL).first_violation(&claim(COL, output).unwrap().0);
    assert_eq!(violation("v 9 0 9 0 4 4"), None);
    assert_eq!(violation("v 3 1 2 1 2 3"), None);
    assert!(violation("v 9 0 9 0 9 4").is_some());
}

#[test]
fn a_malformed_solution_is_refused() {
    let good = printed(XCSP3, &[1, 2, 0, 1, 0, 5], &[]);
    for (sample, output, expected) in [
        (XCSP3, good.replace("1 * 2", "1 0 2"), "`*` for a cell without a domain"),
        (XCSP3, good.replace("1 * 2", "*x2 2"), "gives x[0] no value"),
        (XCSP3, good.replace("red 5", "0 5"), "expected a symbol"),
        (XCSP3, good.replace("red 5", "red"), "fewer values"),
        (XCSP3, good.replace("red 5", "red 5x99999999999"), "more values"),
        (XCSP3, good.replace("idle", "x[0]"), "x[0] is given two values"),
        (XCSP3, good.replace("idle", "z"), "out:1:52: the variable z is not declared"),
        (CNF, "v 1 -1 0".into(), "both signs"),
        (CNF, "v 4 0".into(), "out:1:3: expected a literal of the formula"),
        (CNF, "v 1 3 0".into(), "variable 2 has no value"),
        (CSP, "v 0 1".into(), "2 values for 3 variables"),
        (CSP, "s UNSATISFIABLE".into(), "no solution"),
    ] {
        let error = claim(sample, &output).unwrap_err();
        assert!(error.contains(expected), "`{error}` lacks `{expected}`");
    }
}
