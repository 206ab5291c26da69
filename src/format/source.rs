//! From the bytes as they were saved to plain UTF-8 with `\n` line ends, and the place in it.

use std::io::{self, BufRead, Read};
use std::rc::Rc;

use super::error::{Fault, Parsed, Position};
use super::limits::{self, Budget, Meter};
use super::unpack;

const CHUNK: usize = 1 << 16;
/// What [`Source::ready`] shows at least, unless the text ends first.
const LOOKAHEAD: usize = 512;
const CTRL_Z: u8 = 0x1A;

/// The text of an input. Bytes that are not UTF-8 are taken as Latin-1; Unicode's spaces and Ctrl-Z
/// become blanks.
pub(super) struct Source<'a> {
    /// `None` once it has ended.
    input: Option<Box<dyn Read + 'a>>,
    meter: Rc<Meter>,
    /// The end of the last chunk, where a letter or a line end may have been cut in two.
    carry: Vec<u8>,
    buffer: Vec<u8>,
    consumed: usize,
    position: Position,
    /// The bytes consumed since the last [`Self::begin_piece`].
    piece: usize,
}

impl<'a> Source<'a> {
    pub fn open(input: impl Read + 'a) -> Parsed<Self> {
        let (meter, carry, buffer) = Default::default();
        let input =
            unpack::open(input, Rc::clone(&meter)).map_err(|error| unreadable(Position::START, &error))?;
        Ok(Self {
            input: Some(input),
            meter,
            carry,
            buffer,
            consumed: 0,
            position: Position::START,
            piece: 0,
        })
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// A budget that grows as the text is read.
    pub fn budget(&self) -> Budget {
        Budget::new(self.meter.clone())
    }

    /// Notes that what has been read so far is not being kept as text.
    pub fn begin_piece(&mut self) {
        self.piece = 0;
    }

    /// The text that comes next, for a caller that keeps none of it; empty at the end.
    pub fn ready(&mut self) -> Parsed<&[u8]> {
        self.lookahead(LOOKAHEAD)
    }

    /// Like [`Self::ready`], but at least so many bytes, unless the text ends first.
    pub fn lookahead(&mut self, least: usize) -> Parsed<&[u8]> {
        self.begin_piece();
        let at = self.position;
        self.fill(least).map_err(|error| unreadable(at, &error))
    }

    /// Skips to the first byte that `is_wanted`, and returns it.
    pub fn skip_to(&mut self, is_wanted: impl Fn(u8) -> bool) -> Parsed<Option<u8>> {
        loop {
            let text = self.ready()?;
            let skipped = text.iter().position(|&byte| is_wanted(byte)).unwrap_or(text.len());
            let found = text.get(skipped).copied();
            self.consume(skipped);
            if found.is_some() || skipped == 0 {
                return Ok(found);
            }
        }
    }

    /// Skips blanks, and returns the next byte.
    pub fn skip_blanks(&mut self) -> Parsed<Option<u8>> {
        self.skip_to(|byte| !byte.is_ascii_whitespace())
    }

    /// Reads a line into `line`, and returns where it starts. `None` at the end.
    pub fn next_line(&mut self, line: &mut String) -> Parsed<Option<Position>> {
        let at = self.position;
        line.clear();
        self.begin_piece();
        Ok((self.read_line(line).map_err(|error| unreadable(at, &error))? > 0).then_some(at))
    }

    #[inline]
    fn fill(&mut self, least: usize) -> io::Result<&[u8]> {
        while self.buffer.len() - self.consumed < least && self.input.is_some() {
            self.read_chunk()?;
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        let Some(input) = &mut self.input else { return Ok(()) };
        self.buffer.drain(..std::mem::take(&mut self.consumed));
        let fresh = self.buffer.len();
        self.buffer.append(&mut self.carry);
        let count = input.take(CHUNK as u64).read_to_end(&mut self.buffer)?;
        if count < CHUNK {
            self.input = None;
        }
        self.meter.unpacked.set(self.meter.unpacked.get().saturating_add(count));
        if let Some(limit) = self.meter.passed().or((self.piece > limits::PIECE.max).then_some(limits::PIECE))
        {
            return Err(io::Error::other(limit.message()));
        }
        if !self.buffer[fresh..].is_ascii() || memchr::memchr2(b'\r', CTRL_Z, &self.buffer[fresh..]).is_some()
        {
            let mut chunk = self.buffer.split_off(fresh);
            if self.input.is_some() && chunk.last() != Some(&b'\n') {
                let last_letter = chunk.iter().rev().take(4).position(|&byte| byte & 0xC0 != 0x80);
                self.carry = chunk.split_off(chunk.len() - last_letter.map_or(0, |place| place + 1));
            }
            append_plain(
                &mut self.buffer,
                &if chunk.is_ascii() { chunk } else { plain_letters(&chunk).into_bytes() },
            );
        }
        Ok(())
    }
}

fn plain_letters(bytes: &[u8]) -> String {
    let letters = bytes
        .utf8_chunks()
        .flat_map(|part| part.valid().chars().chain(part.invalid().iter().map(|&byte| byte.into())));
    let plain = |letter: char| match letter {
        '\u{2212}' => '-',
        _ if letter == '\u{FEFF}' || (letter.is_whitespace() && !letter.is_ascii()) => ' ',
        _ => letter,
    };
    letters.map(plain).collect()
}

/// Appends `chunk` with `\n` for each kind of line end, and a blank for Ctrl-Z.
fn append_plain(text: &mut Vec<u8>, chunk: &[u8]) {
    let mut next = 0;
    for place in memchr::memchr2_iter(b'\r', CTRL_Z, chunk) {
        text.extend_from_slice(&chunk[next..place]);
        match chunk[place..] {
            [b'\r', b'\n', ..] => {}
            [b'\r', ..] => text.push(b'\n'),
            _ => text.push(b' '),
        }
        next = place + 1;
    }
    text.extend_from_slice(&chunk[next..]);
}

pub(super) fn unreadable(at: Position, error: &io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => at.fault("the archive is cut off"),
        io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => {
            at.fault(format_args!("the archive is damaged ({error})"))
        }
        _ => at.fault(error),
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&count| self.consume(count))
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(1)
    }

    fn consume(&mut self, count: usize) {
        self.position = self.position.after(&self.buffer[self.consumed..][..count]);
        self.consumed += count;
        self.piece += count;
    }
}
