//! Katsirelos (2001), figures 4.1 to 4.5.

use crate::{Work, beside, header, measure, measure_all, row};

/// Marks and length: each optimal ruler, to be found, and one shorter, to be proved impossible.
const RULERS: [(usize, u32); 8] = [(7, 25), (7, 24), (8, 34), (8, 33), (9, 44), (9, 43), (10, 55), (10, 54)];

#[derive(Clone, Copy)]
struct Setting {
    model: &'static str,
    conjoined: bool,
    algorithm: &'static str,
    var: &'static str,
}

const QUATERNARY: Setting = Setting { model: "quaternary", conjoined: false, algorithm: "gac", var: "lex" };
const CONJOINED: Setting = Setting { conjoined: true, ..QUATERNARY };
const ALL_DIFFERENT: Setting = Setting { model: "all-different", ..QUATERNARY };

const PUBLISHED_QUATERNARY: [u64; 8] = [95, 988, 574, 7791, 5581, 57545, 40141, 0];
const PUBLISHED_CONJOINED: [u64; 8] = [90, 894, 492, 7131, 4920, 52868, 36666, 373375];
const PUBLISHED_ALL_DIFFERENT: [u64; 8] = [89, 759, 395, 5070, 3544, 32781, 22427, 176150];

fn golomb(Setting { model, conjoined, algorithm, var }: Setting, (marks, length): (usize, u32)) -> Work {
    let options = format!("--alg {algorithm} --var {var}{}", if conjoined { " --conjoin 0" } else { "" });
    measure(&format!("golomb {marks} --length {length} --model {model} --break-symmetry"), &options)
}

fn table(title: &str, columns: &[(&str, Setting, [u64; 8])]) {
    let names: Vec<_> = ["marks, length"].into_iter().chain(columns.iter().map(|column| column.0)).collect();
    header(&format!("{title}: backtracks and seconds"), &names);
    for (place, ruler) in RULERS.into_iter().enumerate() {
        let cell = |&(_, setting, published): &(&str, Setting, [u64; 8])| {
            let work = golomb(setting, ruler);
            format!("{}, {:.2} s", beside(work.backtracks, published[place]), work.seconds)
        };
        row([format!("{}, {}", ruler.0, ruler.1)].into_iter().chain(columns.iter().map(cell)));
    }
}

pub fn representations() {
    let not_equals = Setting { model: "not-equals", ..QUATERNARY };
    table(
        "Figure 4.1, models",
        &[
            ("quaternary", QUATERNARY, PUBLISHED_QUATERNARY),
            ("conjoined", CONJOINED, PUBLISHED_CONJOINED),
            ("not-equals", not_equals, [90, 885, 443, 6787, 4325, 51331, 33273, 348930]),
            ("allDifferent", ALL_DIFFERENT, PUBLISHED_ALL_DIFFERENT),
        ],
    );
}

pub fn conjunctions() {
    table(
        "Figure 4.2, conjoining",
        &[
            ("quaternary", QUATERNARY, PUBLISHED_QUATERNARY),
            ("all conjoined", CONJOINED, PUBLISHED_CONJOINED),
        ],
    );
}

pub fn orders() {
    let dynamic = |setting| Setting { var: "dom+deg", ..setting };
    table(
        "Figure 4.3, orders",
        &[
            ("conjoined, dom+deg", dynamic(CONJOINED), [90, 824, 491, 6231, 4947, 42844, 30962, 280822]),
            ("conjoined, lex", CONJOINED, PUBLISHED_CONJOINED),
            (
                "allDifferent, dom+deg",
                dynamic(ALL_DIFFERENT),
                [194, 706, 13340, 34264, 3147390, 3114791, 1035795, 1221568],
            ),
            ("allDifferent, lex", ALL_DIFFERENT, PUBLISHED_ALL_DIFFERENT),
        ],
    );
}

pub fn algorithms() {
    table(
        "Figure 4.4, algorithms on the quaternary model",
        &[
            ("gac", CONJOINED, PUBLISHED_CONJOINED),
            (
                "cfgac",
                Setting { algorithm: "cfgac", ..CONJOINED },
                [69, 825, 297, 6534, 3368, 48329, 26712, 344876],
            ),
            (
                "cffc",
                Setting { algorithm: "cffc", ..QUATERNARY },
                [129, 2648, 484, 18751, 5209, 0, 40483, 928159],
            ),
        ],
    );
}

pub fn random_3sat() {
    const FORMULAS: u64 = 100;
    header(
        "Figure 4.5, random 3-SAT: mean backtracks of gac on 100 formulas",
        &["variables", "original", "conjoined", "ratio"],
    );
    for (variables, published) in
        [(60, [674, 523]), (70, [1637, 1300]), (80, [3504, 2888]), (90, [9204, 7085]), (100, [19573, 14434])]
    {
        let formula = |seed| format!("3sat {variables} {} --seed {seed}", variables * 426 / 100);
        let formulas: Vec<_> = (0..FORMULAS).map(formula).collect();
        let totals = ["--alg gac", "--alg gac --conjoin 1"]
            .map(|options| measure_all(&formulas, options).iter().map(|work| work.backtracks).sum::<u64>());
        let ratio = |pair: [u64; 2]| pair[1] as f64 / pair[0] as f64;
        let means = [0, 1].map(|side| beside(totals[side] / FORMULAS, published[side]));
        row([variables.to_string()].into_iter().chain(means).chain([format!(
            "{:.2} ({:.2})",
            ratio(totals),
            ratio(published)
        )]));
    }
}
