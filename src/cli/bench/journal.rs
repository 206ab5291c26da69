//! Every run that was ever finished in a folder, a line each, so that an experiment can resume.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use parking_lot::{Mutex, MutexGuard};

use super::run::{Run, VERSION};
use crate::cli::exit::Failure;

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
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path)
            .map_err(|error| unusable(&error))?;
        (&file).read_to_end(&mut text).map_err(|error| unusable(&error))?;
        if !text.iter().zip(b"version,").all(|(found, expected)| found == expected) {
            return Err(unusable(&"it is no journal of `solve bench`"));
        }
        // A kill may have torn the last line.
        text.truncate(text.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        let mut runs = HashMap::new();
        for run in csv::Reader::from_reader(&text[..]).deserialize::<Run>() {
            let run = run.map_err(|error| unusable(&error))?;
            if run.version != VERSION {
                return Err(unusable(&format!(
                    "it has version {}, and this release reads {VERSION}",
                    run.version
                )));
            }
            runs.insert(run.key.clone(), run);
        }
        file.set_len(text.len() as u64).map_err(|error| unusable(&error))?;
        let writer = csv::WriterBuilder::new().has_headers(text.is_empty()).from_writer(file);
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
        let written = writer.serialize(&run).map_err(io::Error::from).and_then(|()| writer.flush());
        runs.insert(run.key.clone(), run);
        written.map_err(|error| Failure::writing(self.path.display(), error))
    }
}

pub fn write_table(out: impl Write, runs: &[Run]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    runs.iter().try_for_each(|run| writer.serialize(run))?;
    writer.flush()
}
