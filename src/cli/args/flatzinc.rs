//! `solve flatzinc`: the options of a search, and the flags that MiniZinc gives every solver.

use std::time::Duration;

use clap::{Arg, Args};
use nogood::model::Problem;
use nogood::{Options, Wanted};

use super::SolveArgs;
use super::input::Expected;

/// The letter of each standard flag, and the option that has it. `-v` is the same in all commands.
const LETTERS: [(char, &str); 8] = [
    ('a', "all_solutions"),
    ('n', "num_solutions"),
    ('i', "shows_each"),
    ('f', "free_search"),
    ('t', "milliseconds"),
    ('p', "threads"),
    ('r', "seed"),
    ('s', "stats"),
];

/// Takes a standard letter from any other option that has it.
fn lettered(option: Arg) -> Arg {
    match LETTERS.iter().find(|entry| option.get_id() == entry.1) {
        Some(&(letter, _)) => option.short(letter),
        None if LETTERS.iter().any(|entry| option.get_short() == Some(entry.0)) => option.short(None),
        None => option,
    }
}

#[derive(Debug, Args)]
#[command(mut_args = lettered)]
pub struct FlatZincArgs {
    /// Print all solutions; with an objective, each better one
    #[arg(short, conflicts_with = "json")]
    all_solutions: bool,
    /// Stop after N solutions, if there is no objective; 0 is no limit
    #[arg(short, value_name = "N", conflicts_with = "json")]
    num_solutions: Option<u64>,
    /// Pass over the model's search and warm-start annotations
    #[arg(short)]
    free_search: bool,
    /// Stop after MS milliseconds of wall time; 0 is no limit
    #[arg(short = 't', value_name = "MS", conflicts_with = "time_limit")]
    milliseconds: Option<u64>,
    #[command(flatten)]
    pub solve: SolveArgs,
}

impl FlatZincArgs {
    /// Restates the flags in `solve`.
    pub fn apply_flags(&mut self) {
        let SolveArgs { input, limits, output, .. } = &mut self.solve;
        (input.format, input.free_search) = (Some(Expected::Flatzinc), self.free_search);
        limits.time_limit =
            self.milliseconds.filter(|&time| time > 0).map(Duration::from_millis).or(limits.time_limit);
        let enumerates = self.all_solutions || self.num_solutions.is_some();
        output.flatzinc = Some(FlatZincListing {
            wanted: enumerates.then_some(Wanted::All(self.num_solutions.filter(|&count| count > 0))),
        });
    }
}

/// Which solutions to print. That depends on whether the model has an objective.
#[derive(Clone, Copy, Debug)]
pub struct FlatZincListing {
    /// What is wanted without an objective, if more than one solution.
    wanted: Option<Wanted>,
}

impl FlatZincListing {
    pub fn lists_several(self) -> bool {
        self.wanted.is_some()
    }

    pub fn apply(self, problem: &Problem, options: &mut Options) {
        if let (Some(wanted), Wanted::Best) = (self.wanted, options.wanted)
            && problem.summary().objectives.is_empty()
        {
            options.wanted = wanted;
        }
    }
}
