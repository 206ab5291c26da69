//! Classic benchmark problems. The same parameters and seed always give the same instance.
//!
//! ```
//! use nogood::generate::{self, Distinct};
//!
//! let model = generate::queens(6, 6, Distinct::AllDifferent)?;
//! let mut options = nogood::Options::default();
//! options.wanted = nogood::Wanted::All(None);
//! assert_eq!(nogood::solve(&model.into(), &options)?.found, 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aim;
mod golomb;
mod puzzles;
mod queens;
mod random;
mod sudoku;
#[cfg(test)]
mod tests;

pub use aim::aim;
pub use golomb::{Golomb, GolombModel};
pub use puzzles::{langford, map_colouring, queens};
pub use queens::QueensModel;
pub use random::{random_3sat, random_binary};
pub use sudoku::{sudoku, sudoku_clues};

use crate::model::{Constraint, Expr, Model, Op};

/// The most variables, constraints or tuples that an instance may have.
const MAX_SIZE: f64 = 5e7;

/// The parameters describe no instance, or one that is too large.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadParameters(String);

/// How a model says that items differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distinct {
    /// One global constraint.
    AllDifferent,
    /// A binary constraint for each pair.
    Pairwise,
}

impl Distinct {
    fn post(self, model: &mut Model, items: impl IntoIterator<Item = impl Into<Expr>>) {
        let list: Vec<Expr> = items.into_iter().map(Into::into).collect();
        match self {
            _ if list.len() < 2 => {}
            Distinct::AllDifferent => model.post(Constraint::AllDifferent { list, except: Vec::new() }),
            Distinct::Pairwise => {
                pairs(list.len()).for_each(|(i, j)| relate(model, list[i].clone(), Op::Ne, list[j].clone()));
            }
        }
    }

    /// The size of what it posts on so many items.
    fn size(self, items: f64) -> f64 {
        if self == Distinct::Pairwise { items * items / 2.0 } else { items }
    }
}

fn relate(model: &mut Model, left: impl Into<Expr>, op: Op, right: impl Into<Expr>) {
    model.post(Constraint::Intension(Expr::binary(op, left, right)));
}

/// Every `(i, j)` with `i < j < count`, in lexicographic order.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..count).flat_map(move |i| (i + 1..count).map(move |j| (i, j)))
}

fn require(holds: bool, otherwise: &str) -> Result<(), BadParameters> {
    if holds { Ok(()) } else { Err(BadParameters(otherwise.to_owned())) }
}

/// Sizes are estimated in floating point, where they cannot overflow.
fn require_size(size: f64) -> Result<(), BadParameters> {
    require(
        size <= MAX_SIZE,
        &format!("the instance would have over {MAX_SIZE} variables, constraints or tuples"),
    )
}
