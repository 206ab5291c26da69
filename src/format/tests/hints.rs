//! Hints in each form, and from other models.

use super::{CNF, CSP, XCSP3, load};
use crate::format::{describe_constraints, read_hint};

/// The values, with `-` for none and `!` for one of no domain, and then the warnings.
fn hint(sample: &str, text: &str) -> String {
    let show = |value: &Option<i64>| match *value {
        None => "-".into(),
        Some(i64::MIN) => "!".into(),
        Some(value) => value.to_string(),
    };
    match read_hint(text.as_bytes(), "h", &load(sample)) {
        Ok(hint) => hint.values.iter().map(show).chain(hint.warnings).collect::<Vec<_>>().join(" "),
        Err(error) => error.to_string(),
    }
}

fn instantiation(list: &str, values: &str) -> String {
    format!(
        "o 3\ns SATISFIABLE\nv <instantiation> <list> {list} </list>\nv <values> {values} </values> </instantiation>"
    )
}

#[test]
fn every_form_is_matched_by_name() {
    let lacks = "h: values for variables that the model lacks";
    for (sample, text, expected) in [
        (XCSP3, instantiation("t x[] s[]", "green 1 * 2 *x2"), "1 2 - - 2 -".to_owned()),
        (XCSP3, instantiation("idle y[][] t", "5 0x6 blue"), format!("- - - - ! 5 {lacks}: 6, as in y")),
        (XCSP3, instantiation("x[2..3] z", "7 8 9"), format!("- 7 - - - - {lacks}: 2, as in x, z")),
        (
            XCSP3,
            r#"{"version":1,"status":"SATISFIABLE","solution":{"x":[1,null,2,3]}}"#.into(),
            format!("1 2 - - - - {lacks}: 1, as in x"),
        ),
        (
            XCSP3,
            r#"{"version":1,"status":"","solutions":[{"idle":5},{"idle":6}]}"#.into(),
            "- - - - - 6".into(),
        ),
        (XCSP3, r#"{"x[2]": 3, "s[]": [null, "green"], "t": 0}"#.into(), "- 3 - 2 ! -".into()),
        (
            XCSP3,
            "# yesterday\nx[0] = -1, idle: 6\ns = [red,\n green];\nt red\n----------".into(),
            "-1 - 0 2 0 6".into(),
        ),
        (CSP, "v 2 -1 4".into(), "2 -1 4".into()),
        (CNF, "s SATISFIABLE\nv -1 3 9 0".into(), "0 - 1 h: variables that the formula lacks: 1".into()),
        (CNF, "[2]".into(), "- 1 -".into()),
    ] {
        assert_eq!(hint(sample, &text), expected, "{text}");
    }
    assert!(
        hint(XCSP3, &instantiation("idle x[]", "5 1 * 2 3"))
            .starts_with("1 2 - - - 5 h: an array has changed")
    );
}

#[test]
fn a_malformed_hint_is_refused_with_its_place() {
    for (sample, text, expected) in [
        (XCSP3, "", "h:1:1: there is no solution here"),
        (XCSP3, "s UNKNOWN", "h:1:1: there is no solution here"),
        (XCSP3, r#"{"version":1,"status":"UNKNOWN"}"#, "h:1:1: there is no solution here"),
        (XCSP3, "idle = 5\nx[0] = 1.5", "h:2:8: expected an integer or a symbol"),
        (XCSP3, "x = [1, 2", "h:1:10: expected a value"),
        (XCSP3, "x[2..0] = 1", "h:1:3: expected a range that goes up"),
        (XCSP3, "x = [0x99999999999]", "h:1:6: expected fewer values"),
        (XCSP3, "{\n\"x\": [1,]}", "h:2:9: this is not JSON"),
        (XCSP3, r#"{"x": [0.5]}"#, "h:1:1: a value of x is no integer or symbol"),
        (CNF, "[0]", "h:1:1: expected an array of literals"),
    ] {
        assert!(hint(sample, text).starts_with(expected), "{text}: {}", hint(sample, text));
    }
}

#[test]
fn descriptions_have_slices_and_instantiations() {
    let described = |constraint: &str| {
        let variables = r#"<variables> <array id="m" size="[3][4]"> 0..9 </array> </variables>"#;
        describe_constraints(
            &load(&format!("<instance>{variables}<constraints>{constraint}</constraints></instance>"))
                .problem,
        )
    };
    for list in ["m[][]", "m[][1] m[0][0..2]", "m[1..2][2..3] 5 m[0][0] m[0][1]", "m[1..2][] m[0][3] m[0][2]"]
    {
        let constraint = format!("<allDifferent> <list> {list} </list> </allDifferent>");
        assert_eq!(described(&constraint), [format!("line 1, allDifferent: {constraint}")]);
    }
    let constraint = "<instantiation> <list> m[1][] </list> <values> 0x3 7 </values> </instantiation>";
    assert_eq!(described(constraint), [format!("line 1, instantiation: {constraint}")]);
}
