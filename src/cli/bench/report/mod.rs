//! One page of HTML that needs no other file.

mod plots;

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::args::BenchArgs;
use super::ranking::{COLUMNS, Standing};
use super::run::Run;

const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("sort.js");
const RUN_COLUMNS: [&str; 10] =
    ["Instance", "Solver", "Seed", "Answer", "Seconds", "Cost", "Count", "Nodes", "Backtracks", "Remark"];

pub fn write(
    out: &mut impl Write,
    args: &BenchArgs,
    standings: &[Standing],
    runs: &[Run],
    planned: usize,
) -> io::Result<()> {
    let limit = args.time_limit.as_secs_f64();
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(out, "<title>solve bench</title>\n<style>\n{STYLE}</style>\n<h1>solve bench</h1>")?;
    let instances = runs.chunk_by(|a, b| a.instance == b.instance).count();
    let memory = args.mem_limit.map_or(String::new(), |mib| format!(" and {mib} MiB"));
    write!(
        out,
        "<p>Runs done: {} of {planned}. Instances: {instances}. Seeds: {}. ",
        runs.len(),
        args.seeds
    )?;
    writeln!(out, "Each run had {limit} s{memory}, with {} at a time.</p>", args.jobs)?;

    writeln!(out, "<h2>Ranking</h2>")?;
    table(out, &COLUMNS, standings.iter().map(|standing| ("", standing.cells())))?;
    writeln!(
        out,
        "<p class=note>Solved: decided, counted or proved optimal within the limits. Best cost: no run"
    )?;
    writeln!(
        out,
        "found a better solution. PAR-2: the mean time, an unsolved run counting twice the limit."
    )?;
    writeln!(out, "A solver with a fault ranks below all without one.</p>")?;
    if runs.iter().any(Run::is_faulty) {
        writeln!(out, "<h2>Faults</h2>\n<ul class=fault>")?;
        for run in runs.iter().filter(|run| run.is_faulty()) {
            writeln!(out, "<li>{}</li>", escape(run.summary()))?;
        }
        writeln!(out, "</ul>")?;
    }

    writeln!(out, "<h2>Runs solved in a given time</h2>\n{}", plots::cactus(standings, limit)?)?;
    if let [first, others @ ..] = standings
        && !others.is_empty()
    {
        writeln!(
            out,
            "<h2>Run against run</h2>\n<p class=note>Each point is an instance and a seed. Above the"
        )?;
        writeln!(
            out,
            "diagonal, {} is faster. Unsolved runs lie on the far edges.</p>",
            escape(first.solver)
        )?;
        for (other, colour) in others.iter().zip(1..) {
            writeln!(out, "{}", plots::scatter(first, other, colour, limit)?)?;
        }
    }

    writeln!(out, "<h2>All runs</h2>\n<p class=note>Click a heading to sort.</p>")?;
    table(out, &RUN_COLUMNS, runs.iter().map(row))?;
    writeln!(out, "<script>\n{SCRIPT}</script>\n</html>")
}

fn row(run: &Run) -> (&'static str, [String; 10]) {
    let figure = |figure: Option<u64>| figure.map(|figure| figure.to_string()).unwrap_or_default();
    let class = match run.closed {
        _ if run.is_faulty() => "fault",
        true => "",
        false => "open",
    };
    let cells = [
        run.instance.clone(),
        run.solver.clone(),
        run.seed.to_string(),
        run.answer(),
        format!("{:.3}", run.seconds),
        run.cost.map(|cost| cost.to_string()).unwrap_or_default(),
        figure(run.count),
        figure(run.nodes),
        figure(run.backtracks),
        if run.is_faulty() { run.fault.clone() } else { run.stopped.clone() },
    ];
    (class, cells)
}

/// Each row comes with its class.
fn table<const N: usize>(
    out: &mut impl Write,
    columns: &[&str; N],
    rows: impl Iterator<Item = (&'static str, [String; N])>,
) -> io::Result<()> {
    let alignment = columns.map(|name| match name {
        "Instance" | "Solver" | "Answer" | "Remark" => "",
        _ => " class=figure",
    });
    write!(out, "<div class=table><table>\n<thead><tr>")?;
    for (name, alignment) in columns.iter().zip(alignment) {
        write!(out, "<th{alignment}><button>{name}</button></th>")?;
    }
    writeln!(out, "</tr></thead>\n<tbody>")?;
    for (class, cells) in rows {
        write!(out, r#"<tr class="{class}">"#)?;
        for (cell, alignment) in cells.iter().zip(alignment) {
            write!(out, "<td{alignment}>{}</td>", escape(cell))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody>\n</table></div>")
}
