//! The solvers in order of merit.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::args::Entry;
use super::measure::Measure;
use super::run::{Run, Status, witnesses};

pub fn columns(measure: Measure) -> Vec<String> {
    let usual = ["Solver", "Runs", "Solved", "Optima", "Best cost", "PAR-2, s", "Faults"].map(String::from);
    usual.into_iter().chain((measure != Measure::Time).then(|| format!("Mean {}", measure.unit()))).collect()
}

pub struct Standing<'a> {
    pub solver: &'a str,
    /// Its command line, before the file and the seed are filled in.
    pub words: &'a [String],
    pub runs: Vec<&'a Run>,
    solved: usize,
    optima: usize,
    /// The runs that no other run on their instance beat in cost.
    best_costs: usize,
    par2: f64,
    faults: usize,
    /// The mean of the measure over the instances and seeds on which solvers can be compared by it.
    mean: Option<f64>,
}

impl Standing<'_> {
    /// Its text under each of [`columns`].
    pub fn cells(&self, measure: Measure) -> Vec<String> {
        let [runs, solved, optima, best_costs, faults] =
            [self.runs.len(), self.solved, self.optima, self.best_costs, self.faults]
                .map(|count| count.to_string());
        let usual =
            [self.solver.into(), runs, solved, optima, best_costs, format!("{:.2}", self.par2), faults];
        let mean = self.mean.map_or_else(String::new, |mean| format!("{mean:.1}"));
        usual.into_iter().chain((measure != Measure::Time).then_some(mean)).collect()
    }
}

/// The runs on the instances and seeds for which the measure is known of every solver that ever tells it.
/// A counter has no limit that an unsolved run could be charged.
fn comparable(runs: &[Run], measure: Measure) -> Vec<&Run> {
    let mut measured: Vec<_> = runs.iter().filter(|run| measure.of(run).is_some()).collect();
    let solvers: HashSet<_> = measured.iter().map(|run| &run.solver).collect();
    let mut counts = HashMap::<_, usize>::new();
    measured.iter().for_each(|&run| *counts.entry((&run.instance, run.seed)).or_default() += 1);
    let solver_count = solvers.len();
    measured.retain(|&run| counts[&(&run.instance, run.seed)] == solver_count);
    measured
}

/// As in a competition, a fault puts a solver below all that have none.
pub fn rank<'a>(solvers: &'a [Entry], runs: &'a [Run], measure: Measure) -> Vec<Standing<'a>> {
    let (witnesses, comparable) = (witnesses(runs), comparable(runs, measure));
    let has_best_cost = |run: &Run| {
        run.cost.is_some() && witnesses.get(&*run.instance).is_some_and(|best| best.cost == run.cost)
    };
    let standing = |Entry { name: solver, words }: &'a Entry| {
        let own = comparable.iter().filter(|run| run.solver == *solver);
        let figures: Vec<_> = own.filter_map(|run| measure.of(run)).collect();
        let runs: Vec<_> = runs.iter().filter(|run| run.solver == *solver).collect();
        let count = |test: &dyn Fn(&Run) -> bool| runs.iter().filter(|run| test(run)).count();
        Standing {
            solver,
            words,
            mean: (!figures.is_empty()).then(|| figures.iter().sum::<f64>() / figures.len() as f64),
            solved: count(&Run::is_solved),
            optima: count(&|run| run.is_solved() && run.status == Status::Optimum),
            best_costs: count(&|run| !run.is_faulty() && has_best_cost(run)),
            par2: runs.iter().map(|run| run.par2()).fold(0.0, |sum, time| sum + time)
                / runs.len().max(1) as f64,
            faults: count(&Run::is_faulty),
            runs,
        }
    };
    let mut standings: Vec<_> = solvers.iter().map(standing).collect();
    let merit = |standing: &Standing| (standing.faults > 0, Reverse((standing.solved, standing.best_costs)));
    let effort = |standing: &Standing| match measure {
        Measure::Time => standing.par2,
        _ => standing.mean.unwrap_or(f64::INFINITY),
    };
    standings.sort_by(|a, b| merit(a).cmp(&merit(b)).then(effort(a).total_cmp(&effort(b))));
    standings
}

/// The ranking as plain text.
pub fn table(standings: &[Standing], measure: Measure) -> String {
    let rows: Vec<_> =
        [columns(measure)].into_iter().chain(standings.iter().map(|it| it.cells(measure))).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let figures: String =
            (1..row.len()).map(|column| format!("  {:>1$}", row[column], width(column))).collect();
        format!("{:<1$}{figures}\n", row[0], width(0))
    };
    rows.iter().map(line).collect()
}
