//! Barták (2024): Golomb rulers, queens and an assignment problem, each in several models.

use crate::{beside, header, measure, row};

/// His allDifferent removes only the values that are taken.
fn milliseconds(marks: usize, extensions: usize, var: &str, branching: &str) -> u64 {
    let ruler =
        format!("golomb {marks} {}", ["--break-symmetry", "--implied-bounds"][..extensions].join(" "));
    let work = measure(&ruler, &format!("--alg gac --var {var} --branch {branching} --alldiff value"));
    (1000.0 * work.seconds).ceil() as u64
}

pub fn golomb() {
    models();
    strategies();
}

fn models() {
    header(
        "Golomb, models: milliseconds",
        &["marks", "base", "with symmetry breaking", "and implied bounds"],
    );
    for (marks, published) in
        [(7, [220, 80, 30]), (8, [1462, 611, 190]), (9, [13690, 5438, 1001]), (10, [120363, 49971, 7011])]
    {
        let cell =
            |extensions: usize| beside(milliseconds(marks, extensions, "lex", "step"), published[extensions]);
        row([marks.to_string()].into_iter().chain((0..3).map(cell)));
    }
}

fn strategies() {
    header(
        "Golomb, strategies: milliseconds",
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

/// The solutions of an instance, and the nodes and backtracks that it takes to count them.
fn count(instance: &str) -> [u64; 3] {
    let work = measure(instance, "--alg gac --var lex --alldiff value --count");
    [work.count.expect("it counted"), work.nodes, work.backtracks]
}

pub fn queens() {
    let models = ["squares", "rows", "half-rows"];
    header("Queens: solutions, and the nodes to find them all", &[&["queens"], &models[..]].concat());
    for n in 4..=6 {
        let cells = models.map(|model| {
            let [solutions, nodes, _] = count(&format!("queens {n} --model {model}"));
            format!("{solutions}, {nodes} nodes")
        });
        row([n.to_string()].into_iter().chain(cells));
    }
}

pub fn assignment() {
    header("Assignment: all solutions", &["model", "solutions", "nodes", "backtracks"]);
    for model in ["primal", "dual", "combined"] {
        let figures = count(&format!("assignment-{model}.xml"));
        row([model.to_owned()].into_iter().chain(figures.map(|figure| figure.to_string())));
    }
}
