//! Scans a piece of text with nom's parsers, and knows where in the input it is.

use std::ops::Range;

use nom::bytes::complete::take_while;
use nom::character::complete::{digit1, one_of, satisfy};
use nom::combinator::{opt, recognize};
use nom::{IResult, Parser};

use super::error::{Fault, Parsed, Position, one_line};
use crate::model::Domain;

pub(super) fn identifier(text: &str) -> IResult<&str, &str> {
    recognize((
        satisfy(|first| first.is_alphabetic() || first == '_'),
        take_while(|letter: char| letter.is_alphanumeric() || letter == '_'),
    ))
    .parse(text)
}

/// A value of a symbolic variable: an identifier that may also hold hyphens.
pub(super) fn symbol(text: &str) -> IResult<&str, &str> {
    recognize((
        identifier,
        take_while(|letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '-')),
    ))
    .parse(text)
}

fn numeral(text: &str) -> IResult<&str, &str> {
    recognize((opt(one_of("+-")), digit1)).parse(text)
}

/// The offset at which a piece of a text starts, and where that piece is in the input.
pub(super) type Seam = (usize, Position);

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    whole: &'a str,
    pub rest: &'a str,
    start: Position,
    seams: &'a [Seam],
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, start: Position) -> Self {
        Self::pieced(text, start, &[])
    }

    /// A cursor on a text that markup has cut into pieces.
    pub fn pieced(text: &'a str, start: Position, seams: &'a [Seam]) -> Self {
        Self { whole: text, rest: text, start, seams }
    }

    pub fn offset(&self) -> usize {
        self.whole.len() - self.rest.len()
    }

    /// A cursor on the text between two offsets.
    pub fn part(self, span: Range<usize>) -> Self {
        Self { whole: &self.whole[..span.end], rest: &self.whole[span], ..self }
    }

    /// It counts from the start of the text: for messages only.
    pub fn position(&self) -> Position {
        let (first, at) =
            self.seams.iter().copied().rfind(|seam| seam.0 <= self.offset()).unwrap_or((0, self.start));
        at.after(&self.whole.as_bytes()[first..self.offset()])
    }

    #[inline]
    pub fn skip_blanks(&mut self) -> &mut Self {
        self.rest = self.rest.trim_ascii_start();
        self
    }

    /// Skips blanks, and tells whether anything is left.
    #[inline]
    pub fn has_more(&mut self) -> bool {
        !self.skip_blanks().rest.is_empty()
    }

    /// Runs a parser, and moves past what it accepts.
    #[inline]
    pub fn take<T>(
        &mut self,
        mut parser: impl Parser<&'a str, Output = T, Error = nom::error::Error<&'a str>>,
    ) -> Option<T> {
        let (rest, value) = parser.parse(self.rest).ok()?;
        self.rest = rest;
        Some(value)
    }

    /// Moves past `word` if it comes next.
    #[inline]
    pub fn eat(&mut self, word: &str) -> bool {
        self.rest.strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    /// Moves past blanks and `word`.
    #[inline]
    pub fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.skip_blanks().eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Moves past the parenthesis that comes next, and all up to the one that closes it.
    pub fn skip_parentheses(&mut self) -> Parsed<()> {
        let mut depth = 0;
        let end = memchr::memchr2_iter(b'(', b')', self.rest.as_bytes()).find(|&place| {
            depth += if self.rest.as_bytes()[place] == b'(' { 1 } else { -1i64 };
            depth == 0
        });
        self.rest = &self.rest[end.ok_or_else(|| self.expected("a tuple that is closed"))? + 1..];
        Ok(())
    }

    pub fn expect_end(&mut self) -> Parsed<()> {
        if self.has_more() { Err(self.expected("nothing more")) } else { Ok(()) }
    }

    /// Between the items of a list there must be a blank.
    pub fn expect_gap(&self) -> Parsed<()> {
        if self.rest.bytes().next().is_none_or(|next| next.is_ascii_whitespace()) {
            Ok(())
        } else {
            Err(self.expected("a blank"))
        }
    }

    pub fn expected(&self, what: &str) -> Fault {
        match self.rest.split_whitespace().next() {
            Some(word) => {
                self.position().fault(format_args!("expected {what}, found `{}`", one_line(word, 30)))
            }
            None => self.position().fault(format_args!("expected {what}, found the end of the text")),
        }
    }

    /// An integer, if one comes next.
    #[inline]
    pub fn try_integer(&mut self) -> Parsed<Option<i64>> {
        let before = *self;
        let Some(digits) = self.take(numeral) else { return Ok(None) };
        match digits.parse::<i64>() {
            Ok(value) if value.unsigned_abs() < Domain::INFINITY as u64 => Ok(Some(value)),
            _ => Err(before
                .position()
                .fault(format_args!("the integer {} is beyond the limit of 2^61", one_line(digits, 30)))),
        }
    }

    #[inline]
    pub fn integer(&mut self) -> Parsed<i64> {
        self.skip_blanks().try_integer()?.ok_or_else(|| self.expected("an integer"))
    }

    pub fn count(&mut self) -> Parsed<usize> {
        self.skip_blanks().natural().ok_or_else(|| self.expected("a number from 0 to 2^64 - 1"))
    }

    /// A count that is a word of its own.
    pub fn whole_count(&mut self) -> Parsed<usize> {
        self.count().and_then(|count| self.expect_gap().and(Ok(count)))
    }

    /// Digits without a sign, if they come next and their value fits.
    pub fn natural(&mut self) -> Option<usize> {
        self.take(nom::character::complete::usize)
    }

    fn bound(&mut self) -> Parsed<i64> {
        match () {
            _ if self.eat("+infinity") => Ok(Domain::INFINITY),
            _ if self.eat("-infinity") => Ok(-Domain::INFINITY),
            _ => self.try_integer()?.ok_or_else(|| self.expected("an integer")),
        }
    }

    /// A value or an inclusive range.
    pub fn range(&mut self) -> Parsed<(i64, i64)> {
        let (before, low) = (*self.skip_blanks(), self.bound()?);
        let high = if self.eat("..") { self.bound()? } else { low };
        if low > high || low == Domain::INFINITY || high == -Domain::INFINITY {
            Err(before.expected("a range that goes up"))
        } else {
            Ok((low, high))
        }
    }

    /// Values and ranges, to the end of the text.
    pub fn domain(&mut self) -> Parsed<Domain> {
        let mut ranges = Vec::new();
        while self.has_more() {
            ranges.push(self.range()?);
            self.expect_gap()?;
        }
        Ok(Domain::from_ranges(ranges))
    }

    /// Items between commas, up to and including `close`.
    pub fn commas<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.skip_blanks().eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self.skip_blanks())?);
        }
        Ok(items)
    }
}
