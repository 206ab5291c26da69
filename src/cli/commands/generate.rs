//! `solve gen`: benchmark instances.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueHint};
use nogood::generate::{self, BadParameters, Distinct, Golomb, GolombModel, QueensModel};
use nogood::model::Problem;

use super::convert::{Target, write_as, write_problem};
use crate::cli::exit::Failure;

#[derive(Debug, Args)]
#[command(
    subcommand_value_name = "FAMILY",
    subcommand_help_heading = "Families",
    disable_help_subcommand = true
)]
pub struct GenerateArgs {
    #[command(subcommand)]
    family: Family,
    /// The same seed gives the same instance
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The format to write [default: the family's own]
    #[arg(long, global = true, value_name = "FORMAT", ignore_case = true)]
    to: Option<Target>,
    /// Write to FILE in place of standard output
    #[arg(short, long, global = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

#[derive(Debug, Subcommand)]
enum Family {
    /// N queens on a chessboard (XCSP3)
    Queens {
        /// The number of queens and of columns
        n: usize,
        /// The number of rows, N by default; with N - 1 there is no solution
        #[arg(long)]
        rows: Option<usize>,
        /// One of Barták's models
        #[arg(long, value_enum, conflicts_with_all = ["rows", "pairwise"])]
        model: Option<QueensModel>,
        #[command(flatten)]
        style: Style,
    },
    /// A Golomb ruler (XCSP3)
    Golomb {
        /// The number of marks
        marks: usize,
        /// Ask for any ruler of at most this length, in place of the shortest
        #[arg(long)]
        length: Option<u32>,
        /// How to say that distances differ
        #[arg(long, value_enum, default_value_t)]
        model: GolombModel,
        /// Make the first gap shorter than the last
        #[arg(long)]
        break_symmetry: bool,
        /// Bound each distance by the gaps inside and outside it
        #[arg(long)]
        implied_bounds: bool,
    },
    /// Langford's problem (XCSP3)
    Langford {
        /// The number of copies of each number
        copies: usize,
        /// The greatest number
        numbers: usize,
        #[command(flatten)]
        style: Style,
    },
    /// A Sudoku with one solution, or a given one (XCSP3)
    Sudoku {
        /// The side of a box
        #[arg(default_value_t = 3)]
        order: usize,
        /// Stop emptying cells at N clues [default: 0 up to order 3, else 60% of the cells]
        #[arg(long, value_name = "N")]
        clues: Option<usize>,
        /// The puzzle itself: a digit for each cell, row by row, with . or 0 for an empty one
        #[arg(long, value_name = "DIGITS", conflicts_with_all = ["order", "clues"])]
        grid: Option<String>,
        #[command(flatten)]
        style: Style,
    },
    /// Loenko's Map-N: the edges of the complete graph on N + 1 nodes in N colours (XCSP3)
    Map {
        /// The number of colours; there is a solution if it is odd
        n: usize,
        #[command(flatten)]
        style: Style,
    },
    /// A random binary CSP of model B (XCSP3)
    Binary {
        /// The number of variables
        variables: usize,
        /// The size of each domain
        values: usize,
        /// The share of the pairs of variables that is constrained, from 0 to 1
        density: f64,
        /// The share of the pairs of values that a constraint forbids, from 0 to 1
        tightness: f64,
    },
    /// Uniform random 3-SAT (CNF)
    #[command(name = "3sat")]
    ThreeSat(Formula),
    /// AIM-style 3-SAT with exactly one solution, or none (CNF)
    Aim {
        #[command(flatten)]
        formula: Formula,
        /// Leave no solution
        #[arg(long)]
        unsat: bool,
    },
}

#[derive(Debug, Args)]
struct Style {
    /// Use binary constraints in place of allDifferent
    #[arg(long)]
    pairwise: bool,
}

#[derive(Debug, Args)]
struct Formula {
    /// The number of variables
    variables: usize,
    /// The number of clauses
    clauses: usize,
}

pub fn run(args: &GenerateArgs) -> Result<(), Failure> {
    let (output, problem) = (args.output.as_deref(), args.family.build(args.seed)?);
    match args.to {
        Some(target) => write_as(target, output, &problem, "the instance"),
        None => write_problem(output, &problem),
    }
}

impl Family {
    fn build(&self, seed: u64) -> Result<Problem, Failure> {
        Ok(match self {
            &Family::Queens { n, model: Some(model), .. } => model.build(n)?.into(),
            Family::Queens { n, rows, style, .. } => {
                generate::queens(*n, rows.unwrap_or(*n), style.distinct())?.into()
            }
            &Family::Golomb { marks, length, model, break_symmetry, implied_bounds } => {
                let mut ruler = Golomb::new(marks);
                (ruler.length, ruler.model) = (length, model);
                (ruler.break_symmetry, ruler.implied_bounds) = (break_symmetry, implied_bounds);
                ruler.build()?.into()
            }
            Family::Langford { copies, numbers, style } => {
                generate::langford(*copies, *numbers, style.distinct())?.into()
            }
            Family::Sudoku { grid: Some(grid), style, .. } => {
                generate::sudoku(&cells(grid)?, style.distinct())?.into()
            }
            Family::Sudoku { order, clues, style, .. } => {
                // Near the fewest clues, telling whether a large grid has a second solution is hard.
                let clues = clues.unwrap_or(if *order <= 3 { 0 } else { order.saturating_pow(4) / 5 * 3 });
                generate::sudoku(&generate::sudoku_clues(*order, clues, seed)?, style.distinct())?.into()
            }
            Family::Map { n, style } => generate::map_colouring(*n, style.distinct())?.into(),
            &Family::Binary { variables, values, density, tightness } => {
                generate::random_binary(variables, values, density, tightness, seed)?.into()
            }
            Family::ThreeSat(formula) => {
                generate::random_3sat(formula.variables, formula.clauses, seed)?.into()
            }
            Family::Aim { formula, unsat } => {
                generate::aim(formula.variables, formula.clauses, !unsat, seed)?.into()
            }
        })
    }
}

impl Style {
    fn distinct(&self) -> Distinct {
        if self.pairwise { Distinct::Pairwise } else { Distinct::AllDifferent }
    }
}

fn cells(grid: &str) -> Result<Vec<u8>, Failure> {
    let cell = |symbol| match symbol {
        '.' => Ok(0),
        '0'..='9' => Ok(symbol as u8 - b'0'),
        _ => Err(Failure::Usage(format!("--grid takes digits and dots, not {symbol:?}"))),
    };
    grid.chars().filter(|symbol| !symbol.is_whitespace()).map(cell).collect()
}

impl From<BadParameters> for Failure {
    fn from(error: BadParameters) -> Self {
        Failure::Usage(error.to_string())
    }
}
