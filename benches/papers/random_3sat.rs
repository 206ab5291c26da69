//! Katsirelos (2001), figures 4.5 and 4.6: `gac` on random 3-SAT, with and without conjoining.

use std::time::Instant;

use nogood::classical::{Propagators, VarOrder};
use nogood::{Algorithm, Options, generate};

use crate::{beside, header, row};

const FORMULAS: u64 = 100;
/// Variables; mean backtracks and seconds, original and conjoined; the percentage that conjoining made faster.
const PUBLISHED: [(usize, [f64; 2], [f64; 2], u64); 5] = [
    (60, [674.0, 523.0], [0.9951, 0.8485], 71),
    (70, [1637.0, 1300.0], [2.8882, 2.4676], 74),
    (80, [3504.0, 2888.0], [7.204, 6.3182], 74),
    (90, [9204.0, 7085.0], [21.7589, 17.8116], 75),
    (100, [19573.0, 14434.0], [52.5704, 40.7247], 83),
];
const COLUMNS: [&str; 9] = [
    "variables",
    "formulas",
    "backtracks",
    "conjoined",
    "ratio",
    "milliseconds",
    "conjoined",
    "ratio",
    "% faster conjoined",
];

/// The work on one formula, original and conjoined.
#[derive(Clone, Copy)]
struct Pair {
    backtracks: [f64; 2],
    seconds: [f64; 2],
}

/// For each size, the formulas. They are solved in this process, as starting one takes as long as a search.
static PAIRS: std::sync::LazyLock<[Vec<Pair>; 5]> = std::sync::LazyLock::new(|| {
    PUBLISHED.map(|(variables, ..)| (0..FORMULAS).map(|seed| measure(variables, seed)).collect())
});

fn measure(variables: usize, seed: u64) -> Pair {
    let formula =
        generate::random_3sat(variables, variables * 426 / 100, seed).expect("the size is valid").into();
    let runs = [None, Some(1)].map(|conjoin| {
        let mut options = Options::default();
        (options.algorithm, options.search.var) = (Algorithm::Gac, Some(VarOrder::DomThenDeg));
        (options.search.conjoin, options.search.propagators) = (conjoin, Some(Propagators::Ac3));
        let started = Instant::now();
        let outcome = nogood::solve(&formula, &options).expect("the options are valid");
        (crate::counter(&outcome, "backtracks") as f64, started.elapsed().as_secs_f64())
    });
    Pair { backtracks: runs.map(|run| run.0), seconds: runs.map(|run| run.1) }
}

fn print(variables: usize, pairs: &[Pair], backtracks: [f64; 2], seconds: [f64; 2], percentage: u64) {
    let cells = |figure: fn(&Pair) -> [f64; 2], scale: f64, decimals: usize, published: [f64; 2]| {
        let means =
            [0, 1].map(|side| pairs.iter().map(|pair| figure(pair)[side]).sum::<f64>() / pairs.len() as f64);
        let cell = |side: usize| {
            beside(format!("{:.decimals$}", scale * means[side]), (scale * published[side]).round())
        };
        let ratio =
            if published[0] > 0.0 { (100.0 * published[1] / published[0]).round() / 100.0 } else { 0.0 };
        [cell(0), cell(1), beside(format!("{:.2}", means[1] / means[0]), ratio)]
    };
    let faster = pairs.iter().filter(|pair| pair.seconds[1] < pair.seconds[0]).count();
    row([variables.to_string(), pairs.len().to_string()]
        .into_iter()
        .chain(cells(|pair| pair.backtracks, 1.0, 0, backtracks))
        .chain(cells(|pair| pair.seconds, 1e3, 1, seconds))
        .chain([beside(100 * faster / pairs.len(), percentage)]));
}

pub fn all_formulas() {
    header("Figure 4.5, random 3-SAT, ac3: means", &COLUMNS);
    for ((variables, backtracks, seconds, percentage), pairs) in PUBLISHED.into_iter().zip(PAIRS.iter()) {
        print(variables, pairs, backtracks, seconds, percentage);
    }
}

pub fn undisturbed_formulas() {
    header("Figure 4.6, the formulas on which conjoining adds no backtracks", &COLUMNS);
    for ((variables, ..), pairs) in PUBLISHED.into_iter().zip(PAIRS.iter()) {
        let kept: Vec<_> =
            pairs.iter().filter(|pair| pair.backtracks[1] <= pair.backtracks[0]).copied().collect();
        print(variables, &kept, [0.0; 2], [0.0; 2], 0);
    }
}
