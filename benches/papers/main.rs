//! Reproduces the tables of the source texts as Markdown, with the published figures in brackets.
//!
//! `cargo bench --bench papers -- NAME...` prints only the tables whose names start so.

mod bartak;
mod cs4402;
mod experiment;
mod katsirelos;

use experiment::{Work, measure, measure_all};

fn header(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

/// Our figure, and the published one unless that is 0.
fn beside(ours: u64, published: u64) -> String {
    if published == 0 { ours.to_string() } else { format!("{ours} ({published})") }
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let tables: [(&str, fn()); 8] = [
        ("katsirelos-4.1", katsirelos::representations),
        ("katsirelos-4.2", katsirelos::conjunctions),
        ("katsirelos-4.3", katsirelos::orders),
        ("katsirelos-4.4", katsirelos::algorithms),
        ("katsirelos-4.5", katsirelos::random_3sat),
        ("bartak-models", bartak::models),
        ("bartak-strategies", bartak::strategies),
        ("cs4402", cs4402::tables),
    ];
    for (name, print) in tables {
        if wanted.is_empty() || wanted.iter().any(|wanted| name.starts_with(wanted)) {
            print();
        }
    }
}
