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
///
/// ```
/// use nogood::model::{Constraint, Model, Predicate};
/// use nogood::{Options, Wanted};
///
/// let mut model = Model::new();
/// let sides = model.add_array("side", &[3], 1..=15);
/// let is_right = Predicate::new(|side| side[0] < side[1] && side[0].pow(2) + side[1].pow(2) == side[2].pow(2));
/// model.post(Constraint::Custom { scope: sides, predicate: is_right });
///
/// let mut options = Options::default();
/// options.wanted = Wanted::All(None);
/// assert_eq!(nogood::solve(&model.into(), &options)?.found, 4);
/// # Ok::<(), nogood::Error>(())
/// ```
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
    ///
    /// ```
    /// use nogood::model::{Constraint, Model, Predicate, Sense};
    /// use nogood::{Algorithm, Options};
    ///
    /// // y is at least the square of x, on domains too large to search for supports.
    /// let mut model = Model::new();
    /// let (x, y) = (model.add_var("x", 0..=1_000_000), model.add_var("y", 0..=999));
    /// let predicate = Predicate::new(|pair| pair[0] * pair[0] <= pair[1]).with_propagator(|domains| {
    ///     domains.lower_max(0, domains.max(1).isqrt());
    ///     domains.raise_min(1, domains.min(0).pow(2));
    /// });
    /// model.post(Constraint::Custom { scope: vec![x, y], predicate });
    /// model.optimize(Sense::Maximize, x);
    ///
    /// let mut options = Options::default();
    /// options.algorithm = Algorithm::Cfgac;
    /// assert_eq!(nogood::solve(&model.into(), &options)?.solution.unwrap()[x], 31);
    /// # Ok::<(), nogood::Error>(())
    /// ```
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
