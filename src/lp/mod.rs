//! The linear relaxation as a propagator: it bounds the cost, strengthens itself with cuts, and advises
//! on decisions.

mod branching;
mod certificate;
mod cuts;
mod form;
mod handle;
pub mod linearize;
mod program;
mod relaxation;
mod simplex;
mod solver;

pub use form::{Bounds, Form, LARGEST_NUMBER, Row};
pub use handle::{RelaxationHandle, add_relaxation};
pub use program::{Arc, Column, Program, Tour};

/// Keeps the marked items.
fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut marks = is_kept.iter();
    items.retain(|_| marks.next() != Some(&false));
}

/// Where [`retain`] moves each item that it keeps.
fn places(is_kept: &[bool]) -> Vec<usize> {
    is_kept
        .iter()
        .scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + usize::from(is_kept))))
        .collect()
}
