//! The log of `-v`: the problem's size, a row for each finding, CDCL's counters as it goes, and
//! what each worker did.

use std::time::Duration;

use nogood::model::Problem;
use nogood::{Finding, WorkerStats};

use super::answer::counter;

/// So many rows of findings may come in a burst; after that, one in each interval.
const MAX_BURST: u32 = 20;
const ROW_INTERVAL: Duration = Duration::from_millis(200);
/// Rows of counters are a quarter of the time so far apart, within these limits.
const MIN_COUNTER_INTERVAL: Duration = Duration::from_millis(250);
const MAX_COUNTER_INTERVAL: Duration = Duration::from_secs(10);
/// The columns of CDCL's table, each with its counter.
const CDCL_COLUMNS: [(&str, &str); 7] = [
    ("conflicts", "conflicts"),
    ("decisions", "decisions"),
    ("propagations", "propagations"),
    ("restarts", "restarts"),
    ("reductions", "reductions"),
    ("eliminated", "eliminated_variables"),
    ("vivified", "vivified_clauses"),
];

/// Turns the events of a search into lines. Each method takes the time since the start.
#[derive(Default)]
pub struct SearchLog {
    cost: Option<i64>,
    bound: Option<i64>,
    solutions: u64,
    /// The rows that are held back, in order: at most the latest solution and the latest bound.
    held: Vec<Row>,
    /// Each row moves this on by an interval. Rows are held back while it is a burst ahead of the time.
    busy_until: Duration,
    counters_due: Duration,
    /// The heading of the table that the last row belongs to.
    heading: String,
}

struct Row {
    is_solution: bool,
    text: String,
}

impl SearchLog {
    pub fn finding(&mut self, time: Duration, worker: &str, finding: Finding) -> Vec<String> {
        let event = match finding {
            Finding::Solution(cost) => {
                self.cost = cost;
                self.solutions += 1;
                format!("solution {}", self.solutions)
            }
            Finding::Bound(bound) => {
                self.bound = Some(bound);
                "bound".into()
            }
            _ => {
                self.bound = self.cost;
                if self.cost.is_some() { "optimal" } else { "unsatisfiable" }.into()
            }
        };
        let [cost, bound] =
            [self.cost, self.bound].map(|value| or_dash(value.map(|value| value.to_string())));
        let gap = or_dash(gap(self.cost, self.bound));
        let text = finding_row([&seconds(time), &event, &cost, &bound, &gap, worker]);
        let is_solution = matches!(finding, Finding::Solution(_));
        self.held.retain(|row| row.is_solution != is_solution);
        self.held.push(Row { is_solution, text });
        self.due_rows(time)
    }

    /// The rows that were held back, if it is time for them.
    pub fn due_rows(&mut self, time: Duration) -> Vec<String> {
        if self.busy_until >= time + ROW_INTERVAL * MAX_BURST {
            return Vec::new();
        }
        self.busy_until = self.busy_until.max(time) + ROW_INTERVAL * self.held.len() as u32;
        self.held_rows()
    }

    pub fn held_rows(&mut self) -> Vec<String> {
        let rows = self.held.drain(..).map(|row| row.text).collect();
        self.under_heading(finding_row(["time", "found", "cost", "bound", "gap", "worker"]), rows)
    }

    /// A row of CDCL's table, if it is time for one.
    pub fn due_cdcl_row(&mut self, time: Duration, counters: &[(&str, u64)]) -> Vec<String> {
        if time < self.counters_due {
            return Vec::new();
        }
        self.counters_due = time + (time / 4).clamp(MIN_COUNTER_INTERVAL, MAX_COUNTER_INTERVAL);
        let (mut heading, mut row) = (format!("{:>9}", "time"), format!("{:>9}", seconds(time)));
        for (title, name) in CDCL_COLUMNS {
            heading += &format!(" {title:>12}");
            row += &format!(" {:>12}", counter(counters, name).unwrap_or(0));
        }
        self.under_heading(heading, vec![row])
    }

    fn under_heading(&mut self, heading: String, mut rows: Vec<String>) -> Vec<String> {
        if !rows.is_empty() && self.heading != heading {
            rows.splice(..0, [String::new(), heading.clone()]);
            self.heading = heading;
        }
        rows
    }
}

fn finding_row([time, event, cost, bound, gap, worker]: [&str; 6]) -> String {
    format!("{time:>9}  {event:<14} {cost:>12} {bound:>12} {gap:>8}  {worker}")
}

/// The size of the problem as it was read.
pub fn size(problem: &Problem) -> String {
    let summary = problem.summary();
    let (variables, constraints) = (summary.variables, summary.constraints.values().sum::<usize>());
    if let Problem::Cnf(_) = problem {
        return format!("formula: {variables} variables, {constraints} clauses");
    }
    let kinds: Vec<_> = summary.constraints.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let kinds = if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
    let senses = summary.objectives.iter().map(|sense| format!(", {sense:?}").to_lowercase());
    format!("model: {variables} variables, {constraints} constraints{kinds}{}", senses.collect::<String>())
}

/// The table that ends the log. A worker's share is of the time of all workers.
pub fn worker_table(workers: &[WorkerStats]) -> Vec<String> {
    if workers.is_empty() {
        return Vec::new();
    }
    let total: Duration = workers.iter().map(|worker| worker.time).sum();
    let heading = ["worker", "thread", "time", "share", "ticks", "solutions", "bounds", "memory"];
    let row = |worker: &WorkerStats| {
        [
            worker.name.clone(),
            worker.thread.to_string(),
            seconds(worker.time),
            format!("{:.0}%", 100.0 * worker.time.div_duration_f64(total.max(Duration::from_nanos(1)))),
            format!("{:.2}M", worker.ticks as f64 / 1e6),
            worker.solutions.to_string(),
            worker.bounds.to_string(),
            or_dash(worker.memory.map(|bytes| format!("{:.1}MiB", bytes as f64 / f64::from(1 << 20)))),
        ]
    };
    let line = |[name, thread, time, share, ticks, solutions, bounds, memory]: [String; 8]| {
        format!(
            "{name:<14} {thread:>6} {time:>9} {share:>5} {ticks:>11} {solutions:>9} {bounds:>7} {memory:>10}"
        )
    };
    let rows = [heading.map(String::from)].into_iter().chain(workers.iter().map(row));
    [String::new()].into_iter().chain(rows.map(line)).collect()
}

/// The distance from the cost to the bound, as a percentage of the cost, or of 1 if the cost is 0.
pub fn gap(cost: Option<i64>, bound: Option<i64>) -> Option<String> {
    let (cost, bound) = cost.zip(bound)?;
    let percent = 100.0 * cost.abs_diff(bound) as f64 / cost.unsigned_abs().max(1) as f64;
    Some(if percent < 1000.0 { format!("{percent:.2}%") } else { ">999%".into() })
}

fn seconds(time: Duration) -> String {
    format!("{:.2}s", time.as_secs_f64())
}

fn or_dash(text: Option<String>) -> String {
    text.unwrap_or_else(|| "-".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(row: &str) -> Vec<&str> {
        row.split_whitespace().collect()
    }

    #[test]
    fn a_flood_is_thinned_out_and_its_last_solution_and_bound_follow() {
        let (mut log, mut lines) = (SearchLog::default(), Vec::new());
        for step in 1..=500 {
            lines.extend(log.finding(Duration::ZERO, "lns", Finding::Solution(Some(2500 - step))));
        }
        for step in 1..=500 {
            lines.extend(log.finding(Duration::ZERO, "cores", Finding::Bound(step)));
        }
        assert_eq!(lines.len(), 2 + MAX_BURST as usize);
        assert!(log.due_rows(Duration::ZERO).is_empty());
        let rows = log.due_rows(ROW_INTERVAL);
        assert_eq!(words(&rows[0]), ["0.00s", "solution", "500", "2000", "-", "-", "lns"]);
        assert_eq!(words(&rows[1]), ["0.00s", "bound", "2000", "500", "75.00%", "cores"]);
        assert!(log.held_rows().is_empty());
    }

    #[test]
    fn the_gap_suits_either_sense_and_any_cost() {
        let cases = [
            (10, 9, "10.00%"),
            (10, 12, "20.00%"),
            (-10, -15, "50.00%"),
            (0, -2, "200.00%"),
            (1, i64::MIN, ">999%"),
        ];
        for (cost, bound, expected) in cases {
            assert_eq!(gap(Some(cost), Some(bound)).unwrap(), expected);
        }
    }
}
