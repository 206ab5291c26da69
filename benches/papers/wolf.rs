//! Wolf (2004), tables 1 and 2. They need SATLIB's `aim-50` files, in the folder that `AIM` names.

use std::fs::File;
use std::path::Path;
use std::time::Instant;

use nogood::chr::{Search, Strategy};
use nogood::format::{self, ReadOptions};
use nogood::model::Problem;

use crate::{beside, header, row};

const STRATEGIES: [Strategy; 4] =
    [Strategy::Chronological, Strategy::Backjumping, Strategy::Dynamic, Strategy::Fancy];
const VARIABLES: usize = 50;
const SHUFFLES: usize = 20;

/// Each file, with the steps and the milliseconds of each strategy.
const PUBLISHED: [(&str, [u64; 4], [u64; 4]); 24] = [
    ("1_6-no-1", [1355146, 1070, 1899, 2343], [680759, 1219, 1266, 1609]),
    ("1_6-no-2", [309298, 116, 456, 727], [151918, 281, 469, 687]),
    ("1_6-no-3", [6213098, 1282, 186652, 2103], [2009531, 1281, 95250, 1375]),
    ("1_6-no-4", [1152796, 62, 510, 87], [432173, 203, 531, 218]),
    ("1_6-yes1-1", [86442, 2807, 60469, 74883], [56610, 2859, 55250, 63062]),
    ("1_6-yes1-2", [402870, 772, 308192, 335314], [147620, 1031, 180172, 230983]),
    ("1_6-yes1-3", [3, 3, 3, 3], [47, 63, 47, 63]),
    ("1_6-yes1-4", [22684, 287, 1219, 1458], [13484, 484, 1219, 1578]),
    ("2_0-no-1", [536726, 23899, 28552, 96102], [305183, 27843, 26421, 104983]),
    ("2_0-no-2", [59470, 409, 7083, 2082], [55093, 765, 8860, 2875]),
    ("2_0-no-3", [127034, 28414, 287093, 257828], [106859, 30031, 28779, 271545]),
    ("2_0-no-4", [45542, 132, 3367, 4800], [39657, 375, 3734, 6391]),
    ("2_0-yes1-1", [8936, 200, 3124, 6292], [7781, 406, 2734, 5094]),
    ("2_0-yes1-2", [305, 98, 83, 124], [453, 266, 218, 296]),
    ("2_0-yes1-3", [21549, 130, 772, 7516], [20827, 312, 1203, 10407]),
    ("2_0-yes1-4", [217, 88, 135, 124], [469, 281, 297, 297]),
    ("3_4-yes1-1", [352, 187, 259, 403], [1156, 750, 907, 1343]),
    ("3_4-yes1-2", [2, 2, 2, 2], [78, 94, 78, 78]),
    ("3_4-yes1-3", [916, 717, 1140, 1420], [3547, 2953, 4125, 5297]),
    ("3_4-yes1-4", [281, 147, 106, 108], [1156, 797, 563, 578]),
    ("6_0-yes1-1", [28, 28, 28, 28], [438, 422, 437, 437]),
    ("6_0-yes1-2", [15, 13, 24, 24], [265, 250, 359, 343]),
    ("6_0-yes1-3", [47, 20, 24, 30], [469, 313, 313, 343]),
    ("6_0-yes1-4", [7, 7, 7, 7], [250, 234, 250, 235]),
];

fn clauses(folder: &Path, name: &str) -> Vec<Vec<i32>> {
    let path = folder.join(format!("aim-50-{name}.cnf"));
    let file = File::open(&path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()));
    match format::read(file, name, &ReadOptions::default()).map(|instance| instance.problem) {
        Ok(Problem::Cnf(cnf)) if cnf.variable_count() == VARIABLES => {
            cnf.clauses().map(<[i32]>::to_vec).collect()
        }
        _ => panic!("{} is no formula on {VARIABLES} variables", path.display()),
    }
}

/// The steps and milliseconds to the first solution or the refutation.
fn search(clauses: &[Vec<i32>], strategy: Strategy) -> [u64; 2] {
    let started = Instant::now();
    let mut search = Search::new(VARIABLES, clauses.iter().map(Vec::as_slice), strategy);
    search.run(u64::MAX);
    [search.statistics().steps, started.elapsed().as_micros().div_ceil(1000) as u64]
}

pub fn tables() {
    let Some(folder) = std::env::var_os("AIM").filter(|folder| !folder.is_empty()) else {
        return eprintln!("\nWolf's tables are left out: set AIM to a folder with SATLIB's aim-50 files");
    };
    let folder = Path::new(&folder);
    let cell = |[steps, milliseconds]: [u64; 2], published: [u64; 2]| {
        format!("{}, {} ms", beside(steps, published[0]), beside(milliseconds, published[1]))
    };
    header("Tables 1 and 2: steps and milliseconds", &["aim-50-", "CBT", "CBJ", "DBT", "FBT"]);
    let mut totals = [[[0; 2]; 2]; 4];
    for (name, steps, milliseconds) in PUBLISHED {
        let clauses = clauses(folder, name);
        let cells = [0, 1, 2, 3].map(|place| {
            let figures = [search(&clauses, STRATEGIES[place]), [steps[place], milliseconds[place]]];
            let sums = totals[place].as_flattened_mut().iter_mut();
            sums.zip(figures.as_flattened()).for_each(|(sum, figure)| *sum += figure);
            cell(figures[0], figures[1])
        });
        row([name.to_owned()].into_iter().chain(cells));
    }
    row(["total".to_owned()].into_iter().chain(totals.map(|[ours, published]| cell(ours, published))));

    header(
        &format!("The steps of DBT under {SHUFFLES} random orders of the clauses"),
        &["aim-50-", "as given", "least", "median", "most"],
    );
    for (name, steps, _) in PUBLISHED.into_iter().filter(|file| file.0.starts_with("2_0-yes")) {
        let (mut clauses, mut rng) = (clauses(folder, name), fastrand::Rng::with_seed(0));
        let given = search(&clauses, Strategy::Dynamic)[0];
        let mut shuffled = [(); SHUFFLES].map(|()| {
            rng.shuffle(&mut clauses);
            search(&clauses, Strategy::Dynamic)[0]
        });
        shuffled.sort_unstable();
        let spread = [0, SHUFFLES / 2, SHUFFLES - 1].map(|rank| shuffled[rank].to_string());
        row([name.to_owned(), beside(given, steps[2])].into_iter().chain(spread));
    }
}
