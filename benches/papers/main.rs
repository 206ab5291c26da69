//! Reproduces the tables of the source texts as Markdown, with the published figures in brackets.
//!
//! `cargo bench --bench papers -- NAME...` prints only the tables whose names start so.

mod bartak;
mod cs4402;
mod experiment;
mod golomb;
mod loenko;
mod random_3sat;
mod replica;
mod wolf;

use std::fmt::Display;
use std::process::ExitCode;

use experiment::{Work, measure};

const TABLES: [(&str, fn()); 14] = [
    ("katsirelos-4.1", golomb::models),
    ("katsirelos-4.2", golomb::conjunctions),
    ("katsirelos-4.3", golomb::orders),
    ("katsirelos-4.4", golomb::algorithms),
    ("katsirelos-4.5", random_3sat::all_formulas),
    ("katsirelos-4.6", random_3sat::undisturbed_formulas),
    ("bartak-golomb", bartak::golomb),
    ("bartak-queens", bartak::queens),
    ("bartak-assignment", bartak::assignment),
    ("cs4402", cs4402::tables),
    ("loenko-times", loenko::times),
    ("loenko-steps", loenko::steps),
    ("loenko-amnesties", loenko::amnesties),
    ("wolf", wolf::tables),
];

fn header(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

/// Our figure, and the published one unless that is 0.
fn beside<T: Display + Default + PartialEq>(ours: impl Display, published: T) -> String {
    if published == T::default() { ours.to_string() } else { format!("{ours} ({published})") }
}

fn counter(outcome: &nogood::Outcome, name: &str) -> u64 {
    outcome.counters.iter().find(|counter| counter.0 == name).expect("the search counts that").1
}

fn main() -> ExitCode {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) =
        wanted.iter().find(|&wanted| !TABLES.iter().any(|table| table.0.starts_with(wanted)))
    {
        eprintln!("no table is called {unknown}; there are {}", TABLES.map(|table| table.0).join(", "));
        return ExitCode::from(2);
    }
    for (name, print) in TABLES {
        if wanted.is_empty() || wanted.iter().any(|wanted| name.starts_with(wanted)) {
            print();
        }
    }
    ExitCode::SUCCESS
}
