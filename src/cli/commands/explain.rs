//! `solve explain`: which constraints leave an instance without a solution, or which to drop.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::OnceLock;

use clap::{Args, ValueHint};
use nogood::format::{self, Instance};
use nogood::incremental::{Explainer, Explanation, Relaxation};
use nogood::model::Problem;
use nogood::{Options, Solution, Status};
use parking_lot::Mutex;
use serde_json::json;

use super::convert::write_problem;
use crate::cli::args::{InputArgs, Limits, Tuning};
use crate::cli::exit::{self, Failure};
use crate::cli::file;
use crate::cli::watch::{Interruption, Job};

/// Raised when a field of the JSON changes its meaning or goes.
const VERSION: u32 = 1;

#[derive(Debug, Args)]
pub struct ExplainArgs {
    #[command(flatten)]
    input: InputArgs,
    /// Name a smallest set of constraints to drop, with a solution of the rest
    #[arg(long)]
    relax: bool,
    /// Neither blame nor drop the constraints whose id or note holds PATTERN; * is any text. Repeat for more
    #[arg(long, value_name = "PATTERN")]
    keep: Vec<String>,
    /// Also write the conflict, or what --relax leaves, as an instance: CNF for CNF, else XCSP3
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Print one JSON object in place of the lines
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "Search")]
    tuning: Tuning,
    #[command(flatten)]
    pub limits: Limits,
}

/// What is known so far.
#[derive(Default)]
enum Finding {
    #[default]
    Nothing,
    Satisfiable,
    Conflict {
        places: Vec<usize>,
        is_minimal: bool,
    },
    Relaxation {
        places: Vec<usize>,
        solution: Solution,
        at_least: usize,
    },
}

impl From<&Relaxation> for Finding {
    fn from(relaxation: &Relaxation) -> Self {
        match relaxation {
            Relaxation::Found { dropped, solution, at_least, .. } => Finding::Relaxation {
                places: dropped.clone(),
                solution: solution.clone(),
                at_least: *at_least,
            },
            Relaxation::Impossible => Finding::Conflict { places: Vec::new(), is_minimal: true },
            _ => Finding::Nothing,
        }
    }
}

impl Finding {
    /// That of the instance as it is.
    fn status(&self) -> Status {
        match self {
            Finding::Satisfiable => Status::Satisfiable,
            Finding::Relaxation { places, .. } if places.is_empty() => Status::Satisfiable,
            Finding::Nothing | Finding::Relaxation { at_least: 0, .. } => Status::Unknown,
            Finding::Conflict { .. } | Finding::Relaxation { .. } => Status::Unsatisfiable,
        }
    }

    fn places(&self) -> &[usize] {
        match self {
            Finding::Conflict { places, .. } | Finding::Relaxation { places, .. } => places,
            _ => &[],
        }
    }

    /// What the constraints are, or why there are none.
    fn remark(&self, interruption: Option<Interruption>) -> String {
        let count = self.places().len();
        let cause = interruption.map_or_else(String::new, |cause| format!("stopped by {cause}, so "));
        match self {
            Finding::Nothing => format!("{cause}it is not known whether there is a solution"),
            Finding::Satisfiable => "the instance has a solution, so there is nothing to explain".into(),
            Finding::Conflict { .. } if count == 0 => {
                "conflicting constraints: 0; the domains and what is kept leave no solution by themselves"
                    .into()
            }
            Finding::Conflict { is_minimal: true, .. } => format!(
                "conflicting constraints: {count}; the set is minimal: without any one of them, the others have a solution"
            ),
            Finding::Conflict { .. } => {
                format!("conflicting constraints: {count}; {cause}the set may not be minimal")
            }
            Finding::Relaxation { at_least, .. } if *at_least == count => {
                format!("constraints to drop: {count}; no smaller set leaves a solution")
            }
            Finding::Relaxation { at_least, .. } => {
                format!("constraints to drop: {count}; {cause}a smaller set may do, of at least {at_least}")
            }
        }
    }
}

pub struct Explain<'a> {
    args: &'a ExplainArgs,
    /// The input, and the constraints to keep.
    input: OnceLock<(Instance, Vec<usize>)>,
    /// Whoever prints the answer keeps the lock.
    finding: Mutex<Finding>,
}

impl<'a> Explain<'a> {
    pub fn new(args: &'a ExplainArgs) -> Self {
        Self { args, input: OnceLock::new(), finding: Mutex::default() }
    }

    fn kept(&self, problem: &Problem) -> Result<Vec<usize>, Failure> {
        let mut kept = Vec::new();
        for pattern in &self.args.keep {
            match problem.constraints_named(pattern) {
                named if named.is_empty() => {
                    return Err(Failure::Usage(format!("no constraint's id or note holds `{pattern}`")));
                }
                named => kept.extend(named),
            }
        }
        Ok(kept)
    }

    /// What `--output` writes.
    fn result(&self, finding: &Finding) -> Option<Problem> {
        let (instance, kept) = self.input.get()?;
        match finding {
            Finding::Conflict { places, .. } => {
                let mut all = [&kept[..], places].concat();
                all.sort_unstable();
                all.dedup();
                Some(instance.problem.restricted_to(&all))
            }
            Finding::Relaxation { places, .. } => Some(instance.problem.without(places)),
            _ => None,
        }
    }

    /// Prints the answer and ends the process.
    fn conclude(&self, interruption: Option<Interruption>) -> ! {
        let (finding, instance) = (self.finding.lock(), self.input.get().map(|input| &input.0));
        let output = self.args.output.as_deref().and_then(|path| Some((path, self.result(&finding)?)));
        let saved = output.map_or(Ok(()), |(path, problem)| write_problem(Some(path), &problem));
        let write = if self.args.json { write_json } else { write_lines };
        let printed = file::write(None, |out| write(out, instance, &finding, interruption));
        saved.and(printed).map_or_else(|failure| failure.exit(), |()| exit::now(0))
    }
}

fn write_lines(
    mut out: &mut dyn Write,
    instance: Option<&Instance>,
    finding: &Finding,
    interruption: Option<Interruption>,
) -> io::Result<()> {
    writeln!(out, "s {}\nc {}", finding.status(), finding.remark(interruption))?;
    let Some(instance) = instance else { return Ok(()) };
    let rules = rules(&instance.problem, finding.places());
    if rules.iter().any(|rule| rule.1 > 1) {
        rules.iter().try_for_each(|(name, count)| writeln!(out, "c {count} of \"{name}\""))?;
    }
    let lines = format::describe_constraints(&instance.problem.restricted_to(finding.places()));
    lines.iter().try_for_each(|line| writeln!(out, "c {line}"))?;
    let Finding::Relaxation { solution, .. } = finding else { return Ok(()) };
    format::write_solution(&mut out, instance, solution.values(), &[], false)
}

fn write_json(
    mut out: &mut dyn Write,
    instance: Option<&Instance>,
    finding: &Finding,
    interruption: Option<Interruption>,
) -> io::Result<()> {
    write!(out, r#"{{"version":{VERSION},"status":"{}""#, finding.status())?;
    interruption.iter().try_for_each(|cause| write!(out, r#","stopped":"{cause}""#))?;
    let (
        Some(Instance { problem, .. }),
        Finding::Conflict { places, .. } | Finding::Relaxation { places, .. },
    ) = (instance, finding)
    else {
        return writeln!(out, "}}");
    };
    let described = format::describe_constraints(&problem.restricted_to(places));
    let constraint = |(&place, description): (&usize, String)| {
        let from = problem.provenance(place);
        let mut fields = json!({
            "number": place + 1, "line": from.line, "kind": from.kind, "id": from.id, "note": from.note,
            "member": from.member.map(|member| member + 1), "description": description,
        });
        fields.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
        fields
    };
    let constraints: Vec<_> = places.iter().zip(described).map(constraint).collect();
    let rules: Vec<_> = rules(problem, places).into_iter().map(|rule| rule.0).collect();
    write!(out, r#","rules":{},"constraints":{}"#, json!(rules), json!(constraints))?;
    match finding {
        Finding::Relaxation { solution, at_least, .. } => {
            write!(out, r#","smallest":{},"at_least":{at_least},"solution":"#, *at_least == places.len())?;
            solution.write_json(&mut out, problem)?;
        }
        _ => write!(out, r#","minimal":{}"#, matches!(finding, Finding::Conflict { is_minimal: true, .. }))?,
    }
    writeln!(out, "}}")
}

/// The names of the rules of these constraints, each with its number of them.
fn rules<'p>(problem: &'p Problem, places: &[usize]) -> Vec<(&'p str, usize)> {
    let names: Vec<_> = places.iter().filter_map(|&place| problem.provenance(place).rule()).collect();
    let mut counts = BTreeMap::<_, usize>::new();
    names.iter().for_each(|&name| *counts.entry(name).or_default() += 1);
    names.into_iter().filter_map(|name| counts.remove_entry(name)).collect()
}

impl Job for Explain<'_> {
    fn run(&self) -> Result<(), Failure> {
        let ExplainArgs { input, relax, tuning, limits, .. } = self.args;
        let instance = input.read()?;
        let kept = self.kept(&instance.problem)?;
        let ((instance, kept), mut options) =
            (self.input.get_or_init(|| (instance, kept)), Options::default());
        tuning.apply(&mut options);
        options.memory_limit = limits.memory_bytes();
        let explainer = Explainer::new(&instance.problem, &options).keep(kept);
        let note = |finding| *self.finding.lock() = finding;
        let last = if *relax {
            explainer.relax(|relaxation| note(relaxation.into())).map(|relaxation| Finding::from(&relaxation))
        } else {
            let conflict =
                |places: &[usize], is_minimal| Finding::Conflict { places: places.into(), is_minimal };
            explainer.conflict(|places| note(conflict(places, false))).map(|explanation| match explanation {
                Explanation::Satisfiable => Finding::Satisfiable,
                Explanation::Conflict { constraints, is_minimal, .. } => conflict(&constraints, is_minimal),
                _ => Finding::Nothing,
            })
        };
        note(last.map_err(|error| Failure::solving(&input.name(), error))?);
        self.conclude(None)
    }

    fn interrupt(&self, interruption: Interruption) -> ! {
        self.conclude(Some(interruption))
    }
}
