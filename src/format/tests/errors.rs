//! Each refusal names its place and its cause.

use super::{CSP, XCSP2, XCSP3, instance, try_load};

pub(super) fn assert_refused(text: &str, expected: &str) {
    let Err(error) = try_load(text) else { panic!("accepted: {text}") };
    assert!(error.to_string().contains(expected), "`{error}` lacks `{expected}`");
    assert_eq!(error.is_unsupported(), error.to_string().contains("is not supported"), "{error}");
}

#[test]
fn a_malformed_constraint_is_refused() {
    for (constraint, expected) in [
        ("<allEqual> x[0] y </allEqual>", "in:4:17: the variable y is not declared"),
        ("<allEqual> <!-- a\nb --> x[4] </allEqual>", "in:5:9: the index 4 is out of range"),
        ("<allEqual><![CDATA[x[2..1]]]></allEqual>", "in:4:22: expected a range that goes up"),
        ("<allEqual> x[0][0] </allEqual>", "in:4:12: x needs one index for each"),
        ("<allEqual> 1<!-- -->2 </allEqual>", "a comment touches a word on each side"),
        ("<allEqual> x[] </allDifferent>", "in:4:16: broken XML"),
        ("<allEqual><list>\nx[]</list> x[0] </allEqual>", "in:5:12: expected nothing more"),
        ("<allEqual><list>x[]</list><rows/></allEqual>", "the element <rows> is not supported"),
        ("<allDifferent><list>x[]</list><matrix>m[][]</matrix></allDifferent>", "cannot stand beside <list>"),
        ("<alDifferent> x[] </alDifferent>", "<alDifferent> is not supported; did you mean allDifferent?"),
        ("<allEqual type='soft'> x[] </allEqual>", "the attribute type of <allEqual> is not supported"),
        ("<allEqual> &all; </allEqual>", "the entity &all; is not supported"),
        (
            "<sum><list>x[]</list><coeffs>1 2</coeffs><condition>(le,1)</condition></sum>",
            "in:4:22: <coeffs> has 2 items where 4",
        ),
        ("<sum><list>x[]</list></sum>", "<sum> lacks <condition>"),
        ("<intension> sub(1,2,3) </intension>", "sub cannot have 3 operands"),
        ("<intension> card(x[0]) </intension>", "the operator card is not supported"),
        ("<intension> eq(x[0],2305843009213693952) </intension>", "beyond the limit of 2^61"),
        ("<clause> m[0][0] 2305843009213693951..+infinity </clause>", "an endless range"),
        ("<clause> m[0][0] -infinity..-2305843009213693951 </clause>", "expected a variable"),
        ("<intension> eq(%0,1) </intension>", "there is no argument for %0"),
        (
            "<extension><list>x[0..1]</list><supports>(1,2)(1)</supports></extension>",
            "in:4:47: expected a tuple of 2",
        ),
        (
            "<group><intension>lt(%0,%1)</intension>\n<args>x[]</args></group>",
            "in:5:1: <args> has 4 arguments for 2",
        ),
        ("<group><intension>lt(%0,1)</intension><args>0..1</args></group>", "%0 is not a single item"),
        ("<group><intension>%0</intension><args>0..1</args></group>", "has 2 items where 1"),
        ("<group><lex><matrix>%0</matrix></lex><args>(0,1)((1,2)</args></group>", "a tuple that is closed"),
        (
            "<group><mdd><list>%0</list><transitions>%1</transitions></mdd>\n<args>x[0] (r,0,t)\n(r;</args></group>",
            "in:6:1: expected a tuple that is closed",
        ),
        (
            "<group><mdd><list>%0</list><transitions>%1</transitions></mdd>\n<args>x[0] (r,0,t)\n(r)</args></group>",
            "in:6:3: expected `,`",
        ),
        ("<group><allEqual>%...</allEqual><args>x[0] {1}</args></group>", "has a set where a list"),
        ("<group><allEqual>%...</allEqual><args>x[0] %...</args></group>", "<args> cannot hold %..."),
        (
            "<mdd><list>x[0]</list><transitions>(r,0,t)(s,0,t)</transitions></mdd>",
            "needs one state to start from",
        ),
        ("<maximum><list/><condition>(eq,0)</condition></maximum>", "<maximum> has an empty list"),
        (
            "<element><matrix>x[]</matrix><index>x[0..1]</index><value>1</value></element>",
            "<matrix> needs rows in parentheses",
        ),
        ("<allEqual><list>x[]</list><except>(0, x[0])</except></allEqual>", "has a tuple where a list"),
        ("<instantiation type='nogood'><list/><values/></instantiation>", "of type nogood is not supported"),
        ("</constraints><constraints>", "<constraints> is repeated"),
    ] {
        assert_refused(&instance(constraint), expected);
    }
}

#[test]
fn a_malformed_file_is_refused() {
    for (sample, good, bad, expected) in [
        (XCSP3, "COP", "WCSP", "type WCSP is not supported"),
        (XCSP3, "[3]", "[0]", "in:3:5: in the attribute size of <array>: expected a positive size"),
        (XCSP3, "\"x[2]\"", "\"x[]\"", "x[0] is given a second domain"),
        (XCSP3, "<list> x[0] x[2]", "<list> x[0..1]", "the cell x[1] has no domain"),
        (XCSP3, "\"idle\"", "\"t\"", "declares t a second time"),
        (XCSP3, "</instance>", "", "the text ends inside an element"),
        (
            XCSP3,
            "</objectives>",
            "<minimize> x[0] </minimize></objectives>",
            "other than lexico is not supported",
        ),
        (XCSP2, "conflicts", "soft", "the semantics soft is not supported"),
        (XCSP2, "0 1|4 2", "0-1|4 2", "expected a blank"),
        (XCSP2, "B C 1", "B C", "does not have the parameters that P takes"),
        (XCSP2, "A } {", "A ] {", "expected a declared variable or an integer"),
        (XCSP2, "weightedSum", "diffn", "global:diffn is not supported"),
        (XCSP3, "type=\"sum\"", "type=\"cumulative\"", "an objective of type cumulative is not supported"),
        (XCSP3, "type=\"sum\"> x[0] x[2]", "type=\"maximumArg\">", "<maximize> has an empty list"),
        (
            XCSP3,
            "</constraints>",
            "<instantiation><list>x[]</list><values>* 1 1</values></instantiation></constraints>",
            "<values> needs `*` for a cell without a domain",
        ),
        (CSP, "c(0, 1)", "c(0, 3)", "in:6:1: there is no variable 3"),
    ] {
        assert_refused(&sample.replace(good, bad), expected);
    }
}

#[test]
fn stray_words_and_other_formats_are_named() {
    for (text, expected) in [
        ("p cnf 2 1\n1 x2 0", "in:2:3: expected a literal, found `x2`"),
        ("p cnf 2 1\n1 2-1 0", "in:2:3: expected a literal"),
        ("p cnf 2 1\n1 -0", "in:2:3: expected a literal"),
        ("p cnf 2 1\n1 0\np cnf 2 1", "in:3:1: a header must come first"),
        ("p edge 2 1\ne 1 3", "in:2:5: expected a vertex from 1 to 2"),
        ("c nothing\n", "the input is empty"),
        ("from pycsp3 import *", "run a PyCSP3 model first"),
        ("PK\x03\x04", "zip archive"),
        ("<html/>", "no XCSP instance"),
    ] {
        assert_refused(text, expected);
    }
}

#[test]
fn a_doctype_that_could_change_an_attribute_is_refused() {
    let with = |declarations: &str| format!("<!DOCTYPE instance [{declarations}]>{XCSP3}");
    for (declarations, expected) in [
        ("<!ATTLIST values closed CDATA 'true'>", "in:1:1: an attribute's default value in a DOCTYPE"),
        ("<!ENTITY e '<!--'><!ATTLIST list id ID #IMPLIED startIndex (0|1) #FIXED \"1\">", "default value"),
        ("<!ENTITY % more SYSTEM 'more.dtd'> %more;", "a parameter entity in a DOCTYPE"),
    ] {
        assert_refused(&with(declarations), expected);
    }
    try_load(with("<!ATTLIST var id ID #REQUIRED><!-- <!ATTLIST var as CDATA 's'> --><!ENTITY e '5%'>"))
        .unwrap();
}
