//! Output files that appear whole or not at all: a draft is written beside the target, then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::drafts::DRAFTS;
use super::exit::Failure;

/// Opens a draft that [`commit`] moves to `path`. A pipe or a device is opened as it is.
pub fn create(path: &Path) -> Result<File, Failure> {
    open_draft(path).map_err(|error| Failure::writing(path.display(), error))
}

fn open_draft(path: &Path) -> io::Result<File> {
    let existing = fs::metadata(path).ok();
    let names_descriptor = path.is_symlink() && (path.starts_with("/dev") || path.starts_with("/proc"));
    if names_descriptor || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return File::options().append(true).open(path);
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    // Room first: an allocation that fails under the lock would leave it locked for good.
    DRAFTS.lock().reserve(1);
    let (file, draft) = tempfile::Builder::new()
        .prefix(".solve-")
        .make_in(folder, |draft| File::create_new(draft))?
        .into_parts();
    DRAFTS.lock().push((draft, target));
    if let Some(metadata) = existing {
        file.set_permissions(metadata.permissions())?;
    }
    Ok(file)
}

/// Moves every draft into place.
pub fn commit() -> Result<(), Failure> {
    let finished = std::mem::take(&mut *DRAFTS.lock());
    finished.into_iter().try_for_each(|(draft, target)| {
        draft.persist(&target).map_err(|failed| Failure::writing(target.display(), failed.error))
    })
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
