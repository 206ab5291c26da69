//! allDifferent at three strengths. The two stronger ones go with the first.

mod bounds;
mod matching;
mod value;

pub use bounds::DistinctBounds;
pub use matching::DistinctMatching;
pub use value::DistinctValues;
