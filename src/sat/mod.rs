//! Conflict-driven clause learning on plain clauses: incremental, resumable, with proofs.
//!
//! ```
//! use nogood::sat::{Answer, Solver};
//!
//! let mut solver = Solver::new();
//! let (rain, wet) = (solver.new_lit(), solver.new_lit());
//! solver.add_clause(&[!rain, wet]);
//! assert_eq!(solver.solve(&[rain], u64::MAX, &|| false), Answer::Satisfiable);
//! assert!(solver.value(wet));
//! assert_eq!(solver.solve(&[rain, !wet], u64::MAX, &|| false), Answer::Unsatisfiable);
//! assert_eq!(solver.failed_assumptions().len(), 2);
//! ```
//!
//! `store` holds the data structures, `search` the CDCL loop and its heuristics, and `simplify`
//! the inprocessing. The last two are methods of [`Solver`], one file a technique.

mod api;
mod config;
mod count;
mod extension;
mod formula;
#[cfg(feature = "ipasir")]
mod ipasir;
mod lit;
mod lrat;
mod names;
mod proof;
mod search;
mod sharing;
mod simplify;
mod stats;
mod store;
mod symmetry;
#[cfg(test)]
mod tests;

pub use api::Answer;
pub(crate) use config::Config;
pub(crate) use count::{Counted, Counter};
pub use lit::Lit;
pub use proof::ProofFormat;
pub(crate) use symmetry::Breaker;

use store::{Arena, ByLit, ByVar, Lists, Trail, Watch};

/// An incremental SAT solver. The same seed and the same calls give the same search.
pub struct Solver {
    config: Config,
    stats: stats::Stats,
    random: fastrand::Rng,

    // The formula. Everything here is on inner variables, which `names` relates to the caller's.
    arena: Arena,
    /// For each literal, the clauses to visit when it becomes false.
    watches: Lists<Watch>,
    trail: Trail,
    flags: ByVar<formula::Flags>,
    /// Scratch marks, all false between uses.
    marks: ByLit<bool>,
    /// Whether the empty clause has been derived.
    inconsistent: bool,
    /// How many root assignments no clause mentions any more.
    purged: usize,

    // The search.
    mode: search::Mode,
    queue: search::Queue,
    scores: search::Scores,
    phases: search::Phases,
    analysis: search::Analysis,
    restarts: search::Restarts,
    tiers: search::Tiers,
    schedule: search::Schedule,
    simplifier: simplify::Simplifier,
    /// Assumption `k` owns decision level `k + 1`.
    assumptions: Vec<Lit>,

    // The outside.
    names: names::Names,
    extension: extension::Extension,
    proof: proof::Proof,
    sharing: sharing::Sharing,
    call: api::Call,
}
