//! Sums, comparisons and arithmetic functions.

mod abs;
mod difference;
mod difference_group;
pub(super) mod equal;
mod linear;
mod linear_ne;
mod maximum;
mod product;
mod ternary_sum;

pub use abs::Abs;
pub use difference::Difference;
pub use difference_group::DifferenceGroup;
pub use equal::{Equal, NotEqual};
pub use linear::LinearLe;
pub use linear_ne::LinearNe;
pub use maximum::Maximum;
pub use product::Product;
pub use ternary_sum::TernarySum;
