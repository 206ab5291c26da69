//! Adaptive Constraint Handling Rules, after Wolf (2004).
//!
//! A [`Handler`] is a set of rules. In a [`Store`] every constraint and equation is justified by
//! labels, which can be deleted in any order, and a failure names the labels that caused it.
//! [`Interpreter`] drives a store from text, and [`Search`] labels a propositional formula in one.
//!
//! ```
//! use nogood::chr::{Handler, Store};
//!
//! let mut store = Store::new(&Handler::leq());
//! let (x, y) = (store.variable(), store.variable());
//! let (one, two) = (store.integer(1), store.integer(2));
//! store.add("leq", &[x, y], &[10])?;
//! store.equal(x, two, &[20])?;
//! store.equal(y, one, &[30])?;
//! assert_eq!(store.explanation(), Some(vec![10, 20, 30]));
//! store.delete(&[20])?;
//! assert!(store.is_consistent());
//! assert_eq!((store.value(x), store.value(y)), (None, Some(1)));
//! # Ok::<(), nogood::chr::Error>(())
//! ```

mod builtin;
mod derivation;
mod formula;
mod goals;
mod handler;
mod interpreter;
mod machine;
mod matching;
mod search;
mod store;
mod syntax;
mod terms;

pub use handler::Handler;
pub use interpreter::Interpreter;
pub use search::{Outcome, Search, Statistics, Strategy};
pub use store::Store;
pub use terms::Term;

/// A member of a justification. The application chooses the numbers.
pub type Label = u64;

/// What can go wrong with a handler or a store.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A handler or a goal is wrong, or a goal could not be carried out.
    #[error("{line}:{column}: {cause}")]
    Text {
        /// The line, from 1.
        line: usize,
        /// The character in the line, from 1.
        column: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The handler has no such constraint.
    #[error("{name}/{arity} is not a constraint of the handler")]
    UnknownConstraint {
        /// Its name.
        name: String,
        /// Its number of arguments.
        arity: usize,
    },
    /// Rules still applied when the step limit was reached.
    #[error("stopped at the limit of {steps} steps; the handler may not terminate")]
    StepLimit {
        /// The limit.
        steps: u64,
    },
}
