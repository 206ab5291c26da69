//! Parts of a search space, as guiding paths (Zhang, Bonacina and Hsiang, 1996).

use serde::{Deserialize, Serialize};

use super::Worker;
use crate::flat::term::Lit;

/// A step down a binary search tree. Its variable is numbered as in the caller's problem, from 0,
/// so that a cube means the same to every worker, process and release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub lit: Lit,
    /// Whether the other branch, where `lit` is false, belongs to the cube too.
    pub has_sibling: bool,
}

/// The subtree at the end of a path, and the siblings along it. The empty path is the whole space.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cube(pub Vec<Step>);

impl Cube {
    /// Cuts off the sibling nearest the root, which tends to be the largest.
    pub fn split(&mut self) -> Option<Cube> {
        let depth = self.0.iter().position(|step| step.has_sibling)?;
        self.0[depth].has_sibling = false;
        let mut path = self.0[..=depth].to_vec();
        path[depth].lit = !path[depth].lit;
        Some(Cube(path))
    }
}

/// A worker that reports each solution of a cube once. It is exhausted when the cube is.
pub trait Enumerator: Worker {
    /// Turns to `cube`. What was learnt about the problem is kept.
    fn begin(&mut self, cube: &Cube);

    /// Between slices, a cube that holds exactly the solutions that are still to be reported.
    fn remainder(&self) -> Cube;

    /// A literal on which the subtree at the end of the remainder might be divided.
    fn fork(&self) -> Option<Lit>;

    /// The solutions reported since the last call.
    fn take_found(&mut self) -> u64;
}
