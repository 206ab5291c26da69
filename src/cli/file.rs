//! Output files that appear whole or not at all: a draft is written beside the target, then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::drafts;
use super::exit::Failure;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Opens a draft that [`commit`] moves to `path`. A pipe or a device is opened as it is.
pub fn create(path: &Path) -> Result<File, Failure> {
    remove_stale_drafts(path);
    create_again(path)
}

/// Like [`create`], for a file whose stale drafts have been removed.
pub fn create_again(path: &Path) -> Result<File, Failure> {
    open(path).map_err(|error| Failure::writing(path.display(), error))
}

/// Removes what killed runs have left of `path`.
pub fn remove_stale_drafts(path: &Path) {
    if let Ok(Some(target)) = regular_file(path) {
        drafts::remove_stale(&target);
    }
}

fn open(path: &Path) -> io::Result<File> {
    let Some(target) = regular_file(path)? else { return File::options().append(true).open(path) };
    // A rename asks only the folder for leave, so the file is asked here.
    if let Ok(existing) = fs::metadata(&target) {
        if existing.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        File::options().write(true).open(&target)?;
    }
    drafts::open(target)
}

/// The file that `path` leads to through its links, which need not exist yet. `None` for anything else that
/// exists, and for an open descriptor such as `/dev/stdout`.
fn regular_file(path: &Path) -> io::Result<Option<PathBuf>> {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return Ok(None);
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MAX_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(rustix::io::Errno::LOOP.into())
}

/// Moves every draft into place.
pub fn commit() -> Result<(), Failure> {
    drafts::commit().map_err(|(target, error)| Failure::writing(target.display(), error))
}

/// Runs `write` on the file at `path`, or on standard output if there is none or it is `-`.
pub fn write(
    path: Option<&Path>,
    write: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> io::Result<()>,
) -> Result<(), Failure> {
    let buffered = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out as &mut dyn Write);
        write(&mut out).and_then(|()| out.flush())
    };
    match path.filter(|&path| path != Path::new("-")) {
        None => buffered(&mut io::stdout().lock()).map_err(Failure::stdout),
        Some(path) => {
            buffered(&mut create(path)?).map_err(|error| Failure::writing(path.display(), error))?;
            commit()
        }
    }
}
