//! The problem that the proving workers search: the flat problem after presolve.
//!
//! It is made when the first of them is built, so a problem that others settle at once pays nothing.
//! Those others keep the flat problem, because breaking a symmetry leaves a heuristic fewer moves.

use std::sync::OnceLock;

use crate::cp::post::SharedTables;
use crate::flat::Flat;
use crate::flat::flatten::Freedom;
use crate::model::{Constraint, Model};
use crate::portfolio::options::Options;
use crate::reduce::{Request, reduce};
use crate::workers::exchange::Exchange;

/// The one place that lets presolve lose solutions. It does so only in a plain search for one solution or a best one.
pub(super) fn freedom(model: &Model, options: &Options) -> Freedom {
    if !options.needs_every_solution() && !model.constraints.iter().any(is_custom) {
        Freedom::KeepOptimum
    } else {
        Freedom::KeepSolutions
    }
}

fn is_custom(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Logic(_, parts) => parts.iter().any(is_custom),
        _ => matches!(constraint, Constraint::Custom { .. }),
    }
}

pub(super) struct Proving<'a> {
    freedom: Freedom,
    pub exchange: Exchange<'a>,
    reduced: OnceLock<Option<(Flat, SharedTables)>>,
}

impl<'a> Proving<'a> {
    pub fn new(freedom: Freedom, exchange: &Exchange<'a>) -> Self {
        Self { freedom, exchange: exchange.clone(), reduced: OnceLock::new() }
    }

    /// The reduced problem, and the tables of its networks. `None` if it is `flat` itself.
    pub fn problem(&self, flat: &Flat) -> Option<&(Flat, SharedTables)> {
        let Self { freedom, exchange, reduced } = self;
        let is_stopped = || exchange.should_stop();
        let request =
            Request { freedom: *freedom, is_stopped: &is_stopped, debug_solution: exchange.debug_solution() };
        reduced.get_or_init(|| Some((reduce(flat, request)?, SharedTables::default()))).as_ref()
    }
}
