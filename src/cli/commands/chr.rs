//! `solve chr`: carries out goals under a handler of Constraint Handling Rules.

use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use nogood::chr::{Handler, Interpreter, Store};

use crate::cli::args;
use crate::cli::exit::Failure;

/// The most bytes in a handler, or in a line of goals.
const MAX_BYTES: usize = 16 << 20;

#[derive(Debug, Args)]
pub struct ChrArgs {
    /// The rules, in the usual CHR syntax
    #[arg(value_hint = ValueHint::FilePath)]
    handler: PathBuf,
    /// One goal a line: `add LABEL: CONSTRAINTS`, `delete LABEL`, `show` or `explain`; - is standard input
    #[arg(default_value = "-", value_hint = ValueHint::FilePath)]
    goals: PathBuf,
    /// The most steps that one goal may take
    #[arg(long, value_name = "N", default_value_t = Store::DEFAULT_STEP_LIMIT)]
    step_limit: u64,
}

pub fn run(args: &ChrArgs) -> Result<(), Failure> {
    let goals_from_stdin = args.goals == Path::new("-");
    if goals_from_stdin && args.handler == Path::new("-") {
        return Err(Failure::Usage("the handler and the goals cannot both come from standard input".into()));
    }
    let mut interpreter = Interpreter::new(&read_handler(&args.handler)?, args.step_limit);
    let is_interactive = goals_from_stdin && io::stdin().is_terminal();
    let (input, name) = args::open(&args.goals)?;
    let mut input = BufReader::new(input);
    for number in 1.. {
        let mut bytes = Vec::new();
        let read = input.by_ref().take(MAX_BYTES as u64 + 1).read_until(b'\n', &mut bytes);
        let line = text(read.map(|_| bytes), &name, number)?;
        if line.is_empty() {
            break;
        }
        match interpreter.execute(&line) {
            Ok(answer) => io::stdout().write_all(answer.as_bytes()).map_err(Failure::stdout)?,
            Err(error) if is_interactive => log::error!("{name}:{error}"),
            Err(error) => return Err(Failure::Error(format!("{name}:{error}"))),
        }
    }
    Ok(())
}

fn read_handler(path: &Path) -> Result<Handler, Failure> {
    let (input, name) = args::open(path)?;
    let mut bytes = Vec::new();
    let read = input.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
    Handler::parse(&text(read.map(|_| bytes), &name, 1)?)
        .map_err(|error| Failure::Error(format!("{name}:{error}")))
}

/// What was read from `line` on, as text. Bytes that are not UTF-8 are wrong only outside comments.
fn text(read: io::Result<Vec<u8>>, name: &str, line: u64) -> Result<String, Failure> {
    let bytes = read.map_err(|error| Failure::reading(name, error))?;
    if bytes.len() > MAX_BYTES {
        return Err(Failure::Error(format!("{name}:{line}: longer than {} MiB", MAX_BYTES >> 20)));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
