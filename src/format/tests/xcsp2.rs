//! The globals of XCSP 2.1, and FRODO's dialect of it.

use super::{model, try_load};
use crate::testing::{enumerate, solutions};

type Meaning = fn(i64, i64, i64) -> bool;

/// Each with its parameters, and its meaning on `A`, `B` and `C`.
#[rustfmt::skip]
pub(super) const GLOBALS: [(&str, &str, Meaning); 11] = [
    ("all_different", "[ A B 2 ]", |a, b, _| a != b && a != 2 && b != 2),
    ("atmost", "1 [ A B C ] 2", |a, b, c| [a, b, c].iter().filter(|&&value| value == 2).count() <= 1),
    ("atLeast", "A [ B C ] 0", |a, b, c| i64::from(b == 0) + i64::from(c == 0) >= a),
    ("among", "A [B C] [1 3 7]", |a, b, c| b % 2 + c % 2 == a),
    ("disjunctive", "[ {A 2} {B C} ]", |a, b, c| c == 0 || a + 2 <= b || b + c <= a),
    ("global_cardinality", "[ A B ] [ { 1 C } { 2 0 } ]", |a, b, c| a != 2 && b != 2 && i64::from(a == 1) + i64::from(b == 1) == c),
    ("lex_less", "[ A B ] [ C 1 ]", |a, b, c| (a, b) < (c, 1)),
    ("lex_lesseq", "[ {A} {B} ] [ {C} {1} ]", |a, b, c| (a, b) <= (c, 1)),
    ("element", "A [ B 3 ] C", |a, b, c| (a, b) == (1, c) || (a, c) == (2, 3)),
    ("weightedSum", "[ { 2 A } { -1 B } ] <lt/> C", |a, b, c| 2 * a - b < c),
    ("cumulative", "[ { A 1 <nil/> 2 } { B <nil/> C 2 } ] 3", |a, b, c| !(b..c).contains(&a)),
];

pub(super) fn document(definitions: &str, reference: &str, parameters: &str) -> String {
    format!(
        "<instance> <presentation maximize='false' format='XCSP 2.1_FRODO'/>
        <agents nbAgents='2'> <agent name='p'/> <agent name='q'/> </agents>
        <domains> <domain name='D'>0..3</domain> </domains>
        <variables> <variable name='A' domain='D' agent='p'/> <variable name='B' domain='D' agent='q'/>
        <variable name='C' domain='D' agent='q'/> </variables> {definitions}
        <constraints> <constraint name='K' scope='A B' reference='{reference}'>
        <parameters>{parameters}</parameters> </constraint> </constraints> </instance>"
    )
}

pub(super) fn soft(default: &str, tuples: &str) -> String {
    let relation =
        format!("<relation name='R' arity='2' semantics='soft' defaultCost='{default}'>{tuples}</relation>");
    document(&format!("<relations> {relation} </relations>"), "R", "")
}

fn assert_means(text: &str, meaning: Meaning) {
    let model = model(text);
    let expected = enumerate(&model.domains, |x| x.len() < 3 || meaning(x[0], x[1], x[2]));
    assert_eq!(solutions(&model), expected, "{text}");
}

#[test]
fn each_global_has_its_meaning() {
    for (name, parameters, meaning) in GLOBALS {
        assert_means(&document("", &format!("global:{name}"), parameters), meaning);
    }
    let uneven = try_load(document("", "global:lex_less", "[ A B ] [ C ]")).unwrap_err();
    assert!(uneven.to_string().contains("does not have the parameters"), "{uneven}");
}

#[test]
fn a_soft_relation_is_read_if_it_is_hard() {
    assert_means(&soft("0", "infinity: 1 1|2 2|0: 0 1|infinity:3 3"), |a, b, _| a != b || a == 0);
    assert_means(&soft("infinity", "0: 0 1|1 2 | infinity : 2 3"), |a, b, _| a < 2 && b == a + 1);
    assert_means(&soft("0", "-infinity: 0 0").replace("'false'", "'true'"), |a, b, _| a + b > 0);
    for (text, cost) in
        [(soft("0", "5: 1 1"), "5"), (soft("1", ""), "1"), (soft("0", "-infinity: 0 0"), "-infinity")]
    {
        let error = try_load(text).unwrap_err();
        assert!(
            error.is_unsupported() && error.to_string().contains(&format!("the cost {cost} ")),
            "{error}"
        );
    }
    assert!(try_load(soft("0", "1 1")).unwrap_err().to_string().contains("expected a cost"));
}
