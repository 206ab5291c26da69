//! The output files that are not finished. The list is global, so that any thread can remove them on the way out.

use std::path::PathBuf;

use parking_lot::Mutex;
use tempfile::TempPath;

/// Each draft with its target. Dropping a draft removes its file.
pub static DRAFTS: Mutex<Vec<(TempPath, PathBuf)>> = Mutex::new(Vec::new());

pub fn remove_all() {
    DRAFTS.lock().clear();
}
