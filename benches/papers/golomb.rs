//! Katsirelos (2001), figures 4.1 to 4.4.

use crate::{Work, beside, header, measure, row};

/// Marks and length: each optimal ruler, to be found, and one shorter, to be proved impossible.
const RULERS: [(usize, u32); 8] = [(7, 25), (7, 24), (8, 34), (8, 33), (9, 44), (9, 43), (10, 55), (10, 54)];

/// A way to search, with the backtracks and seconds that the thesis gives for it on each ruler.
#[derive(Clone, Copy)]
struct Column {
    name: &'static str,
    model: &'static str,
    is_conjoined: bool,
    algorithm: &'static str,
    var: &'static str,
    backtracks: [u64; 8],
    seconds: [f64; 8],
}

const QUATERNARY: Column = Column {
    name: "quaternary",
    model: "quaternary",
    is_conjoined: false,
    algorithm: "gac",
    var: "lex",
    backtracks: [95, 988, 574, 7791, 5581, 57545, 40141, 0],
    seconds: [0.14, 1.62, 1.33, 27.51, 26.51, 403.28, 360.64, 0.0],
};
const CONJOINED: Column = Column {
    name: "conjoined",
    is_conjoined: true,
    backtracks: [90, 894, 492, 7131, 4920, 52868, 36666, 373375],
    seconds: [0.06, 0.51, 0.45, 7.99, 7.75, 117.16, 107.24, 1581.53],
    ..QUATERNARY
};
const ALL_DIFFERENT: Column = Column {
    name: "allDifferent",
    model: "all-different",
    backtracks: [89, 759, 395, 5070, 3544, 32781, 22427, 176150],
    seconds: [0.45, 4.3, 2.79, 42.88, 40.13, 429.22, 389.55, 3797.4],
    ..QUATERNARY
};

impl Column {
    fn measure(&self, place: usize, propagators: &str) -> Work {
        let (Self { model, algorithm, var, .. }, (marks, length)) = (self, RULERS[place]);
        let conjoin = if self.is_conjoined { " --conjoin 0" } else { "" };
        measure(
            &format!("golomb {marks} --length {length} --model {model} --break-symmetry"),
            &format!("--alg {algorithm} --var {var} --propagators {propagators}{conjoin}"),
        )
    }
}

/// Prints the first `rulers` rows. With `compares`, a last column has the time of the first over that of the last.
fn table(title: &str, propagators: &str, rulers: usize, columns: &[Column], compares: bool) {
    let (first, last) = (&columns[0], &columns[columns.len() - 1]);
    let ratio = compares.then(|| format!("time, {} / {}", first.name, last.name));
    let names = ["marks, length"].into_iter().chain(columns.iter().map(|column| column.name));
    header(
        &format!("{title}, {propagators}: backtracks and seconds"),
        &names.chain(ratio.as_deref()).collect::<Vec<_>>(),
    );
    for (place, (marks, length)) in RULERS.into_iter().enumerate().take(rulers) {
        let works: Vec<_> = columns.iter().map(|column| column.measure(place, propagators)).collect();
        let cells = columns.iter().zip(&works).map(|(column, work)| {
            format!("{}, {:.2} s", beside(work.backtracks, column.backtracks[place]), work.seconds)
        });
        let ratio = compares.then(|| {
            let published = (10.0 * first.seconds[place] / last.seconds[place]).round() / 10.0;
            beside(format!("{:.1}", works[0].seconds / works[works.len() - 1].seconds), published)
        });
        row([format!("{marks}, {length}")].into_iter().chain(cells).chain(ratio));
    }
}

pub fn models() {
    let not_equals = Column {
        name: "not-equals",
        model: "not-equals",
        backtracks: [90, 885, 443, 6787, 4325, 51331, 33273, 348930],
        seconds: [0.44, 5.78, 5.59, 106.32, 118.4, 1711.24, 1968.69, 23852.78],
        ..QUATERNARY
    };
    table("Figure 4.1, models", "dedicated", 8, &[QUATERNARY, CONJOINED, not_equals, ALL_DIFFERENT], false);
}

pub fn conjunctions() {
    let seconds = [0.07, 0.81, 0.64, 13.35, 12.53, 190.16, 167.45, 0.0];
    let columns =
        [QUATERNARY, Column { name: "grouped", model: "grouped", seconds, ..QUATERNARY }, CONJOINED];
    table("Figure 4.2, conjoining", "ac3", 5, &columns, true);
    table("Figure 4.2, conjoining", "tabulated", 6, &columns, true);
}

pub fn orders() {
    let dynamic =
        |name, backtracks, column| Column { name, var: "dom+deg", backtracks, seconds: [0.0; 8], ..column };
    let columns = [
        dynamic("conjoined, dom+deg", [90, 824, 491, 6231, 4947, 42844, 30962, 280822], CONJOINED),
        Column { name: "conjoined, lex", ..CONJOINED },
        dynamic(
            "allDifferent, dom+deg",
            [194, 706, 13340, 34264, 3147390, 3114791, 1035795, 1221568],
            ALL_DIFFERENT,
        ),
        Column { name: "allDifferent, lex", ..ALL_DIFFERENT },
    ];
    table("Figure 4.3, orders", "dedicated", 8, &columns, false);
}

pub fn algorithms() {
    let named =
        |name, backtracks, seconds| Column { name, algorithm: name, backtracks, seconds, ..CONJOINED };
    let columns = [
        Column { name: "gac", ..CONJOINED },
        named(
            "cfgac",
            [69, 825, 297, 6534, 3368, 48329, 26712, 344876],
            [0.06, 0.53, 0.36, 8.13, 6.05, 116.43, 83.63, 1555.58],
        ),
        named(
            "cffc",
            [129, 2648, 484, 18751, 5209, 0, 40483, 928159],
            [0.01, 0.16, 0.05, 1.88, 0.83, 19.97, 8.0, 207.06],
        ),
    ];
    table("Figure 4.4, algorithms on the conjoined model", "ac3", 6, &columns, true);
    table("Figure 4.4, algorithms on the conjoined model", "dedicated", 7, &columns, true);
}
