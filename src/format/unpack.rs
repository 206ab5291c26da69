//! Undoes compression and UTF-16, which are recognised by the first bytes.

use std::io::{self, BufReader, Chain, Cursor, Read};
use std::rc::Rc;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::archive::{Archive, Codec};
use super::limits::Meter;

/// Enough to reach the mark of a tar archive.
const HEAD: u64 = 262;

type Input<'a> = Box<dyn Read + 'a>;
type Restarted<R> = Chain<Cursor<Vec<u8>>, R>;

/// The bytes of the text in `input`. `meter` counts those taken from `input`.
pub(super) fn open<'a>(input: impl Read + 'a, meter: Rc<Meter>) -> io::Result<Input<'a>> {
    decompress(Box::new(Metered(input, meter))).and_then(decode)
}

/// Reads the first bytes, and returns them with a reader that starts over.
fn peek<R: Read>(mut input: R) -> io::Result<(Vec<u8>, Restarted<R>)> {
    let mut head = Vec::new();
    input.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(input)))
}

fn decompress(input: Input) -> io::Result<Input> {
    let (head, input) = peek(input)?;
    let input = BufReader::new(input);
    Ok(match Codec::of(&head).filter(|_| container(&head).is_none()) {
        Some(codec) => Box::new(Archive::new(codec, Box::new(input))?),
        None => Box::new(input),
    })
}

/// The name of an archive that holds files, not one text.
fn container(head: &[u8]) -> Option<&'static str> {
    match head {
        [b'P', b'K', 3, 4, ..] => Some("zip"),
        [b'7', b'z', 0xBC, 0xAF, ..] => Some("7z"),
        [.., 0, b'u', b's', b't', b'a', b'r'] => Some("tar"),
        _ => None,
    }
}

/// Turns UTF-16 into UTF-8, drops a byte-order mark, and refuses what is no text.
fn decode(input: Input) -> io::Result<Input> {
    let (head, input) = peek(input)?;
    let refuse = |cause: &str| Err(io::Error::other(cause));
    if let Some(kind) = container(&head) {
        return refuse(&format!("this is a {kind} archive; unpack it first"));
    }
    let is_cut_mark = matches!(head[..], [0xFD, b'7', b'z', ..] | [b'B', b'Z', b'h', ..] | [0x28, 0xB5, ..]);
    if is_cut_mark || Codec::of(&head).is_some() {
        return refuse("this archive is cut off, or holds another one; unpack it first");
    }
    let unmarked = match head[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return refuse("this text is in UTF-32; save it as UTF-8");
        }
        [0xEF, 0xBB, 0xBF, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => None,
        [1..=255, 0, 1..=255, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(encoding_rs::UTF_16BE),
        _ => return Ok(Box::new(input)),
    };
    Ok(Box::new(
        DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(input),
    ))
}

struct Metered<R>(R, Rc<Meter>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.packed.set(self.1.packed.get().saturating_add(count)))
    }
}
