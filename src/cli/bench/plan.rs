//! From the arguments to the command line of each run.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::args::{BenchArgs, Entry};
use crate::cli::exit::Failure;

const ARCHIVES: [&str; 5] = ["xz", "lzma", "gz", "bz2", "zst"];
const FORMATS: [&str; 5] = ["xml", "cnf", "dimacs", "csp", "col"];
/// A run of `solve` ends by itself this long after the limit, should the experiment have been killed.
const SPARE_SECONDS: f64 = 5.0;

pub struct Plan {
    pub solvers: Vec<Entry>,
    /// Instance by instance, so that an unfinished experiment is fair to all solvers.
    pub trials: Vec<Trial>,
}

/// A run that is to be done.
pub struct Trial {
    pub instance: PathBuf,
    pub solver: String,
    pub seed: u64,
    pub command: Vec<String>,
    /// A digest of all that decides the result. Once that changes, the journal's run no longer counts.
    pub key: String,
}

impl Plan {
    pub fn new(args: &BenchArgs) -> Result<Self, Failure> {
        let solvers = solvers(args)?;
        let mut trials = Vec::new();
        for instance in instances(&args.paths)? {
            let content = digest(&instance).map_err(|error| Failure::reading(instance.display(), error))?;
            for ((solver, program), seed) in
                solvers.iter().flat_map(|solver| (0..args.seeds).map(move |seed| (solver, seed)))
            {
                let command = fill_in(&solver.words, &instance, seed, args);
                let settings =
                    (&solver.name, &instance, &command[1..], seed, args.time_limit, args.mem_limit);
                let key = Sha256::new()
                    .chain_update(&content)
                    .chain_update(program)
                    .chain_update(format!("{settings:?}"));
                let key = key.finalize()[..12].iter().map(|byte| format!("{byte:02x}")).collect();
                trials.push(Trial {
                    instance: instance.clone(),
                    solver: solver.name.clone(),
                    seed,
                    command,
                    key,
                });
            }
        }
        Ok(Self { solvers: solvers.into_iter().map(|solver| solver.0).collect(), trials })
    }
}

/// Each solver's command line, and what identifies its program.
fn solvers(args: &BenchArgs) -> Result<Vec<(Entry, Vec<u8>)>, Failure> {
    let plain = [Entry { name: "solve".into(), words: Vec::new() }];
    let configs = if args.config.is_empty() && args.solver.is_empty() { &plain[..] } else { &args.config };
    let program = std::env::current_exe().map_err(|error| Failure::reading("solve", error))?;
    let build = digest(&program).map_err(|error| Failure::reading(program.display(), error))?;
    let own = configs.iter().map(|config| (own_command(&program, config, args), build.clone()));
    let others = args.solver.iter().map(|solver| {
        let mut solver = solver.clone();
        solver
            .words
            .extend((!solver.words.iter().any(|word| word.contains("{file}"))).then(|| "{file}".into()));
        let program = solver.words[0].clone();
        (solver, locate(&program).and_then(|path| digest(&path).ok()).unwrap_or(program.into()))
    });
    let solvers: Vec<_> = own.chain(others).collect();
    let mut names = HashSet::new();
    for (Entry { name, words }, _) in &solvers {
        if !names.insert(name) {
            return Err(Failure::Usage(format!("two solvers are called {name}")));
        } else if args.mem_limit.is_none() && words.iter().any(|word| word.contains("{mem}")) {
            return Err(Failure::Usage(format!("{name} uses {{mem}}, so give --mem-limit")));
        }
    }
    Ok(solvers)
}

fn own_command(program: &Path, config: &Entry, args: &BenchArgs) -> Entry {
    let mut words = [&[program.to_string_lossy().into(), "{file}".into()], &config.words[..]].concat();
    let defaults = [
        ("--stats", Some(String::new())),
        ("--seed", Some("={seed}".into())),
        ("--time-limit", Some(format!("={}", args.time_limit.as_secs_f64() + SPARE_SECONDS))),
        ("--mem-limit", args.mem_limit.map(|mib| format!("={mib}"))),
    ];
    for (option, value) in defaults {
        if !config.words.iter().any(|word| word.starts_with(option)) {
            words.extend(value.map(|value| format!("{option}{value}")));
        }
    }
    Entry { name: config.name.clone(), words }
}

fn fill_in(words: &[String], instance: &Path, seed: u64, args: &BenchArgs) -> Vec<String> {
    // A bare name could be taken for an option, or for one of our commands.
    let is_bare = instance.parent() == Some(Path::new(""));
    let file = if is_bare { Path::new(".").join(instance) } else { instance.into() };
    let fill = |word: &String| {
        word.replace("{seed}", &seed.to_string())
            .replace("{time}", &args.time_limit.as_secs_f64().to_string())
            .replace("{mem}", &args.mem_limit.unwrap_or(0).to_string())
            .replace("{file}", &file.to_string_lossy())
    };
    words.iter().map(fill).collect()
}

fn locate(program: &str) -> Option<PathBuf> {
    if program.contains('/') {
        return Some(program.into());
    }
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(program))
        .find(|path| path.is_file())
}

fn instances(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        if path.is_dir() {
            search(path, &mut files).map_err(|error| Failure::reading(path.display(), error))?
        } else {
            files.push(path.clone())
        }
        if files.len() == before {
            return Err(Failure::Error(format!("{} has no .{} file", path.display(), FORMATS.join(", ."))));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(file.clone()));
    Ok(files)
}

/// Links to folders are not followed, since they can form a loop.
fn search(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let extension = name.rsplit('.').find(|extension| !ARCHIVES.contains(extension));
        match entry.file_type()?.is_dir() {
            _ if name.starts_with('.') => {}
            true => search(&entry.path(), files)?,
            false => {
                files.extend(extension.filter(|extension| FORMATS.contains(extension)).map(|_| entry.path()))
            }
        }
    }
    Ok(())
}

fn digest(path: &Path) -> io::Result<Vec<u8>> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a plain file, so it cannot be read more than once"));
    }
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finalize().to_vec()),
            count => hasher.update(&buffer[..count]),
        }
    }
}
