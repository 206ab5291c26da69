//! What is wrong with an input, and where.

use std::fmt::Display;

/// A place in the text, from line 1 and column 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// The place after `text`, which starts here.
    pub fn after(self, text: &[u8]) -> Self {
        let letters = |part: &[u8]| part.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32;
        match memchr::memrchr(b'\n', text) {
            None => Self { column: self.column.saturating_add(letters(text)), ..self },
            Some(last) => Self {
                line: self.line.saturating_add(memchr::memchr_iter(b'\n', text).count() as u32),
                column: 1 + letters(&text[last + 1..]),
            },
        }
    }

    pub fn fault(self, cause: impl Display) -> Fault {
        Fault { at: self, cause: cause.to_string(), is_unsupported: false }
    }

    pub fn unsupported(self, what: impl Display) -> Fault {
        Fault { is_unsupported: true, ..self.fault(format_args!("{what} is not supported")) }
    }
}

#[derive(Debug)]
pub(super) struct Fault {
    pub at: Position,
    pub cause: String,
    is_unsupported: bool,
}

pub(super) type Parsed<T> = Result<T, Fault>;

/// Why an input cannot be read. It shows as `name:line:column: cause`.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    message: String,
    is_unsupported: bool,
}

impl ReadError {
    /// Whether the input may be well formed, but uses something that is not implemented.
    pub fn is_unsupported(&self) -> bool {
        self.is_unsupported
    }
}

impl Fault {
    pub fn named(self, name: &str) -> ReadError {
        let Self { at: Position { line, column }, cause, is_unsupported } = self;
        ReadError { message: format!("{name}:{line}:{column}: {}", one_line(&cause, 300)), is_unsupported }
    }
}

/// Text from an input made fit for a message: on one line, and of at most `max` letters.
pub(super) fn one_line(text: &str, max: usize) -> String {
    let mut letters =
        text.chars().map(|letter| if letter.is_control() || letter.is_whitespace() { ' ' } else { letter });
    let kept: String = letters.by_ref().take(max).collect();
    if letters.next().is_some() { kept + "..." } else { kept }
}

/// `; did you mean ...?` if one of `known` is close to `word`.
pub(super) fn hint<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let distance =
        |other: &str| strsim::damerau_levenshtein(&one_line(word, 40).to_lowercase(), &other.to_lowercase());
    let closest = known
        .into_iter()
        .min_by_key(|other| distance(other))
        .filter(|&other| other != word && distance(other) <= (word.len() / 3).min(2));
    closest.map_or_else(String::new, |other| format!("; did you mean {other}?"))
}
