//! How to search.

use std::num::NonZeroUsize;

use clap::Args;
use nogood::{Algorithm, Options, Params};

const MAX_THREADS: usize = 4096;

#[derive(Debug, Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The algorithm
    #[arg(long, value_name = "NAME", value_enum, default_value_t, ignore_case = true)]
    alg: Algorithm,
    #[command(flatten)]
    tuning: Tuning,
}

/// What `explain` takes too.
#[derive(Debug, Args)]
pub struct Tuning {
    /// With one thread, the same seed and input give the same search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of threads; auto uses every core
    #[arg(long, value_name = "N|auto", default_value = "1", value_parser = threads)]
    threads: usize,
    /// Set a tuning parameter; repeat for more. `solve params` lists them
    #[arg(long, value_name = "NAME=VALUE", value_parser = param)]
    param: Vec<(String, String)>,
}

impl SearchArgs {
    pub fn apply(&self, options: &mut Options) {
        options.algorithm = self.alg;
        self.tuning.apply(options);
    }
}

impl Tuning {
    pub fn apply(&self, options: &mut Options) {
        options.seed = self.seed;
        options.threads = self.threads;
        for (name, value) in &self.param {
            options.params.set(name, value).expect("the parser has tried it");
        }
    }
}

fn param(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE; `solve params` lists the names")?;
    Params::default().set(name, value)?;
    Ok((name.into(), value.into()))
}

fn threads(text: &str) -> Result<usize, String> {
    if text == "auto" {
        return Ok(std::thread::available_parallelism().map_or(1, NonZeroUsize::get));
    }
    let count = text.parse().ok().filter(|count| (1..=MAX_THREADS).contains(count));
    count.ok_or_else(|| format!("expected auto or a number from 1 to {MAX_THREADS}"))
}
