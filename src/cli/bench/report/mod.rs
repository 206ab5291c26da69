//! The results as HTML. A page needs no other file.

mod plots;

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::args::BenchArgs;
use super::machine;
use super::measure::Measure;
use super::ranking::{Standing, columns};
use super::run::Run;
use plots::Axis;

pub const COSTS_PAGE: &str = "costs.html";
const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("sort.js");
const RUN_COLUMNS: [&str; 12] = [
    "Instance",
    "Solver",
    "Seed",
    "Answer",
    "Seconds",
    "Cost",
    "Count",
    "Nodes",
    "Backtracks",
    "Checks",
    "Ticks",
    "Remark",
];

fn begin(out: &mut impl Write, title: &str) -> io::Result<()> {
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(out, "<title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>")
}

pub fn write(
    out: &mut impl Write,
    args: &BenchArgs,
    standings: &[Standing],
    runs: &[Run],
    planned: usize,
) -> io::Result<()> {
    let (limit, unit) = (args.time_limit.as_secs_f64(), args.by.unit());
    begin(out, "solve bench")?;
    let instances = runs.chunk_by(|a, b| a.instance == b.instance).count();
    let memory = args.mem_limit.map_or(String::new(), |mib| format!(" and {mib} MiB"));
    write!(
        out,
        "<p>Runs done: {} of {planned}. Instances: {instances}. Seeds: {}. ",
        runs.len(),
        args.seeds
    )?;
    writeln!(out, "Each run had {limit} s{memory}, with {} at a time.</p>", args.jobs)?;
    let (version, machine) = (env!("CARGO_PKG_VERSION"), machine::describe());
    writeln!(out, "<p>Version: solve {version}. Machine: {}.</p>", escape(&machine))?;

    writeln!(out, "<h2>Ranking</h2>")?;
    table(out, &columns(args.by), standings.iter().map(|standing| ("", standing.cells(args.by))))?;
    writeln!(
        out,
        "<p class=note>Solved: decided, counted or proved optimal within the limits. Best cost: no run"
    )?;
    writeln!(
        out,
        "found a better solution. PAR-2: the mean time, an unsolved run counting twice the limit."
    )?;
    if args.by != Measure::Time {
        writeln!(
            out,
            "Mean {unit}: over the runs solved by every solver that counts them. It breaks the ties."
        )?;
    }
    writeln!(out, "A solver with a fault ranks below all without one.</p>\n<h2>Configurations</h2>\n<dl>")?;
    for standing in standings {
        let command = standing.words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ");
        writeln!(out, "<dt>{}</dt><dd><code>{}</code></dd>", escape(standing.solver), escape(&command))?;
    }
    writeln!(out, "</dl>")?;
    if runs.iter().any(Run::is_faulty) {
        writeln!(out, "<h2>Faults</h2>\n<ul class=fault>")?;
        for run in runs.iter().filter(|run| run.is_faulty()) {
            writeln!(out, "<li>{}</li>", escape(run.summary()))?;
        }
        writeln!(out, "</ul>")?;
    }

    let axis = Axis::new(args.by, runs, limit);
    writeln!(out, "<h2>Runs solved within so many {unit}</h2>\n{}", plots::cactus(standings, &axis)?)?;
    if let [first, others @ ..] = standings
        && !others.is_empty()
    {
        writeln!(
            out,
            "<h2>Run against run</h2>\n<p class=note>Each point is an instance and a seed. Above the"
        )?;
        writeln!(
            out,
            "diagonal, {} takes fewer {unit}. Runs that are unsolved, or tell none, lie on the far edges.</p>",
            escape(first.solver)
        )?;
        for (other, colour) in others.iter().zip(1..) {
            writeln!(out, "{}", plots::scatter(first, other, colour, &axis)?)?;
        }
    }

    if runs.iter().any(|run| !run.progress.is_empty()) {
        writeln!(
            out,
            "<h2>Cost over time</h2>\n<p><a href={COSTS_PAGE}>A plot for each optimisation instance</a></p>"
        )?;
    }
    writeln!(out, "<h2>All runs</h2>\n<p class=note>Click a heading to sort.</p>")?;
    table(out, &RUN_COLUMNS.map(String::from), runs.iter().map(row))?;
    writeln!(out, "<script>\n{SCRIPT}</script>\n</html>")
}

/// The page with the costs that each run announced, instance by instance.
pub fn write_costs(out: &mut impl Write, standings: &[Standing], runs: &[Run]) -> io::Result<()> {
    begin(out, "Cost over time")?;
    writeln!(
        out,
        "<p class=note>Each line is a run, from its first solution to its end. A ring marks a proof of"
    )?;
    writeln!(out, "optimality. Only the last cost of a run is checked.</p>")?;
    for runs in runs.chunk_by(|a, b| a.instance == b.instance) {
        if runs.iter().any(|run| !run.progress.is_empty()) {
            writeln!(out, "<h2>{}</h2>\n{}", escape(&runs[0].instance), plots::costs(standings, runs)?)?;
        }
    }
    writeln!(out, "</html>")
}

/// A word of a command line, in quotes if it would not read as one.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && !word.contains(char::is_whitespace);
    shlex::try_quote(word).ok().filter(|_| !is_plain).map_or_else(|| word.to_owned(), Into::into)
}

fn row(run: &Run) -> (&'static str, Vec<String>) {
    let figure = |figure: Option<u64>| figure.map(|figure| figure.to_string()).unwrap_or_default();
    let class = match run.closed {
        _ if run.is_faulty() => "fault",
        true => "",
        false => "open",
    };
    let cells = vec![
        run.instance.clone(),
        run.solver.clone(),
        run.seed.to_string(),
        run.answer(),
        format!("{:.3}", run.seconds),
        run.cost.map(|cost| cost.to_string()).unwrap_or_default(),
        figure(run.count),
        figure(run.nodes),
        figure(run.backtracks),
        figure(run.checks),
        figure(run.ticks),
        if run.is_faulty() { run.fault.clone() } else { run.stopped.clone() },
    ];
    (class, cells)
}

/// Each row comes with its class.
fn table(
    out: &mut impl Write,
    columns: &[String],
    rows: impl Iterator<Item = (&'static str, Vec<String>)>,
) -> io::Result<()> {
    let align = |name: &String| match name.as_str() {
        "Instance" | "Solver" | "Answer" | "Remark" => "",
        _ => " class=figure",
    };
    let alignment: Vec<_> = columns.iter().map(align).collect();
    write!(out, "<div class=table><table>\n<thead><tr>")?;
    for (name, alignment) in columns.iter().zip(&alignment) {
        write!(out, "<th{alignment}><button>{name}</button></th>")?;
    }
    writeln!(out, "</tr></thead>\n<tbody>")?;
    for (class, cells) in rows {
        write!(out, r#"<tr class="{class}">"#)?;
        for (cell, alignment) in cells.iter().zip(&alignment) {
            write!(out, "<td{alignment}>{}</td>", escape(cell))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody>\n</table></div>")
}
