//! What is written reads back with the same solutions.

use super::{CNF, SAMPLES, XCSP3, instance, load, model, written};
use crate::format::{describe, write_cnf, write_csp, write_xcsp3};
use crate::model::{Constraint, Domain, Model, Problem};
use crate::testing::{best_cost, random_csp, random_model, rounds, solutions};

fn assert_round_trip(original: Model) {
    let text = written(&original.clone().into());
    let copy = model(&text);
    assert!(solutions(&copy) == solutions(&original), "{text}");
    assert_eq!(best_cost(&copy), best_cost(&original), "{text}");
}

#[test]
fn every_format_converts_to_xcsp3() {
    SAMPLES.map(model).into_iter().for_each(assert_round_trip);
}

#[test]
fn random_models_convert_to_xcsp3() {
    fn is_custom(constraint: &Constraint) -> bool {
        match constraint {
            Constraint::Logic(_, parts) => parts.iter().any(is_custom),
            other => matches!(other, Constraint::Custom { .. }),
        }
    }
    for model in (0..rounds(2000)).map(random_model) {
        if model.constraints.iter().any(is_custom) {
            assert!(write_xcsp3(&mut Vec::new(), &model.into()).is_err());
        } else {
            assert_round_trip(model);
        }
    }
}

#[test]
fn binary_models_convert_to_csp() {
    let mut converted = 0;
    for original in (0..rounds(600)).map(random_csp) {
        let mut text = Vec::new();
        if write_csp(&mut text, &original.clone().into()).is_ok() {
            let text = String::from_utf8(text).unwrap();
            assert!(solutions(&model(&text)) == solutions(&original), "{text}");
            converted += 1;
        } else {
            assert!(text.is_empty() && original.constraints.iter().any(|it| it.scope().len() > 2));
        }
    }
    assert!(converted > 50, "{converted}");
}

#[test]
fn odd_names_and_empty_domains_are_written() {
    let mut model = Model { counts_unused: true, ..Model::new() };
    for name in ["a\"><\ns UNSATISFIABLE", "v0_0", "v0_0"] {
        model.add_var(name, 0..=1);
    }
    assert_round_trip(model.clone());
    model.add_var("none", Domain::from_values([]));
    assert_round_trip(model);
}

#[test]
fn a_shared_table_is_written_once_with_its_symbols() {
    let text = written(&load(XCSP3).problem);
    assert_eq!(text.matches("(red,red-amber)(green,*)").count(), 1, "{text}");
}

#[test]
fn a_formula_is_written_as_dimacs() {
    let (Problem::Cnf(cnf), mut text) = (load(CNF).problem, Vec::new()) else { panic!("no formula") };
    write_cnf(&mut text, &cnf).unwrap();
    assert_eq!(text, b"p cnf 3 3\n1 -3 0\n2 3 -1 0\n-2 0\n");
}

#[test]
fn a_description_is_one_short_line_in_the_words_of_the_input() {
    let sample = model(&XCSP3.replace("the budget", "the&#10;budget"));
    assert!(
        describe(&sample, 0).starts_with("line 11, sum #cap \"the budget\": <sum> <list> x[0] x[2] </list>")
    );
    assert!(
        describe(&sample, 2).starts_with("line 17, extension, member 2: <extension> <list> t s[1] </list>")
    );
    assert_eq!(describe(&sample, 3), "line 19, intension: imp(eq(t,green),lt(x[2],2))");
    let long =
        describe(&model(&instance("<sum> <list> 1x999 </list> <condition> (le,7) </condition> </sum>")), 0);
    assert!(long.len() < 400 && long.ends_with("(le,7) </condition> </sum>"), "{long}");
}
