//! The stated limits. This is a test program of its own because it measures the process's peak memory.

use std::io::{self, Read};

use nogood::format::{self, ReadOptions};

fn instance(size: &str, constraints: &str) -> String {
    format!(
        r#"<instance format="XCSP3"><variables><array id="x" size="{size}">0 1</array></variables><constraints>{constraints}</constraints></instance>"#
    )
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

fn deep_expression(depth: usize) -> String {
    format!("<intension>{}</intension>", nested("not(", "x[0]", ")", depth))
}

fn assert_refused(input: impl Read, limit: &str) {
    let error = format::read(input, "in", &ReadOptions::default())
        .err()
        .map(|error| error.to_string())
        .unwrap_or_default();
    assert!(
        error.contains("the limit of") && error.contains(limit),
        "`{error}` does not name the limit on {limit}"
    );
    // Only Linux reports the peak.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")) {
        assert!(peak.trim().parse::<u64>().unwrap() < 1 << 20, "{peak} kB for the limit on {limit}");
    }
}

#[test]
fn past_a_limit_the_refusal_names_it_within_a_gibibyte() {
    for (text, limit) in [
        ("p cnf 2000000000 1\n1 0", "variables in a formula"),
        ("p cnf 1 1\n-2000000000 0\n", "variables in a formula"),
        ("p edge 2000000000 1", "variables"),
        ("2000000000\n0, 1", "variables"),
        (&instance("[99999][99999]", ""), "variables"),
        (&instance("[4294967296][4294967296]", ""), "variables"),
    ] {
        assert_refused(text.as_bytes(), limit);
    }
    let list = |items: &str| format!("<allEqual>{items}</allEqual>");
    for (constraints, limit) in [
        (list("0x99999999999"), "items in one list"),
        (list("0..+infinity"), "items in one list"),
        (list(&format!("({}0)", "x[],".repeat(9999))), "items in one list"),
        (list("x[]").repeat(200), "expanded items"),
        ("<slide><list>x[]</list><allEqual>%0 %999</allEqual></slide>".into(), "expanded items"),
        (deep_expression(100_000), "levels of nesting"),
        (nested("<block>", "", "</block>", 100_000), "levels of nesting"),
        (nested("<or>", &"<a/>".repeat(2_000_001), "</or>", 1), "elements in one constraint"),
    ] {
        assert_refused(instance("[1000000]", &constraints).as_bytes(), limit);
    }
    let table = instance("[2]", "<extension><list>x[]</list><supports>@</supports></extension>");
    let (front, back) = table.split_once('@').unwrap();
    assert_refused(
        front.as_bytes().chain(io::repeat(b'(').take(100_000_001)).chain(back.as_bytes()),
        "cells in one table",
    );
    assert_refused(front.as_bytes().chain(io::repeat(b' ')), "bytes in one piece");
    for (start, filling) in [("p cnf 1 1\n", "0 "), ("p edge 2 1\n", "e 1 2\n"), (front, "(0,0)")] {
        let pack = |text: &str| zstd::encode_all(text.as_bytes(), 1).unwrap();
        let bomb = [pack(start), pack(&filling.repeat(1 << 20)).repeat(1000)].concat();
        assert_refused(&bomb[..], "unpacked bytes for each packed byte");
    }
}

#[test]
fn the_deepest_input_fits_the_stack_of_an_ordinary_thread() {
    let deepest = instance("[1]", &nested("<not>", &deep_expression(1000), "</not>", 97));
    let round_trip = move || {
        let mut text = Vec::new();
        format::write_xcsp3(
            &mut text,
            &format::read(deepest.as_bytes(), "in", &ReadOptions::default()).unwrap().problem,
        )
        .unwrap();
        String::from_utf8(text).unwrap()
    };
    let text = std::thread::Builder::new().stack_size(2 << 20).spawn(round_trip).unwrap().join().unwrap();
    assert_eq!((text.matches("<not>").count(), text.matches("not(").count()), (97, 1000));
}
