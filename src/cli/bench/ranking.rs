//! The solvers in order of merit.

use std::cmp::Reverse;

use super::run::{Run, Status, witnesses};

pub const COLUMNS: [&str; 7] = ["Solver", "Runs", "Solved", "Optima", "Best cost", "PAR-2, s", "Faults"];

pub struct Standing<'a> {
    pub solver: &'a str,
    pub runs: Vec<&'a Run>,
    solved: usize,
    optima: usize,
    /// The runs that no other run on their instance beat in cost.
    best_costs: usize,
    par2: f64,
    faults: usize,
}

impl Standing<'_> {
    /// Its text under each of [`COLUMNS`].
    pub fn cells(&self) -> [String; 7] {
        let [runs, solved, optima, best_costs, faults] =
            [self.runs.len(), self.solved, self.optima, self.best_costs, self.faults]
                .map(|count| count.to_string());
        [self.solver.into(), runs, solved, optima, best_costs, format!("{:.2}", self.par2), faults]
    }
}

/// As in a competition, a fault puts a solver below all that have none.
pub fn rank<'a>(solvers: &'a [String], runs: &'a [Run]) -> Vec<Standing<'a>> {
    let witnesses = witnesses(runs);
    let has_best_cost = |run: &Run| {
        run.cost.is_some() && witnesses.get(&*run.instance).is_some_and(|best| best.cost == run.cost)
    };
    let standing = |solver: &'a String| {
        let runs: Vec<_> = runs.iter().filter(|run| run.solver == *solver).collect();
        let count = |test: &dyn Fn(&Run) -> bool| runs.iter().filter(|run| test(run)).count();
        Standing {
            solver,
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
    standings.sort_by(|a, b| merit(a).cmp(&merit(b)).then(a.par2.total_cmp(&b.par2)));
    standings
}

/// The ranking as plain text.
pub fn table(standings: &[Standing]) -> String {
    let rows: Vec<_> =
        [COLUMNS.map(String::from)].into_iter().chain(standings.iter().map(Standing::cells)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &[String; 7]| {
        let figures: String =
            (1..row.len()).map(|column| format!("  {:>1$}", row[column], width(column))).collect();
        format!("{:<1$}{figures}\n", row[0], width(0))
    };
    rows.iter().map(line).collect()
}
