//! Files as people save and pack them.

use std::io::Read;

use liblzma::stream::{LzmaOptions, Stream};

use super::{SAMPLES, XCSP3, instance, load, try_load, written};
use crate::model::Problem;

fn assert_same(variant: impl AsRef<[u8]>, clean: &str, what: &str) {
    let read = try_load(variant).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_eq!(written(&read.problem), written(&load(clean).problem), "{what}");
    assert_eq!((read.format, read.warnings.len()), (load(clean).format, 0), "{what}");
}

fn all(encoder: &mut dyn Read) -> Vec<u8> {
    let mut packed = Vec::new();
    encoder.read_to_end(&mut packed).map(|_| packed).unwrap()
}

pub(super) fn archives(bytes: &[u8]) -> [(&'static str, Vec<u8>); 5] {
    let legacy = Stream::new_lzma_encoder(&LzmaOptions::new_preset(0).unwrap()).unwrap();
    [
        ("xz", all(&mut liblzma::read::XzEncoder::new(bytes, 0))),
        ("lzma", all(&mut liblzma::read::XzEncoder::new_stream(bytes, legacy))),
        ("gzip", all(&mut flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()))),
        ("bzip2", all(&mut bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast()))),
        ("zstd", zstd::encode_all(bytes, 1).unwrap()),
    ]
}

#[test]
fn encodings_and_blanks_change_nothing() {
    for clean in SAMPLES {
        let accented = clean.replace("a note", "un été");
        let wide =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{FEFF}{accented}");
        assert_same(&marked, clean, "UTF-8 with a mark");
        for text in [&marked, &accented] {
            assert_same(wide(text, u16::to_le_bytes), clean, "UTF-16LE");
            assert_same(wide(text, u16::to_be_bytes), clean, "UTF-16BE");
        }
        assert_same(
            accented.replace(' ', "\u{A0}").chars().map(|letter| letter as u8).collect::<Vec<_>>(),
            clean,
            "Latin-1",
        );
        for (plain, saved) in [
            ("\n", "\r\n"),
            ("\n", "\r"),
            ("\n", " \n\n "),
            (" ", "\t"),
            (" ", "\u{A0}"),
            ("-1", "\u{2212}1"),
        ] {
            assert_same(clean.replace(plain, saved), clean, &saved.escape_debug().to_string());
        }
        assert_same(format!("\n \n{clean}\x1A"), clean, "blank lines and Ctrl-Z");
        assert_same(clean.trim_end(), clean, "no last line end");
    }
}

#[test]
fn the_liberties_of_xml_change_nothing() {
    let prolog = "<?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE instance SYSTEM 'xcsp3.dtd' [<!ENTITY e 'v'>]><!-- é -->";
    assert_same(format!("{prolog}{XCSP3}<!-- end -->"), XCSP3, "prolog");
    assert_same(XCSP3.replace(" 2 1 ", "<![CDATA[ 2 1 ]]>"), XCSP3, "CDATA");
    assert_same(XCSP3.replace(" 2 1 ", "2<!-- two\n --> &#49;"), XCSP3, "comment and reference");
    assert_same(XCSP3.replace("a note", "a > b &amp; &e;").replace('"', "'"), XCSP3, "attributes");
    let prefixed = XCSP3
        .replace('<', "<n:")
        .replace("<n:/", "</n:")
        .replace("format=", "xmlns:n='urn:x' xsi:type='t' n:format=");
    assert_same(prefixed, XCSP3, "namespaces");
}

#[test]
fn archives_may_be_concatenated() {
    for clean in SAMPLES {
        let (front, back) = clean.as_bytes().split_at(clean.len() / 2);
        for (((name, whole), (_, front)), (_, back)) in
            archives(clean.as_bytes()).into_iter().zip(archives(front)).zip(archives(back))
        {
            assert_same(whole, clean, name);
            assert_same([front, back].concat(), clean, name);
        }
    }
}

#[test]
fn an_archive_that_is_cut_anywhere_is_refused() {
    for (name, packed) in archives(b"p cnf 2 2\n1 2 0\n-1 0\n%\n0\n") {
        for length in 6..packed.len() {
            let error = try_load(&packed[..length]).err().map(|error| error.to_string()).unwrap_or_default();
            assert!(error.contains("the archive is"), "{name} cut at {length}: {error}");
        }
    }
}

#[test]
fn archives_may_be_padded_with_zeros() {
    let (front, back) = XCSP3.as_bytes().split_at(100);
    for ((name, front), (_, back)) in archives(front).into_iter().zip(archives(back)) {
        for length in [1, 4, 10_000] {
            assert_same([&front[..], &vec![0; length], &back, &vec![0; length]].concat(), XCSP3, name);
        }
        assert!(try_load([&front[..], &back, b"\0\0more text"].concat()).is_err(), "{name}");
    }
}

/// Legacy LZMA with these bits of literal context, of literal position and of position.
pub(super) fn lzma(text: &str, [lc, lp, pb]: [u32; 3]) -> Vec<u8> {
    let mut options = LzmaOptions::new_preset(0).unwrap();
    options.dict_size(4096).literal_context_bits(lc).literal_position_bits(lp).position_bits(pb);
    all(&mut liblzma::read::XzEncoder::new_stream(
        text.as_bytes(),
        Stream::new_lzma_encoder(&options).unwrap(),
    ))
}

#[test]
fn lzma_may_have_any_dictionary_and_properties() {
    for bits in [[3, 0, 2], [0, 0, 0], [4, 0, 4], [0, 4, 1], [1, 2, 3]] {
        let mut packed = lzma(XCSP3, bits);
        for dictionary in [4096, 5000, 1 << 15, 3 << 29] {
            packed[1..5].copy_from_slice(&u32::to_le_bytes(dictionary));
            for length in [u64::MAX, XCSP3.len() as u64] {
                packed[5..13].copy_from_slice(&length.to_le_bytes());
                assert_same(&packed, XCSP3, &format!("{bits:?}, {dictionary}, {length}"));
            }
        }
    }
}

#[test]
fn a_decoder_names_the_limit_that_an_archive_passes() {
    let mut literals = lzma(XCSP3, [0, 0, 0]);
    literals[0] = 8;
    // A frame of zstd without text, whose window is 2^32 bytes.
    let window = vec![0x28, 0xB5, 0x2F, 0xFD, 0, 22 << 3, 1, 0, 0];
    for (packed, limit) in [(literals, "4 literal bits"), (window, "2147483648 bytes in the window")] {
        let error = try_load(packed).unwrap_err().to_string();
        assert!(error.contains(&format!("the limit of {limit}")), "{error}");
    }
}

#[test]
fn only_text_that_leaves_something_in_memory_counts_against_an_archive() {
    let pack = |text: &str| zstd::encode_all(text.as_bytes(), 1).unwrap();
    let (whole, blanks) = (instance("@"), " ".repeat(1 << 20));
    let (front, back) = whole.split_once('@').unwrap();
    let archive = |rows: usize| {
        let tuples = "(0,1)".repeat(rows);
        let table =
            format!("<extension><list>x[0..1]</list><supports>{tuples}{blanks}</supports></extension>");
        try_load([pack(front), pack(&table).repeat(40), pack(back)].concat())
    };
    // Short tables are not shared.
    assert!(archive(1).unwrap_err().to_string().contains("unpacked bytes for each packed byte"));
    assert!(matches!(archive(100).unwrap().problem, Problem::Model(model) if model.constraints.len() == 40));
}
