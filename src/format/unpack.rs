//! Undoes compression and UTF-16, which are recognised by the first bytes.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use liblzma::stream::{Action, Status, Stream};

use super::limits::Meter;

/// The largest dictionary or window that an archive may ask for, as a power of two.
const WINDOW_LOG: u32 = 30;
/// Enough to reach the mark of a tar archive.
const HEAD: u64 = 262;

type Input<'a> = Box<dyn Read + 'a>;
type Restarted<R> = Chain<Cursor<Vec<u8>>, R>;

/// The bytes of the text in `input`. `packed` counts those taken from `input`.
pub(super) fn open<'a>(input: impl Read + 'a, packed: Meter) -> io::Result<Input<'a>> {
    decompress(Metered(input, packed)).and_then(decode)
}

/// Reads the first bytes, and returns them with a reader that starts over.
fn peek<R: Read>(mut input: R) -> io::Result<(Vec<u8>, Restarted<R>)> {
    let mut head = Vec::new();
    input.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(input)))
}

fn decompress<'a>(input: impl Read + 'a) -> io::Result<Input<'a>> {
    let (head, input) = peek(input)?;
    let input = BufReader::new(input);
    Ok(match head[..] {
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] | [0x5D, 0, 0, ..] => Box::new(Lzma { input, member: None }),
        [0x1F, 0x8B, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(input)),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Box::new(bzip2::bufread::MultiBzDecoder::new(input)),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
            let mut decoder = zstd::Decoder::with_buffer(input)?;
            decoder.window_log_max(WINDOW_LOG)?;
            Box::new(decoder)
        }
        _ => Box::new(input),
    })
}

/// Turns UTF-16 into UTF-8, drops a byte-order mark, and refuses what is no text.
fn decode(input: Input) -> io::Result<Input> {
    let (head, input) = peek(input)?;
    let refuse = |cause| Err(io::Error::other(cause));
    let unmarked = match head[..] {
        [b'P', b'K', 3, 4, ..] => return refuse("this is a zip archive; unpack it first"),
        [b'7', b'z', 0xBC, 0xAF, ..] => return refuse("this is a 7z archive; unpack it first"),
        [0xFD, b'7', b'z', ..]
        | [0x5D, 0, 0, ..]
        | [0x1F, 0x8B, ..]
        | [b'B', b'Z', b'h', ..]
        | [0x28, 0xB5, ..] => {
            return refuse("this archive is cut off, or holds another one; unpack it first");
        }
        [.., 0, b'u', b's', b't', b'a', b'r'] => return refuse("this is a tar archive; unpack it first"),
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

struct Metered<R>(R, Meter);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get().saturating_add(count)))
    }
}

/// Archives of xz or legacy LZMA, end to end. The library's own reader stops after a legacy one.
struct Lzma<R> {
    input: R,
    member: Option<Stream>,
}

impl<R: BufRead> Read for Lzma<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() {
            let packed = self.input.fill_buf()?;
            let stream = match (&mut self.member, packed.first()) {
                (Some(stream), _) => stream,
                (None, None) => break,
                (None, Some(0)) => {
                    // xz allows padding between members.
                    self.input.consume(1);
                    continue;
                }
                (none, Some(_)) => none.insert(Stream::new_auto_decoder(1 << WINDOW_LOG, 0)?),
            };
            let before = (stream.total_in(), stream.total_out());
            let status = stream.process(packed, buffer, Action::Run)?;
            let (taken, made) = (stream.total_in() - before.0, stream.total_out() - before.1);
            self.input.consume(taken as usize);
            if status == Status::StreamEnd {
                self.member = None;
            } else if taken + made == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            if made > 0 {
                return Ok(made as usize);
            }
        }
        Ok(0)
    }
}
