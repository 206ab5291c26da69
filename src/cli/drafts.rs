//! The output files that are not finished. The list is global, so that any thread can remove them on the way out.
//!
//! A draft is made and moved under the list's lock, and the thread that ends the process keeps that lock.
//! So no draft is left behind, unless the process is killed. The next run that writes the same file clears those.

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;

use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;
use rustix::fs::{FlockOperation, flock};
use tempfile::TempPath;

/// How long the end waits for the list. A thread that has run out of memory may hold it for good.
const LOCK_TIMEOUT: Duration = Duration::from_millis(250);

static DRAFTS: Mutex<Vec<Draft>> = Mutex::new(Vec::new());

struct Draft {
    /// Locked while it is open, which tells other runs that it is in use.
    file: File,
    /// Dropping it removes the file. `None` for a nameless draft elsewhere, if the folder takes no new file.
    path: Option<TempPath>,
    target: PathBuf,
}

/// Opens a draft of `target`, which is an absolute path and no link.
pub fn open(target: PathBuf) -> io::Result<File> {
    let (existing, prefix) = (fs::metadata(&target).ok(), prefix(&target));
    let mut drafts = DRAFTS.lock();
    let beside =
        tempfile::Builder::new().prefix(&prefix).make_in(folder(&target), |path| File::create_new(path));
    let (file, path) = match beside.map(|draft| draft.into_parts()) {
        Ok((file, path)) => (file, Some(path)),
        Err(error) if existing.is_some() && is_refusal(&error) => (tempfile::tempfile()?, None),
        Err(error) => return Err(error),
    };
    // Some file systems have no locks, and some no permissions.
    let _ = flock(&file, FlockOperation::NonBlockingLockExclusive);
    let _ = existing.map(|metadata| file.set_permissions(metadata.permissions()));
    drafts.push(Draft { file: file.try_clone()?, path, target });
    Ok(file)
}

/// Moves every draft into place. An error comes with the file that it is about.
pub fn commit() -> Result<(), (PathBuf, io::Error)> {
    commit_with(&File::sync_all)
}

/// After a crash the target is the old file or the new, because the draft is on the disk before its new name is.
fn commit_with(sync: &dyn Fn(&File) -> io::Result<()>) -> Result<(), (PathBuf, io::Error)> {
    loop {
        let last = DRAFTS.lock().last().map(|draft| (draft.file.try_clone(), draft.target.clone()));
        let Some((file, target)) = last else { return Ok(()) };
        // A sync can take long, so it is done without the lock.
        let moved = file.and_then(|file| sync(&file)).and_then(|()| {
            let mut drafts = DRAFTS.lock();
            let place = drafts.iter().position(|draft| draft.target == target);
            place.map_or(Ok(None), |place| drafts.remove(place).put_in_place())
        });
        let synced = moved.and_then(|overwritten| match overwritten {
            Some(file) => sync(&file),
            // Not every folder can be opened or synced, and the file is in place either way.
            None => File::open(folder(&target)).and_then(|folder| sync(&folder)).or(Ok(())),
        });
        synced.map_err(|error| (target, error))?;
    }
}

impl Draft {
    /// Renames the draft. If the target may be written but not replaced, it is overwritten, and returned.
    fn put_in_place(mut self) -> io::Result<Option<File>> {
        match self.path.map(|path| path.persist(&self.target)) {
            Some(Ok(())) => return Ok(None),
            Some(Err(failed)) if !is_refusal(&failed.error) => return Err(failed.error),
            _ => {}
        }
        let mut target = File::options().write(true).truncate(true).open(&self.target)?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut target).and(Ok(Some(target)))
    }
}

/// Whether the folder keeps its entries as they are: it is read-only or sticky, or the file is mounted into it.
fn is_refusal(error: &io::Error) -> bool {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
}

/// Removes the drafts of `target` that killed runs have left.
pub fn remove_stale(target: &Path) {
    let prefix = prefix(target);
    let is_in_use =
        |file: File| flock(file, FlockOperation::NonBlockingLockShared) == Err(rustix::io::Errno::WOULDBLOCK);
    for entry in fs::read_dir(folder(target)).into_iter().flatten().flatten() {
        let is_draft = entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes())
            && entry.file_type().is_ok_and(|kind| kind.is_file());
        if is_draft && File::open(entry.path()).is_ok_and(|file| !is_in_use(file)) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Removes the drafts so far.
pub fn discard() {
    DRAFTS.lock().clear();
}

/// Removes the drafts, and lets no other be made: the process is about to end.
pub fn remove_all() {
    if let Some(mut drafts) = DRAFTS.try_lock_for(LOCK_TIMEOUT) {
        drafts.clear();
        std::mem::forget(drafts);
    }
}

fn folder(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

/// How the names of the drafts of `target` start. A hash keeps them short, however long its own name is.
fn prefix(target: &Path) -> String {
    format!(".solve-{:08x}-", FxBuildHasher.hash_one(target.file_name()) as u32)
}

#[test]
fn the_draft_is_synced_before_it_is_renamed_and_the_folder_after() {
    use std::io::Write;
    let scratch = tempfile::tempdir().unwrap();
    let (target, synced) = (scratch.path().join("file"), Mutex::new(Vec::new()));
    fs::write(&target, "old").unwrap();
    open(target.clone()).unwrap().write_all(b"new").unwrap();
    let note = |file: &File| {
        synced.lock().push((file.metadata()?.is_dir(), fs::read_to_string(&target)?));
        Ok(())
    };
    commit_with(&note).unwrap();
    assert_eq!(*synced.lock(), [(false, "old".to_owned()), (true, "new".to_owned())]);
}
