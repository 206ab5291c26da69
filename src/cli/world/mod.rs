//! The processes of an MPI job.

#[cfg(feature = "mpi")]
mod ranks;

use nogood::Link;

use super::exit::Failure;

/// A link whose processes start and end together.
pub trait World: Link {
    /// Gives every rank the bytes of rank 0, or tells them that it has none.
    fn broadcast(&self, bytes: Option<Vec<u8>>) -> Option<Vec<u8>>;

    /// Waits until all ranks have called it. A rank that ends without this brings the job down.
    fn leave(self: Box<Self>);
}

#[cfg(feature = "mpi")]
pub use ranks::join;

#[cfg(not(feature = "mpi"))]
pub fn join() -> Result<Box<dyn World>, Failure> {
    Err(Failure::Usage("this build has no MPI; build it with `cargo build --release --features mpi`".into()))
}

/// Whether the launcher says that this is not rank 0. That is known before MPI has started.
pub fn seems_member() -> bool {
    let names = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"];
    names.iter().find_map(std::env::var_os).is_some_and(|rank| rank != "0")
}
