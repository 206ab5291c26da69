//! `--trace` and `--tree`: following `mac` or a classical search.

mod tree;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use nogood::classical::Tracer;
use parking_lot::Mutex;

use super::exit::Failure;
use super::{file, terminal};
use tree::Tree;

pub struct Trace {
    prints: bool,
    drawing: Option<(PathBuf, Arc<Mutex<Tree>>)>,
}

impl Trace {
    pub fn new(prints: bool, path: Option<PathBuf>) -> Self {
        Self { prints, drawing: path.map(|path| (path, Arc::default())) }
    }

    pub fn tracer(&self) -> Option<Tracer> {
        let (prints, tree) = (self.prints, self.drawing.as_ref().map(|drawing| drawing.1.clone()));
        (prints || tree.is_some()).then(|| {
            Tracer::new(move |step| {
                if prints {
                    let line = format!("c {}\n", step.to_string().replace(char::is_control, " "));
                    terminal::print_to_stdout(|| io::stdout().write_all(line.as_bytes()))
                        .unwrap_or_else(|error| Failure::stdout(error).exit());
                }
                tree.as_ref().is_some_and(|tree| tree.lock().note(step)) || prints
            })
        })
    }

    /// Writes the drawing of the search so far, if one was asked for.
    pub fn finish(&self) -> Result<(), Failure> {
        let Some((path, tree)) = &self.drawing else { return Ok(()) };
        file::write(Some(path), |out| tree.lock().write_svg(out))
    }
}
