//! DIMACS CNF. The clauses are a stream of integers, which a byte loop reads; line ends only close comments.

use std::io::BufRead;

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position};
use super::limits::CNF_VARIABLES;
use super::source::Source;
use crate::model::Cnf;

/// The numbers of a `p cnf` line.
pub(super) struct Header {
    at: Position,
    variables: usize,
    clauses: usize,
}

impl Header {
    /// `cursor` is past `p cnf`.
    pub fn parse(mut cursor: Cursor, at: Position) -> Parsed<Self> {
        let (variables, clauses) = (cursor.count()?, cursor.count()?);
        cursor.expect_end()?;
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
            if !is_plain || value > CNF_VARIABLES.most as u64 || (value == 0 && start > next) {
                break;
            }
            self.push(if start > next { -(value as i32) } else { value as i32 }, line);
            next = end;
        }
        next
    }

    /// Takes the rest of a line with care: a comment, an error, or an integer that a chunk cut in two.
    /// False at the `%` that ends some files.
    fn take_line(&mut self, mut cursor: Cursor, line: u32) -> Parsed<bool> {
        while cursor.has_more() && !cursor.rest.starts_with(['c', 'C']) {
            let word = cursor;
            if cursor.eat("%") {
                return Ok(false);
            }
            let literal = cursor
                .try_integer()?
                .filter(|&value| cursor.expect_gap().is_ok() && (value != 0 || !word.rest.starts_with('-')));
            let literal = literal.ok_or_else(|| stray(word))?;
            CNF_VARIABLES.check(literal.unsigned_abs() as usize, word.position())?;
            self.push(literal as i32, line);
        }
        Ok(true)
    }
}

fn stray(word: Cursor) -> Fault {
    match word.rest.split_whitespace().next() {
        Some("p" | "P") => word.position().fault("a header must come first, and once"),
        Some("h") => word.position().unsupported("WCNF, the format of weighted MaxSAT,"),
        _ => word.expected("a literal"),
    }
}

pub(super) fn read(source: &mut Source, header: Option<Header>, warnings: &mut Vec<Fault>) -> Parsed<Cnf> {
    let (mut clauses, mut line) = (Clauses::default(), String::new());
    loop {
        let first_line = source.position().line;
        let length = clauses.scan(source.ready()?, first_line);
        source.consume(length);
        source.begin_piece();
        if length == 0 {
            let Some(at) = source.next_line(&mut line)? else { break };
            if !clauses.take_line(Cursor::new(&line, at), at.line)? {
                source.drain()?;
                break;
            }
        }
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
