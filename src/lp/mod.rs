//! The linear relaxation as a propagator: it bounds the cost, strengthens itself with cuts, and advises
//! on decisions.

mod branching;
mod certificate;
mod cuts;
mod debug;
mod diving;
mod form;
mod handle;
mod lazy;
pub mod linearize;
mod nodes;
mod program;
mod relaxation;
mod simplex;

pub use form::{Bounds, Form, MAX_MAGNITUDE, Row};
pub use handle::{RelaxationHandle, add_relaxation};
pub use program::{Arc, Column, Program, Resource, Tour};

/// A value this close to an integer counts as one.
const INTEGRALITY_TOLERANCE: f64 = 1e-4;

/// Keeps the marked items.
fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut marks = is_kept.iter();
    items.retain(|_| marks.next() != Some(&false));
}

/// Where [`retain`] moves each item that it keeps.
fn places(is_kept: &[bool]) -> Vec<usize> {
    let (mut places, mut count) = (Vec::with_capacity(is_kept.len()), 0);
    for &is_kept in is_kept {
        places.push(count);
        count += usize::from(is_kept);
    }
    places
}
