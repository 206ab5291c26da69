//! The text of handlers and goals, as `grammar/chr.ebnf` and `grammar/chr-goals.ebnf` define it.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while};
use nom::character::complete::{char, digit1, multispace1, satisfy};
use nom::combinator::{cut, opt, recognize};
use nom::error::{ErrorKind, ParseError};
use nom::multi::{many0_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Offset, Parser};

use super::Error;

/// How deep a written term may nest, which bounds every recursion over one.
const MAX_DEPTH: usize = 64;

/// The infix operators, loosest first. One that starts with another comes before it.
pub(super) const OPERATORS: [&[&str]; 3] =
    [&["=:=", "=\\=", "\\==", "==", "=<", ">=", "=", "<", ">", "is"], &["+", "-"], &["*", "//", "mod"]];

/// A term as it was written.
pub(super) struct Tree<'a> {
    /// The text from the term on, to locate errors.
    pub at: &'a str,
    pub shape: Shape<'a>,
    height: usize,
}

pub(super) enum Shape<'a> {
    Variable(&'a str),
    Integer(i64),
    Compound(&'a str, Vec<Tree<'a>>),
}

pub(super) struct Rule<'a> {
    pub kept: Vec<Tree<'a>>,
    pub removed: Vec<Tree<'a>>,
    pub guard: Vec<Tree<'a>>,
    pub body: Vec<Tree<'a>>,
}

#[derive(Default)]
pub(super) struct Program<'a> {
    /// Names and arities.
    pub declared: Vec<(&'a str, usize)>,
    pub rules: Vec<Rule<'a>>,
}

/// One line of goals.
pub(super) enum Command<'a> {
    Nothing,
    Add(Option<&'a str>, Vec<Tree<'a>>),
    Delete(Vec<&'a str>),
    Show,
    Explain,
}

/// What is wrong, and the part of the text at which it starts.
pub(super) struct Fault<'a> {
    at: &'a str,
    cause: String,
}

impl<'a> Fault<'a> {
    pub fn new(at: &'a str, cause: impl Into<String>) -> Self {
        Self { at, cause: cause.into() }
    }

    /// The error in `text`, which starts on line `first_line`.
    pub fn locate(self, text: &str, first_line: usize) -> Error {
        let before = &text[..text.offset(self.at)];
        let line = first_line + before.matches('\n').count();
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        Error::Text { line, column, cause: self.cause }
    }

    fn expected(at: &'a str, what: &str) -> Self {
        match at.chars().next() {
            Some(found) => Self::new(at, format!("expected {what}, found {found:?}")),
            None => Self::new(at, format!("expected {what}, found the end of the text")),
        }
    }

    fn fatal<T>(self) -> Parsed<'a, T> {
        Err(nom::Err::Failure(self))
    }
}

impl<'a> ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(at: &'a str, _: ErrorKind) -> Self {
        Self::new(at, "")
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'a, T> = IResult<&'a str, T, Fault<'a>>;

/// The text after any spaces and comments.
fn skip(text: &str) -> &str {
    let line_comment = preceded(char('%'), take_till(|c| c == '\n'));
    let block_comment = delimited(tag("/*"), take_until("*/"), tag("*/"));
    let skipped: Parsed<_> = many0_count(alt((multispace1, line_comment, block_comment))).parse(text);
    skipped.map_or(text, |(rest, _)| rest)
}

/// `parser` after any spaces and comments, called `what` if it is not there.
fn token<'a, T>(
    what: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Fault<'a>>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |text| {
        let text = skip(text);
        if text.starts_with("/*") {
            return Fault::new(text, "this comment is never closed").fatal();
        }
        parser.parse(text).map_err(|error| match error {
            nom::Err::Error(_) => nom::Err::Error(Fault::expected(text, what)),
            fatal => fatal,
        })
    }
}

fn sign<'a>(sign: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    token(sign, tag(sign))
}

/// A sign that must come next, where `what` lists all that could.
fn require<'a>(sign: &'static str, what: &'static str, text: &'a str) -> Parsed<'a, &'a str> {
    cut(token(what, tag(sign))).parse(text)
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn word<'a>(first: fn(char) -> bool) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |text| recognize((satisfy(first), take_while(is_word))).parse(text)
}

fn name(text: &str) -> Parsed<'_, &str> {
    token("a name", word(|c| c.is_ascii_lowercase()))(text)
}

fn integer(text: &str) -> Parsed<'_, i64> {
    let (rest, digits) = token("an integer", recognize((opt(char('-')), digit1)))(text)?;
    match digits.parse() {
        Ok(value) => Ok((rest, value)),
        Err(_) => Fault::new(digits, "this integer does not fit in 64 bits").fatal(),
    }
}

fn too_deep<T>(at: &str) -> Parsed<'_, T> {
    Fault::new(at, format!("terms may nest at most {MAX_DEPTH} deep")).fatal()
}

fn compound<'a>(at: &'a str, name: &'a str, args: Vec<Tree<'a>>, rest: &'a str) -> Parsed<'a, Tree<'a>> {
    let height = 1 + args.iter().map(|arg| arg.height).max().unwrap_or(0);
    if height > MAX_DEPTH {
        return too_deep(at);
    }
    Ok((rest, Tree { at, shape: Shape::Compound(name, args), height }))
}

fn primary(text: &str, depth: usize) -> Parsed<'_, Tree<'_>> {
    let at = skip(text);
    if depth >= MAX_DEPTH {
        return too_deep(at);
    }
    let variable = word(|c| c.is_ascii_uppercase() || c == '_').map(Shape::Variable);
    let leaf = alt((variable, integer.map(Shape::Integer))).map(|shape| Tree { at, shape, height: 1 });
    let bracketed = |text| {
        let (rest, tree) = preceded(char('('), |text| term(text, 0, depth + 1)).parse(text)?;
        Ok((require(")", "`)`", rest)?.0, tree))
    };
    let negated = |text| {
        let (rest, tree) = preceded(char('-'), |text| primary(text, depth + 1)).parse(text)?;
        compound(at, "-", vec![tree], rest)
    };
    let applied = |text| {
        let (rest, name) = name(text)?;
        let Some(rest) = rest.strip_prefix('(') else { return compound(at, name, Vec::new(), rest) };
        let (rest, args) = terms(rest, depth + 1)?;
        compound(at, name, args, require(")", "`,` or `)`", rest)?.0)
    };
    cut(token("a term", alt((leaf, bracketed, negated, applied)))).parse(at)
}

/// The operator of a level that `text` starts with, and the text after it.
fn operator(text: &str, level: usize) -> Option<(&'static str, &str)> {
    if text.starts_with("<=>") || text.starts_with("==>") {
        return None;
    }
    OPERATORS[level].iter().find_map(|&operator| {
        let rest = text.strip_prefix(operator)?;
        (!(operator.starts_with(is_word) && rest.starts_with(is_word))).then_some((operator, rest))
    })
}

/// A term whose operators are of `level` or tighter. Relations, at level 0, do not chain.
fn term(text: &str, level: usize, depth: usize) -> Parsed<'_, Tree<'_>> {
    if level == OPERATORS.len() {
        return primary(text, depth);
    }
    let (mut rest, mut left) = term(text, level + 1, depth)?;
    while let Some((operator, after)) = operator(skip(rest), level) {
        let (after, right) = term(after, level + 1, depth)?;
        (rest, left) = compound(left.at, operator, vec![left, right], after)?;
        if level == 0 {
            break;
        }
    }
    Ok((rest, left))
}

fn terms(text: &str, depth: usize) -> Parsed<'_, Vec<Tree<'_>>> {
    separated_list1(sign(","), |text| term(text, 0, depth)).parse(text)
}

fn rule(text: &str) -> Parsed<'_, Rule<'_>> {
    let conjunction = |text| terms(text, 0);
    let (rest, _) = opt((name, sign("@"))).parse(text)?;
    let (rest, (first, second)) = (conjunction, opt(preceded(sign("\\"), conjunction))).parse(rest)?;
    let (rest, kept, removed) = match (second, sign("==>")(rest)) {
        (Some(removed), _) => (require("<=>", "`,` or `<=>`", rest)?.0, first, removed),
        (None, Ok((rest, _))) => (rest, first, Vec::new()),
        (None, Err(_)) => (require("<=>", "`,`, `\\`, `<=>` or `==>`", rest)?.0, Vec::new(), first),
    };
    let (rest, (first, second)) = (conjunction, opt(preceded(sign("|"), conjunction))).parse(rest)?;
    let (guard, body) = match second {
        Some(body) => (first, body),
        None => (Vec::new(), first),
    };
    Ok((require(".", "`,` or `.`", rest)?.0, Rule { kept, removed, guard, body }))
}

fn version(text: &str) -> Parsed<'_, ()> {
    match cut(integer).parse(text)? {
        (rest, 1) => Ok((rest, ())),
        (_, other) => Fault::new(skip(text), format!("version {other} is unknown; only 1 is read")).fatal(),
    }
}

/// What follows `:-`, and the constraints that it declares.
fn directive(text: &str) -> Parsed<'_, Vec<(&str, usize)>> {
    let (rest, keyword) = name(text)?;
    let (rest, declared) = match keyword {
        "chr_constraint" => {
            let arity = token("an arity", digit1.map_opt(|digits: &str| digits.parse().ok()));
            let declaration = (terminated(name, token("`/`", char('/'))), arity);
            separated_list1(sign(","), cut(declaration)).parse(rest)?
        }
        "version" => (version(rest)?.0, Vec::new()),
        "use_module" => (primary(rest, 0)?.0, Vec::new()),
        _ => return Fault::new(keyword, format!("unknown directive `{keyword}`")).fatal(),
    };
    Ok((require(".", "`.`", rest)?.0, declared))
}

fn finish<T>(parsed: Parsed<'_, T>) -> Result<(&str, T), Fault<'_>> {
    parsed.map_err(|error| match error {
        nom::Err::Error(fault) | nom::Err::Failure(fault) => fault,
        nom::Err::Incomplete(_) => unreachable!("no parser here is a streaming one"),
    })
}

pub(super) fn program(text: &str) -> Result<Program<'_>, Fault<'_>> {
    let mut program = Program::default();
    let mut rest = skip(text.trim_start_matches('\u{feff}'));
    while !rest.is_empty() {
        let (after, ()) = finish(match rest.strip_prefix(":-") {
            Some(rest) => directive(rest).map(|(rest, names)| (rest, program.declared.extend(names))),
            None => rule(rest).map(|(rest, rule)| (rest, program.rules.push(rule))),
        })?;
        rest = skip(after);
    }
    Ok(program)
}

pub(super) fn command(line: &str) -> Result<Command<'_>, Fault<'_>> {
    const KEYWORDS: &str = "`add`, `delete`, `show` or `explain`";
    let line = skip(line.trim_start_matches('\u{feff}'));
    if line.is_empty() {
        return Ok(Command::Nothing);
    }
    let label = || token("a label", word(is_word));
    let (rest, keyword) = finish(token(KEYWORDS, name)(line))?;
    let (rest, command) = finish(match keyword {
        "add" => (opt(terminated(label(), sign(":"))), |text| terms(text, 0))
            .map(|(label, goals)| Command::Add(label, goals))
            .parse(rest),
        "delete" => separated_list1(sign(","), cut(label())).map(Command::Delete).parse(rest),
        "show" => Ok((rest, Command::Show)),
        "explain" => Ok((rest, Command::Explain)),
        "version" => version.map(|()| Command::Nothing).parse(rest),
        _ => Fault::new(keyword, format!("expected {KEYWORDS}, found `{keyword}`")).fatal(),
    })?;
    match skip(finish(opt(sign(".")).parse(rest))?.0) {
        "" => Ok(command),
        rest => Err(Fault::expected(rest, "the end of the line")),
    }
}
