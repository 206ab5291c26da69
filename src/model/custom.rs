//! Constraints that a program defines for itself.

use std::fmt;
use std::sync::Arc;

/// The current domains of some variables, each known by its position.
pub trait Domains {
    /// The least value.
    fn min(&self, position: usize) -> i64;

    /// The greatest value.
    fn max(&self, position: usize) -> i64;

    /// The number of values. For a domain of more than 65,536 it is only an estimate.
    fn size(&self, position: usize) -> u64;

    /// Whether `value` is left.
    fn contains(&self, position: usize, value: i64) -> bool;
}

/// Domains that a propagator may narrow. A change that would leave one empty fails the branch.
pub trait Narrowing: Domains {
    /// Removes one value.
    fn remove(&mut self, position: usize, value: i64);

    /// Removes the values below `min`.
    fn raise_min(&mut self, position: usize, min: i64);

    /// Removes the values above `max`.
    fn lower_max(&mut self, position: usize, max: i64);
}

type Test = dyn Fn(&[i64]) -> bool + Send + Sync;
pub(crate) type Filter = dyn Fn(&mut dyn Narrowing) + Send + Sync;

/// The definition of a constraint as a test on the values of its scope, perhaps with a propagator.
#[derive(Clone)]
pub struct Predicate {
    test: Arc<Test>,
    pub(crate) filter: Option<Arc<Filter>>,
}

impl Predicate {
    /// Wraps `test`, which receives one value for each variable of the scope, in order.
    pub fn new(test: impl Fn(&[i64]) -> bool + Send + Sync + 'static) -> Self {
        Self { test: Arc::new(test), filter: None }
    }

    /// Adds a propagator, which is called whenever a domain of the scope has changed. It may
    /// remove only values that no tuple within the domains supports; the test has the last word.
    #[must_use]
    pub fn with_propagator(self, filter: impl Fn(&mut dyn Narrowing) + Send + Sync + 'static) -> Self {
        Self { filter: Some(Arc::new(filter)), ..self }
    }

    pub(crate) fn holds(&self, tuple: &[i64]) -> bool {
        (self.test)(tuple)
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Predicate")
    }
}
