//! Handlers and goals as text.

use crate::rounds::rounds;
use fastrand::Rng;
use nogood::chr::{Error, Handler, Interpreter};

const GCD: &str = ":- use_module(library(chr)).\n:- chr_constraint gcd/1.
    zero @ gcd(0) <=> true. /* Euclid */
    gcd(N) \\ gcd(M) <=> 0 < N, N =< M | R is M mod N, gcd(R).";

/// The answers to some goals, with errors in their places.
fn answers(handler: &Handler, goals: &str) -> String {
    let mut interpreter = Interpreter::new(handler, 2000);
    let answer = |line| interpreter.execute(line).unwrap_or_else(|error| format!("{error}\n"));
    goals.lines().map(answer).collect()
}

#[test]
fn deletion_brings_back_what_was_consumed() {
    let goals =
        "version 1.\nadd a: leq(A,B)\nadd b: leq(B,C). % a chain\n\nadd c: leq(C,A)\nshow\ndelete b\nshow";
    let expected = "consistent\nconsistent\nconsistent\nB = A {a, b, c}\nC = A {a, b, c}\n\
        consistent\nleq(A,B) {a}\nleq(C,A) {c}\nleq(C,B) {a, c}\n";
    assert_eq!(answers(&Handler::leq(), goals), expected);
    let goals = "add a: gcd(12)\nadd b: gcd(18)\nshow\ndelete a\nshow\ndelete b\nshow";
    let expected = "consistent\nconsistent\ngcd(6) {a, b}\nconsistent\ngcd(18) {b}\nconsistent\ntrue\n";
    assert_eq!(answers(&Handler::parse(GCD).unwrap(), goals), expected);
}

#[test]
fn an_explanation_leaves_out_what_is_irrelevant() {
    let goals = "add or(X,Y,Z), neg(Z,1)\nadd 1: U = 0\nexplain\nadd 2: X = 1\nexplain\nshow";
    let expected = "consistent\nconsistent\nconsistent\ninconsistent\ninconsistent {2}\nfail {2}\n";
    assert_eq!(answers(&Handler::boolean(), goals), expected);
}

#[test]
fn arithmetic_waits_for_values() {
    let goals = "add a: X is -7 mod Y + 2 * (Y - 1), Z is 1 // 0\nadd b: Y = 3\nshow\nadd c: X < 6\nexplain";
    let expected = "consistent\nconsistent\nX = 6 {a, b}\nY = 3 {b}\nZ is (1 // 0) {a}\n\
        inconsistent\ninconsistent {a, b, c}\n";
    assert_eq!(answers(&Handler::leq(), goals), expected);
}

#[test]
fn a_term_cannot_contain_itself() {
    let goals = "add a: X = f(Y)\nadd b: Y = g(X)\nexplain";
    assert_eq!(answers(&Handler::leq(), goals), "consistent\ninconsistent\ninconsistent {a, b}\n");
}

#[test]
fn a_wrong_goal_is_located_and_has_no_effect() {
    let goals = "add a: leq(A,B), geq(A,B)\n delete a\nadd leq(A\nlist\nshow all\nshow";
    let expected = "1:18: geq/2 is not a constraint of the handler\n\
        2:9: nothing has the label `a`\n\
        3:10: expected `,` or `)`, found the end of the text\n\
        4:1: expected `add`, `delete`, `show` or `explain`, found `list`\n\
        5:6: expected the end of the line, found 'a'\ntrue\n";
    assert_eq!(answers(&Handler::leq(), goals), expected);
}

#[test]
fn a_wrong_handler_is_located() {
    for (text, expected) in [
        ("a <=> true.\nb(X) <=> c(X).", "2:10: c/1 is not a constraint of the handler"),
        (":- chr_constraint a/0.\na(X) <=> true.", "2:1: a/1 is not a constraint of the handler"),
        ("a <=> true", "1:11: expected `,` or `.`, found the end of the text"),
        ("a \\ b ==> true.", "1:7: expected `,` or `<=>`, found '='"),
        ("a(X,) <=> true.", "1:5: expected a term, found ')'"),
        ("a(X) <=> Y > 0 | true.", "1:10: every variable of a guard must occur in a head"),
        ("a(X) <=> var(X) | true.", "1:10: var/1 is not a test that a guard can make"),
        ("X = Y <=> true.", "1:1: =/2 is built in and cannot be defined"),
        ("a <=> X.", "1:7: the variable X is no constraint"),
        ("a(9223372036854775808) <=> true.", "1:3: this integer does not fit in 64 bits"),
        (":- version 2.", "1:12: version 2 is unknown; only 1 is read"),
        ("\n/* a", "2:1: this comment is never closed"),
    ] {
        assert_eq!(Handler::parse(text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn deep_terms_are_refused() {
    for piece in ["f(", "(", "-", "1+", "1*"] {
        let error = Handler::parse(&format!("a({}1", piece.repeat(100_000))).unwrap_err();
        assert!(error.to_string().ends_with("at most 64 deep"), "{error}");
    }
}

fn mutate(text: &str, rng: &mut Rng) -> String {
    let pieces: Vec<_> =
        "( ) , . \\ | @ : <=> ==> = == is - /* % X _ 0 f(X) é \n 99999999999999999999".split(' ').collect();
    let mut chars: Vec<_> = text.chars().collect();
    for _ in 0..rng.usize(1..3) {
        let start = rng.usize(..=chars.len());
        let end = chars.len().min(start + rng.usize(..4));
        chars.splice(start..end, rng.choice(&pieces).unwrap().chars().take(rng.usize(..30)));
    }
    chars.into_iter().collect()
}

#[test]
fn mutated_text_runs_or_gets_a_located_error() {
    let samples = [
        (GCD, "add a: gcd(12), gcd(X)\nadd b: X is 2 * 9\nshow\ndelete a\nexplain"),
        (
            include_str!("../../src/chr/handlers/leq.chr"),
            "add a: leq(A,B), leq(B,f(C))\nadd A = f(C)\nshow\ndelete a",
        ),
        (
            include_str!("../../src/chr/handlers/boolean.chr"),
            "add a: or(A,B,C), neg(C,A)\nadd 1: B = 0\nshow",
        ),
    ];
    let mut accepted = 0;
    for seed in 0..rounds(3000) {
        let mut rng = Rng::with_seed(seed);
        let (handler, goals) = rng.choice(samples).unwrap();
        let text = mutate(handler, &mut rng);
        match Handler::parse(&text) {
            Ok(handler) => accepted += usize::from(!answers(&handler, &mutate(goals, &mut rng)).is_empty()),
            Err(Error::Text { line, column, cause }) => {
                assert!(column <= 1 + text.split('\n').nth(line - 1).unwrap().chars().count(), "{text}");
                assert!(!cause.is_empty(), "{text}");
            }
            Err(error) => panic!("{error} has no place"),
        }
    }
    assert!(accepted > 100);
}
