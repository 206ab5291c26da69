//! `solve register-minizinc`: writes the solver configuration and the library that MiniZinc needs.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use crate::cli::args::SolveArgs;
use crate::cli::exit::Failure;
use crate::cli::file;

const PREDICATES: &str = include_str!("../../../minizinc/nogood.mzn");
/// The files of the library, each after a line of [`FILE_MARK`] and its name.
const OVERRIDES: &str = include_str!("../../../minizinc/overrides.mzn");
const FILE_MARK: &str = "\n%%% ";
const STANDARD_FLAGS: [&str; 9] = ["-a", "-n", "-i", "-f", "-p", "-r", "-t", "-s", "-v"];
/// MiniZinc has its own form of these options, or could not read what they print, or they are for CNF.
const WITHHELD: &str = "all assume conflicts count diverse format intermediate json mpi no-binary no-solution optimal \
    proof proof-format sat seed solutions stats threads time-limit trace unsat";

#[derive(Debug, Args)]
pub struct RegisterArgs {
    /// Where to write nogood.msc and the folder nogood [default: ~/.minizinc/solvers]
    ///
    /// MiniZinc also looks in the folders that MZN_SOLVER_PATH lists.
    #[arg(value_hint = ValueHint::DirPath)]
    folder: Option<PathBuf>,
}

pub fn run(args: &RegisterArgs) -> Result<(), Failure> {
    let folder = args.folder.clone().or_else(|| Some(std::env::home_dir()?.join(".minizinc/solvers")));
    let folder = folder.ok_or_else(|| Failure::Usage("there is no home folder; name a folder".into()))?;
    let binary = std::env::current_exe().map_err(|error| Failure::reading("the binary's own path", error))?;
    let (library, configuration) = (folder.join("nogood"), folder.join("nogood.msc"));
    std::fs::create_dir_all(&library).map_err(|error| Failure::writing(library.display(), error))?;

    let save = |path: &Path, text: &str| file::write(Some(path), |out| out.write_all(text.as_bytes()));
    save(&library.join("nogood.mzn"), PREDICATES)?;
    for (name, text) in OVERRIDES.split(FILE_MARK).skip(1).filter_map(|part| part.split_once('\n')) {
        save(&library.join(name), &format!("include \"nogood.mzn\";\n{text}"))?;
    }
    save(&configuration, &format!("{:#}\n", solver_configuration(&binary)))?;
    file::write(None, |out| writeln!(out, "wrote {}", configuration.display()))
}

fn solver_configuration(binary: &Path) -> Value {
    let search = SolveArgs::augment_args(clap::Command::new("solve"));
    let extra_flags = search.get_arguments().filter_map(|option| {
        let name = option.get_long().filter(|name| WITHHELD.split(' ').all(|withheld| withheld != *name))?;
        let (kind, default) =
            if option.get_action().takes_values() { ("string", "") } else { ("bool", "false") };
        Some(json!([format!("--{name}"), option.get_help()?.to_string(), kind, default]))
    });
    json!({
        "id": "nogood",
        "name": "nogood",
        "description": env!("CARGO_PKG_DESCRIPTION"),
        "version": env!("CARGO_PKG_VERSION"),
        "executable": [binary.to_string_lossy(), "flatzinc"],
        "mznlib": "nogood",
        "tags": ["cp", "lcg", "int"],
        "stdFlags": STANDARD_FLAGS,
        "extraFlags": extra_flags.collect::<Vec<_>>(),
    })
}
