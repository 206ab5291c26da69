//! The meaning of each form of XCSP3.

use std::sync::Arc;

use super::{XCSP3, instance, load, model, written};
use crate::format::write_solution;
use crate::model::{Constraint, Domain};
use crate::testing::solutions;
use crate::{Algorithm, Options, Wanted, solve};

/// Each form with its equivalent expression.
pub(super) fn forms() -> impl Iterator<Item = (&'static str, String)> {
    let variable = |word: &str| match word.as_bytes() {
        &[letter @ b'a'..=b'd', after] if !after.is_ascii_alphabetic() => {
            format!("x[{}]{}", letter - b'a', after as char)
        }
        _ => word.to_owned(),
    };
    let pairs = include_str!("forms.txt").split("\n\n").skip(1).map(|pair| pair.split_once('\n').unwrap());
    pairs.map(move |(form, expr)| (form, expr.split_inclusive(['(', ',', ')']).map(variable).collect()))
}

/// Every assignment that satisfies the constraint, over all declared variables.
fn assignments(text: &str) -> Vec<Vec<i64>> {
    let mut model = model(text);
    model.counts_unused = true;
    solutions(&model)
}

#[test]
fn each_form_has_the_solutions_of_its_expression_and_is_written_back() {
    for (form, expr) in forms() {
        let expected = assignments(&instance(&format!("<intension> {expr} </intension>")));
        assert!(!expected.is_empty(), "{expr}");
        assert!(assignments(&instance(form)) == expected, "{form}");
        assert!(assignments(&written(&model(&instance(form)).into())) == expected, "written: {form}");
    }
}

/// The searches meet each form too, since an empty list can trip a rewriting as well as a reader.
#[test]
fn each_form_is_counted_by_a_search() {
    for (form, _) in forms() {
        let model = model(&instance(form));
        let count = solutions(&model).len() as u64;
        for algorithm in [Algorithm::Auto, Algorithm::Sat] {
            let options = Options { algorithm, wanted: Wanted::Count, ..Options::default() };
            assert_eq!(solve(&model.clone().into(), &options).unwrap().found, count, "{algorithm}: {form}");
        }
    }
}

#[test]
fn a_guess_comes_with_one_warning() {
    let slide = "<slide> <list> x[] </list> <intention> lt(%0,%1) </intention> </slide>";
    let except = |text| format!("<allEqual> <list> x[0..1] </list> <except> {text} </except> </allEqual>");
    for (constraint, warning) in [
        (slide.repeat(2), "in:4:28: <intention> is read as <intension>"),
        (except("(0, 1)"), "in:4:35: <except> beside one list is read as values"),
        (
            except("(0,1)"),
            "in:4:35: <except> beside one list is read as tuples, so the constraint always holds",
        ),
    ] {
        assert_eq!(load(&instance(&constraint)).warnings, [warning]);
    }
    assert!(load(&instance(&except("(0, 1, 2)"))).warnings.is_empty());
}

#[test]
fn a_printed_solution_can_be_pasted_in() {
    for values in solutions(&model(XCSP3)) {
        let mut line = Vec::new();
        write_solution(&mut line, &load(XCSP3), &values, &[3], true).unwrap();
        let pasted = format!("{}</constraints>", &String::from_utf8(line).unwrap()["v ".len()..]);
        assert_eq!(solutions(&model(&XCSP3.replace("</constraints>", &pasted))), [values]);
    }
}

#[test]
fn a_column_of_stars_still_counts() {
    for first in ["x[0]", "neg(x[0])"] {
        let table = format!(
            r#"<extension type="hybrid-1"> <list> {first} x[1] </list> <supports> (≥1,*) </supports> </extension>"#
        );
        assert_eq!(model(&instance(&table)).counted_vars(), [true, true, false, false]);
    }
}

#[test]
fn a_hybrid_table_is_starred_unless_that_is_large() {
    let text = instance(
        r#"<extension type="hybrid-2"> <list> x[0..1] </list> <supports> (*,≤c0) </supports> </extension>"#,
    );
    assert!(matches!(model(&text).constraints[0], Constraint::Extension { .. }));
    let wide = model(&text.replace("-1..2", "-infinity..+infinity"));
    assert_eq!(wide.domains[0], Domain::range(-Domain::INFINITY, Domain::INFINITY));
    assert!(matches!(wide.constraints[0], Constraint::Intension(_)));
    assert!(wide.constraints[0].holds(&[900, 900]) && !wide.constraints[0].holds(&[900, 901]));
}

#[test]
fn equal_long_tables_are_stored_once() {
    let extension = |last: i64| {
        let rows: String = (0..40).chain([last]).map(|value| format!("({value},-1)")).collect();
        format!("<extension> <list> x[0..1] </list> <supports> {rows} </supports> </extension>")
    };
    let model = model(&instance(&[40, 41, 40].map(extension).concat()));
    let table = |place: usize| match &model.constraints[place] {
        Constraint::Extension { table, .. } => Arc::as_ptr(table),
        other => panic!("{other:?}"),
    };
    assert!(table(0) == table(2) && table(0) != table(1));
}

#[test]
fn the_members_of_a_group_share_their_data() {
    for template in [
        "<extension> <list> %0 %1 </list> <supports> (0,1) </supports> </extension>",
        r#"<extension type="hybrid-1"> <list> %0 %1 </list> <supports> (0,≠1) </supports> </extension>"#,
        "<mdd> <list> %... </list> <transitions> (r,0,n)(n,≠1,t) </transitions> </mdd>",
        "<element> <list> 1 2 </list> <index> %0 </index> <value> %1 </value> </element>",
        "<element> <matrix> (1,2)(0,1) </matrix> <index> %0 %1 </index> <value> 1 </value> </element>",
    ] {
        use Constraint::*;
        let model = model(&instance(&format!(
            "<group> {template} <args> x[0..1] </args> <args> x[2..3] </args> </group>"
        )));
        let is_shared = match &model.constraints[..] {
            [Extension { table: a, .. }, Extension { table: b, .. }] => Arc::ptr_eq(a, b),
            [Regular { automaton: a, .. }, Regular { automaton: b, .. }] => Arc::ptr_eq(a, b),
            [Element { list: a, .. }, Element { list: b, .. }]
            | [ElementMatrix { cells: a, .. }, ElementMatrix { cells: b, .. }] => Arc::ptr_eq(a, b),
            _ => false,
        };
        assert!(is_shared, "{template}");
    }
}

#[test]
fn heuristic_annotations_are_read() {
    use crate::model::{Heuristics, ValueChoice, VarId};
    let model = model(
        r#"<instance format="XCSP3" type="CSP"> <variables> <array id="x" size="[3]"> 0..4 </array> </variables>
        <annotations>
          <varHeuristic> <static> x[2] x[0] </static> </varHeuristic>
          <valHeuristic> <static order="2 0"> x[1] </static> <random> x[0] </random> <max type="value"/> </valHeuristic>
        </annotations> </instance>"#,
    );
    let [a, b, c] = [0, 1, 2].map(VarId);
    let values = vec![(vec![b], ValueChoice::Listed(vec![2, 0])), (vec![a, b, c], ValueChoice::Greatest)];
    assert_eq!(model.heuristics, Heuristics { order: vec![c, a], values, selections: Vec::new() });
}

#[test]
fn slices_run_row_by_row_and_domains_are_borrowed() {
    let model = model(
        r#"<instance format="XCSP3" type="CSP"> <variables>
        <array id="c" size="[2][3][2]">
          <domain id="d" for="c[1][][0] c[0][0][0]"> 7 </domain> <domain for="others"> 0 1 </domain>
        </array>
        <var id="v" as="d"/> </variables>
        <annotations> <decision> c[][1..2][1] v </decision> <restarts/> </annotations> </instance>"#,
    );
    assert_eq!(model.decision.iter().map(|var| var.index()).collect::<Vec<_>>(), [3, 5, 9, 11, 12]);
    let sevens: Vec<_> = (0..13).filter(|&var| model.domains[var].single() == Some(7)).collect();
    assert_eq!(sevens, [0, 6, 8, 10, 12]);
}
