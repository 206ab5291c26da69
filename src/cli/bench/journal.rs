//! Every run that was ever finished in a folder, a line each, so that an experiment can resume.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use parking_lot::{Mutex, MutexGuard};

use super::run::{Run, VERSION};
use super::spreadsheet;
use crate::cli::exit::Failure;
use crate::cli::file;

pub struct Journal {
    path: PathBuf,
    /// The file, and its runs by key.
    entries: Mutex<(csv::Writer<File>, HashMap<String, Run>)>,
}

impl Journal {
    pub fn open(path: PathBuf) -> Result<Self, Failure> {
        let unusable =
            |cause: &dyn std::fmt::Display| Failure::Error(format!("cannot use {}: {cause}", path.display()));
        let mut text = Vec::new();
        let open = || File::options().read(true).append(true).create(true).open(&path);
        open().and_then(|mut file| file.read_to_end(&mut text)).map_err(|error| unusable(&error))?;
        if !text.iter().zip(b"version,").all(|(found, expected)| found == expected) {
            return Err(unusable(&"it is no journal of `solve bench`"));
        }
        // A kill may have torn the last line.
        text.truncate(text.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        let mut runs = Vec::new();
        for run in csv::Reader::from_reader(&text[..]).deserialize::<Run>() {
            let run = run.map_err(|error| unusable(&error))?;
            if run.version != VERSION {
                return Err(unusable(&format!(
                    "it has version {}, and this release reads {VERSION}",
                    run.version
                )));
            }
            runs.push(spreadsheet::restored(run));
        }
        // It is written anew, since an earlier release may have left it with fewer columns.
        file::write(Some(&path), |out| write_table(out, &runs))?;
        let file = open().map_err(|error| unusable(&error))?;
        let writer = csv::WriterBuilder::new().has_headers(runs.is_empty()).from_writer(file);
        let runs = runs.into_iter().map(|run| (run.key.clone(), run)).collect();
        Ok(Self { path, entries: Mutex::new((writer, runs)) })
    }

    fn entries(&self) -> MutexGuard<'_, (csv::Writer<File>, HashMap<String, Run>)> {
        self.entries.lock()
    }

    pub fn get(&self, key: &str) -> Option<Run> {
        self.entries().1.get(key).cloned()
    }

    pub fn add(&self, run: Run) -> Result<(), Failure> {
        let (writer, runs) = &mut *self.entries();
        let written = writer
            .serialize(spreadsheet::guarded(&run))
            .map_err(io::Error::from)
            .and_then(|()| writer.flush());
        runs.insert(run.key.clone(), run);
        written.map_err(|error| Failure::writing(self.path.display(), error))
    }
}

pub fn write_table(out: impl Write, runs: &[Run]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    runs.iter().try_for_each(|run| writer.serialize(spreadsheet::guarded(run)))?;
    writer.flush()
}
