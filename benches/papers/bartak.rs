//! Barták (2024): the time to find and prove the shortest Golomb ruler.

use crate::{beside, header, measure, row};

/// His allDifferent removes only the values that are taken.
fn milliseconds(marks: usize, extensions: usize, var: &str, branching: &str) -> u64 {
    let ruler =
        format!("golomb {marks} {}", ["--break-symmetry", "--implied-bounds"][..extensions].join(" "));
    let work = measure(&ruler, &format!("--alg gac --var {var} --branch {branching} --alldiff value"));
    (1000.0 * work.seconds).ceil() as u64
}

pub fn models() {
    header("Models: milliseconds", &["marks", "base", "with symmetry breaking", "and implied bounds"]);
    for (marks, published) in
        [(7, [220, 80, 30]), (8, [1462, 611, 190]), (9, [13690, 5438, 1001]), (10, [120363, 49971, 7011])]
    {
        let cell =
            |extensions: usize| beside(milliseconds(marks, extensions, "lex", "step"), published[extensions]);
        row([marks.to_string()].into_iter().chain((0..3).map(cell)));
    }
}

pub fn strategies() {
    header(
        "Strategies: milliseconds",
        &["marks", "rdom, enum", "rdom, step", "rdom, bisect", "lex, enum", "lex, step", "lex, bisect"],
    );
    let published = [
        (7, [40, 60, 40, 30, 30, 30]),
        (8, [390, 370, 350, 220, 190, 200]),
        (9, [2664, 2384, 2113, 1182, 1001, 921]),
        (10, [20870, 17545, 14982, 8782, 7011, 6430]),
    ];
    for (marks, published) in published {
        let settings = ["rdom", "lex"]
            .into_iter()
            .flat_map(|var| ["enum", "step", "bisect"].map(|branching| (var, branching)));
        let cells = settings
            .zip(published)
            .map(|((var, branching), published)| beside(milliseconds(marks, 2, var, branching), published));
        row([marks.to_string()].into_iter().chain(cells));
    }
}
