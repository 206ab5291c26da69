//! Builds the engines that the options ask for, and runs them in slices.

pub(crate) mod cdcl;

use crate::exchange::{Counters, Exchange, Progress};
use crate::flatten::Unsupported;
use crate::model::Model;
use crate::options::Options;

/// Searches `model` until that ends or `exchange` asks to stop. `report` gets the counters so far
/// between slices and at the end.
pub fn run(
    _model: &Model,
    _options: &Options,
    _exchange: &Exchange,
    _report: &(dyn Fn(Counters) + Sync),
) -> Result<Progress, Unsupported> {
    todo!()
}
