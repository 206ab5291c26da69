//! Keeps a spreadsheet from taking a cell of text for a formula, by a leading apostrophe.

use super::run::Run;

/// The cells whose text comes from the user or from a solver.
fn free_text(run: &mut Run) -> [&mut String; 4] {
    [&mut run.instance, &mut run.solver, &mut run.fault, &mut run.command]
}

/// Apostrophes in front are passed over, so that adding one can be undone.
fn is_like_a_formula(cell: &str) -> bool {
    let text = cell.trim_start_matches('\'');
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number
}

/// Whether it is like `--alg gac`, the name of a configuration that was given none. Scripts look runs
/// up by such names, and without brackets, bars or quotes they can call nothing.
fn is_bare_options(cell: &str) -> bool {
    cell.starts_with("--") && cell.chars().all(|it| it.is_ascii_alphanumeric() || " -_.=+/".contains(it))
}

pub fn guarded(run: &Run) -> Run {
    let mut guarded = run.clone();
    free_text(&mut guarded)
        .into_iter()
        .filter(|cell| is_like_a_formula(cell))
        .for_each(|cell| cell.insert(0, '\''));
    if is_bare_options(&run.solver) {
        guarded.solver.clone_from(&run.solver);
    }
    guarded
}

pub fn restored(mut run: Run) -> Run {
    for cell in free_text(&mut run) {
        if cell.starts_with('\'') && is_like_a_formula(cell) {
            cell.remove(0);
        }
    }
    run
}
