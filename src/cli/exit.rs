//! How the process ends.

use std::fmt::Display;
use std::io;

use super::drafts;

/// Why a command could not do its job.
#[derive(Debug)]
pub enum Failure {
    /// Bad input, a failed write or an internal error.
    Error(String),
    /// The input is well formed, but uses something that is not implemented.
    Unsupported(String),
    /// The arguments ask for something that cannot be done.
    Usage(String),
    /// Nobody reads standard output any more.
    ClosedPipe,
}

impl Failure {
    /// A failed write to standard output.
    pub fn stdout(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::writing("standard output", error),
        }
    }

    pub fn reading(name: impl Display, cause: impl Display) -> Self {
        Failure::Error(format!("cannot read {name}: {cause}"))
    }

    pub fn writing(name: impl Display, error: io::Error) -> Self {
        Failure::Error(format!("cannot write {name}: {error}"))
    }

    /// What the library said about the input called `name`.
    pub fn solving(name: &str, error: nogood::Error) -> Self {
        use nogood::Error::*;
        match error {
            Refused(reason) => Failure::Usage(reason),
            Unsupported { line: Some(line), .. } => Failure::Unsupported(format!("{name}:{line}: {error}")),
            Unsupported { .. } => Failure::Unsupported(format!("{name}: {error}")),
            Proof(_) => Failure::Error(error.to_string()),
            _ => Failure::Error(format!("{name}: {error}")),
        }
    }

    pub fn message(&self) -> Option<&str> {
        match self {
            Failure::Error(message) | Failure::Unsupported(message) | Failure::Usage(message) => {
                Some(message)
            }
            Failure::ClosedPipe => None,
        }
    }

    /// Says why on standard error, and ends the process.
    pub fn exit(&self) -> ! {
        if let Some(message) = self.message() {
            log::error!("{message}");
        }
        now(match self {
            Failure::ClosedPipe => 0,
            Failure::Error(_) | Failure::Unsupported(_) => 1,
            Failure::Usage(_) => 2,
        })
    }
}

impl From<nogood::format::ReadError> for Failure {
    fn from(error: nogood::format::ReadError) -> Self {
        let message = error.to_string();
        if error.is_unsupported() { Failure::Unsupported(message) } else { Failure::Error(message) }
    }
}

/// Ends the process without waiting for threads or freeing memory. Output must have been flushed.
pub fn now(status: i32) -> ! {
    drafts::remove_all();
    signal_hook::low_level::exit(status)
}
