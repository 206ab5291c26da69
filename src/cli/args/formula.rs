//! The options that only a CNF formula takes. But for `--assume`, they are named as in Kissat.

use clap::Args;
use nogood::model::Problem;
use nogood::{Options, Wanted};

use crate::cli::exit::Failure;

#[derive(Debug, Args)]
#[command(next_help_heading = "Formulas (CNF)")]
pub struct FormulaArgs {
    /// Solve under these literals, such as "1 -2"; if that fails, print those to blame
    #[arg(long, value_name = "LITERALS", value_parser = literals, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["mpi", "checkpoint", "proof_file"])]
    assume: Option<Literals>,
    /// Give up after N conflicts
    #[arg(long, value_name = "N")]
    conflicts: Option<u64>,
    /// Expect a model: search mostly in stable mode
    #[arg(long, conflicts_with = "unsat")]
    sat: bool,
    /// Expect no model: search in focused mode only
    #[arg(long)]
    unsat: bool,
}

#[derive(Clone, Debug)]
struct Literals(Vec<i32>);

fn literals(text: &str) -> Result<Literals, String> {
    let words = text.split(|letter: char| letter == ',' || letter.is_whitespace());
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    words.pop_if(|word| *word == "0");
    let literal = |word: &str| {
        let literal = word.parse().ok().filter(|&literal: &i32| literal != 0);
        literal.ok_or_else(|| format!("`{word}` is not a literal"))
    };
    words.into_iter().map(literal).collect::<Result<_, _>>().map(Literals)
}

impl FormulaArgs {
    pub fn apply(&self, options: &mut Options) {
        options.conflict_limit = self.conflicts;
        if self.sat || self.unsat {
            let share = if self.sat { "6" } else { "0" };
            options.params.set("sat.stable_share", share).expect("the share is in its range");
        }
    }

    /// Gives the assumptions to the formula: as a query, or as unit clauses if models are enumerated.
    pub fn assume(&self, problem: &mut Problem, wanted: Wanted) -> Result<(), Failure> {
        let Some(Literals(literals)) = &self.assume else { return Ok(()) };
        let refuse = |reason: &str| Err(Failure::Usage(format!("--assume {reason}")));
        let Problem::Cnf(cnf) = problem else { return refuse("is for CNF only") };
        if cnf.has_queries() {
            return refuse("cannot be added to the `a` lines of a file");
        }
        if let Some(literal) = literals.iter().find(|&&literal| !cnf.has_literal(literal)) {
            return refuse(&format!("names {literal}, which is no literal of the formula"));
        }
        match wanted {
            Wanted::Best => cnf.add_query(literals),
            _ => literals.iter().for_each(|&literal| cnf.add_clause(&[literal])),
        }
        Ok(())
    }
}
