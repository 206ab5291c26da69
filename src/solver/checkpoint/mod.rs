//! A search's state as a file. It speaks only of the caller's variables and objective, so it does
//! not depend on the algorithm, the number of threads or processes, or the release.

mod checkpointer;

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::Error;
use crate::flat::term::{Lit, Test, Var};
use crate::workers::exchange::{Cube, Step};
pub(super) use checkpointer::Checkpointer;

const FORMAT: &str = "nogood checkpoint";
const VERSION: u64 = 1;

/// What a search has established, from which another can go on: see [`Solver::checkpoint`](super::Solver::checkpoint).
#[derive(Clone, Debug)]
pub struct Checkpoint {
    instance: String,
    /// `None` before the first search.
    state: Option<State>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct State {
    task: Task,
    /// Whether the search has ended with a proof.
    complete: bool,
    /// The best solution, and a value that the first objective cannot beat.
    solution: Option<Vec<i64>>,
    bound: Option<i64>,
    /// The solutions of the finished cubes, and the cubes that hold all the others.
    count: u64,
    cubes: Vec<Vec<StoredStep>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Task {
    Best,
    Count,
    List,
}

/// The variable, the test, the value, and whether the step has a sibling.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct StoredStep(u32, Test, i64, bool);

impl StoredStep {
    fn of(cube: &Cube) -> Vec<Self> {
        cube.0
            .iter()
            .map(|&Step { lit, has_sibling }| Self(lit.var.0, lit.test, lit.value, has_sibling))
            .collect()
    }

    fn cube(steps: &[Self]) -> Cube {
        let step = |&Self(var, test, value, has_sibling)| Step {
            lit: Lit { var: Var(var), test, value },
            has_sibling,
        };
        Cube(steps.iter().map(step).collect())
    }
}

impl Checkpoint {
    /// The state before any search of an instance. Its bytes tie the checkpoint to it.
    pub fn new(instance: &[u8]) -> Self {
        Self { instance: sha256(instance), state: None }
    }

    /// Reads what [`Self::write`] wrote. One that is damaged, or belongs to another instance, is refused.
    pub fn read(input: impl Read, instance: &[u8]) -> Result<Self, Error> {
        let refuse = |cause: String| Err(Error::Checkpoint(cause));
        let mut file: Value = match serde_json::from_reader(io::BufReader::new(input)) {
            Ok(file) => file,
            Err(error) => return refuse(format!("it is damaged, or is no checkpoint: {error}")),
        };
        if file["format"] != FORMAT {
            return refuse("it is no checkpoint".into());
        } else if file["version"] != VERSION {
            return refuse(format!("it has version {}, and this release reads {VERSION}", file["version"]));
        }
        let checkpoint = Self::new(instance);
        if file["instance_sha256"] != checkpoint.instance {
            return refuse("it belongs to another instance".into());
        } else if file["state_sha256"] != sha256(file["state"].to_string().as_bytes()) {
            return refuse("it is damaged: the checksum differs".into());
        }
        match serde_json::from_value(file["state"].take()) {
            Ok(state) => Ok(Self { state, ..checkpoint }),
            Err(error) => refuse(format!("it is damaged: {error}")),
        }
    }

    /// Writes one line of JSON.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        // As a `Value`, the state has its fields in the order of their names, which the checksum assumes.
        let state = json!(self.state).to_string();
        let (instance, checksum) = (&self.instance, sha256(state.as_bytes()));
        write!(out, r#"{{"format":"{FORMAT}","version":{VERSION},"instance_sha256":"{instance}","#)?;
        writeln!(out, r#""state_sha256":"{checksum}","state":{state}}}"#)
    }
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
