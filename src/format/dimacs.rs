//! DIMACS CNF. The clauses are a stream of integers, which a byte loop reads; line ends only close comments.

use std::io::BufRead;

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position};
use super::limits::CNF_VARIABLES;
use super::source::Source;
use crate::model::Cnf;

pub(super) const WCNF: &str = "WCNF, the format of weighted MaxSAT,";

/// The numbers of a `p cnf` line.
pub(super) struct Header {
    at: Position,
    variables: usize,
    clauses: usize,
}

impl Header {
    /// `cursor` is past `p cnf`.
    pub fn parse(mut cursor: Cursor, at: Position) -> Parsed<Self> {
        let (variables, clauses) = (cursor.whole_count()?, cursor.whole_count()?);
        if !cursor.skip_blanks().eat("c") {
            cursor.expect_end()?;
        }
        CNF_VARIABLES.check(variables, at).and(Ok(Self { at, variables, clauses }))
    }
}

#[derive(Default)]
struct Clauses {
    cnf: Cnf,
    count: usize,
    is_open: bool,
    /// The line on which the next clause starts if [`Cnf::lines`] needs no entry for it.
    expected_line: u32,
}

impl Clauses {
    #[inline]
    fn push(&mut self, literal: i32, line: u32) {
        if !self.is_open {
            if line != self.expected_line {
                self.cnf.lines.push((self.count as u32, line));
            }
            self.expected_line = line.wrapping_add(1);
        }
        self.cnf.literals.push(literal);
        self.cnf.variables = self.cnf.variables.max(literal.unsigned_abs() as usize);
        self.is_open = literal != 0;
        self.count += usize::from(literal == 0);
    }

    /// Takes the blanks and whole integers at the front of `text`. Returns their length.
    fn scan(&mut self, text: &[u8], mut line: u32) -> usize {
        let mut next = 0;
        while let Some(&first) = text.get(next) {
            if first.is_ascii_whitespace() {
                line = line.saturating_add(u32::from(first == b'\n'));
                next += 1;
                continue;
            }
            let start = next + usize::from(first == b'-');
            let (mut end, mut value) = (start, 0u64);
            while let Some(digit) =
                text.get(end).map(|byte| byte.wrapping_sub(b'0')).filter(|&digit| digit < 10)
            {
                value = value.wrapping_mul(10).wrapping_add(digit.into());
                end += 1;
            }
            let is_plain =
                (1..=10).contains(&(end - start)) && text.get(end).is_some_and(u8::is_ascii_whitespace);
            if !is_plain || value > CNF_VARIABLES.max as u64 || (value == 0 && end > next + 1) {
                break;
            }
            self.push(if start > next { -(value as i32) } else { value as i32 }, line);
            next = end;
        }
        next
    }

    /// Takes the word at the front of `text` with care: it is unusual, last in the input, or wrong.
    /// Returns its length.
    fn take_word(&mut self, text: &[u8], at: Position) -> Parsed<usize> {
        let word = String::from_utf8_lossy(text.split(u8::is_ascii_whitespace).next().unwrap_or_default());
        let start = Cursor::new(&word, at);
        let mut cursor = start;
        let literal =
            cursor.try_integer()?.filter(|&value| cursor.rest.is_empty() && (value != 0 || word == "0"));
        let literal = literal.ok_or_else(|| stray(start))?;
        CNF_VARIABLES.check(usize::try_from(literal.unsigned_abs()).unwrap_or(usize::MAX), at)?;
        self.push(literal as i32, at.line);
        Ok(word.len())
    }
}

fn stray(word: Cursor) -> Fault {
    match word.rest {
        "p" | "P" => word.position().fault("a header must come first, and once"),
        "h" => word.position().unsupported(WCNF),
        _ => word.expected("a literal"),
    }
}

pub(super) fn read(source: &mut Source, header: Option<Header>, warnings: &mut Vec<Fault>) -> Parsed<Cnf> {
    let mut clauses = Clauses::default();
    loop {
        let at = source.position();
        let text = source.ready()?;
        let length = match (clauses.scan(text, at.line), text.first()) {
            (0, None) => break,
            (0, Some(b'c' | b'C')) => source.skip_to(|byte| byte == b'\n').and(Ok(0))?,
            (0, Some(b'%')) => {
                // SATLIB's files end with `%` and `0`.
                if source.skip_to(|byte| !b"%0 \t\n".contains(&byte))?.is_some() {
                    warnings.push(source.position().fault("the text after `%` is ignored"));
                }
                // The rest is still read, so that a damaged archive is noticed.
                source.skip_to(|_| false).and(Ok(0))?
            }
            (0, Some(_)) => clauses.take_word(text, at)?,
            (length, _) => length,
        };
        source.consume(length);
    }
    if clauses.is_open {
        clauses.push(0, 0);
    }
    let Clauses { mut cnf, count, .. } = clauses;
    if let Some(Header { at, variables, clauses }) = header {
        let used = cnf.variables;
        warnings.extend((used > variables).then(|| {
            at.fault(format_args!("the header declares {variables} variables, but the clauses use {used}"))
        }));
        warnings.extend(
            (count != clauses).then(|| {
                at.fault(format_args!("the header declares {clauses} clauses, but there are {count}"))
            }),
        );
        cnf.variables = used.max(variables);
    }
    cnf.literals.shrink_to_fit();
    Ok(cnf)
}
