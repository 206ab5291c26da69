//! The file behind `--checkpoint`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use nogood::Checkpoint;

use super::exit::Failure;
use super::{drafts, file};

/// Reads the checkpoint of `instance`. If there is none, writes one, so that a bad path fails at once.
pub fn open(path: &Path, instance: &[u8]) -> Result<Checkpoint, Failure> {
    file::remove_stale_drafts(path);
    match File::open(path) {
        Ok(file) => {
            log::info!("resuming from {}", path.display());
            Checkpoint::read(file, instance)
                .map_err(|error| Failure::Error(format!("{}: {error}", path.display())))
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let checkpoint = Checkpoint::new(instance);
            replace(path, &checkpoint).map(|()| checkpoint)
        }
        Err(error) => Err(Failure::reading(path.display(), error)),
    }
}

/// A failure is only a warning: the older file stands, and the search is worth more than its copy.
pub fn save(path: &Path, checkpoint: &Checkpoint) {
    if let Some(message) = replace(path, checkpoint).err().as_ref().and_then(Failure::message) {
        log::warn!("{message}; the checkpoint is out of date");
        drafts::discard();
    }
}

fn replace(path: &Path, checkpoint: &Checkpoint) -> Result<(), Failure> {
    let mut out = BufWriter::new(file::create_again(path)?);
    let written = checkpoint.write(&mut out).and_then(|()| out.flush());
    written.map_err(|error| Failure::writing(path.display(), error))?;
    file::commit()
}
