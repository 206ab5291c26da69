//! The data structures under the search: clauses, watches and the assignment.

mod arena;
mod classes;
mod clause_set;
mod lists;
mod table;
mod trail;
mod unchecked;

pub(super) use arena::{Arena, ClauseRef, Header};
pub(super) use classes::Classes;
pub(super) use clause_set::ClauseSet;
pub(super) use lists::{Lists, Watch};
pub(super) use table::{ByLit, ByVar};
pub(super) use trail::{Reason, Trail};
