//! Why there is no answer.

use crate::flat::flatten::Unsupported;

/// Why a search or a check failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is ill-formed: wrong numbers of operands, lists that do not match, or variables of
    /// another model.
    #[error("{0}")]
    InvalidModel(String),
    /// The options cannot work together, or not on this kind of problem.
    #[error("{0}")]
    Refused(String),
    /// The model is beyond what the algorithm can solve exactly.
    #[error("{cause}")]
    #[non_exhaustive]
    Unsupported {
        /// The input line at fault, if known.
        line: Option<u32>,
        /// What cannot be handled.
        cause: String,
    },
    /// The assignment given to [`check`](super::check) is no solution.
    #[error("{cause}")]
    #[non_exhaustive]
    NotASolution {
        /// The place, from 0, of the first violated constraint or clause, if that is the cause.
        constraint: Option<usize>,
        /// What is violated, in words.
        cause: String,
    },
    /// The proof could not be written.
    #[error("cannot write the proof: {0}")]
    Proof(#[source] std::io::Error),
    /// A checkpoint cannot be used.
    #[error("cannot resume from this checkpoint: {0}")]
    Checkpoint(String),
    /// A worker's solution failed verification: a bug. Earlier solutions were sound.
    #[error("internal error: a worker's solution is wrong: {0}")]
    Internal(String),
    /// An inference has excluded [`Options::debug_solution`](crate::Options::debug_solution): a bug.
    #[error("internal error: the debug solution is excluded by {0}")]
    Unsound(String),
}

impl Error {
    pub(crate) fn unsupported(Unsupported { line, cause }: Unsupported) -> Self {
        Error::Unsupported { line: (line > 0).then_some(line), cause }
    }
}
