//! Compressed text: members of one kind end to end, each perhaps padded with zeros.

use std::io::{self, BufRead, Read};

use liblzma::stream::{self, Action, Status, Stream};

use super::limits::ZSTD_WINDOW;

type Packed<'a> = Box<dyn BufRead + 'a>;

#[derive(Clone, Copy)]
pub(super) enum Codec {
    /// xz, or legacy LZMA.
    Lzma,
    Gzip,
    Bzip2,
    Zstd,
}

impl Codec {
    /// The codec of an input that starts with `head`.
    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match *head {
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] | [0x5D, 0, 0, ..] => Codec::Lzma,
            [0x1F, 0x8B, ..] => Codec::Gzip,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Codec::Bzip2,
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Codec::Zstd,
            // Legacy LZMA has no mark. Its properties and the size of its dictionary are followed by
            // the length of the text, which may be unknown, and a zero. No text starts like that.
            [0..225, _, _, _, _, 255, 255, 255, 255, 255, 255, 255, 255, 0, ..] => Codec::Lzma,
            [0..225, _, _, _, _, a, b, c, d, e, 0, 0, 0, 0, ..] if [a, b, c, d, e] != [0; 5] => Codec::Lzma,
            _ => return None,
        })
    }

    fn open<'a>(self, input: Packed<'a>) -> io::Result<Box<dyn Member<'a> + 'a>> {
        Ok(match self {
            Codec::Lzma => Box::new(Lzma::new(input)?),
            Codec::Gzip => Box::new(flate2::bufread::GzDecoder::new(input)),
            Codec::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(input)),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW.max.ilog2())?;
                Box::new(Zstd(decoder))
            }
        })
    }
}

/// The text of all members.
pub(super) struct Archive<'a> {
    codec: Codec,
    /// `None` after the last.
    member: Option<Box<dyn Member<'a> + 'a>>,
}

impl<'a> Archive<'a> {
    pub fn new(codec: Codec, input: Packed<'a>) -> io::Result<Self> {
        Ok(Self { codec, member: Some(codec.open(input)?) })
    }
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(mut rest) = self.member.take().map(Member::into_rest) else { break };
            if skip_padding(&mut rest)? {
                self.member = Some(self.codec.open(rest)?);
            }
        }
        Ok(0)
    }
}

/// Skips zeros, and tells whether anything follows them.
fn skip_padding(input: &mut Packed) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

/// A decoder that takes no byte beyond its member.
trait Member<'a>: Read {
    fn into_rest(self: Box<Self>) -> Packed<'a>;
}

impl<'a> Member<'a> for flate2::bufread::GzDecoder<Packed<'a>> {
    fn into_rest(self: Box<Self>) -> Packed<'a> {
        self.into_inner()
    }
}

impl<'a> Member<'a> for bzip2::bufread::BzDecoder<Packed<'a>> {
    fn into_rest(self: Box<Self>) -> Packed<'a> {
        self.into_inner()
    }
}

struct Zstd<'a>(zstd::Decoder<'static, Packed<'a>>);

impl Read for Zstd<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The library tells its errors apart by their text only.
        self.0.read(buffer).map_err(|error| match error.to_string().contains("too much memory") {
            true => io::Error::other(ZSTD_WINDOW.message()),
            false => error,
        })
    }
}

impl<'a> Member<'a> for Zstd<'a> {
    fn into_rest(self: Box<Self>) -> Packed<'a> {
        self.0.into_inner()
    }
}

/// One member of xz or legacy LZMA.
struct Lzma<'a> {
    input: Packed<'a>,
    /// `None` once the member has ended.
    stream: Option<Stream>,
}

impl<'a> Lzma<'a> {
    /// The dictionary may have any size: it is touched only as far as there is text, which has its own limits.
    fn new(mut input: Packed<'a>) -> io::Result<Self> {
        let stream = match input.fill_buf()?.first().copied().unwrap_or(0) {
            0xFD => Stream::new_stream_decoder(u64::MAX, 0),
            properties @ ..225 if properties % 9 + properties / 9 % 5 > 4 => {
                return Err(io::Error::other(
                    "the limit of 4 literal bits (lc + lp) of an LZMA archive is passed",
                ));
            }
            _ => Stream::new_lzma_decoder(u64::MAX),
        };
        Ok(Self { input, stream: Some(stream?) })
    }
}

impl Read for Lzma<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(stream) = self.stream.as_mut().filter(|_| !buffer.is_empty()) {
            let before = (stream.total_in(), stream.total_out());
            let status = match stream.process(self.input.fill_buf()?, buffer, Action::Run) {
                Err(stream::Error::Mem) => {
                    return Err(io::Error::other("there is no memory for the dictionary of this archive"));
                }
                status => status?,
            };
            let (taken, made) = (stream.total_in() - before.0, stream.total_out() - before.1);
            self.input.consume(taken as usize);
            if status == Status::StreamEnd {
                self.stream = None;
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

impl<'a> Member<'a> for Lzma<'a> {
    fn into_rest(self: Box<Self>) -> Packed<'a> {
        self.input
    }
}
