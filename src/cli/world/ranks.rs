//! A world on the MPI library. Only the thread that joined it makes MPI calls.

use std::mem::ManuallyDrop;

use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Root, Source};
use nogood::Link;

use super::{Failure, World};

/// MPI counts in 32 bits.
const MAX_BYTES_AT_ONCE: usize = 1 << 30;

struct Ranks {
    /// Dropping it waits for all other ranks, which a failing process must not do.
    universe: ManuallyDrop<Universe>,
    all: SimpleCommunicator,
}

pub fn join() -> Result<Box<dyn World>, Failure> {
    match mpi::initialize_with_threading(Threading::Funneled) {
        Some((universe, threading)) if threading >= Threading::Funneled => {
            Ok(Box::new(Ranks { all: universe.world(), universe: ManuallyDrop::new(universe) }))
        }
        _ => Err(Failure::Error("MPI did not start, or does not allow threads".into())),
    }
}

impl Link for Ranks {
    fn rank(&self) -> usize {
        self.all.rank() as usize
    }

    fn size(&self) -> usize {
        self.all.size() as usize
    }

    fn send(&self, to: usize, message: &[u8]) {
        self.all.process_at_rank(to as i32).send(message);
    }

    fn try_receive(&self) -> Option<(usize, Vec<u8>)> {
        // A probe that finds nothing also lets the library fetch what has come, so a second may succeed.
        let probe = || self.all.any_process().immediate_matched_probe();
        let (message, status) = probe().or_else(probe)?.matched_receive_vec();
        Some((status.source_rank() as usize, message))
    }
}

impl World for Ranks {
    fn broadcast(&self, bytes: Option<Vec<u8>>) -> Option<Vec<u8>> {
        let root = self.all.process_at_rank(0);
        let mut length = bytes.as_ref().map_or(-1, |bytes| bytes.len() as i64);
        root.broadcast_into(&mut length);
        let mut bytes = bytes.unwrap_or_default();
        bytes.resize(length.try_into().ok()?, 0);
        bytes.chunks_mut(MAX_BYTES_AT_ONCE).for_each(|chunk| root.broadcast_into(chunk));
        Some(bytes)
    }

    fn leave(self: Box<Self>) {
        drop(ManuallyDrop::into_inner(self.universe));
    }
}
