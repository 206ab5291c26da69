//! DIMACS CNF. The clauses are a stream of integers, which a byte loop reads; line ends only close comments.

use std::io::BufRead;

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position};
use super::limits::CNF_VARIABLES;
use super::projection::Projection;
use super::source::Source;
use crate::model::Cnf;

/// A `p cnf` or `p inccnf` line.
pub(super) struct Header {
    at: Position,
    /// The numbers of variables and of clauses.
    sizes: Option<(usize, usize)>,
    /// Whether `a` lines may follow.
    is_incremental: bool,
}

impl Header {
    /// `cursor` is past `p` and `kind`.
    pub fn parse(kind: &str, mut cursor: Cursor, at: Position) -> Parsed<Self> {
        let is_bare = !cursor.has_more() || cursor.rest.starts_with('c');
        let sizes = if is_bare { None } else { Some((cursor.whole_count()?, cursor.whole_count()?)) };
        if !cursor.skip_blanks().eat("c") {
            cursor.expect_end()?;
        }
        CNF_VARIABLES.check(sizes.map_or(0, |sizes| sizes.0), at)?;
        Ok(Self { at, sizes, is_incremental: kind == "inccnf" })
    }

    /// Warns of what the header says wrongly, and returns the variables that it declares.
    fn compare(&self, used: usize, count: usize, warnings: &mut Vec<Fault>) -> usize {
        let mut warn = |cause: String| warnings.push(self.at.fault(cause));
        let Some((variables, clauses)) = self.sizes else {
            if !self.is_incremental {
                warn(format!("the header has no numbers; there are {used} variables and {count} clauses"));
            }
            return 0;
        };
        if used > variables {
            warn(format!("the header declares {variables} variables, but the clauses use {used}"));
        }
        if count != clauses {
            warn(format!("the header declares {clauses} clauses, but there are {count}"));
        }
        variables
    }
}

#[derive(Default)]
struct Clauses {
    cnf: Cnf,
    count: usize,
    is_open: bool,
    /// The line on which the next clause starts if [`Cnf::lines`] needs no entry for it.
    expected_line: u32,
    /// The `x` lines. They become clauses at the end, when it is known which variables are new.
    xors: Vec<(Position, Vec<i32>)>,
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

    /// Takes a line that starts with `x` or `a`.
    fn take_line(&mut self, line: &str, at: Position) -> Parsed<()> {
        let (mut cursor, mut literals) = (Cursor::new(line, at).part(1..line.len()), Vec::new());
        while cursor.has_more() {
            let before = cursor;
            let literal = cursor.try_integer()?.ok_or_else(|| before.expected("a literal"))?;
            cursor.expect_gap()?;
            if literal == 0 {
                if !cursor.skip_blanks().eat("c") {
                    cursor.expect_end()?;
                }
                return self.add_line(line.starts_with('x'), literals, at);
            }
            let variable = usize::try_from(literal.unsigned_abs()).unwrap_or(usize::MAX);
            CNF_VARIABLES.check(variable, at)?;
            self.cnf.variables = self.cnf.variables.max(variable);
            literals.push(literal as i32);
        }
        Err(cursor.expected("a literal or the 0 that ends the line"))
    }

    fn add_line(&mut self, is_xor: bool, literals: Vec<i32>, at: Position) -> Parsed<()> {
        match is_xor {
            true if literals.is_empty() => return Err(at.fault("an XOR needs a literal")),
            true => self.xors.push((at, literals)),
            false => self.cnf.add_query(&literals),
        }
        Ok(())
    }

    fn encode_xors(&mut self) -> Parsed<()> {
        for (at, literals) in std::mem::take(&mut self.xors) {
            CNF_VARIABLES.check(self.cnf.variables + literals.len() / 2, at)?;
            let first = self.count;
            self.count += self.cnf.add_xor(&literals);
            self.cnf.lines.extend((first..self.count).map(|clause| (clause as u32, at.line)));
        }
        Ok(())
    }
}

fn stray(word: Cursor) -> Fault {
    match word.rest {
        "p" | "P" => word.position().fault("a header must come first, and once"),
        "a" => word.position().fault("an `a` line needs the header `p inccnf`, and a 0 before it"),
        _ => word.expected("a literal"),
    }
}

/// `projection` has had the comments before this place.
pub(super) fn read(
    source: &mut Source,
    header: Option<Header>,
    mut projection: Projection,
    warnings: &mut Vec<Fault>,
) -> Parsed<Cnf> {
    let (mut clauses, mut line) = (Clauses::default(), String::new());
    let line_letter = if header.as_ref().is_some_and(|header| header.is_incremental) { b'a' } else { b'x' };
    loop {
        let at = source.position();
        let text = source.ready()?;
        let length = match (clauses.scan(text, at.line), text.first()) {
            (0, None) => break,
            (0, Some(b'c')) if Projection::may_concern(text) => {
                source.next_line(&mut line)?;
                projection.read_comment(&line, at).and(Ok(0))?
            }
            (0, Some(&letter)) if letter == line_letter && !clauses.is_open => {
                source.next_line(&mut line)?;
                clauses.take_line(&line, at).and(Ok(0))?
            }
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
    let cnf = &mut clauses.cnf;
    cnf.projection = projection.finish(warnings);
    let last_shown = cnf.projection.iter().flatten().last().map_or(0, |&variable| variable as usize);
    let (used, count) = (cnf.variables.max(last_shown), clauses.count + clauses.xors.len());
    cnf.variables = used.max(header.map_or(0, |header| header.compare(used, count, warnings)));
    clauses.encode_xors()?;
    clauses.cnf.literals.shrink_to_fit();
    Ok(clauses.cnf)
}
