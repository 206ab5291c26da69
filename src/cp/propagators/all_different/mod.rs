//! allDifferent at three strengths. Those by bounds and by matching are posted beside the one by value.

mod bounds;
mod matching;
mod value;

pub use bounds::AllDifferentBounds;
pub use matching::AllDifferentMatching;
pub use value::AllDifferentValues;
