//! Keeps `grammar/` true: the readers accept its sentences, and refuse the mutants that it refuses.

use std::collections::{BTreeSet, HashMap};

use crate::rounds::rounds;
use fastrand::Rng;
use nogood::format::{self, Format, ReadOptions};
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_until, take_while1};
use nom::character::complete::{char, multispace1};
use nom::combinator::all_consuming;
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, separated_pair, terminated};
use nom::{IResult, Parser};

type Text = &'static str;

enum Rule {
    Word(Text),
    Class(Text),
    Name(Text),
    Sequence(Vec<Rule>),
    Choice(Vec<Rule>),
    Optional(Box<Rule>),
    Repeated(Box<Rule>),
}

fn filler(text: Text) -> IResult<Text, Vec<Text>> {
    many0(alt((multispace1, delimited(tag("(*"), take_until("*)"), tag("*)"))))).parse(text)
}

fn name(text: Text) -> IResult<Text, Text> {
    delimited(filler, take_while1(|letter: char| letter.is_alphanumeric() || letter == '_'), filler)
        .parse(text)
}

fn rule(text: Text) -> IResult<Text, Rule> {
    let factor = alt((
        delimited(char('"'), is_not("\""), char('"')).map(Rule::Word),
        delimited(char('?'), is_not("?"), char('?')).map(|class: Text| Rule::Class(class.trim())),
        delimited(char('('), rule, char(')')),
        delimited(char('['), rule, char(']')).map(|rule| Rule::Optional(rule.into())),
        delimited(char('{'), rule, char('}')).map(|rule| Rule::Repeated(rule.into())),
        name.map(Rule::Name),
    ));
    let sequence = separated_list1(char(','), delimited(filler, factor, filler)).map(Rule::Sequence);
    separated_list1(char('|'), sequence).map(Rule::Choice).parse(text)
}

fn is_in(class: &str, letter: char) -> bool {
    match class {
        "letter" => letter.is_alphabetic(),
        "blank" => matches!(letter, ' ' | '\t'),
        "line end" => letter == '\n',
        "any but a line end" => letter != '\n',
        "any but a blank or a bracket" => !letter.is_whitespace() && !"[]{}".contains(letter),
        "any but a semicolon" => letter != ';',
        "quote" => letter == '"',
        "any but a quote, a backslash or a line end" => !"\"\\\n".contains(letter),
        _ => panic!("unknown class {class}"),
    }
}

const LETTERS: &str = "012acex_ \t\n()[]{},.+-*%|/=≠";

fn random_letter(random: &mut Rng, is_wanted: impl Fn(char) -> bool) -> char {
    random.choice(LETTERS.chars().filter(|&letter| is_wanted(letter)).collect::<Vec<_>>()).unwrap()
}

struct Grammar(HashMap<Text, Rule>);

/// Where the matches of each named rule end, by where they start.
type Memo = HashMap<(Text, usize), BTreeSet<usize>>;

impl Grammar {
    /// A later rule replaces an earlier one of the same name.
    fn new(texts: &[Text]) -> Self {
        let rules = || {
            all_consuming(terminated(
                many0(terminated(separated_pair(name, char('='), rule), char(';'))),
                filler,
            ))
        };
        Self(texts.iter().flat_map(|text| rules().parse(text).unwrap().1).collect())
    }

    /// Past some depth it takes the first choices, which end soonest.
    fn generate(&self, rule: &Rule, depth: usize, random: &mut Rng, text: &mut String) {
        let mut parts = Vec::new();
        match rule {
            Rule::Word(word) => text.push_str(word),
            Rule::Class(class) => text.push(random_letter(random, |letter| is_in(class, letter))),
            Rule::Name(name) => self.generate(&self.0[name], depth + 1, random, text),
            Rule::Sequence(all) => parts.extend(all),
            Rule::Choice(all) => parts.push(&all[if depth > 6 { 0 } else { random.usize(..all.len()) }]),
            Rule::Optional(part) => parts.extend((random.u8(..4) > 0).then_some(&**part)),
            Rule::Repeated(part) => {
                parts.resize(if depth > 6 { 0 } else { random.usize(..5).saturating_sub(2) }, part)
            }
        }
        parts.into_iter().for_each(|part| self.generate(part, depth, random, text));
    }

    fn ends(&self, rule: &Rule, text: &str, start: usize, memo: &mut Memo) -> BTreeSet<usize> {
        match rule {
            Rule::Word(word) => {
                text[start..].starts_with(word).then_some(start + word.len()).into_iter().collect()
            }
            Rule::Class(class) => text[start..]
                .chars()
                .take(1)
                .filter(|&letter| is_in(class, letter))
                .map(|letter| start + letter.len_utf8())
                .collect(),
            Rule::Name(name) => memo.get(&(*name, start)).cloned().unwrap_or_else(|| {
                let ends = self.ends(&self.0[name], text, start, memo);
                memo.entry((name, start)).or_insert(ends).clone()
            }),
            Rule::Sequence(parts) => parts.iter().fold([start].into(), |starts, part| {
                starts.into_iter().flat_map(|start| self.ends(part, text, start, memo)).collect()
            }),
            Rule::Choice(parts) => parts.iter().flat_map(|part| self.ends(part, text, start, memo)).collect(),
            Rule::Optional(part) => self.ends(part, text, start, memo).into_iter().chain([start]).collect(),
            Rule::Repeated(part) => {
                let (mut ends, mut open) = (BTreeSet::from([start]), vec![start]);
                while let Some(next) = open.pop() {
                    open.extend(
                        self.ends(part, text, next, memo).into_iter().filter(|&end| ends.insert(end)),
                    );
                }
                ends
            }
        }
    }
}

/// Tests the rule `start` of `grammar`. Sentences come from the grammar as `narrowing` changes it, so
/// that their names are declared and their lengths agree. `is_read` tries one on a reader.
fn check(grammar: Text, start: Text, narrowing: Text, is_read: impl Fn(&str) -> Result<(), String>) {
    const COMMON: Text = include_str!("../../grammar/common.ebnf");
    const RISING: Text =
        r#"range = integer | "-", natural, "..", ( natural | "+infinity" ) | "-infinity..", integer ;"#;
    let (whole, narrow, start) = (
        Grammar::new(&[COMMON, grammar]),
        Grammar::new(&[COMMON, grammar, RISING, narrowing]),
        Rule::Name(start),
    );
    let is_sentence = |text: &str| whole.ends(&start, text, 0, &mut Memo::new()).contains(&text.len());
    let mut refused = 0;
    for seed in 0..rounds(100) {
        let (mut random, mut sentence) = (Rng::with_seed(seed), String::new());
        narrow.generate(&start, 0, &mut random, &mut sentence);
        assert!(is_sentence(&sentence), "the narrowing leaves the grammar: {sentence:?}");
        assert_eq!(is_read(&sentence), Ok(()), "{sentence:?}");
        for _ in 0..6 {
            let mut letters: Vec<_> = sentence.chars().collect();
            let place = random.usize(..=letters.len());
            let (removed, added) =
                (place..letters.len().min(place + random.usize(..2)), random_letter(&mut random, |_| true));
            letters.splice(removed, (random.u8(..3) > 0).then_some(added));
            let mutant = String::from_iter(letters);
            if !is_sentence(&mutant) {
                assert!(is_read(&mutant).is_err(), "only the reader accepts {mutant:?}");
                refused += 1;
            }
        }
    }
    assert!(refused > 20, "too few mutants were refused");
}

/// Reads a sentence in the place of `@` in `frame`.
fn reader(format: Format, frame: &str) -> impl Fn(&str) -> Result<(), String> {
    move |sentence| match format::read(
        frame.replace('@', sentence).as_bytes(),
        "sentence",
        &ReadOptions::default(),
    ) {
        Ok(instance) if instance.format == format => Ok(()),
        Ok(instance) => Err(format!("read as {}", instance.format)),
        Err(error) => Err(error.to_string()),
    }
}

#[test]
fn dimacs() {
    let grammar = include_str!("../../grammar/dimacs.ebnf");
    check(grammar, "cnf", r#"headerless = literal, " 0", gap, clauses ;"#, reader(Format::Cnf, "@"));
    check(grammar, "graph", r#"vertex_count = "9" ; vertex = nonzero ;"#, reader(Format::Col, "@"));
}

#[test]
fn wcnf() {
    let grammar = concat!(include_str!("../../grammar/dimacs.ebnf"), include_str!("../../grammar/wcnf.ebnf"));
    let narrowing = r#"new_clauses = "h 0", separator, { ( hard | soft ), separator } ;"#;
    check(grammar, "wcnf", narrowing, reader(Format::Wcnf, "@"));
}

#[test]
fn opb() {
    check(include_str!("../../grammar/opb.ebnf"), "opb", "", reader(Format::Opb, "*\n@"));
}

#[test]
fn flatzinc() {
    let grammar = include_str!("../../grammar/flatzinc.ebnf");
    let narrowing = r#"
        flatzinc = s, declaration, ";", s, constraint, s, ";", "solve", annotations, gap, "satisfy", s, ";", s ;
        declaration = "var", gap, ( "int" | "{1,", s, "-2}" | "0", s, "..9" ), s, ":", s, "v", annotations ;
        constraint = "constraint", gap, "int_le(", s, "v", s, ",", s, "-0x1f", s, ")", annotations ;
        value = number | set | "[", values, "]" | "a", [ s, "(", values, ")" ] ;"#;
    check(grammar, "flatzinc", narrowing, reader(Format::FlatZinc, "%\n@"));
}

#[test]
fn csp() {
    let narrowing = r#"count = "2" ; variables = next, "-1,1", next, "0, 0" ; scope = "0,1" | "1 , 0" ;"#;
    check(include_str!("../../grammar/csp.ebnf"), "csp", narrowing, reader(Format::BinaryCsp, "@"));
}

const XCSP3: Text = include_str!("../../grammar/xcsp3.ebnf");

fn xcsp3(variables: &str, constraint: &str) -> String {
    format!(
        r#"<instance format="XCSP3"><variables>{variables}</variables><constraints>{constraint}</constraints></instance>"#
    )
}

#[test]
fn xcsp3_declarations() {
    for (start, narrowing, variables) in [
        ("domain", "", "<var id='v'>0 @</var>"),
        ("symbols", "", "<var id='v' type='symbolic'>@</var>"),
        ("size", r#"extent = "1" | "12" ;"#, "<array id='v' size='@'>0</array>"),
    ] {
        check(XCSP3, start, narrowing, reader(Format::Xcsp3, &xcsp3(variables, "")));
    }
}

#[test]
fn xcsp3_constraints() {
    let variables = "<var id='v'>0..2</var><array id='m' size='[2][2]'>0..2</array><var id='s' type='symbolic'>a-1 e</var>";
    let narrowing = r#"
        symbol = "a-1" | "e" ; parameter = "%0" ; index = "1" | "+1" ; column = "c0" | "c1" ;
        variable = "v" | "m[", space, index, space, "][0]" ;
        slice = "m[][]" | "m[0..", space, index, "][]" ;
        term = item | slice | repeat | "-1..2" | "%..." ;
        item = integer | leaf | "add(", space, expressions, close ;
        row = "(", space, item, comma, item, close ;
        tuple = "(", space, cell, comma, cell, close ;
        hybrid_tuple = "(", space, hybrid_cell, comma, hybrid_cell, close ;"#;
    for (start, template) in [
        ("function", "<intension>@</intension>"),
        ("list", "<allEqual>@</allEqual>"),
        ("matrix", "<allDifferent><matrix>@</matrix></allDifferent>"),
        ("condition", "<sum><list>v</list><condition>@</condition></sum>"),
        ("unary_table", "<extension><list>v</list><supports>0 @</supports></extension>"),
        ("table", "<extension><list>v v</list><supports>@</supports></extension>"),
        ("hybrid_table", "<extension type='hybrid'><list>v v</list><supports>@</supports></extension>"),
        (
            "transitions",
            "<regular><list>v</list><transitions>@</transitions><start>q</start><final/></regular>",
        ),
    ] {
        let group = format!("<group><or>{template}<intension>%0</intension></or><args>v</args></group>");
        check(XCSP3, start, narrowing, reader(Format::Xcsp3, &xcsp3(variables, &group)));
    }
    let narrowing = r#"
        arguments = space, ( set | "-1..2" ), gap, row, space, row, space, ( "m[0][]" | "v 2" ), space ;
        symbol = "e" ; member = range ; row = "(", space, "0", comma, "1", close ;
        set = "{", space, member, { comma, member }, space, "}" ;"#;
    let group = "<group><flow><list>%...</list><balance>0 0</balance><arcs>%1</arcs><weights>1 1</weights>\
        <condition>(in,%0)</condition></flow><args>@</args></group>";
    check(XCSP3, "arguments", narrowing, reader(Format::Xcsp3, &xcsp3(variables, group)));
}

#[test]
fn xcsp3_solutions() {
    let text = xcsp3("<array id='x' size='[3]'>0</array><var id='s' type='symbolic'>e</var>", "");
    let instance = format::read(text.as_bytes(), "instance", &ReadOptions::default()).unwrap();
    let narrowing =
        r#"values = space, one, gap, ( one, gap, one | one, "x2" ), gap, "e", space ; one = integer | "*" ;"#;
    check(XCSP3, "values", narrowing, |values| {
        let output = format!("<instantiation><list>x[] s</list><values>{values}</values></instantiation>");
        let output: String = output.lines().map(|line| format!("v {line}\n")).collect();
        format::read_solution(output.as_bytes(), "output", &instance)
            .map(drop)
            .map_err(|error| error.to_string())
    });
}

#[test]
fn xcsp2() {
    let predicate = |formals, body| {
        format!(
            "<predicates><predicate name='P'><parameters>{formals}</parameters><expression><functional>{body}</functional></expression></predicate></predicates>"
        )
    };
    let relation = "<relations><relation name='R' arity='2' semantics='supports'>@</relation></relations>";
    let global = "<constraints><constraint name='C' scope='' reference='global:cumulative'><parameters>@</parameters></constraint></constraints>";
    for (start, narrowing, section) in [
        ("tuples", "tuple = integer, gap, integer ;", relation.to_owned()),
        (
            "formals",
            r#"formals = space, "int", gap, identifier, [ gap, "int", gap, "Z" ], space ;"#,
            predicate("@", "1"),
        ),
        ("functional", r#"identifier = "a" | "c" ;"#, predicate("int a int c", "@")),
        (
            "parameters",
            r#"parameters = space, "[", { space, "{", space, integer, gap, "1 2 1", space, "}" }, "]", space, integer, space ;"#,
            global.to_owned(),
        ),
    ] {
        let frame = format!("<instance><presentation/>{section}</instance>");
        check(include_str!("../../grammar/xcsp2.ebnf"), start, narrowing, reader(Format::Xcsp2, &frame));
    }
}
