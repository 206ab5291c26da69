//! From the bytes as they were saved to plain UTF-8 with `\n` line ends, and the place in it.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};
use std::rc::Rc;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::{Fault, Parsed, Position};
use super::limits;

const CHUNK: usize = 1 << 16;
const CTRL_Z: u8 = 0x1A;

/// Reads the first bytes, and returns them with a reader that starts over.
fn peek<R: Read>(mut input: R) -> io::Result<(Vec<u8>, Chain<Cursor<Vec<u8>>, R>)> {
    let mut head = Vec::new();
    input.by_ref().take(6).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(input)))
}

fn unpack<'a>(input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let (head, input) = peek(input)?;
    let input = BufReader::with_capacity(CHUNK, input);
    Ok(match head[..] {
        [0xFD, b'7', b'z', b'X', b'Z', 0] | [0x5D, 0, 0, ..] => {
            let concatenated = if head[0] == 0xFD { liblzma::stream::CONCATENATED } else { 0 };
            let stream = liblzma::stream::Stream::new_auto_decoder(1 << 30, concatenated)?;
            Box::new(liblzma::bufread::XzDecoder::new_stream(input, stream))
        }
        [0x1F, 0x8B, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(input)),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Box::new(bzip2::bufread::MultiBzDecoder::new(input)),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Box::new(zstd::Decoder::with_buffer(input)?),
        [b'P', b'K', 3, 4, ..] => return Err(io::Error::other("this is a zip archive; unpack it first")),
        _ => Box::new(input),
    })
}

/// Drops a byte-order mark, and turns UTF-16 into UTF-8.
fn decode<'a>(input: Box<dyn Read + 'a>) -> io::Result<Box<dyn Read + 'a>> {
    let (head, input) = peek(input)?;
    let unmarked = match head[..] {
        [0xEF, 0xBB, 0xBF, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => None,
        [1..=255, 0, 1..=255, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(encoding_rs::UTF_16BE),
        _ => return Ok(Box::new(input)),
    };
    Ok(Box::new(
        DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(input),
    ))
}

struct Counted<R>(R, Rc<Cell<usize>>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get().saturating_add(count)))
    }
}

/// The text of an input. Bytes that are not UTF-8 are taken as Latin-1, a non-breaking space as a
/// space, and Ctrl-Z as a blank.
pub(super) struct Source<'a> {
    input: Box<dyn Read + 'a>,
    packed: Rc<Cell<usize>>,
    unpacked: usize,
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
        let packed = Rc::new(Cell::new(0));
        let input = unpack(Counted(input, packed.clone()))
            .and_then(decode)
            .map_err(|error| unreadable(Position::START, &error))?;
        Ok(Self {
            input,
            packed,
            unpacked: 0,
            carry: Vec::new(),
            buffer: Vec::new(),
            consumed: 0,
            position: Position::START,
            piece: 0,
        })
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// Notes that what has been read so far is not being kept as text.
    pub fn begin_piece(&mut self) {
        self.piece = 0;
    }

    /// The text that is ready; empty at the end.
    pub fn ready(&mut self) -> Parsed<&[u8]> {
        let at = self.position;
        self.fill_buf().map_err(|error| unreadable(at, &error))
    }

    /// Skips blanks, and returns the next byte.
    pub fn skip_blanks(&mut self) -> Parsed<Option<u8>> {
        loop {
            self.begin_piece();
            let text = self.ready()?;
            let (blanks, first) =
                (text.len() - text.trim_ascii_start().len(), text.trim_ascii_start().first().copied());
            self.consume(blanks);
            if first.is_some() || blanks == 0 {
                return Ok(first);
            }
        }
    }

    /// Reads a line into `line`, and returns where it starts. `None` at the end.
    pub fn next_line(&mut self, line: &mut String) -> Parsed<Option<Position>> {
        let at = self.position;
        line.clear();
        self.begin_piece();
        Ok((self.read_line(line).map_err(|error| unreadable(at, &error))? > 0).then_some(at))
    }

    /// Reads what is left, so that a damaged archive is noticed.
    pub fn drain(&mut self) -> Parsed<()> {
        while let length @ 1.. = self.ready()?.len() {
            self.consume(length);
            self.begin_piece();
        }
        Ok(())
    }

    /// Reads a chunk. False at the end.
    fn refill(&mut self) -> io::Result<bool> {
        self.consumed = 0;
        self.buffer.clear();
        self.buffer.append(&mut self.carry);
        let count = self.input.by_ref().take(CHUNK as u64).read_to_end(&mut self.buffer)?;
        self.unpacked = self.unpacked.saturating_add(count);
        let expansion = self.unpacked.saturating_sub(limits::FREE_BYTES) / self.packed.get().max(1);
        for (limit, count) in
            [(limits::BYTES, self.unpacked), (limits::EXPANSION, expansion), (limits::PIECE, self.piece)]
        {
            if count > limit.most {
                return Err(io::Error::other(limit.message()));
            }
        }
        if !self.buffer.is_ascii() || memchr::memchr2(b'\r', CTRL_Z, &self.buffer).is_some() {
            self.clean(count == 0);
        }
        Ok(count > 0)
    }

    fn clean(&mut self, is_last: bool) {
        if !is_last {
            // The last letter waits for the next chunk, unless it ends a line.
            let tail = self
                .buffer
                .iter()
                .rev()
                .take(4)
                .position(|&byte| byte & 0xC0 != 0x80)
                .map_or(0, |place| place + 1);
            self.carry = self.buffer.split_off(self.buffer.len() - tail);
            if self.carry == b"\n" {
                self.buffer.append(&mut self.carry);
            }
        }
        let mut text = String::with_capacity(self.buffer.len());
        for chunk in self.buffer.utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        self.buffer = text.replace(['\u{A0}', '\u{202F}', '\u{FEFF}', CTRL_Z as char], " ").into_bytes();
    }
}

fn unreadable(at: Position, error: &io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => at.fault(format_args!("the archive is cut off ({error})")),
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
        while self.consumed == self.buffer.len() && self.refill()? {}
        Ok(&self.buffer[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.position = self.position.after(&self.buffer[self.consumed..][..count]);
        self.consumed += count;
        self.piece += count;
    }
}

pub(super) fn xml_fault(at: Position, error: quick_xml::Error) -> Fault {
    match error {
        quick_xml::Error::Io(error) => unreadable(at, &error),
        error => at.fault(format_args!("broken XML: {error}")),
    }
}
